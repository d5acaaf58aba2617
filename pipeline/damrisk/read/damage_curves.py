"""Depth-damage curves, built in or the user's, through one reader."""

import numpy as np

from damrisk.findings import Findings
from damrisk.read.catalogue import built_in_table
from damrisk.read.curves import groups, in_order, refuse_fall
from damrisk.read.measures import read_measure
from damrisk.read.table import Table, read_table
from damrisk.records import DamageCurve, Floats
from damrisk.study.sources import TableSource
from damrisk.units import UnitSystem

EVERY_OCCUPANCY = ""


def read_damage_curves(
    choice: str | TableSource, key: str, units: UnitSystem, findings: Findings
) -> dict[str, DamageCurve]:
    """Curves by occupancy. The user's add to USACE's, unless their one curve serves all."""
    if isinstance(choice, TableSource):
        own = _curves(read_table(choice, key, findings), units)
        if EVERY_OCCUPANCY in own:
            return own
        replaced = {name.casefold() for name in own}
        usace = read_damage_curves("usace", key, units, findings)
        return {name: c for name, c in usace.items() if name.casefold() not in replaced} | own
    if choice == "usace":
        return _curves(built_in_table("damage_usace.csv"), units)
    regions = groups(built_in_table("damage_jrc.csv"), "region")
    return _curves(regions["global"], units) | _curves(regions[choice.removeprefix("jrc_")], units)


def _curves(table: Table, units: UnitSystem) -> dict[str, DamageCurve]:
    return {name: _curve(rows, units) for name, rows in groups(table, "occupancy").items()}


def _curve(table: Table, units: UnitSystem) -> DamageCurve:
    table, depth_m = in_order(table, read_measure(table, "depth", "length", units), "depth")

    def share(column: str) -> Floats:
        percent = table.numbers(column, minimum=0, maximum=100)
        refuse_fall(table, percent, f"{column} falls as the water rises")
        if 0 < percent.max() <= 1:
            table.findings.warn(
                "damage_curve_scale",
                f"{table.place(0, column)}: this curve never passes 1%. If its figures are "
                "fractions, multiply them by 100.",
            )
        return percent / 100

    def spread(column: str) -> Floats:
        if not table.has(column):
            return np.zeros(len(table))
        return np.nan_to_num(table.numbers(column, blank=np.nan, minimum=0, maximum=100)) / 100

    structure, structure_sd = share("structure_pct"), spread("structure_sd_pct")
    if not table.has("contents_pct"):
        table.findings.note(
            "no_contents_curve",
            f"{table.name} has no contents_pct column, so contents follow the structure's curve.",
        )
        return DamageCurve(depth_m, structure, structure, structure_sd, structure_sd)
    ratio = table.numbers("contents_ratio", minimum=0.01) if table.has("contents_ratio") else 1.0
    contents, contents_sd = share("contents_pct") / ratio, spread("contents_sd_pct") / ratio
    return DamageCurve(depth_m, structure, contents, structure_sd, contents_sd)
