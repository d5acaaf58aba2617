"""`counts.deaths_among`, compiled, for the thousands of calls that Monte Carlo makes.

Loading numba costs more than a plain run's whole F-N curve, so only Monte Carlo imports this.
"""

import numpy as np

from damrisk.compiled import compiled
from damrisk.records import Floats, Ints, People
from damrisk.risk import counts
from damrisk.risk.counts import Count

NEGLIGIBLE = 1e-24
LARGEST_GROUP = 64  # larger groups are quicker as binomials than person by person
BATCH = 4  # people added in one sweep over the distribution
BLOCK_WIDTH = 96  # a block this wide is set aside, to be convolved with its like


def deaths_among(people: People) -> Count:
    """The number who die."""
    chance = np.ascontiguousarray(people.chance, dtype=np.float64)
    firsts, widths, blocks = _blocks(np.ascontiguousarray(people.count, dtype=np.int64), chance)
    parts = [Count(int(f), b[:w]) for f, w, b in zip(firsts, widths, blocks, strict=True)]
    if (large := people.count > LARGEST_GROUP).any():
        parts.append(counts.deaths_among(people.take(large)))
    return counts.total(parts)


@compiled
def _each_person(count: Ints, chance: Floats) -> Floats:
    """Each person's chance, padded with zeros to whole batches. Large groups are left out."""
    chances = np.zeros(np.minimum(count, LARGEST_GROUP).sum() + BATCH)
    size = 0
    for group in range(len(count)):
        if chance[group] > 0 and count[group] <= LARGEST_GROUP:
            for _ in range(count[group]):
                chances[size] = min(chance[group], 1.0)
                size += 1
    return chances[: (size + BATCH - 1) // BATCH * BATCH]


@compiled
def _blocks(count: Ints, chance: Floats) -> tuple[Ints, Ints, Floats]:
    """The distributions of consecutive blocks of people: first count, width, and chances."""
    chances = _each_person(count, chance)
    most = len(chances) // (BLOCK_WIDTH - 1) + 1
    firsts, widths = np.zeros(most, np.int64), np.ones(most, np.int64)
    blocks = np.empty((most, BLOCK_WIDTH + BATCH))
    old, new = np.zeros(BLOCK_WIDTH + 3 * BATCH), np.zeros(BLOCK_WIDTH + 3 * BATCH)
    block, width, blocks[0, 0] = 0, 1, 1.0
    old[BATCH] = 1.0  # with a batch of zeros on either side
    for person in range(0, len(chances), BATCH):
        k0, k1, k2, k3, k4 = _among_four(chances, person)
        for i in range(width + BATCH):
            new[i] = (
                k0 * old[i + 4] + k1 * old[i + 3] + k2 * old[i + 2] + k3 * old[i + 1] + k4 * old[i]
            )
        low, high = 0, width + BATCH
        while new[low] <= NEGLIGIBLE:
            low += 1
        while new[high - 1] <= NEGLIGIBLE:
            high -= 1
        firsts[block], width = firsts[block] + low, high - low
        kept = new[low:high]
        if width >= BLOCK_WIDTH:
            widths[block], blocks[block, :width] = width, kept
            block, width, kept = block + 1, 1, np.ones(1)
        for i in range(width):
            old[BATCH + i] = kept[i]
        for i in range(BATCH):
            old[BATCH + width + i] = 0.0
    widths[block], blocks[block, :width] = width, old[BATCH : BATCH + width]
    return firsts[: block + 1], widths[: block + 1], blocks[: block + 1]


@compiled
def _among_four(chances: Floats, first: int) -> tuple[float, float, float, float, float]:
    """The probabilities of 0 to 4 deaths."""
    a, b, c, d = chances[first], chances[first + 1], chances[first + 2], chances[first + 3]
    x0, x1, x2 = (1 - a) * (1 - b), a * (1 - b) + (1 - a) * b, a * b
    y0, y1, y2 = (1 - c) * (1 - d), c * (1 - d) + (1 - c) * d, c * d
    return x0 * y0, x0 * y1 + x1 * y0, x0 * y2 + x1 * y1 + x2 * y0, x1 * y2 + x2 * y1, x2 * y2
