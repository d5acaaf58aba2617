"""Whether a building is swept away. Without a velocity, none is."""

from collections.abc import Callable, Sequence

import numpy as np

from damrisk.records import Bools, Floats, Hydraulics, Ints

Collapse = Callable[[Hydraulics, Ints], Bools]  # of the water and the construction type

# A limit met exactly in the user's figures must not be missed by the rounding of a mean.
ROUNDING = 1e-9


def by_limits(dv_m2_s: Floats, velocity_m_s: Floats) -> Collapse:
    """Collapse once both limits of the construction type are reached."""

    def collapses(water: Hydraulics, construction: Ints) -> Bools:
        least_m_s = velocity_m_s[construction]
        fast = (least_m_s == 0) | (known_velocity(water) >= least_m_s - ROUNDING)
        return np.asarray(fast & (water.dv_m2_s >= dv_m2_s[construction] - ROUNDING))

    return collapses


def by_curves(curves: Sequence[tuple[Floats, Floats] | None]) -> Collapse:
    """Collapse on or above a curve of depth against velocity, one for each construction type.

    Water slower than the curve's first point fells nothing; beyond its last the depth is held.
    """

    def collapses(water: Hydraulics, construction: Ints) -> Bools:
        velocity_m_s = known_velocity(water) + ROUNDING
        limit_m = np.full(len(water), np.inf)
        for kind, curve in enumerate(curves):
            if curve is not None:
                rows = construction == kind
                limit_m[rows] = np.interp(velocity_m_s[rows], *curve, left=np.inf)
        return np.asarray(water.depth_m >= limit_m - ROUNDING)

    return collapses


def never(water: Hydraulics, construction: Ints) -> Bools:
    return np.zeros(len(water), dtype=bool)


def known_velocity(water: Hydraulics) -> Floats:
    """The velocity, or where only depth x velocity is known, that over the depth."""
    with np.errstate(divide="ignore", invalid="ignore"):
        implied = water.dv_m2_s / water.depth_m
    return np.where(np.isnan(water.velocity_m_s), implied, water.velocity_m_s)
