"""Automatic zones, judged by the study's own methods."""

from dataclasses import replace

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


def zone_automatically(
    inputs: Inputs, layout: Layout, by_parcel: dict[str, Hydraulics]
) -> tuple[Zoning, dict[str, Flood]]:
    shapes = layout.zoning.shapes
    assert shapes is not None
    area = shapely.area(layout.sampled)
    # A point counts as much as a typical polygon beside it.
    area[area == 0] = np.median(area[area > 0]) if area.any() else 1.0
    own_dv = {name: has_own_dv(water) for name, water in by_parcel.items()}
    rules = {name: inputs.toolkit.rules(inputs.study.variants[name]) for name in by_parcel}

    def flood(name: str, parcels: Ints, zone: Ints, zones: int) -> Flood:
        water = by_parcel[name].take(parcels)
        return Flood(merge(water, area[parcels], zone, zones, own_dv=own_dv[name]), water.wet_share)

    def measures(parcels: Ints, zone: Ints) -> Floats:
        """Deaths and damage of each scenario, by zone."""
        found = np.zeros((len(by_parcel), 2, zone.max() + 1))
        for row, (name, water) in zip(found, by_parcel.items(), strict=True):
            wet = water.wet_share[parcels] > 0
            exposure = expose(
                flood(name, parcels[wet], zone[wet], row.shape[1]),
                Pieces(parcels[wet], zone[wet], np.ones(wet.sum())),
                inputs.stock,
                whole=inputs.is_whole,
            )
            losses = assess(exposure, rules[name])
            row[:, exposure.wet] = losses.fatalities, losses.damage
        return found.reshape(-1, found.shape[2])

    everyone = np.arange(len(shapes))
    exact = measures(everyone, everyone)

    def errors(parcels: Ints, zone: Ints) -> Floats:
        expected = np.array([np.bincount(zone, row[parcels]) for row in exact])
        return np.asarray(measures(parcels, zone) - expected)

    depth_m = np.repeat([water.depth_m for water in by_parcel.values()], 2, axis=0)
    accuracy = Accuracy(inputs.study.zones.tolerance * exact.sum(axis=1), depth_m, errors)
    neighbours = Neighbours.of(shapes)
    zone = auto_zones(neighbours, parcel_rank(inputs.stock, by_parcel), accuracy)

    zones = int(zone.max()) + 1
    ids = np.strings.zfill(np.arange(1, zones + 1).astype(str), len(str(zones))).astype(object)
    zoning = replace(
        layout.zoning,
        ids="Z" + ids,
        shapes=outlines(shapes, zone, neighbours),
        pieces=Pieces.uncut(zone),
    )
    return zoning, {name: flood(name, everyone, zone, zones) for name in by_parcel}
