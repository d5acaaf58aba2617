"""Four cells around each building-sized shape, to notice buildings cut out of the model."""

import numpy as np

from damrisk.read.rasters import grid as raster_grid
from damrisk.read.rasters.grid import Grid, metres_per_unit
from damrisk.records import Bools, Floats, Ints
from damrisk.zonal.outlines import Outlines, starts_of

SIDES = 4
# Our own choices. They decide only whether a finding is raised.
_LARGEST_BUILDING_M = 150.0
_REACH_FROM_POINT_M = 15.0
_REACH_CELLS = 1.5


class Surroundings:
    def __init__(self, outlines: Outlines, grid: Grid, x: Floats, y: Floats) -> None:
        """`x` and `y` are the vertices in the grid's CRS."""
        (west, east), (south, north) = outlines.spans(x), outlines.spans(y)
        metre = 1 / metres_per_unit(grid.crs)
        size = np.maximum(east - west, north - south)
        reach = np.maximum(
            _REACH_CELLS * max(grid.cell_size), (size == 0) * _REACH_FROM_POINT_M * metre
        )
        middle_x, middle_y = (west + east) / 2, (south + north) / 2
        columns, rows = grid.cell_of(
            np.concatenate([west - reach, east + reach, middle_x, middle_x]),
            np.concatenate([middle_y, middle_y, south - reach, north + reach]),
        )
        kept = np.flatnonzero(
            np.tile(size <= _LARGEST_BUILDING_M * metre, SIDES)
            & (rows >= 0)
            & (rows < grid.shape[0])
            & (columns >= 0)
            & (columns < grid.shape[1])
        )
        down, row = np.divmod(rows[kept].astype(np.int32), raster_grid.TILE_SHAPE[0])
        across, column = np.divmod(columns[kept].astype(np.int32), raster_grid.TILE_SHAPE[1])
        tiles = down * grid.tiles_across + across
        order = np.argsort(tiles)
        self._shapes, self._rows, self._columns = kept[order] % len(size), row[order], column[order]
        self._starts = starts_of(np.bincount(tiles, minlength=grid.tiles_across * grid.tiles_down))

    def wet_sides(self, index: int, wet: Bools) -> Ints:
        """A shape's number, once for each of its sides that is wet in this tile."""
        here = slice(self._starts[index], self._starts[index + 1])
        shapes: Ints = self._shapes[here][wet[self._rows[here], self._columns[here]]]
        return shapes
