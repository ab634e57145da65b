"""Student's t distribution, which is all that would be needed of SciPy."""

import math
from functools import cache

import numpy as np


@cache
def t_quantile(confidence: float, freedom: int) -> float:
    """The t within plus or minus which that share of the distribution lies."""
    # With t = sqrt(freedom) * tan(angle), the density of the angle goes as cos^(freedom - 1).
    steps = 200_000
    edges = np.linspace(0, math.pi / 2, steps + 1)
    mass = np.cumsum(np.cos((edges[1:] + edges[:-1]) / 2) ** (freedom - 1))
    angle = np.interp(confidence * mass[-1], mass, edges[1:])
    return math.sqrt(freedom) * math.tan(angle)


def margin_of_mean(deviation: float, count: int, confidence: float = 0.95) -> float:
    """Half the width of a mean's confidence interval, from the sample's deviation. NaN for one."""
    if count < 2:
        return math.nan
    return t_quantile(confidence, count - 1) * deviation / math.sqrt(count)
