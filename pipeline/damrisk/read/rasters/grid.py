"""Where a raster's cells lie, and the fixed tiles in which they are worked through."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pyproj
from affine import Affine
from numpy.typing import NDArray

from damrisk.errors import InputError
from damrisk.records import Floats

# The same for every file, so that sums are made in one order however the file is laid out.
TILE_SHAPE = (512, 1024)
# In cells. A position this near a cell's edge is on it: reprojection leaves far smaller errors.
ROUND_OFF = 1e-6
# Two CRSs that agree within this are two spellings of one.
_SAME_PLACE_M = 0.001
_EARTH_RADIUS_M = 6_371_000  # only to turn that millimetre into degrees

Projection = Callable[[Floats, Floats], tuple[Floats, Floats]]


class Window(NamedTuple):
    row: int
    column: int
    height: int
    width: int


@dataclass(frozen=True)
class Grid:
    crs: pyproj.CRS
    transform: Affine
    shape: tuple[int, int]  # rows, columns

    @property
    def outline(self) -> tuple[Floats, Floats]:
        """The corners, the middles of the sides, and the centre."""
        shares = np.array([0, 0.5, 1])
        columns, rows = np.meshgrid(shares * self.shape[1], shares * self.shape[0])
        return self.to_map(columns.ravel(), rows.ravel())

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east, north."""
        x, y = self.outline
        return float(x.min()), float(y.min()), float(x.max()), float(y.max())

    @property
    def extent(self) -> str:
        return extent_text(self.bounds, self.crs)

    @property
    def cell_size(self) -> tuple[float, float]:
        """Along a row and along a column, in the unit of the CRS."""
        t = self.transform
        return math.hypot(t.a, t.d), math.hypot(t.b, t.e)

    @property
    def upright(self) -> bool:
        return bool(self.transform.b == 0 and self.transform.d == 0)

    @property
    def tiles_across(self) -> int:
        return -(-self.shape[1] // TILE_SHAPE[1])

    @property
    def tiles_down(self) -> int:
        return -(-self.shape[0] // TILE_SHAPE[0])

    def tile(self, index: int) -> Window:
        """Tiles are numbered row by row."""
        down, across = divmod(index, self.tiles_across)
        row, column = down * TILE_SHAPE[0], across * TILE_SHAPE[1]
        height = min(TILE_SHAPE[0], self.shape[0] - row)
        return Window(row, column, height, min(TILE_SHAPE[1], self.shape[1] - column))

    def same_cells(self, other: "Grid") -> bool:
        return (self.transform, self.shape) == (other.transform, other.shape) and (
            self.projection_to(other.crs) is None
        )

    def to_map(self, columns: NDArray[Any], rows: NDArray[Any]) -> tuple[Floats, Floats]:
        t = self.transform
        return t.c + t.a * columns + t.b * rows, t.f + t.d * columns + t.e * rows

    def to_cells(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Columns and rows, with their fractions."""
        t = self.transform
        east, north = x - t.c, y - t.f
        if self.upright:
            return east / t.a, north / t.e
        size = t.determinant
        return (t.e * east - t.b * north) / size, (t.a * north - t.d * east) / size

    def cell_of(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Whole columns and rows. A point on an edge takes the cell to its east or south."""
        nudge = ROUND_OFF * min(self.cell_size)
        columns, rows = self.to_cells(x + nudge, y - nudge)
        return np.floor(columns), np.floor(rows)

    def projection_to(self, crs: pyproj.CRS) -> Projection | None:
        return projection(self.crs, crs, *self.outline)


def projection(source: pyproj.CRS, target: pyproj.CRS, x: Floats, y: Floats) -> Projection | None:
    """From one CRS to another, or None if that would not move the given points."""
    if source is target or source.srs == target.srs:
        return None
    transformer = offline_transformer(source, target)

    def project(x: Floats, y: Floats) -> tuple[Floats, Floats]:
        east, north = transformer.transform(x, y)
        # PROJ gives infinity for a point that it cannot project. NaN passes through sums quietly.
        lost = ~np.isfinite(east + north)
        return np.where(lost, np.nan, east), np.where(lost, np.nan, north)

    east, north = project(x, y)
    moved_m = np.hypot(east - x, north - y) * metres_per_unit(target)
    return None if np.all(moved_m < _SAME_PLACE_M) else project


def offline_transformer(source: pyproj.CRS, target: pyproj.CRS) -> pyproj.Transformer:
    """PROJ would otherwise fetch datum grids, if the user's environment lets it."""
    pyproj.network.set_network_enabled(False)  # type: ignore[attr-defined]
    try:
        return pyproj.Transformer.from_crs(source, target, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(
            f'There is no way from the CRS "{source.name}" to "{target.name}". '
            "Give the right `crs` for the raster or the layer that is in one of them."
        ) from None


def metres_per_unit(crs: pyproj.CRS) -> float:
    """For a CRS in degrees, along a meridian and roughly."""
    return crs.axis_info[0].unit_conversion_factor * (_EARTH_RADIUS_M if crs.is_geographic else 1)


def extent_text(bounds: tuple[float, float, float, float], crs: pyproj.CRS) -> str:
    west, south, east, north = (f"{side:.{5 if crs.is_geographic else 0}f}" for side in bounds)
    return f"x {west} to {east}, y {south} to {north} in {crs.name}"
