"""Floods from Manning's equation, one cross-section at a time. This is no hydraulic model."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from damrisk.records import Floats
from damrisk.synthetic import ground

ROUGHNESS = 0.06
BREACH_WAVE_HALVES_IN_M = 4500.0
WAVE_SPEED_M_H = 6000.0
RISE_M_H = 9.0
SHALLOWEST_M = 0.03


@dataclass(frozen=True)
class Flood:
    id: str
    river_flow_m3_s: float
    pool_rise_m: float
    breach_flow_m3_s: float = 0.0


FLOODS = (
    Flood("sunny_day_breach", 15, 0.0, 3000),
    Flood("sunny_day_no_breach", 15, 0.0),
    Flood("flood_breach", 240, 1.5, 3500),
    Flood("flood_no_breach", 240, 1.5),
    Flood("pmf_breach", 700, 2.8, 4000),
    Flood("pmf_no_breach", 700, 2.8),
)


def flood_grids(flood: Flood, x: Floats, ground_m: Floats) -> Iterator[tuple[str, Floats]]:
    """Depth, velocity and, for a breach, arrival time. `x` is that of each column; dry is NaN."""
    in_pool = x < ground.DAM_X_M
    stage_m = _stage(flood, x)
    level_m = np.where(
        in_pool, ground.POOL_DEPTH_M + flood.pool_rise_m, ground.bed_level(x) + stage_m
    )
    depth_m = level_m - ground_m
    depth_m[depth_m < SHALLOWEST_M] = np.nan
    yield "depth", depth_m
    flowing = np.where(in_pool, 0.01, np.interp(x, (6500, ground.LAKE_X_M), (1, 0.05)))
    yield "velocity", flowing * _speed(depth_m)
    if flood.breach_flow_m3_s:
        travel_h = np.maximum(x - ground.DAM_X_M, 0) / WAVE_SPEED_M_H
        yield "arrival", 0.1 + travel_h + np.maximum(stage_m - depth_m, 0) / RISE_M_H


def _speed(depth_m: Floats) -> Floats:
    return np.asarray(np.cbrt(depth_m) ** 2 * np.sqrt(ground.BED_SLOPE) / ROUGHNESS)


def _stage(flood: Flood, x: Floats) -> Floats:
    """The water's height above the river bed that carries the flow."""
    sections = np.linspace(ground.DAM_X_M + 100, ground.LAKE_X_M - 600, 93)[:, None]
    y, step_m = np.linspace(0, ground.WIDTH_M, 801, retstep=True)
    height_m = ground.ground_level(sections, y) - ground.bed_level(sections)
    fading = 0.5 ** ((sections - ground.DAM_X_M) / BREACH_WAVE_HALVES_IN_M)
    flow = flood.river_flow_m3_s + flood.breach_flow_m3_s * fading
    low, high = np.zeros_like(sections), np.full_like(sections, ground.DAM_HEIGHT_M)
    for _ in range(12):
        middle = (low + high) / 2
        depth_m = np.maximum(middle - height_m, 0)
        too_low = (depth_m * _speed(depth_m)).sum(axis=1, keepdims=True) * step_m < flow
        low, high = np.where(too_low, middle, low), np.where(too_low, high, middle)
    smooth = np.convolve(np.pad(high[:, 0], 5, mode="edge"), np.full(11, 1 / 11), mode="valid")
    return np.interp(x, sections[:, 0], smooth)
