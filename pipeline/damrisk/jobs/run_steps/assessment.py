"""A study worked out over its zones, and parcel by parcel beside them."""

from dataclasses import dataclass, replace

from damrisk.consequence.exposure import Exposure, Flood
from damrisk.consequence.impact import Impact
from damrisk.jobs.run_steps.floods import Floods
from damrisk.jobs.run_steps.impacts import BOTH_VIEWS, assess_all, exposures_of, outcomes_of
from damrisk.jobs.run_steps.inputs import Inputs
from damrisk.records import Outcome
from damrisk.zonal.zoning import Zoning


@dataclass(frozen=True)
class Assessment:
    floods: Floods
    exposures: dict[str, Exposure]
    impacts: dict[str, Impact]
    outcomes: dict[str, Outcome]
    ungrouped: "Assessment | None" = None  # where zones group parcels

    @property
    def by_parcel(self) -> "Assessment":
        """For counts by class, which a zone's mean would put wholly on one side of a limit."""
        return self.ungrouped or self


def assess_study(inputs: Inputs, floods: Floods) -> Assessment:
    zoned = _assess(inputs, floods, BOTH_VIEWS)
    if inputs.study.parcels is None or inputs.study.zones.method == "parcels":
        return zoned
    alone = replace(
        floods,
        zoning=Zoning.by_parcel(inputs.inventory.assets.id, None),
        by_zone={name: Flood(water, water.wet_share) for name, water in floods.by_parcel.items()},
    )
    return replace(zoned, ungrouped=_assess(inputs, alone, ()))


def _assess(inputs: Inputs, floods: Floods, by_person: tuple[str, ...]) -> Assessment:
    exposures = exposures_of(inputs, floods.by_zone, floods.zoning.pieces)
    impacts = assess_all(inputs, exposures, len(floods.zoning.ids))
    outcomes = outcomes_of(inputs.study, impacts, by_person=by_person)
    if not inputs.has_values:
        outcomes = {name: _without_damage(each) for name, each in outcomes.items()}
    return Assessment(floods, exposures, impacts, outcomes)


def _without_damage(outcome: Outcome) -> Outcome:
    """For a study that gives no values: its damage is unknown, not 0."""
    total, incremental = (
        replace(harm, damage=float("nan")) for harm in (outcome.total, outcome.incremental)
    )
    return replace(outcome, total=total, incremental=incremental)
