"""The two errors that an analyst cannot see: that of the zones, and that of the method."""

import numpy as np
import pandas as pd

from damrisk.findings import Findings
from damrisk.jobs.assessment import Assessment
from damrisk.jobs.impacts import assess_all, by_option
from damrisk.jobs.inputs import Inputs
from damrisk.jobs.method_notes import assumptions
from damrisk.jobs.result_tables import blank_unknown_money
from damrisk.phrases import listing
from damrisk.study.model import MORTALITY_METHODS

WORST_ZONES = 3


def method_comparison(inputs: Inputs, assessment: Assessment) -> pd.DataFrame:
    exposures, impacts = assessment.exposures, assessment.impacts
    toolkit, variants = inputs.toolkit, inputs.study.variants
    zones = len(assessment.floods.zoning.ids)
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


def aggregation_error(inputs: Inputs, assessment: Assessment, findings: Findings) -> pd.DataFrame:
    """Each scenario by zone against the same parcel by parcel. Errors are shares of the latter."""
    floods, impacts, exact = assessment.floods, assessment.impacts, assessment.by_parcel.impacts
    pieces = floods.zoning.pieces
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
        for view, column in (("total", "individual_max"), ("incremental", "individual_increment")):
            for each, suffix in ((assessment, ""), (assessment.by_parcel, "_by_parcel")):
                row[column + suffix] = getattr(each.outcomes[name], view).individual.max()
        rows.append(row)
    _report(worst, inputs.study.zones.tolerance, findings)
    _report_individual(inputs, assessment, findings)
    return blank_unknown_money(pd.DataFrame(rows), inputs)


def _report_individual(inputs: Inputs, assessment: Assessment, findings: Findings) -> None:
    zoned, alone = (_individual(inputs, each) for each in (assessment, assessment.by_parcel))
    least = 1 - inputs.study.zones.tolerance - 1e-9
    hidden = [
        f"{what} is {zoned[what]:.3g} by zone against {alone[what]:.3g} parcel by parcel"
        for what in zoned
        if zoned[what] < least * alone[what]
    ]
    if hidden:
        findings.warn(
            "individual_risk_hidden",
            f"Zones hide the most endangered person: {listing(hidden, most=4)}. Split the "
            'deepest zones, or use method = "auto" in [zones].',
        )


def _individual(inputs: Inputs, assessment: Assessment) -> dict[str, float]:
    """The greatest incremental figure of each option, then of each scenario."""
    greatest = {}
    for option, outcomes in by_option(inputs.study, assessment.outcomes).items():
        failures = inputs.risk.probabilities[option].failures().items()
        risk = sum(
            (p[0] * outcomes[name].incremental.individual for name, p in failures), np.zeros(1)
        )
        greatest[f'the individual risk of option "{option}"'] = float(risk.max())
    for name, outcome in assessment.outcomes.items():
        greatest[f'the added chance of death in "{name}"'] = outcome.incremental.individual.max()
    return greatest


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
