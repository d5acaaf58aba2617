"""Automatic zones, judged by the study's own methods."""

import numpy as np
import shapely

from damrisk.consequence.exposure import Flood, expose
from damrisk.consequence.interpolation import has_own_dv
from damrisk.consequence.losses import assess
from damrisk.jobs.inputs import Inputs
from damrisk.jobs.layout import Layout
from damrisk.jobs.parcel_order import parcel_rank
from damrisk.records import Floats, Hydraulics, Ints, Pieces
from damrisk.zonal.auto import Accuracy, auto_zones
from damrisk.zonal.merging import merge
from damrisk.zonal.neighbours import Neighbours
from damrisk.zonal.zone_outlines import outlines
from damrisk.zonal.zoning import Zoning

# An increment is held to the tolerance too, but as if it were at least this share of the total:
# one near zero would otherwise split every zone.
LEAST_INCREMENT = 0.1


class _Trial:
    """The study's results for some of its parcels, under a zoning that is being tried."""

    def __init__(self, inputs: Inputs, layout: Layout, by_parcel: dict[str, Hydraulics]) -> None:
        self._inputs, self._by_parcel = inputs, by_parcel
        self._area = area = shapely.area(layout.sampled)
        # A point counts as much as a typical polygon beside it.
        area[area == 0] = np.median(area[area > 0]) if area.any() else 1.0
        self._own_dv = {name: has_own_dv(water) for name, water in by_parcel.items()}

    def flood(self, name: str, parcels: Ints, zone: Ints, zones: int) -> Flood:
        water = self._by_parcel[name].take(parcels)
        merged = merge(water, self._area[parcels], zone, zones, own_dv=self._own_dv[name])
        return Flood(merged, water.wet_share)

    def measures(self, parcels: Ints, zone: Ints) -> Floats:
        """Deaths, damage and a person's chance of death; then by scenario; then by zone."""
        inputs, zones = self._inputs, zone.max() + 1
        found = np.zeros((3, len(self._by_parcel), zones))
        for row, (name, water) in enumerate(self._by_parcel.items()):
            wet = water.wet_share[parcels] > 0
            flood = self.flood(name, parcels[wet], zone[wet], zones)
            pieces = Pieces(parcels[wet], zone[wet], np.ones(wet.sum()))
            exposure = expose(flood, pieces, inputs.stock, whole=inputs.is_whole)
            losses = assess(exposure, inputs.toolkit.rules(inputs.study.variants[name]))
            found[:, row, exposure.wet] = losses.fatalities, losses.damage, losses.individual_chance
        return found


def zone_automatically(
    inputs: Inputs, layout: Layout, by_parcel: dict[str, Hydraulics]
) -> tuple[Zoning, dict[str, Flood]]:
    shapes = layout.zoning.shapes
    assert shapes is not None
    trial, neighbours = _Trial(inputs, layout, by_parcel), Neighbours.of(shapes)
    rank = parcel_rank(inputs.stock, by_parcel)
    accuracy = _accuracy(inputs, trial, by_parcel, np.lexsort((rank, neighbours.site)))
    zone = auto_zones(neighbours, rank, accuracy)

    zones = int(zone.max()) + 1
    numbers = np.strings.zfill(np.arange(1, zones + 1).astype(str), len(str(zones)))
    zoning = Zoning(
        "Z" + numbers.astype(object), outlines(shapes, zone, neighbours), Pieces.uncut(zone)
    )
    everyone = np.arange(len(zone))
    return zoning, {name: trial.flood(name, everyone, zone, zones) for name in by_parcel}


def _accuracy(
    inputs: Inputs, trial: _Trial, by_parcel: dict[str, Hydraulics], order: Ints
) -> Accuracy:
    """Each scenario's deaths and damage, their increments, and its most endangered person."""
    names = list(by_parcel)
    baselines = [inputs.study.baseline_of(name) for name in names]
    # Each sum is a scenario's own, or a scenario's less its baseline's.
    breaches = [row for row, baseline in enumerate(baselines) if baseline in names]
    own = np.eye(len(names))
    less = own[[names.index(str(baselines[row])) for row in breaches]]
    sums, scenario = np.r_[own, own[breaches] - less], [*range(len(names)), *breaches]

    everyone = np.arange(len(order))
    exact = trial.measures(everyone, everyone)
    totals, greatest = exact[:2].sum(axis=2), exact[2].max(axis=1)
    is_worst = exact[2][:, order] >= greatest[:, None] * (1 - 1e-6)
    worst_parcel = order[np.argmax(is_worst, axis=1)]

    def errors(parcels: Ints, zone: Ints) -> Floats:
        found = trial.measures(parcels, zone)
        expected = [[np.bincount(zone, row[parcels]) for row in each] for each in exact[:2]]
        holds_worst = np.array([np.bincount(zone, parcels == each) for each in worst_parcel])
        individual = holds_worst * (found[2] - greatest[:, None])
        return np.vstack([*(sums @ (found[:2] - expected)), individual])

    sizes = np.maximum(np.abs(totals @ sums.T), LEAST_INCREMENT * totals[:, scenario])
    return Accuracy(
        allowed=inputs.study.zones.tolerance * np.r_[sizes.ravel(), greatest],
        scenario=np.r_[scenario, scenario, : len(names)],
        depth_m=np.array([water.depth_m for water in by_parcel.values()]),
        errors=errors,
    )
