"""From a scan's sums to each shape's shares, means and maxima, in SI units."""

import numpy as np

from damrisk.read.rasters.cells import FLOAT32_STEP
from damrisk.records import Floats, Hydraulics
from damrisk.zonal.scan import UNKNOWN, Scan

_WHOLE = 1 - 1e-9  # a share above this is 1, but for round-off


def hydraulics_of(scan: Scan) -> Hydraulics:
    coverage = scan.coverage
    inside = np.where(coverage.measured, _share(scan.covered_cells, coverage.cells), 1.0)
    weight = np.where(coverage.measured, scan.covered_weight, coverage.cells)
    depth, depth_max, _ = _statistics(scan, "depth")
    velocity, velocity_max, _ = _statistics(scan, "velocity")
    has_dv = "depth_velocity" in scan.sums
    return Hydraulics(
        wet_share=inside * _share(scan.sums["depth"].weight, weight),
        outside_share=1 - inside * (1 - _share(scan.sums[UNKNOWN].weight, weight)),
        depth_m=depth,
        depth_max_m=depth_max,
        velocity_m_s=velocity,
        velocity_max_m_s=velocity_max,
        dv_m2_s=_statistics(scan, "depth_velocity")[0] if has_dv else _tidy(depth * velocity),
        arrival_h=_statistics(scan, "arrival")[2],
        rise_rate_m_h=_statistics(scan, "rise_rate")[0],
    )


def _share(part: Floats, whole: Floats) -> Floats:
    share = np.divide(part, whole, out=np.zeros_like(part), where=whole > 0)
    return np.where(share > _WHOLE, 1.0, share)


def _statistics(scan: Scan, role: str) -> tuple[Floats, Floats, Floats]:
    """Mean and highest, which are 0 for a dry shape, and lowest. All are NaN where unknown."""
    wet = scan.sums["depth"].weight > 0
    if role not in scan.sums:
        return np.full(len(wet), np.nan), np.full(len(wet), np.nan), np.full(len(wet), np.nan)
    sums = scan.sums[role]
    to_si = scan.water.to_si if role == "depth" else scan.water.rasters[role].reader.to_si
    known = np.flatnonzero(sums.weight)
    mean, highest = np.where(wet, np.nan, 0.0), np.where(wet, np.nan, 0.0)
    lowest = np.full(len(wet), np.nan)
    means = (sums.total[known] / sums.weight[known]).clip(sums.lowest[known], sums.highest[known])
    mean[known] = _tidy(means * to_si).clip(min=0)
    highest[known] = _tidy(sums.highest[known] * to_si).clip(min=0)
    lowest[known] = _tidy(sums.lowest[known] * to_si)
    return mean, highest, lowest


def _tidy(values: Floats) -> Floats:
    """Undo float32's error on round numbers, which would put 2.1 m just under a limit of 2.1 m.

    >>> _tidy(np.array([np.float32(2.1), 2.100001])).tolist()
    [2.1, 2.100001]
    """
    rounded = np.round(values, 4)
    return np.where(np.abs(values - rounded) <= FLOAT32_STEP * np.abs(values), rounded, values)
