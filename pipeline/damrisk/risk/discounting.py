"""Money, and lives saved, brought back to year 0. Amounts fall due at the end of their year."""

from collections.abc import Mapping
from math import expm1, log1p


def present_value(amounts_by_year: Mapping[int, float], rate: float) -> float:
    """What the amounts are worth at year 0.

    >>> round(present_value({0: 100, 2: 121}, 0.10), 9)
    200.0
    """
    return float(sum(amount * (1 + rate) ** -year for year, amount in amounts_by_year.items()))


def annuity_factor(rate: float, years: float) -> float:
    """The present value of 1 a year, from year 1 to `years`.

    >>> round(annuity_factor(0.06, 50), 3), annuity_factor(0, 50)
    (15.762, 50.0)
    """
    return -expm1(-years * log1p(rate)) / rate if rate else float(years)
