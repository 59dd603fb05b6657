"""How counts scatter about a curve, and so how much each miss should weigh."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import betaln, digamma, gammaln, xlog1py, xlogy

from epikit.models.base import Array

NOISES = ("normal", "poisson", "negbin")
_LEAST_MEAN = 1e-6  # a case where a model expects none is very unlikely, but not impossible


@dataclass(frozen=True)
class Noise:
    """The variance about a mean m is constant (normal), m (Poisson), or m + m²/k (negbin)."""

    kind: str = "normal"
    k: float = math.inf

    def residuals(self, counts: Array, means: Array) -> Array:
        """Misses whose sum of squares is least where the likelihood is greatest."""
        if self.kind == "normal":
            return means - counts
        miss = np.maximum(means, _LEAST_MEAN) - counts
        pooled = counts + self.k
        pull = miss if self.k == math.inf else pooled * np.log1p(miss / pooled)
        deviance = 2 * (pull - xlog1py(counts, miss / np.maximum(counts, _LEAST_MEAN)))
        return np.sign(miss) * np.sqrt(np.maximum(deviance, 0))

    def variance(self, means: Array) -> Array:
        """The variance of counts about `means`; for normal noise, up to a constant factor."""
        if self.kind == "normal":
            return np.ones_like(means)
        means = np.maximum(means, _LEAST_MEAN)
        return means + means**2 / self.k

    def draw(self, means: Array, random: np.random.Generator, sigma: float | Array = 1) -> Array:
        """Random counts about `means`. `sigma` scales any scatter beyond Poisson's."""
        if self.kind == "normal":
            return means + sigma * random.standard_normal(means.shape)
        rates = np.maximum(means, 0)
        if self.k < math.inf:  # the negative binomial is a Poisson whose rate varies by a gamma
            k = self.k / sigma**2
            rates = rates * np.maximum(random.gamma(k, 1 / k, means.shape), 1e-300)
        drawable = rates < 1e15
        return np.where(drawable, random.poisson(np.where(drawable, rates, 0)), rates)

    def log_likelihood(self, counts: Array, means: Array) -> float:
        """For normal noise, at the variance that suits these misses best."""
        if self.kind == "normal":
            variance = max(float(np.mean((counts - means) ** 2)), 1e-300)
            return -len(counts) / 2 * (math.log(2 * math.pi * variance) + 1)
        y, m, k = counts, np.maximum(means, _LEAST_MEAN), self.k
        if k == math.inf:
            return float(np.sum(xlogy(y, m) - m - gammaln(y + 1)))
        ways = -betaln(k, y + 1) - np.log(y + k)
        return float(np.sum(ways - k * np.log1p(m / k) - xlog1py(y, k / m)))

    def suited_to(self, counts: Array, means: Array) -> "Noise":
        """The negative binomial whose k makes these counts likeliest."""
        y, m = counts, np.maximum(means, _LEAST_MEAN)

        def slope(log_k: float) -> float:
            """That of the log-likelihood in k, times k so that it flattens less."""
            k = math.exp(log_k)
            terms = digamma(y + k) - digamma(k) - np.log1p(m / k) + (m - y) / (m + k)
            return k * float(terms.sum())

        least, most = math.log(1e-3), math.log(1e7)
        if not slope(most) < 0:  # no more scatter than Poisson's
            return Noise("negbin", 1e7)
        if not slope(least) > 0:
            return Noise("negbin", 1e-3)
        return Noise("negbin", math.exp(brentq(slope, least, most, xtol=1e-7)))
