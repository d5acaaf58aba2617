"""The water over a zone made of parcels, from the water over each."""

import numpy as np

from damrisk.records import Floats, Hydraulics, Ints


def merge(water: Hydraulics, area: Floats, zone: Ints, zones: int, *, own_dv: bool) -> Hydraulics:
    """Means are weighted by wet area. `own_dv` says that depth x velocity was an input."""
    wet_area = water.wet_share * area
    wet = wet_area > 0
    wet_zone, weight = zone[wet], wet_area[wet]

    def ratio(top: Floats, bottom: Floats, empty: float) -> Floats:
        return np.asarray(np.divide(top, bottom, out=np.full(zones, empty), where=bottom > 0))

    def total(which: Ints, values: Floats) -> Floats:
        return np.bincount(which, values, minlength=zones).astype(float, copy=False)

    def mean(values: Floats, empty: float = np.nan) -> Floats:
        known = weight * ~np.isnan(values[wet])
        return ratio(
            total(wet_zone, known * np.nan_to_num(values[wet])), total(wet_zone, known), empty
        )

    def extreme(pick: np.ufunc, values: Floats, empty: float = np.nan) -> Floats:
        found = np.full(zones, empty)
        pick.at(found, wet_zone, values[wet])
        return found

    depth_m, velocity_m_s = mean(water.depth_m, 0.0), mean(water.velocity_m_s)
    zone_area = total(zone, area)
    return Hydraulics(
        wet_share=np.minimum(ratio(total(zone, wet_area), zone_area, 0.0), 1),
        outside_share=ratio(total(zone, water.outside_share * area), zone_area, 0.0),
        depth_m=depth_m,
        depth_max_m=extreme(np.fmax, water.depth_max_m, 0.0),
        velocity_m_s=velocity_m_s,
        velocity_max_m_s=extreme(np.fmax, water.velocity_max_m_s),
        dv_m2_s=mean(water.dv_m2_s) if own_dv else depth_m * velocity_m_s,
        arrival_h=extreme(np.fmin, water.arrival_h),
        rise_rate_m_h=mean(water.rise_rate_m_h),
    )
