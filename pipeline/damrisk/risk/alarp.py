"""The cost of an upgrade against the risk that it removes (Queensland 2007, Appendix B)."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import expm1, isnan, log1p, nan
from typing import Literal

from damrisk.risk.discounting import annuity_factor, present_value


@dataclass(frozen=True)
class AnnualRisk:
    failure_probability: float
    fatalities: float  # expected, a year
    damage: float


@dataclass(frozen=True)
class Valuation:
    value_of_statistical_life: float
    discount_rate: float
    design_life_years: int
    # Appendix B counts the whole life's benefit in the year of completion.
    benefits: Literal["at_completion", "each_year"] = "at_completion"

    def cost(
        self, costs_by_year: Mapping[int, float], *, annual: float = 0.0, completion_year: int = 0
    ) -> float:
        """The present value of the works, and of a yearly cost over the life that follows them."""
        upkeep = annual * annuity_factor(self.discount_rate, self.design_life_years)
        return present_value(costs_by_year, self.discount_rate) + present_value(
            {completion_year: upkeep}, self.discount_rate
        )


@dataclass(frozen=True)
class Appraisal:
    """Money is at year 0. A ratio is NaN where there is no benefit to divide by."""

    cost: float
    lives_saved: float  # expected over the design life, not discounted
    life_benefit: float
    damage_benefit: float
    benefit: float
    cost_benefit_ratio: float
    cost_per_life_saved: float
    net_cost_per_life_saved: float  # with the damage avoided taken off the cost

    @property
    def justified(self) -> bool | None:
        """Whether the benefit at least matches the cost; None where the benefit is unknown."""
        if isnan(self.benefit):
            return None
        return self.cost <= self.benefit and (self.cost, self.benefit) != (0, 0)


def probability_over_life(annual_probability: float, years: float) -> float:
    """The chance of at least one occurrence.

    >>> round(probability_over_life(1 / 3000, 150), 5)
    0.04878
    """
    return -expm1(years * log1p(-annual_probability)) if annual_probability < 1 else 1.0


def appraise(
    before: AnnualRisk,
    after: AnnualRisk,
    valuation: Valuation,
    *,
    cost: float,
    completion_year: int,
) -> Appraisal:
    """Weigh an upgrade. `cost` is a present value, from `Valuation.cost`."""
    years_before, years_after = (_years_at_risk(risk, valuation) for risk in (before, after))
    lives = before.fatalities * years_before - after.fatalities * years_after
    damage = before.damage * years_before - after.damage * years_after
    discount = present_value({completion_year: 1.0}, valuation.discount_rate)
    if valuation.benefits == "each_year":
        life = valuation.design_life_years
        discount *= annuity_factor(valuation.discount_rate, life) / life
    life_benefit = lives * discount * valuation.value_of_statistical_life
    damage_benefit = damage * discount
    return Appraisal(
        cost=cost,
        lives_saved=lives,
        life_benefit=life_benefit,
        damage_benefit=damage_benefit,
        benefit=life_benefit + damage_benefit,
        cost_benefit_ratio=_ratio(cost, life_benefit + damage_benefit),
        cost_per_life_saved=_ratio(cost, lives * discount),
        net_cost_per_life_saved=_ratio(cost - damage_benefit, lives * discount),
    )


def _years_at_risk(risk: AnnualRisk, valuation: Valuation) -> float:
    """What turns a yearly loss into the loss over the life. In Appendix B a dam fails only once."""
    life = valuation.design_life_years
    if valuation.benefits == "each_year" or risk.failure_probability == 0:
        return life
    return probability_over_life(risk.failure_probability, life) / risk.failure_probability


def _ratio(cost: float, gain: float) -> float:
    return cost / gain if gain > 0 else nan
