"""Outlines of zones made of parcels. They are for the map: no figure rests on them."""

import numpy as np
import shapely

from damrisk.records import Ints, Shapes
from damrisk.zonal.neighbours import Neighbours

# In spacings between neighbours: how far a plot reaches, and the share of its site below which a
# shape is a footprint and is drawn as a plot.
PLOT_REACH = 0.8
FOOTPRINT_SHARE = 0.5
GAP = 0.3  # half the widest gap, such as a street, that an outline closes


def outlines(shapes: Shapes, zone: Ints, neighbours: Neighbours) -> Shapes:
    spacing = neighbours.spacing[neighbours.site]
    # One far-off farm must not get a plot the size of the town.
    spacing = np.minimum(spacing, 3 * np.median(spacing))
    lots = shapes.copy()
    if np.median(shapely.area(shapes) / spacing**2) < FOOTPRINT_SHARE:
        small = shapely.area(shapes) < spacing**2
    else:
        small = shapely.area(shapes) == 0
    if small.any():
        reach = shapely.buffer(shapes[small], PLOT_REACH * spacing[small], quad_segs=2)
        lots[small] = shapely.intersection(reach, _cells(neighbours)[neighbours.site[small]])
        lots = np.where(shapely.area(lots) > 0, lots, shapes)

    order = np.argsort(zone, kind="stable")
    gathered = shapely.geometrycollections(lots[order], indices=zone[order])
    gap = np.bincount(zone, spacing * np.where(small, GAP / 10, GAP)) / np.bincount(zone)
    grown = shapely.buffer(gathered, gap, join_style="mitre")
    closed = shapely.simplify(shapely.buffer(grown, -gap, join_style="mitre"), gap / 20)
    sound = shapely.is_valid(closed) & (shapely.area(closed) > 0)
    return np.asarray(np.where(sound, closed, grown))


def _cells(neighbours: Neighbours) -> Shapes:
    """The ground nearest to each site."""
    sites = shapely.multipoints(neighbours.sites)
    frame = shapely.buffer(shapely.envelope(sites), 10 * neighbours.spacing.max())
    if len(neighbours.sites) == 1:
        return np.array([frame])
    cells = shapely.get_parts(shapely.voronoi_polygons(sites, extend_to=frame, ordered=True))
    return np.asarray(shapely.make_valid(cells, method="structure"))
