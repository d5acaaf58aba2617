"""Hazard classes H1 to H6."""

from dataclasses import dataclass

import numpy as np

from damrisk.consequence.collapse import ROUNDING, known_velocity
from damrisk.records import Floats, Hydraulics, Texts

CLASSES = ("H1", "H2", "H3", "H4", "H5", "H6")


@dataclass(frozen=True)
class HazardLimits:
    """The upper limits of H1 to H5. None falls from one class to the next."""

    dv_m2_s: Floats
    depth_m: Floats
    velocity_m_s: Floats


def hazard_class(water: Hydraulics, limits: HazardLimits) -> Texts:
    """Each shape's class; "" where the velocity is unknown and the depth does not settle it."""
    velocity_m_s = known_velocity(water)
    by_depth = np.searchsorted(limits.depth_m, water.depth_m - ROUNDING)
    by_dv = np.searchsorted(limits.dv_m2_s, water.dv_m2_s - ROUNDING)
    by_velocity = np.searchsorted(limits.velocity_m_s, velocity_m_s - ROUNDING)
    rank = np.maximum.reduce([by_depth, by_dv, by_velocity])
    settled = ~np.isnan(velocity_m_s) | (by_depth == len(CLASSES) - 1)
    known = settled & ~np.isnan(water.depth_m)
    return np.array([*CLASSES, ""], dtype=object)[np.where(known, rank, len(CLASSES))]
