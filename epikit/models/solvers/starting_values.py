"""Where a fit begins: rough values read off the counts, best first, for each model's `guesses`.

Counts are NaN where unknown. A guess may leave out any parameter, or give NaN for it.
"""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from scipy.special import exprel

from epikit.models.base import Array, Curves, Values, paper_of
from epikit.models.solvers.numerics import regress

Known = Mapping[str, Any]  # the parameters that the fit holds


def sir(t: Array, counts: Curves, known: Known) -> Iterator[Values]:
    """Early growth gives β − γ and I0. For each of a few γ, the height of the peak gives N."""
    y = counts.get("active", counts.get("new"))
    if y is None or not np.nanmax(y) > 0:
        return
    top = np.nanmax(y)
    rising = (t <= t[np.nanargmax(y)]) & (y > 0)
    early = rising & (y <= top / 2)
    if early.sum() < 3:
        early = rising
    log_first, growth = regress(np.log(y), [np.ones_like(t), t - 1], np.sqrt(y) * early)
    growth = np.fmax(growth, 0.01)
    for gamma in [known["gamma"]] if "gamma" in known else growth * np.array([0.5, 0.1, 2, 8]):
        beta = known.get("beta", growth + gamma)
        R0 = max(beta / gamma, 1.01)
        active_per_count = 1 if "active" in counts else 1 / (beta * gamma) ** 0.5
        share_ill_at_peak = 1 - (1 + math.log(R0)) / R0
        N = top * active_per_count / share_ill_at_peak
        I0 = np.exp(log_first) * active_per_count
        yield {"beta": beta, "gamma": gamma, "N": float(N), "I0": I0}


def birth_death(t: Array, counts: Curves, known: Known) -> Iterator[Values]:
    """Straight lines through the logarithms of λ(t) and of I(t)."""
    one = np.ones_like(t)
    if "active" in counts and "new" in counts:
        active, new = counts["active"], counts["new"]
        log_a, b = regress(np.log(new / active), [one, -t], np.sqrt(active))
        (mu,) = regress(new - np.gradient(active, t), [active], one / np.sqrt(active))
        yield {"a": np.exp(log_a), "b": b, "mu": mu}
    # For a given b, the logarithm of equation 8 is linear in the rest.
    y = counts.get("active", counts.get("new", one))
    for b in np.array([3, 1, 8, 0.2, -1]) / t[-1]:
        _, a, mu = regress(np.log(y), [one, t * exprel(-b * t), -t], y)
        if "active" not in counts:
            mu -= b  # new cases are λI, which falls faster than I by b
        yield {"a": a, "b": b, "mu": mu}


def biswas_roy(model_class: type, t: Array, counts: Curves, known: Known) -> Iterator[Values]:
    """Straight lines through log(new), and then the best of many sharper peaks."""
    usable = (t > 0) & np.isfinite(counts.get("new", np.nan))
    if not usable.any():
        return
    t, new = t[usable], counts["new"][usable]

    # For a given n, the logarithm of equation 6 is linear in m and in 1/λ^n. The error often
    # has two local minima: one near n = 1.3, where the paper's fits lie, and one at a smaller n.
    for n in [1.3, 3, 0.4, 0.25]:
        m, fall = regress(np.log(new), [np.log(t), -((t / t[-1]) ** n)], new)
        yield {"m": m, "n": n, "lam": t[-1] * max(fall, 0.01) ** (-1 / n)}

    # By equations 6 and 8, a peak of height h on day tp has log h = m(log tp − 1/n).
    days = [*np.linspace(t[0], 1.2 * t[-1], 30), *t[new.argsort()[-10:]]]
    heights = new.max() * np.geomspace(0.05, 1, 8)
    tp, h = (grid.reshape(-1, 1) for grid in np.meshgrid(days, heights))
    cliffs = [(np.log(h) / (np.log(tp) - 1 / n), np.full_like(h, n)) for n in (100, 8, 1)]
    spikes = [(np.full_like(h, m), 1 / (np.log(tp) - np.log(h) / m)) for m in (12, 40, 100)]
    for m, n in cliffs + spikes:
        family = {"m": m, "n": n, "lam": tp * (n / m) ** (1 / n)}
        curves = paper_of(model_class).unchecked(family).solve(t, {"new"})["new"]
        errors = ((curves - new) ** 2).sum(axis=1)
        best = np.fmin(errors, np.inf).argmin()  # fmin turns NaN into inf
        yield {name: values[best, 0] for name, values in family.items()}


