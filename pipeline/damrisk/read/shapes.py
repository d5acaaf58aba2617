"""From geometry as stored to valid, flat polygons and points."""

import numpy as np
import shapely
from shapely import GeometryType

from damrisk.errors import InputError
from damrisk.phrases import counted
from damrisk.read.columns import Table
from damrisk.records import Bools, Shapes

_POLYGONS = (GeometryType.POLYGON, GeometryType.MULTIPOLYGON)
_LINES = (GeometryType.LINESTRING, GeometryType.LINEARRING, GeometryType.MULTILINESTRING)
_FARTHEST = 1e9  # no CRS puts a place on Earth this far out, in metres or in feet


def repaired(stored: Shapes, table: Table) -> Shapes:
    """One valid (multi)polygon or point for each row, or None where the row has no place."""
    shapes = stored.copy()
    raised = shapely.has_z(shapes) | shapely.has_m(shapes)
    shapes[raised] = shapely.force_2d(shapes[raised])
    shapes[~_placed(shapes)] = None
    present = ~shapely.is_missing(shapes)
    if present.any() and _of_type(shapes[present], *_LINES).all():
        raise InputError(f"{table.name}: it holds lines. Give a layer of polygons or points.")
    invalid = present & ~shapely.is_valid(shapes)
    mixed = _of_type(shapes, GeometryType.GEOMETRYCOLLECTION)
    if (broken := invalid | mixed).any():
        shapes[broken] = _polygons_or_point(shapes[broken])
        table.findings.note(
            "geometry_repaired",
            f"{table.name}: the invalid or mixed geometry of {_which(table, broken)} was repaired.",
        )
    others = present & ~_of_type(shapes, GeometryType.POINT, *_POLYGONS)
    spread = _of_type(shapes, *_LINES) | (others & (shapely.get_num_geometries(shapes) > 1))
    shapes[others] = shapely.point_on_surface(shapes[others])
    if spread.any():
        table.findings.warn(
            "geometry_as_point",
            f"{table.name}: one point stands for the line, or the several points, of "
            f"{_which(table, spread)}. Draw each as a polygon or as one point.",
        )
    return shapes


def _placed(shapes: Shapes) -> Bools:
    coordinates, owners = shapely.get_coordinates(shapes, return_index=True)
    placed = np.bincount(owners, minlength=len(shapes)) > 0
    placed[owners[~(np.abs(coordinates) < _FARTHEST).all(axis=1)]] = False
    return placed


def _of_type(shapes: Shapes, *types: int) -> Bools:
    return np.isin(shapely.get_type_id(shapes), types)


def _polygons_or_point(shapes: Shapes) -> Shapes:
    # "structure" joins overlapping parts, where the default would cut their overlap out.
    valid = shapely.make_valid(shapes, method="structure", keep_collapsed=False)
    mixed = _of_type(valid, GeometryType.GEOMETRYCOLLECTION)
    valid[mixed] = shapely.buffer(valid[mixed], 0)
    flat = ~_of_type(valid, *_POLYGONS) | shapely.is_empty(valid)
    valid[flat] = shapely.centroid(shapes[flat])
    return np.asarray(valid, dtype=object)


def _which(table: Table, rows: Bools) -> str:
    return f"{counted(int(rows.sum()), 'feature')} ({table.rows(rows)})"
