"""lifelines. A flag of 1 means failed, and rho_ is the Weibull shape."""

import lifelines

from relproof.crosscheck._auditing.targets.conventions import Pair, Times, flagged, with_unbiased_variance


def weibull_mle(failures: Times, suspensions: Times) -> Pair:
    fit = lifelines.WeibullFitter().fit(*flagged(failures, suspensions, failed=1))
    return fit.rho_, fit.lambda_


def lognormal_fit(failures: Times, suspensions: Times) -> Pair:
    fit = lifelines.LogNormalFitter().fit(*flagged(failures, suspensions, failed=1))
    return with_unbiased_variance(fit.mu_, fit.sigma_, failures, suspensions)
