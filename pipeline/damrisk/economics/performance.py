"""Indices of engineering performance (EM 1110-2-1619, chapter 3)."""

from collections.abc import Sequence

import numpy as np

from damrisk.economics.condition import Condition
from damrisk.economics.draws import Draws
from damrisk.economics.pearson import deviate
from damrisk.records import Floats

EVENT_DRAWS = 2**16
RISK_YEARS = (10, 25, 30, 50)  # Table 8-3's, and the mortgage of paragraph 3-3


def non_exceedance(condition: Condition, events: Sequence[float], draws: Draws) -> Floats:
    """Figure 3-3: the chance of containing each event, given that it comes."""
    stages = (condition.river.stage_m(z, draws) for z in deviate(events)[:, None])
    return np.array([1 - condition.failure_chance(stage_m).mean() for stage_m in stages])
