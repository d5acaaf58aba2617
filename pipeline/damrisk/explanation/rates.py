"""Each published mortality method's arithmetic: the steps, and the rate that they come to."""

from collections.abc import Callable
from math import isnan, log
from statistics import NormalDist
from typing import Any

from damrisk.consequence.collapse import ROUNDING
from damrisk.consequence.graham import GrahamTable
from damrisk.consequence.mortality import Figures
from damrisk.explanation.case import Case, Step, figure
from damrisk.read.catalogue import graham_rates
from damrisk.study.scenarios import Graham
from damrisk.units import FOOT_M

Worked = tuple[list[Step], float]


def _lognormal(depth_m: float, mu: float, sigma: float) -> tuple[str, float]:
    rate = NormalDist(mu, sigma).cdf(log(depth_m))
    return f"Phi((ln {figure(depth_m)} - {figure(mu)}) / {figure(sigma)}) = {figure(rate)}", rate


def _swept(case: Case, figures: Figures, *, at_the_limit: bool) -> tuple[Step, bool]:
    if isnan(case.row.dv_m2_s):
        return ("Swept away", "unknown without a velocity; taken as no"), False
    dv, velocity = figures["breach_dv_m2_s"], figures["breach_velocity_m_s"]
    slack = -ROUNDING if at_the_limit else ROUNDING
    swept = case.row.dv_m2_s > dv + slack and case.velocity_m_s > velocity + slack
    rule = f"{'from' if at_the_limit else 'over'} {figure(dv)} m2/s and {figure(velocity)} m/s"
    here = f"{figure(case.row.dv_m2_s)} and {figure(case.velocity_m_s)}"
    return ("Swept away", f"{rule}; here {here}: {'yes, so 1' if swept else 'no'}"), swept


def rapid_rise(case: Case, figures: Figures) -> Worked:
    test, swept = _swept(case, figures, at_the_limit=False)
    if swept:
        return [test], 1.0
    how, rate = _lognormal(case.row.depth_m, figures["mu"], figures["sigma"])
    if rate < figures["least"]:
        how += f", raised to the least rate, {figure(figures['least'])}"
    return [test, ("By depth", how)], max(rate, figures["least"])


def jonkman_2007(case: Case, figures: Figures) -> Worked:
    test, swept = _swept(case, figures, at_the_limit=True)
    if swept:
        return [test], 1.0
    depth_m, rise_m_h = case.row.depth_m, case.row.rise_rate_m_h
    least_m, least_m_h = figures["rapid_depth_m"], figures["rapid_rise_m_h"]
    rapid = depth_m >= least_m - ROUNDING and not rise_m_h < least_m_h - ROUNDING
    here = "an unknown rise, taken as rapid" if isnan(rise_m_h) else figure(rise_m_h)
    rule = (
        f"from {figure(least_m)} m and {figure(least_m_h)} m/h; here {figure(depth_m)} and {here}"
    )
    how, rate = _lognormal(depth_m, figures["mu"], figures["sigma"])
    steps = [test, ("Rapid rise", f"{rule}: {'yes' if rapid else 'no'}"), ("Remaining zone", how)]
    if rapid:
        how, rapid_rate = _lognormal(depth_m, figures["rapid_mu"], figures["rapid_sigma"])
        steps.append(("Rapid-rise zone", f"{how}; the greater of the two is taken"))
        rate = max(rate, rapid_rate)
    return steps, rate


def new_orleans(case: Case, figures: Figures) -> Worked:
    how, rate = _lognormal(case.row.depth_m, figures["mu"], figures["sigma"])
    near = case.row.dv_m2_s > figures["breach_dv_m2_s"] + ROUNDING
    answer = f"yes, so at least {figure(figures['breach_rate'])}" if near else "no"
    test = f"over {figure(figures['breach_dv_m2_s'])} m2/s; here {figure(case.row.dv_m2_s)}"
    steps = [("By depth", how), ("Near a breach", f"{test}: {answer}")]
    return steps, max(rate, figures["breach_rate"] * near)


