"""The two errors that an analyst cannot see: that of the zones, and that of the method."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from damrisk.consequence.exposure import Exposure, Flood
from damrisk.consequence.impact import Impact
from damrisk.findings import Findings
from damrisk.jobs.floods import Floods
from damrisk.jobs.impacts import assess_all, exposures_of
from damrisk.jobs.inputs import Inputs
from damrisk.jobs.method_notes import assumptions
from damrisk.jobs.result_tables import blank_unknown_money
from damrisk.phrases import listing
from damrisk.records import Pieces
from damrisk.study.model import MORTALITY_METHODS

WORST_ZONES = 3


def method_comparison(
    inputs: Inputs, exposures: Mapping[str, Exposure], impacts: Mapping[str, Impact]
) -> pd.DataFrame:
    toolkit, variants = inputs.toolkit, inputs.study.variants
    zones = len(next(iter(impacts.values())).total.losses)
    rows = []
    for method in (*MORTALITY_METHODS, *toolkit.own_mortality):
        used = method == toolkit.method
        each = impacts if used else assess_all(inputs, exposures, zones, method=method)
        for order, (name, impact) in enumerate(each.items()):
            notes = assumptions(method, inputs, variants[name], exposures.get(name))
            rows.append((order, name, method, impact.total.fatalities, used, " ".join(notes)))
    columns = ["order", "scenario", "method", "fatalities", "used", "note"]
    table = pd.DataFrame(rows, columns=columns).sort_values("order", kind="stable")
    return table.drop(columns="order").reset_index(drop=True)


def aggregation_error(
    inputs: Inputs, floods: Floods, impacts: Mapping[str, Impact], findings: Findings
) -> pd.DataFrame:
    """Each scenario by zone against the same parcel by parcel. Errors are shares of the latter."""
    parcels, pieces = len(inputs.inventory.assets), floods.zoning.pieces
    by_parcel = {name: Flood(water, water.wet_share) for name, water in floods.by_parcel.items()}
    exposures = exposures_of(inputs, by_parcel, Pieces.uncut(np.arange(parcels)))
    exact = assess_all(inputs, exposures, parcels)
    rows, worst = [], []
    for name, impact in impacts.items():
        row: dict[str, object] = {"scenario": name}
        for measure in ("fatalities", "damage"):
            zoned = getattr(impact.total.losses, measure)
            shared = getattr(exact[name].total.losses, measure)[pieces.parcel] * pieces.share
            gaps = zoned - np.bincount(pieces.zone, shared, len(zoned))
            error = gaps.sum() / shared.sum() if shared.any() else np.nan if zoned.any() else 0.0
            row |= {
                measure: zoned.sum(),
                f"{measure}_by_parcel": shared.sum(),
                f"{measure}_error": error,
            }
            if name in floods.by_zone:
                order = np.argsort(-np.abs(gaps), kind="stable")[:WORST_ZONES]
                zones = [f"{floods.zoning.ids[z]} ({gaps[z]:+,.3g})" for z in order if gaps[z]]
                worst.append((np.inf if np.isnan(error) else abs(error), name, measure, row, zones))
        row["individual_max"] = impact.total.losses.individual_chance.max()
        row["individual_max_by_parcel"] = exact[name].total.losses.individual_chance.max()
        rows.append(row)
    _report(worst, inputs.study.zones.tolerance, findings)
    table = pd.DataFrame(rows)
    _report_individual(table, inputs.study.zones.tolerance, findings)
    return blank_unknown_money(table, inputs)


def _report_individual(table: pd.DataFrame, tolerance: float, findings: Findings) -> None:
    hidden = table["individual_max_by_parcel"] * (1 - tolerance) - table["individual_max"]
    if hidden.max() > 1e-12:
        row = table.loc[hidden.idxmax()]
        findings.warn(
            "individual_risk_hidden",
            f'Zones hide the most endangered person: in scenario "{row["scenario"]}" the greatest '
            f"chance of death is {row['individual_max']:.2g} by zone against "
            f"{row['individual_max_by_parcel']:.2g} parcel by parcel. Individual risk is too low "
            'in the same way. Split the deepest zones, or use method = "auto" in [zones].',
        )


def _report(
    errors: list[tuple[float, str, str, dict[str, object], list[str]]],
    tolerance: float,
    findings: Findings,
) -> None:
    over = [each for each in errors if each[0] > tolerance * (1 + 1e-9)]
    for size, name, measure, row, zones in over or [max(errors, key=lambda each: each[0])]:
        what, form = ("deaths", ",.3g") if measure == "fatalities" else ("damage", ",.0f")
        comparison = (
            f'scenario "{name}" has {what} of {row[measure]:{form}} by zone against '
            f"{row[f'{measure}_by_parcel']:{form}} parcel by parcel"
        )
        where = f" The worst zones: {listing(zones)}." if zones and size > 1e-9 else ""
        if over:
            mend = 'Split them, or use method = "auto" in [zones].'
            findings.warn("aggregation_error", f"Zoning matters: {comparison}.{where} {mend}")
        else:
            findings.note(
                "aggregation_error",
                f"Zoning changes no scenario's deaths or damage by more than {size:.1%}: "
                f"{comparison}.{where}",
            )
