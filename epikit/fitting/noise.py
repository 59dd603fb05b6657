"""How counts scatter about a curve, and so how much each residual should weigh."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import betaln, digamma, gammaln, xlog1py, xlogy

from epikit.clock import Array
from epikit.errors import DataError

Likelihood = Callable[[Array, Array], Any]  # (observed, expected) -> each count's log-likelihood
NOISES = ("normal", "poisson", "negbin")
_LEAST_MEAN = 1e-6  # a case where a model expects none is very unlikely, but not impossible
_LEAST_K, _GREATEST_K = 1e-3, 1e7  # the greatest is as good as Poisson
_GREATEST_POISSON_RATE = 1e15  # NumPy cannot draw from much more
_FORM = (
    "noise(observed, expected) must give one log-likelihood for each count, with no sum, as "
    "scipy.stats.poisson.logpmf does."
)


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


class OwnNoise(Noise):
    """A likelihood of one's own, `f(observed, expected)`, for these counts.

    The search needs a sum of squares. As for the other likelihoods, each square is twice what its
    count's log-likelihood falls short of its peak, so the peaks are found first. They are looked
    for from the means `near`, and below zero only if one of those is.
    """

    def __init__(self, function: Likelihood, counts: Array, near: Array) -> None:
        super().__init__("own")
        self.function, self.counts = function, counts
        self._require_a_log_likelihood()
        u, lowest = np.arcsinh(near), -np.inf if near.min() < 0 else 0
        for step in 8 * 0.5 ** np.arange(40):  # each count's peak, by ever shorter steps
            tries = np.maximum(u + np.array([[0], [-step], [step]]), lowest)
            u = np.choose(np.fmax(self.each(np.sinh(tries)), -np.inf).argmax(axis=0), tries)
        self.best_means, self.peaks = np.sinh(u), self.each(np.sinh(u))

    def each(self, means: Array) -> Array:
        """Each count's log-likelihood, for one row of means or several."""
        rows = np.where(abs(means) < _LEAST_MEAN, _LEAST_MEAN, means).reshape(-1, len(self.counts))
        values = np.full(rows.shape, np.nan)
        for place, row in enumerate(rows):
            with suppress(ArithmeticError, ValueError):  # Python raises where NumPy gives NaN
                values[place] = self.function(self.counts.copy(), row)
        return values.reshape(means.shape)

    def residuals(self, counts: Array, means: Array) -> Array:
        lost = np.maximum(self.peaks - self.each(means), 0)
        return np.copysign(np.sqrt(2 * lost), means - self.best_means)

    def variance(self, means: Array) -> Array:
        """That of the normal noise under which each count would lose as much likelihood."""
        gaps, least = means - self.best_means, 1e-3 * (abs(self.best_means) + 1)
        gaps = np.where(abs(gaps) > least, gaps, least)
        return gaps**2 / np.fmax(self.residuals(self.counts, self.best_means + gaps) ** 2, 1e-100)

    def curvature(self, means: Array) -> Array:
        """Minus each log-likelihood's second derivative, over a step wide enough to span a kink."""
        step = np.minimum(np.sqrt(self.variance(means)) / 2, (abs(means) + _LEAST_MEAN) / 5)
        return (2 * self.each(means) - self.each(means - step) - self.each(means + step)) / step**2

    def log_likelihood(self, counts: Array, means: Array) -> float:
        return float(self.each(means).sum())

    def draw(self, means: Array, random: np.random.Generator, sigma: float | Array = 1) -> Array:
        raise DataError(
            "The bootstrap and observation bands draw random counts, and a likelihood of your own "
            "does not say how to. Use method='wald' or 'profile', and interval='curve'."
        )

    def _require_a_log_likelihood(self) -> None:
        counts, near = self.counts, 1.01 * self.counts + 0.1
        try:
            values = np.array(self.function(counts.copy(), near.copy()), dtype=float)
        except Exception as error:
            raise DataError(f"noise fails with {type(error).__name__}: {error}. {_FORM}") from error
        if values.shape != counts.shape:
            raise DataError(f"noise gives shape {values.shape} for {len(counts)} counts. {_FORM}")
        for row in np.flatnonzero(~np.isfinite(values)):
            raise DataError(
                f"noise gives {values[row]} for observed = {counts[row]:g} and expected = "
                f"{near[row]:g}. Can this likelihood take such a count? To leave it out, set it to "
                f"NaN. {_FORM}"
            )
        if np.mean(self.each(1e9 * (abs(counts) + 1)) >= np.minimum(values, 0)) > 0.5:
            raise DataError(
                "noise does not fall far as the curve moves away from the counts. Does it have the "
                f"wrong sign, as an error has, or is it a probability without its log? {_FORM}"
            )
        if not np.allclose(self.each(np.append(2 * near[0] + 1, near[1:]))[1:], values[1:], 1e-12):
            raise DataError(
                "One count's value from noise depends on other counts, or on chance. Fix any "
                f"scatter at a number, and try several. {_FORM}"
            )
