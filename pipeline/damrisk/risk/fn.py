"""F-N curves. In every curve here, entry i is the probability of i + 1 or more deaths."""

from collections.abc import Callable, Iterable
from math import isnan

import numpy as np

from damrisk.records import Crowd, Floats, Harm, People
from damrisk.risk.counts import Count, deaths_among, mixture

Counter = Callable[[People], Count]


def at_least(people: People) -> Floats:
    """The curve of one set of people."""
    return deaths_among(people).at_least()


def scenario_fn(harm: Harm, day_share: float, counter: Counter = deaths_among) -> Floats:
    """The curve given that the scenario happens; NaN where its deaths are unknown."""
    if isnan(harm.fatalities):
        return np.full(2, np.nan)
    times = ((day_share, harm.day), (1 - day_share, harm.night))
    deaths = mixture((share, counter(people)) for share, people in times if share > 0)
    for crowd in harm.crowds:
        deaths = deaths.plus(_deaths_in_crowd(crowd, counter))
    return deaths.at_least()


def annual_fn(curves: Iterable[tuple[float, Floats]]) -> Floats:
    """Add scenarios' curves, each with its annual probability. It has two entries or more.

    >>> annual_fn([(0.01, np.array([1.0])), (0.001, np.array([1.0, 0.5, 0.1]))])
    array([0.011 , 0.0005, 0.0001])
    """
    possible = [(probability, curve) for probability, curve in curves if probability > 0]
    total = np.zeros(max([2, *(len(curve) for _, curve in possible)]))
    for probability, curve in possible:
        total[: len(curve)] += probability * curve
    return np.full(2, np.nan) if np.isnan(total).any() else total


def _deaths_in_crowd(crowd: Crowd, counter: Counter) -> Count:
    def among(size: float) -> Count:
        whole, fraction = divmod(size, 1)
        chances = np.array([crowd.chance, crowd.chance * fraction])
        return counter(People(np.array([whole, 1], dtype=np.int64), chances))

    return mixture(zip(crowd.time_share, map(among, crowd.people), strict=True))
