"""The exact distribution of the number of deaths among independent people.

Binomial distributions are convolved in pairs. Every step multiplies and adds positive numbers, so
a tail of 1e-20 is as accurate as the middle; a Fourier transform would bury it in rounding noise.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from math import log

import numpy as np

from damrisk.records import Floats, Ints, People

NEGLIGIBLE = 1e-30  # less likely counts are dropped, which keeps the arrays short
WIDEST_BATCH = 64  # past this, one np.convolve for each pair beats whole-array arithmetic


@dataclass(frozen=True)
class Count:
    """A random whole number: `chances[i]` is the probability that it is `first + i`."""

    first: int
    chances: Floats

    def plus(self, other: "Count") -> "Count":
        """The sum of two independent counts."""
        chances = np.convolve(self.chances, other.chances)
        kept = np.flatnonzero(chances > NEGLIGIBLE)
        return Count(self.first + other.first + int(kept[0]), chances[kept[0] : kept[-1] + 1])

    def at_least(self) -> Floats:
        """Entry i is the probability of i + 1 or more."""
        tail = np.minimum(np.cumsum(self.chances[::-1])[::-1], 1.0)
        return np.concatenate([np.ones(self.first), tail])[1:]


def total(counts: list[Count]) -> Count:
    """The sum of independent counts. Adding in pairs keeps most of the convolutions short."""
    while len(counts) > 1:
        odd_one = counts[-1:] if len(counts) % 2 else []
        counts = [a.plus(b) for a, b in zip(counts[::2], counts[1::2], strict=False)] + odd_one
    return counts[0]


def mixture(parts: Iterable[tuple[float, Count]]) -> Count:
    """The count that is each of these with its probability."""
    possible = [(share, count) for share, count in parts if share > 0]
    first = min(count.first for _, count in possible)
    chances = np.zeros(max(count.first + len(count.chances) for _, count in possible) - first)
    for share, count in possible:
        start = count.first - first
        chances[start : start + len(count.chances)] += share * count.chances
    return Count(first, chances)


def deaths_among(people: People) -> Count:
    """The number who die.

    >>> deaths_among(People(np.array([2]), np.array([0.5]))).at_least()
    array([0.75, 0.25])
    """
    certain = Count(int(people.count[people.chance >= 1].sum()), np.ones(1))
    groups = people.take((people.count > 0) & (people.chance > 0) & (people.chance < 1))
    lowest, highest = _likely_counts(groups)
    size_class = np.ceil(np.log2(highest - lowest))
    counts = [certain]
    for size in np.unique(size_class):
        alike = size_class == size
        width = int((highest - lowest)[alike].max()) + 1
        counts += _add_in_batches(
            lowest[alike], _binomials(groups.take(alike), lowest[alike], width)
        )
    return total(counts)


def _likely_counts(groups: People) -> tuple[Ints, Ints]:
    """Bounds on each group's deaths, outside which all is negligible (Bernstein's inequality)."""
    mean, rarity = groups.count * groups.chance, -log(NEGLIGIBLE)
    reach = rarity / 3 + np.sqrt(rarity**2 / 9 + 2 * rarity * mean * (1 - groups.chance))
    lowest = np.maximum(np.floor(mean - reach), 0).astype(np.int64)
    return lowest, np.minimum(np.ceil(mean + reach), groups.count).astype(np.int64)


def _binomials(groups: People, lowest: Ints, width: int) -> Floats:
    """A column for each group, from its lowest count, by the ratio of each term to the last."""
    before = lowest + np.arange(width - 1)[:, None]
    log_odds = np.log(groups.chance) - np.log1p(-groups.chance)
    with np.errstate(divide="ignore"):  # more deaths than people: log(0) makes the term 0
        log_ratios = np.log(np.maximum(groups.count - before, 0) / (before + 1)) + log_odds
    logs = np.zeros((width, len(groups)))
    np.cumsum(log_ratios, axis=0, out=logs[1:])
    chances = np.exp(logs - logs.max(axis=0))
    return np.asarray(chances / chances.sum(axis=0))


def _add_in_batches(first: Ints, chances: Floats) -> list[Count]:
    """Add the columns in pairs, all pairs at once, for as long as they stay short."""
    counts: list[Count] = []
    while True:
        chances[chances <= NEGLIGIBLE] = 0
        chances = chances[: np.flatnonzero(chances.any(axis=1))[-1] + 1]
        width, half = len(chances), len(first) // 2
        if width > WIDEST_BATCH or half < width:
            return counts + [Count(int(f), c) for f, c in zip(first, chances.T.copy(), strict=True)]
        if len(first) % 2:
            counts.append(Count(int(first[-1]), chances[:, -1].copy()))
        left, right = chances[:, :half], chances[:, half : 2 * half]
        first, chances = first[:half] + first[half : 2 * half], np.zeros((2 * width - 1, half))
        for deaths, chance in enumerate(left):
            chances[deaths : deaths + width] += chance * right
