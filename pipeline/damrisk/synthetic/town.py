"""A town of streets and lots with a school, and the farms up and down the valley."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from damrisk.records import Bools, Floats, Shapes, Texts
from damrisk.synthetic import ground

LOT_WIDTH_M, LOT_DEPTH_M, STREET_M, LOTS_IN_ROW = 21.0, 36.0, 16.0, 6
BLOCK_WIDTH_M, BLOCK_DEPTH_M = LOTS_IN_ROW * LOT_WIDTH_M + STREET_M, 2 * LOT_DEPTH_M + STREET_M
SETBACK_M = 75.0  # from the middle of the river
SCHOOL_OFFSET_M = 400.0  # from the middle of the valley
PARCELS_FOR_EACH_FARM = 45

# fmt: off
USES = pd.DataFrame.from_records(
    [
        ("house",      "RES1-1SNB", "timber",      1,   240_000, 0.5, 0.9,  2.4, 0.4),
        ("big house",  "RES1-2SWB", "timber",      2,   380_000, 0.5, 1.1,  3.1, 0.7),
        ("cottage",    "RES1-1SNB", "masonry",     1,   190_000, 0.5, 1.0,  1.7, 0.3),
        ("trailer",    "RES2",      "mobile_home", 1,    70_000, 0.5, 0.9,  1.9, 0.6),
        ("shop",       "COM1",      "masonry",     1,   520_000, 1.0, 6.0,  0.2, 0.15),
        ("flats",      "RES3A",     "masonry",     2,   700_000, 0.5, 2.5,  6.0, 0.4),
        ("school",     "EDU1",      "concrete",    2, 9_000_000, 0.3, 340,  1.0, 0.5),
        ("farm",       "RES1-2SNB", "timber",      2,   450_000, 0.6, 2.5,  3.5, 0.6),
        ("park",       "GOV1",      "masonry",     1,    40_000, 0.1, 0.0,  0.0, 1.0),
    ],
    columns=["use", "occupancy", "construction", "storeys", "structure_value", "contents_share",
             "pop_day", "pop_night", "floor_height"],
    index="use",
)
# fmt: on


@dataclass(frozen=True)
class Plots:
    """Rectangles in street coordinates: metres down the valley, and out from its axis."""

    along: Floats
    out: Floats
    width: Floats
    depth: Floats
    use: Texts

    def shapes(self, scale: float) -> Shapes:
        x = self.along[:, None] + self.width[:, None] * np.array([-0.5, 0.5, 0.5, -0.5])
        out = self.out[:, None] + self.depth[:, None] * np.array([-0.5, -0.5, 0.5, 0.5])
        y = out + scale * ground.valley_axis(x / scale)
        return np.asarray(shapely.polygons(np.stack([x, y], axis=-1).round(2)))


def make_parcels(count: int, scale: float, random: np.random.Generator) -> gpd.GeoDataFrame:
    """Exactly `count` parcels, in a valley enlarged `scale` times. Lots keep their size."""
    farms = _farms(max(count // PARCELS_FOR_EACH_FARM, 1), scale, random)
    parks = _parks(scale)
    groups = (_town(count - len(farms.use) - len(parks.use), scale, random), farms, parks)
    parcels = USES.loc[np.concatenate([group.use for group in groups])].reset_index()
    typical = parcels["use"] == "school"
    worth, household = (np.where(typical, 1, random.lognormal(0, 0.25, count)) for _ in range(2))
    parcels["structure_value"] = (parcels["structure_value"] * worth).round(-3)
    parcels["contents_value"] = parcels["structure_value"] * parcels.pop("contents_share")
    for column in ("pop_day", "pop_night"):
        parcels[column] = (parcels[column] * household).round(1)
    parcels.insert(0, "parcel_id", "P" + pd.Series(range(1, count + 1)).astype(str).str.zfill(6))
    shapes = np.concatenate([group.shapes(scale) for group in groups])
    return gpd.GeoDataFrame(parcels, geometry=shapes)


def _town(count: int, scale: float, random: np.random.Generator) -> Plots:
    """Blocks fill from the middle outwards. One whole block is the school."""
    columns, rows = int(1900 * scale / BLOCK_WIDTH_M) + 1, int(1200 * scale / BLOCK_DEPTH_M) + 1
    column, row, side, lot = np.mgrid[-columns:columns, -rows:rows, 0:2, 0:LOTS_IN_ROW].reshape(
        4, -1
    )
    block = (column + columns) * 2 * rows + row + rows
    east, north = column * BLOCK_WIDTH_M, row * BLOCK_DEPTH_M
    along = ground.TOWN_X_M * scale + east + (lot - (LOTS_IN_ROW - 1) / 2) * LOT_WIDTH_M
    out = north + (side - 0.5) * LOT_DEPTH_M
    remoteness = np.hypot(east / 1.45, north - 120 * scale) / scale
    remoteness *= random.lognormal(0, 0.12, block[-1] + 1)[block]
    in_town = np.abs(east) < 1300 * scale  # beyond are the farms
    remoteness[~in_town | ~_clear_of_river(along, out, scale, SETBACK_M)] = np.inf

    school = np.flatnonzero((column == 1) & (row == round(SCHOOL_OFFSET_M * scale / BLOCK_DEPTH_M)))
    remoteness[school] = np.inf
    lots = np.sort(np.argsort(remoteness, kind="stable")[: count - 1])
    use = random.choice(
        ["house", "big house", "cottage", "trailer"], len(lots), p=[0.48, 0.3, 0.2, 0.02]
    )
    central = remoteness[lots] < 230
    use[central] = random.choice(["shop", "flats"], central.sum(), p=[0.6, 0.4])
    return Plots(
        along=np.append(along[lots], along[school].mean()),
        out=np.append(out[lots], out[school].mean()),
        width=np.append(np.full(len(lots), LOT_WIDTH_M), LOTS_IN_ROW * LOT_WIDTH_M),
        depth=np.append(np.full(len(lots), LOT_DEPTH_M), 2 * LOT_DEPTH_M),
        use=np.append(use, "school"),
    )


def _farms(count: int, scale: float, random: np.random.Generator) -> Plots:
    """Farmyards on the valley floor and its sides, one at most in each field."""
    field_m = 130.0
    along, out = np.mgrid[
        2150 * scale : 6300 * scale : field_m, -900 * scale : 900 * scale : field_m
    ]
    along, out = (grid.ravel() + random.uniform(-20, 20, grid.size) for grid in (along, out))
    across = np.abs(out) / scale / ground.floor_half_width(along / scale)
    free = np.abs(along - ground.TOWN_X_M * scale) > 1300 * scale + 150
    free &= (across < 1.9) & _clear_of_river(along, out, scale, SETBACK_M + 30)
    chosen = np.sort(random.permutation(np.flatnonzero(free))[:count])
    width, depth = random.uniform(50, 85, (2, len(chosen)))
    return Plots(along[chosen], out[chosen], width, depth, np.full(len(chosen), "farm"))


def _parks(scale: float) -> Plots:
    """One on the reservoir's shore and one in the river, so that even ordinary flow wets some."""
    along, across = np.array([1250.0, ground.TOWN_X_M]), np.arange(0, ground.WIDTH_M, 10)
    shore = across[np.argmax(ground.ground_level(along[:1], across) < ground.POOL_DEPTH_M)]
    out = (np.array([shore, ground.river_axis(along)[1]]) - ground.valley_axis(along)) * scale
    size = np.full(2, 40.0)
    return Plots(along * scale, out, size, size, np.full(2, "park"))


def _clear_of_river(along: Floats, out: Floats, scale: float, setback_m: float) -> Bools:
    x = along / scale
    distance_m = ground.river_distance(x, out / scale + ground.valley_axis(x)) * scale
    return np.asarray(distance_m > setback_m * max(scale, 1))
