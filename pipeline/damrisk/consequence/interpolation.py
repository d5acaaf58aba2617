"""Water for a scenario that was never modelled."""

import math

import numpy as np

from damrisk.records import Floats, Hydraulics


def log_position(value: float, first: float, second: float) -> float:
    """Where a value lies in logs: 0 at the first, 1 at the second.

    >>> round(log_position(1000, 100, 10_000), 12)
    0.5
    """
    return math.log(value / first) / math.log(second / first)


def interpolate(
    first: Hydraulics, second: Hydraulics, position: float, *, dry_below_m: float = 0.0
) -> Hydraulics:
    """Section 3.3 of the Colliery report: each zone's depth is linear in `position`.

    A zone that is dry in one scenario, and under `dry_below_m` deep in the other, is dry.
    """

    def between(name: str) -> Floats:
        one, other = (
            np.where(water.wet_share > 0, getattr(water, name), 0) for water in (first, second)
        )
        return np.asarray(np.maximum(one + position * (other - one), 0))

    def where_known(name: str) -> Floats:
        """For what has no value on dry ground: a zone wet in one scenario keeps that one's."""
        one, other = getattr(first, name), getattr(second, name)
        one = np.where(first.wet_share > 0, one, other)
        other = np.where(second.wet_share > 0, other, one)
        return np.asarray(one + position * (other - one))

    depth_m, velocity_m_s, wet_share = map(between, ("depth_m", "velocity_m_s", "wet_share"))
    fringe = (np.minimum(first.wet_share, second.wet_share) == 0) & (
        np.maximum(first.depth_m, second.depth_m) < dry_below_m
    )
    wet = (depth_m > 0) & (wet_share > 0) & ~fringe
    dv_m2_s = depth_m * velocity_m_s
    if has_own_dv(first) or has_own_dv(second):
        dv_m2_s = between("dv_m2_s")
    return Hydraulics(
        wet_share=wet * np.minimum(wet_share, 1),
        outside_share=np.maximum(first.outside_share, second.outside_share),
        depth_m=wet * depth_m,
        depth_max_m=wet * np.maximum(between("depth_max_m"), depth_m),
        velocity_m_s=velocity_m_s,
        velocity_max_m_s=np.maximum(between("velocity_max_m_s"), velocity_m_s),
        dv_m2_s=dv_m2_s,
        arrival_h=where_known("arrival_h"),
        rise_rate_m_h=np.maximum(where_known("rise_rate_m_h"), 0),
    )


def has_own_dv(water: Hydraulics) -> bool:
    """Whether depth x velocity was an input, rather than the product of the two means."""
    given = (water.wet_share > 0) & ~np.isnan(water.dv_m2_s)
    return not np.allclose(water.dv_m2_s[given], (water.depth_m * water.velocity_m_s)[given])
