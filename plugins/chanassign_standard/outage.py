"""The margin that keeps a link's outage below a target when its interferers fade too.

With margin M, shadowing X on the signal and Y on the summed interference (all in dB), a link
whose budget is fully used is out when X + M < max(0, Y). Y depends on how many interferers share
the budget, so the worst case over that number is taken. Their sum is treated as log-normal with
the same mean and variance (Fenton and Wilkinson), which is exact for one and for very many.
"""

import math
from functools import cache

import numpy as np

_DB_PER_NEPER = 10 / math.log(10)
_SHARING = np.append(4.0 ** np.arange(12), np.inf)[:, None]


@cache
def margin_for_outage_db(sigma_db: float, max_outage: float) -> float:
    """Return the least margin at which no valid channel can exceed `max_outage`."""
    if sigma_db == 0:
        return 0.0
    from scipy.optimize import brentq
    from scipy.special import ndtr

    variance = (sigma_db / _DB_PER_NEPER) ** 2
    sum_variance = np.log1p(np.expm1(variance) / _SHARING)
    normal = np.linspace(-9, 9, 3601)
    weight = np.exp(-(normal**2) / 2)
    interference_db = _DB_PER_NEPER * (
        (variance - sum_variance) / 2 + np.sqrt(sum_variance) * normal
    )

    def excess(margin_db: float) -> float:
        out = ndtr((np.maximum(interference_db, 0) - margin_db) / sigma_db)
        return float(np.average(out, axis=1, weights=weight).max()) - max_outage

    return float(brentq(excess, 0.0, 20 * sigma_db + sigma_db**2))