def richards(t: Array, counts: Curves, a: float) -> Iterator[Values]:
    """The Gompertz and logistic curves through the counts, and then some of other shapes."""
    if "total" not in counts:
        return
    total, new, one = counts["total"], counts["new"], np.ones_like(t)
    # Growth per case falls exponentially in time for Gompertz, and linearly in N for logistic.
    if a < 0.5:
        log_growth, r = regress(np.log(new / total), [one, -t], new)
        yield {"a": 0.0, "r": r, "tp": (log_growth - np.log(r)) / r}
    r, crowding = regress(new / total, [one, -total], total)
    last = np.nanargmax(total)
    K = max(r / crowding, 1.02 * total[last])
    yield {"a": 1.0, "r": r, "tp": t[last] + np.log(K / total[last] - 1) / r}

    halfway = t[np.nanargmin(abs(total - total[last] / 2))]
    span = t[-1] - t[0]
    yield {"a": 1, "r": 10 / span, "tp": halfway}
    yield {"a": -0.5, "r": 2 / span, "tp": halfway}
    yield {"a": 10, "r": 50 / span, "tp": t[-1]}
    yield {"a": 0, "r": 1 / span, "tp": 2 * t[-1]}
    # A large a is exponential growth at the rate r/a that stops dead at tp.
    for tp in t[0] + span * np.array([0.85, 0.4]):
        _, growth = regress(np.log(total), [one, np.minimum(t, tp)], total)
        yield {"a": 100, "r": 100 * growth, "tp": tp}


def exponential(t: Array, counts: Curves, known: Known) -> Iterator[Values]:
    """The slope of the total's logarithm."""
    if "total" in counts:
        _, r = regress(np.log(counts["total"]), [np.ones_like(t), t], counts["total"])
        yield {"r": r}


def basu(model_class: type, t: Array, counts: Curves, known: Known) -> Iterator[Values]:
    """Transmission from the growth of the counts, and delta_H from the deaths per case."""
    paper = paper_of(model_class)
    scales = [known["G"]] if "G" in known else [4.0, 9.0, 20.0, 45.0]
    for guess in _transmission(paper.unchecked(known), t, counts, scales):
        if "delta_H" not in known:
            guess["delta_H"] = _death_rate(paper.unchecked(guess | dict(known)), t, counts)
        yield guess


def _transmission(model: Any, t: Array, counts: Curves, scales: list[float]) -> list[Values]:
    """Any count echoes infections, so roughly obeys equation 9, which is linear in T0 and Tf."""
    defaults = type(model)
    in_hospital = model.j + model.h + model.m / 2
    lags = {"total": model.j, "new": model.j, "active": model.j + model.k / 2}
    lags |= dict.fromkeys(("hospitalised", "deaths", "icu"), in_hospital)
    usable = [name for name in lags if name in counts and (counts[name] > 0).any()]
    if not usable:
        return [{"T0": defaults.T0, "G": defaults.G, "Tf": defaults.Tf}]
    name = usable[0]

    days = np.arange(t[0], t[-1] + 1)
    counted = np.isfinite(counts[name])
    y = np.interp(days, t[counted], counts[name][counted])
    if name in ("total", "deaths"):
        y = np.diff(y, prepend=y[0])
    y = np.maximum(y, 0)
    infectious = np.convolve(y, np.concatenate([[0], model.infectiousness()]))[: y.size]
    has_history = days >= t[0] + min(model.j + model.k, y.size / 2)
    weights = has_history / np.sqrt(infectious + 1)

    errors, guesses = [], []
    for G in scales:
        early = np.exp(np.minimum(model.n1 + lags[name] - days, 0) / G)
        T0, Tf = regress(y, [early * infectious, (1 - early) * infectious], weights)
        if np.isnan(Tf):  # the counts end before the measures show
            (T0,) = regress(y, [infectious], weights)
            Tf = defaults.Tf
        errors.append(np.linalg.norm(((Tf + (T0 - Tf) * early) * infectious - y) * weights))
        guesses.append({"T0": T0, "G": G, "Tf": Tf})
    return [guesses[i] for i in np.argsort(errors, kind="stable")]


def _death_rate(model: Any, t: Array, counts: Curves) -> float:
    """The delta_H that gives as many deaths per case as were counted."""
    curves = model.at(t)
    rate = float(np.mean(model.delta_H))
    for name in ("total", "new", "active", "hospitalised", "icu"):
        if name not in counts or "deaths" not in counts:
            continue
        both = np.isfinite(counts[name] + counts["deaths"])
        counted = counts["deaths"][both].sum() * curves[name][both].sum()
        expected = curves["deaths"][both].sum() * counts[name][both].sum()
        if 0 < expected < np.inf and np.isfinite(counted):
            share_dying = (1 - (1 - rate) ** model.m) * counted / expected
            return float(1 - (1 - np.clip(share_dying, 0.001, 0.95)) ** (1 / model.m))
    return rate
