"""Mortality functions. Each gives a rate for every building in wet ground."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from damrisk.consequence.buildings import Buildings
from damrisk.consequence.collapse import ROUNDING, known_velocity
from damrisk.records import Bools, Floats, Hydraulics
from damrisk.units import FOOT_M

Figures = Mapping[str, float]


@dataclass(frozen=True)
class Mortality:
    """A rate, and what the rate already allows for."""

    rate: Callable[[Hydraulics, Buildings, Bools], Floats]  # the last says which have collapsed
    collapse_kills: bool = True
    # Where evacuation still applies; None is everywhere. A rate for everyone at risk includes it.
    evacuable: Callable[[Hydraulics], Bools] | None = None


def nowhere(water: Hydraulics) -> Bools:
    return np.zeros(len(water), dtype=bool)


def _lognormal(depth_m: Floats, mu: float, sigma: float) -> Floats:
    return np.asarray(ndtr((np.log(depth_m) - mu) / sigma))


def rapid_rise(figures: Figures) -> Mortality:
    def rate(water: Hydraulics, buildings: Buildings, collapsed: Bools) -> Floats:
        by_depth = _lognormal(water.depth_m, figures["mu"], figures["sigma"])
        swept = (water.dv_m2_s > figures["breach_dv_m2_s"] + ROUNDING) & (
            known_velocity(water) > figures["breach_velocity_m_s"] + ROUNDING
        )
        return np.where(swept, 1.0, np.maximum(by_depth, figures["least"]))

    return Mortality(rate)


def jonkman_2007(figures: Figures) -> Mortality:
    """An unknown rate of rise is taken as rapid, as it is below a breach."""

    def rate(water: Hydraulics, buildings: Buildings, collapsed: Bools) -> Floats:
        remaining = _lognormal(water.depth_m, figures["mu"], figures["sigma"])
        rapid = _lognormal(water.depth_m, figures["rapid_mu"], figures["rapid_sigma"])
        slow = water.rise_rate_m_h < figures["rapid_rise_m_h"] - ROUNDING
        is_rapid = ~slow & (water.depth_m >= figures["rapid_depth_m"] - ROUNDING)
        swept = (water.dv_m2_s >= figures["breach_dv_m2_s"] - ROUNDING) & (
            known_velocity(water) >= figures["breach_velocity_m_s"] - ROUNDING
        )
        # The curves cross at 2.147 m, so a plain switch at 2.1 m would let deeper water save lives.
        return np.where(swept, 1.0, np.maximum(remaining, rapid * is_rapid))

    return Mortality(rate)


def new_orleans(figures: Figures) -> Mortality:
    def rate(water: Hydraulics, buildings: Buildings, collapsed: Bools) -> Floats:
        near_breach = water.dv_m2_s > figures["breach_dv_m2_s"] + ROUNDING
        by_depth = _lognormal(water.depth_m, figures["mu"], figures["sigma"])
        return np.asarray(np.maximum(by_depth, figures["breach_rate"] * near_breach))

    return Mortality(rate)


def submergence(figures: Figures) -> Mortality:
    def rate(water: Hydraulics, buildings: Buildings, collapsed: Bools) -> Floats:
        water_ft = (water.depth_m - buildings.floor_height_m - ROUNDING) / FOOT_M
        ceiling_ft = buildings.storeys * figures["storey_ft"]
        roof_ft = ceiling_ft + figures["attic_ft"]
        climbers = figures["climbing_share"]
        on_roof = climbers * figures["roof_share_of_climbers"]
        able_overcome = (
            (1 - climbers) * (water_ft > ceiling_ft - figures["able_below_ceiling_ft"])
            + (climbers - on_roof) * (water_ft > roof_ft - figures["able_below_ceiling_ft"])
            + on_roof * (water_ft > roof_ft + figures["able_above_roof_ft"])
        )
        top_floor_ft = ceiling_ft - figures["storey_ft"]
        limited_overcome = water_ft > top_floor_ft + figures["limited_above_floor_ft"]
        limited = figures["limited_under_65"] + buildings.over_65_share * (
            figures["limited_over_65"] - figures["limited_under_65"]
        )
        high = np.where(collapsed, 1.0, limited * limited_overcome + (1 - limited) * able_overcome)
        return np.asarray(high * figures["high_rate"] + (1 - high) * figures["low_rate"])

    return Mortality(rate, collapse_kills=False)


def from_table(
    quantity: str, points: Floats, rates: Floats, *, in_logs: bool, for_everyone: bool
) -> Mortality:
    """The user's rates against `depth_m` or `dv_m2_s`, held at the table's ends."""

    def rate(water: Hydraulics, buildings: Buildings, collapsed: Bools) -> Floats:
        # An unknown depth x velocity takes the first rate; a finding says so.
        at = np.fmax(getattr(water, quantity), points[0])
        if in_logs:
            return np.asarray(np.exp(np.interp(np.log(at), np.log(points), np.log(rates))))
        return np.asarray(np.interp(at, points, rates))

    if for_everyone:
        return Mortality(rate, collapse_kills=False, evacuable=nowhere)
    return Mortality(rate)


BY_FIGURES = {
    "rapid_rise": rapid_rise,
    "jonkman_2007": jonkman_2007,
    "new_orleans": new_orleans,
    "submergence": submergence,
}
