"""Which parcels are neighbours, whatever their order in the file."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from damrisk.records import Floats, Ints, Shapes

NEAREST = 8
# Parcels further apart than this many of their own spacings lie across a gap, such as a river.
REACH = 3.0
LONE_SPACING = 10.0  # in the unit of the CRS, for a study with one site


@dataclass(frozen=True)
class Neighbours:
    centres: Floats  # x and y of each parcel
    sites: Floats  # the distinct centres, sorted; stacked parcels share one
    site: Ints  # of each parcel
    spacing: Floats  # of each site: the distance to its second nearest
    links: Ints  # pairs of sites

    @classmethod
    def of(cls, shapes: Shapes) -> "Neighbours":
        # Rounded, so that the noise of reprojection cannot change the zones.
        centres = np.round(shapely.get_coordinates(shapely.centroid(shapes)) + 1e-4 / np.pi, 2)
        distinct, site = np.unique(centres[:, 0] + 1j * centres[:, 1], return_inverse=True)
        sites = np.c_[distinct.real, distinct.imag]
        nearest = min(NEAREST, len(sites) - 1)
        if not nearest:
            return cls(centres, sites, site, np.array([LONE_SPACING]), np.empty((2, 0), dtype=int))
        distance, other = KDTree(sites).query(sites, k=range(2, nearest + 2))
        spacing = distance[:, min(1, nearest - 1)]
        near = distance <= REACH * np.minimum(spacing[:, None], spacing[other])
        return cls(centres, sites, site, spacing, np.array([np.nonzero(near)[0], other[near]]))

    def connected(self, zone: Ints) -> Ints:
        """The zones, parted wherever their parcels are not linked, and numbered from 0."""
        # Stacked parcels in different zones are different nodes; the first has the site's links.
        nodes, node = np.unique(self.site * (zone.max() + 1) + zone, return_inverse=True)
        node_site, node_zone = np.divmod(nodes, zone.max() + 1)
        one, other = np.searchsorted(node_site, self.links)
        inside = node_zone[one] == node_zone[other]
        graph = coo_array(
            (np.ones(inside.sum()), (one[inside], other[inside])), shape=(len(nodes),) * 2
        )
        return np.asarray(connected_components(graph, directed=False)[1][node], dtype=np.int64)