def is_high_severity(case: Case) -> bool:
    limit = (case.variant.scenario.graham or Graham()).high_severity_from_dv_m2_s
    dv_m2_s = 0.0 if isnan(case.row.dv_m2_s) else case.row.dv_m2_s
    return limit is not None and dv_m2_s >= limit - ROUNDING


def graham_1999(case: Case, figures: Figures) -> Worked:
    if case.variant.no_breach:
        rate = case.study.model.no_breach_rate
        return [("No breach", f"a flat rate of {figure(rate)}")], rate
    row, keys = case.row, case.variant.scenario.graham or Graham()
    depth_m, dv_m2_s = figures["medium_depth_m"], figures["medium_dv_m2_s"]
    medium = row.depth_m >= depth_m - ROUNDING or row.dv_m2_s >= dv_m2_s - ROUNDING
    severity = "high" if is_high_severity(case) else "medium" if medium else "low"
    rule = f"medium from {figure(depth_m)} m or {figure(dv_m2_s)} m2/s"
    if keys.high_severity_from_dv_m2_s is not None:
        rule += f", high from {figure(keys.high_severity_from_dv_m2_s)} m2/s"
    table = GrahamTable(graham_rates(), figures)
    rate = table.rate(severity, keys.warning_min, keys.understanding)
    warning = f"{figure(keys.warning_min)} min: {table.warning_class(keys.warning_min)}"
    return [
        ("Severity", f"{rule}; here {figure(row.depth_m)} and {figure(row.dv_m2_s)}: {severity}"),
        ("Warning time", f"{warning}; understanding {keys.understanding}"),
        ("Suggested rate", figure(rate)),
    ], rate


def submergence(case: Case, figures: Figures, kind: Any, collapsed: bool) -> tuple[str, float]:
    """For one kind of building."""
    high_rate, low_rate = figures["high_rate"], figures["low_rate"]
    if collapsed:
        return f"collapsed, so all are at high hazard: {figure(high_rate)}", high_rate
    limited = (1 - kind.over_65_share) * figures["limited_under_65"]
    limited += kind.over_65_share * figures["limited_over_65"]
    climb = (1 - limited) * figures["climbing_share"]
    roof = climb * figures["roof_share_of_climbers"]
    ceiling_ft, below_ft = kind.storeys * figures["storey_ft"], figures["able_below_ceiling_ft"]
    roof_ft = ceiling_ft + figures["attic_ft"]
    refuges = (
        (
            "of limited mobility",
            limited,
            ceiling_ft - figures["storey_ft"] + figures["limited_above_floor_ft"],
        ),
        ("on the top floor", 1 - limited - climb, ceiling_ft - below_ft),
        ("in the attic", climb - roof, roof_ft - below_ft),
        ("on the roof", roof, roof_ft + figures["able_above_roof_ft"]),
    )
    above_m = case.row.depth_m - kind.floor_height_m
    high = sum(share for _, share, feet in refuges if above_m - ROUNDING > feet * FOOT_M)
    rate = high * high_rate + (1 - high) * low_rate
    heights = "; ".join(
        f"{figure(share)} {who} above {figure(feet * FOOT_M)} m" for who, share, feet in refuges
    )
    mix = f"{figure(high)} x {figure(high_rate)} + {figure(1 - high)} x {figure(low_rate)}"
    return (
        f"{figure(kind.storeys)}-storey, {figure(above_m)} m above the floor. High hazard for "
        f"{heights}. So {mix} = {figure(rate)}"
    ), rate


BY_WATER_ALONE: dict[str, Callable[[Case, Figures], Worked]] = {
    "rapid_rise": rapid_rise,
    "jonkman_2007": jonkman_2007,
    "new_orleans": new_orleans,
    "graham_1999": graham_1999,
}
