"""How counts scatter about a curve, and so how much each residual should weigh."""

import math
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import brentq
from scipy.special import betaln, digamma, gammaln, xlog1py, xlogy

from epikit.clock import Array

NOISES = ("normal", "poisson", "negbin")
_LEAST_MEAN = 1e-6  # a case where a model expects none is very unlikely, but not impossible
_LEAST_K, _GREATEST_K = 1e-3, 1e7  # the greatest is as good as Poisson
_GREATEST_POISSON_RATE = 1e15  # NumPy cannot draw from much more


@dataclass(frozen=True)
class Noise:
    """How counts scatter about their means.

    Parameters
    ----------
    kind : {"normal", "poisson", "negbin"}
        The variance about a mean m is constant, or m, or m + m²/k.
    k : float
        The negative binomial's dispersion.
    weights : float or array
        For normal noise, 1/σ of each count, up to a common factor.

    Examples
    --------
    >>> Noise("negbin", k=10).variance(np.array([10.0, 100.0])).tolist()
    [20.0, 1100.0]
    """

    kind: str = "normal"
    k: float = math.inf
    weights: Array | float = field(default=1.0, compare=False, repr=False)

    def residuals(self, counts: Array, means: Array) -> Array:
        """Residuals whose sum of squares is least where the likelihood is greatest."""
        if self.kind == "normal":
            return self.weights * (means - counts)
        # Deviance residuals: each square is twice the log-likelihood that its count loses.
        gap = np.maximum(means, _LEAST_MEAN) - counts
        if self.k == math.inf:
            excess = gap
        else:
            excess = (counts + self.k) * np.log1p(gap / (counts + self.k))
        deviance = 2 * (excess - xlog1py(counts, gap / np.maximum(counts, _LEAST_MEAN)))
        return np.sign(gap) * np.sqrt(np.maximum(deviance, 0))

    def variance(self, means: Array) -> Array:
        """The variance of counts about `means`; for normal noise, up to a constant factor."""
        if self.kind == "normal":
            return np.ones_like(means) / self.weights**2
        means = np.maximum(means, _LEAST_MEAN)
        return means + means**2 / self.k

    def log_likelihood(self, counts: Array, means: Array) -> float:
        """For normal noise, at the σ that suits these residuals best."""
        if self.kind == "normal":
            sigma_squared = max(float(np.mean(self.residuals(counts, means) ** 2)), 1e-300)
            variances = sigma_squared * self.variance(means)
            return -float(np.sum(np.log(2 * math.pi * variances) + 1)) / 2
        y, m, k = counts, np.maximum(means, _LEAST_MEAN), self.k
        if k == math.inf:
            return float(np.sum(xlogy(y, m) - m - gammaln(y + 1)))
        log_ways = -betaln(k, y + 1) - np.log(y + k)
        return float(np.sum(log_ways - k * np.log1p(m / k) - xlog1py(y, k / m)))

    def best_multiple(self, counts: Array, shapes: Array) -> Array:
        """By how much to multiply each row of `shapes` to suit the counts. Not for "negbin"."""
        if self.kind == "normal":
            weighted = shapes * self.weights**2
            return (weighted @ counts) / (weighted * shapes).sum(axis=1)
        return counts.sum() / shapes.sum(axis=1)

    def with_best_dispersion(self, counts: Array, means: Array) -> "Noise":
        """The negative binomial whose k makes these counts likeliest."""
        y, m = counts, np.maximum(means, _LEAST_MEAN)

        def score(log_k: float) -> float:
            """The slope of the log-likelihood in log k."""
            k = math.exp(log_k)
            terms = digamma(y + k) - digamma(k) - np.log1p(m / k) + (m - y) / (m + k)
            return k * float(terms.sum())

        low, high = math.log(_LEAST_K), math.log(_GREATEST_K)
        if not score(high) < 0:
            return Noise("negbin", _GREATEST_K)
        if not score(low) > 0:
            return Noise("negbin", _LEAST_K)
        return Noise("negbin", math.exp(brentq(score, low, high, xtol=1e-7)))

    suited_to = with_best_dispersion  # its name in version 0.1

    def draw(self, means: Array, random: np.random.Generator, sigma: float | Array = 1) -> Array:
        """Random counts about `means`. `sigma` scales any scatter beyond Poisson's."""
        if self.kind == "normal":
            return means + sigma * random.standard_normal(means.shape) / self.weights
        rates = np.maximum(means, 0)
        if self.k < math.inf:  # the negative binomial is a Poisson whose rate varies by a gamma
            k = self.k / sigma**2
            rates = rates * np.maximum(random.gamma(k, 1 / k, means.shape), 1e-300)
        drawable = rates < _GREATEST_POISSON_RATE
        return np.where(drawable, random.poisson(np.where(drawable, rates, 0)), rates)
