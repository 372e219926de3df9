"""The fade margin that keeps a link's outage below a target when its interferers fade too.

Take a margin M, shadowing X on the signal, and shadowing Y on the summed interference, all in dB. A
link whose mean interference equals its threshold is in outage when X + M < max(0, Y). Y depends on
the number of interferers, so the worst case over that number is taken. Their sum is treated as
log-normal with the same mean and variance (Fenton and Wilkinson), which is exact for one interferer
and for very many.
"""

import math
from functools import cache

import numpy as np

_DB_PER_NEPER = 10 / math.log(10)
_INTERFERER_COUNTS = np.append(4.0 ** np.arange(12), np.inf)[:, None]


@cache
def margin_for_outage_db(sigma_db: float, max_outage: float) -> float:
    """Return the least margin at which no valid channel can exceed `max_outage`."""
    if sigma_db == 0:
        return 0.0
    from scipy.optimize import brentq
    from scipy.special import ndtr

    variance = (sigma_db / _DB_PER_NEPER) ** 2
    sum_variance = np.log1p(np.expm1(variance) / _INTERFERER_COUNTS)
    normal = np.linspace(-9, 9, 3601)
    weight = np.exp(-(normal**2) / 2)
    interference_db = _DB_PER_NEPER * (
        (variance - sum_variance) / 2 + np.sqrt(sum_variance) * normal
    )

    def excess(margin_db: float) -> float:
        outage = ndtr((np.maximum(interference_db, 0) - margin_db) / sigma_db)
        return float(np.average(outage, axis=1, weights=weight).max()) - max_outage

    return float(brentq(excess, 0.0, 20 * sigma_db + sigma_db**2))
