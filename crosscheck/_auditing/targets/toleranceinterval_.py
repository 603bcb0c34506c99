"""toleranceinterval. Its one-sided function gives a bound, which is the factor for data of mean 0 and sd 1."""

from typing import Any

import numpy as np
from toleranceinterval import oneside, twoside


def tolerance_one_sided(n: int, content: float, confidence: float) -> Any:
    data = np.linspace(-1, 1, n)
    return oneside.normal(data / data.std(ddof=1), content, confidence)


def tolerance_two_sided(n: int, content: float, confidence: float) -> Any:
    return twoside.normal_factor(n, content, confidence, method="exact")


def tolerance_howe(n: int, content: float, confidence: float) -> Any:
    return twoside.normal_factor(n, content, confidence, method="howe")
