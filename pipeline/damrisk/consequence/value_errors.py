"""Each building's own errors of floor height and value (EM 1110-2-1619, chapter 6)."""

import numpy as np

from damrisk.records import Floats


def lognormal_factor(normal: Floats, cv: float | Floats) -> Floats:
    """Factors with mean 1 and the given coefficient of variation, from standard normal draws.

    Lognormal, as section 6-2 suggests, so that no value is negative and the mean is kept.

    >>> lognormal_factor(np.array([0.0]), 0.75).round(6)
    array([0.8])
    """
    variance = np.log1p(np.square(cv))
    return np.asarray(np.exp(np.sqrt(variance) * normal - variance / 2))
