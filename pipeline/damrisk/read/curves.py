"""The user's own mortality, collapse and warning curves."""

import numpy as np

from damrisk.errors import InputError
from damrisk.findings import Findings
from damrisk.read.measures import find_measure, read_measure
from damrisk.read.table import Table, read_table
from damrisk.records import Floats
from damrisk.study.model import MortalityTable
from damrisk.study.sources import TableSource
from damrisk.units import UnitSystem


def in_order(table: Table, along: Floats, name: str) -> tuple[Table, Floats]:
    """A curve's rows, sorted along one of its columns."""
    if len(table) < 2:
        place = table.place(0) if len(table) else table.name
        raise InputError(f"{place}: a curve needs at least two rows. Add another.")
    order = np.argsort(along, kind="stable")
    table, along = table.take(order), along[order]
    if len(repeats := np.flatnonzero(np.diff(along) == 0)):
        raise InputError(
            f"{table.place(repeats[0] + 1)}: the {name} is that of row "
            f"{table.row_numbers[repeats[0]]} too. Give each {name} once."
        )
    return table, along


def refuse_fall(table: Table, values: Floats, problem: str) -> None:
    if len(falls := np.flatnonzero(np.diff(values) < 0)):
        raise InputError(
            f"{table.place(falls[0] + 1)}: {problem} (compare row "
            f"{table.row_numbers[falls[0]]}). Correct one of the two."
        )


def read_mortality_table(
    source: MortalityTable, key: str, units: UnitSystem, findings: Findings
) -> tuple[str, Floats, Floats]:
    """Which quantity the rates are against, its values, and the rates."""
    table = read_table(source, key, findings)
    by_dv = find_measure(table, "dv", "depth_velocity", units)
    if bool(by_dv) == bool(find_measure(table, "depth", "length", units)):
        raise InputError(
            f"{key}: {table.name} needs `mortality` against just one of depth_m, depth_ft, "
            "dv_m2_s or dv_ft2_s. Name its columns so."
        )
    if by_dv:
        table, points = in_order(
            table, read_measure(table, "dv", "depth_velocity", units, minimum=0), "dv"
        )
    else:
        table, points = in_order(
            table, read_measure(table, "depth", "length", units, minimum=0), "depth"
        )
    rates = table.numbers("mortality", minimum=0, maximum=1)
    refuse_fall(table, rates, "mortality falls as the flood grows")
    if source.interpolation == "log" and min(points[0], rates[0]) == 0:
        raise InputError(
            f'{table.place(0)}: interpolation = "log" cannot pass through 0. '
            'Start the curve above 0, or use "linear".'
        )
    return "dv_m2_s" if by_dv else "depth_m", points, rates


def read_collapse_curves(
    source: TableSource, key: str, units: UnitSystem, findings: Findings
) -> dict[str, tuple[Floats, Floats]]:
    """Velocities and the depths that collapse a building, by construction ("" for every type)."""
    table = read_table(source, key, findings)
    curves = {}
    for name, rows in groups(table, "construction").items():
        velocity_m_s = read_measure(rows, "velocity", "velocity", units, minimum=0)
        rows, velocity_m_s = in_order(rows, velocity_m_s, "velocity")
        depth_m = read_measure(rows, "depth", "length", units, minimum=0)
        refuse_fall(rows, -depth_m, "faster water needs a greater depth to collapse a building")
        curves[name] = (velocity_m_s, depth_m)
    return curves


def groups(table: Table, column: str) -> dict[str, Table]:
    """A table's rows by a column that it need not have; "" is then the one name."""
    if not table.has(column) or not len(table):
        return {"": table}
    names = table.text(column)
    blank = names == ""
    if blank.any() and not blank.all():
        raise InputError(
            f"{table.place(int(blank.argmax()), column)}: it is blank. Name the curve on every row."
        )
    return {name: table.take(names == name) for name in dict.fromkeys(names)}


def read_time_curve(
    source: TableSource | list[list[float]], key: str, findings: Findings, *, from_zero: bool
) -> tuple[Floats, Floats]:
    """Hours, and the share of people by then."""
    if isinstance(source, list):
        hours, shares = np.array(source, dtype=float).T
        if (np.diff(hours) <= 0).any() or (np.diff(np.r_[0, shares, 1]) < 0).any():
            raise InputError(
                f"{key}: give [hours, share] pairs in order of time, with shares from 0 to 1 "
                "that never fall."
            )
    else:
        table = read_table(source, key, findings)
        table, hours = in_order(table, read_measure(table, "time", "time", "si"), "time")
        shares = table.numbers("share", minimum=0, maximum=1)
        refuse_fall(table, shares, "the share falls with time")
    if from_zero and hours[0] < 0:
        raise InputError(f"{key}: nobody sets off before being warned. Start the times at 0.")
    return hours, shares
