"""How the dam answers a load: fragility curves, overtopping tables and breach times."""

from collections.abc import Sequence
from itertools import pairwise
from statistics import NormalDist

import numpy as np

from damrisk.errors import InputError
from damrisk.records import Floats
from damrisk.study.risk_curves import Fragility, OvertoppingTable

_NORMAL = NormalDist()


def fragility_at(curve: Fragility, magnitudes: Floats) -> Floats:
    """Beyond its ends the curve keeps its end values."""
    if curve.interpolation == "log":
        return np.exp(np.interp(magnitudes, curve.magnitude, np.log(curve.probability)))
    return np.interp(magnitudes, curve.magnitude, curve.probability)


def overtopping_at(table: OvertoppingTable, depth: float, duration_h: float, place: str) -> float:
    """Bilinear in depth and duration. Water that stays below the crest cannot breach it so."""
    if depth <= 0:
        return 0.0
    for key, value in (("depth", depth), ("duration_h", duration_h)):
        axis = getattr(table, key)
        if not axis[0] <= value <= axis[-1]:
            raise InputError(
                f"{place}: `{key}` {value:g} is off its overtopping table, which runs from "
                f"{axis[0]:g} to {axis[-1]:g}. Extend the table."
            )
    by_depth = [np.interp(duration_h, table.duration_h, row) for row in table.probability]
    return float(np.interp(depth, table.depth, by_depth))


def breach_time_shares(
    times: Sequence[float], percentiles: Sequence[tuple[float, float]]
) -> list[float]:
    """For each of the rising times, the chance that it is the nearest to the breach's, in logs.

    Between and beyond the percentiles the distribution is straight on lognormal paper.

    >>> breach_time_shares([10, 360], [(0.1, 15), (0.5, 60), (0.9, 120)])
    [0.5, 0.5]
    """
    log_times = np.log([time for _, time in percentiles])
    scores = [_NORMAL.inv_cdf(chance) for chance, _ in percentiles]

    def chance_below(time: float) -> float:
        log_time = np.log(time)
        i = int(np.clip(np.searchsorted(log_times, log_time) - 1, 0, len(scores) - 2))
        along = (log_time - log_times[i]) / (log_times[i + 1] - log_times[i])
        return _NORMAL.cdf(scores[i] + along * (scores[i + 1] - scores[i]))

    below = [0.0, *(chance_below(np.sqrt(a * b)) for a, b in pairwise(times)), 1.0]
    return [high - low for low, high in pairwise(below)]
