"""A lower MTBF limit with a common slip in it: relproof audit mttf.lower --python examples/audit/mtbf.py:lower"""

from scipy.stats import chi2


def lower(time: float, failures: int, confidence: float) -> float:
    return float(2 * time / chi2.ppf(confidence, 2 * failures))
