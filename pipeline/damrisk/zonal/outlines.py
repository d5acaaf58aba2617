"""Shapes as flat arrays of vertices, which is how the kernels and the cache take them."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyproj
import shapely

from damrisk.records import Bools, Floats, Ints, Shapes

_POINT, _POLYGON = 0, 3  # shapely's type ids


@dataclass(frozen=True)
class Outlines:
    """A shape is a series of rings, and a ring a series of vertices. A point is a ring of one."""

    x: Floats
    y: Floats
    ring_starts: Ints  # into x and y, with the end last
    holes: Bools  # by ring
    shape_starts: Ints  # into the rings, with the end last
    crs: pyproj.CRS

    def __len__(self) -> int:
        return len(self.shape_starts) - 1

    @cached_property
    def digest(self) -> str:
        digest = hashlib.sha256(self.crs.to_wkt().encode())
        for array in (self.x, self.y, self.ring_starts, self.holes, self.shape_starts):
            digest.update(len(array).to_bytes(8) + array.tobytes())
        return digest.hexdigest()

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        return float(self.x.min()), float(self.y.min()), float(self.x.max()), float(self.y.max())

    def spans(self, coordinates: Floats) -> tuple[Floats, Floats]:
        """Each shape's least and greatest coordinate."""
        firsts = self.ring_starts[self.shape_starts[:-1]]
        return np.minimum.reduceat(coordinates, firsts), np.maximum.reduceat(coordinates, firsts)


def outlines_of(shapes: Shapes, crs: pyproj.CRS) -> Outlines:
    vertices = shapely.get_num_coordinates(shapes).astype(np.int64)
    if not vertices.all():
        raise ValueError("an empty shape cannot be sampled")
    # Most shapes are one ring. Taking those apart would cost more than all else here.
    plain = np.isin(shapely.get_type_id(shapes), (_POINT, _POLYGON))
    plain &= shapely.get_num_interior_rings(shapes) == 0
    owners, counts, holes = _rings(shapes[~plain])
    owners = np.concatenate([np.flatnonzero(plain), np.flatnonzero(~plain)[owners]])
    order = np.argsort(owners, kind="stable")
    coordinates = shapely.get_coordinates(shapes)
    return Outlines(
        x=coordinates[:, 0].copy(),
        y=coordinates[:, 1].copy(),
        ring_starts=starts_of(np.concatenate([vertices[plain], counts])[order]),
        holes=np.concatenate([np.zeros(plain.sum(), bool), holes])[order],
        shape_starts=starts_of(np.bincount(owners, minlength=len(shapes))),
        crs=crs,
    )


def starts_of(counts: Ints) -> Ints:
    """Where each group starts, and where the last one ends.

    >>> starts_of(np.array([2, 0, 3])).tolist()
    [0, 2, 2, 5]
    """
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.int64)


def _rings(shapes: Shapes) -> tuple[Ints, Ints, Bools]:
    """For each ring in the order of its vertices: its shape, its length, and if it is a hole."""
    parts, owners = shapely.get_parts(shapes, return_index=True)
    filled = ~shapely.is_empty(parts)
    parts, owners = parts[filled], owners[filled]
    kinds = shapely.get_type_id(parts)
    if not np.isin(kinds, (_POINT, _POLYGON)).all():
        raise ValueError("only polygons and points can be sampled")
    rings, ring_parts = shapely.get_rings(parts, return_index=True)
    points = np.flatnonzero(kinds == _POINT)
    counts = np.concatenate([shapely.get_num_coordinates(rings), np.ones_like(points)])
    holes = np.concatenate([np.diff(ring_parts, prepend=-1) == 0, np.zeros(len(points), bool)])
    ring_parts = np.concatenate([ring_parts, points])
    order = np.argsort(ring_parts, kind="stable")
    order = order[counts[order] > 0]
    return owners[ring_parts[order]], counts[order], holes[order]
