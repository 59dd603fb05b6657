"""Time each kind of fit beside what people would otherwise write.

    python tools/benchmarks/fits.py

Times are process time, the median of rounds in which epikit and its peer take turns. epikit gets
no starting values. Each peer starts from the answer rounded to one digit, and must end at the
same error.
"""

import statistics
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import partial
from types import SimpleNamespace
from typing import Any

import lmfit
import numpy as np
import pandas as pd
from scipy.integrate import cumulative_simpson, quad, solve_ivp
from scipy.optimize import curve_fit, least_squares

import epikit as ek
from tests.helpers import basu_loop
from tools.replication import basu as basu_paper

Array = np.ndarray
Work = Callable[[], Any]
TOWN, SIGMA = 100_000, 0.25


def active(t: Array | float, a: float, b: float, mu: float, I0: float) -> Array:
    return I0 * np.exp(a / b * (1 - np.exp(-b * t)) - mu * t)


def birth_death_by_quad(t: Array, a: float, b: float, mu: float, I0: float) -> Array:
    def new(tau: float) -> float:
        return a * np.exp(-b * tau) * active(tau, a, b, mu, I0)

    return np.concatenate([active(t, a, b, mu, I0), [I0 + quad(new, 0, day)[0] for day in t]])


def birth_death(t: Array, a: float, b: float, mu: float, I0: float) -> Array:
    tau = np.arange(0, t[-1] + 0.1, 0.5)
    I = active(tau, a, b, mu, I0)
    total = I0 + cumulative_simpson(a * np.exp(-b * tau) * I, dx=0.5, initial=0)
    return np.concatenate([I[2::2], total[2::2]])


def richards(t: Array, K: float, a: float, r: float, tp: float) -> Array:
    return K * np.maximum(1 + a * np.exp(-r * (t - tp)), 1e-9) ** (-1 / a)


def biswas_roy(t: Array, m: float, n: float, lam: float) -> Array:
    return t**m * np.exp(-(abs(t / lam) ** n))


def sir(t: Array, beta: float, gamma: float, N: float, I0: float) -> Array:
    def rates(t: float, y: Array) -> list[float]:
        return [-beta * y[0] * y[1] / N, beta * y[0] * y[1] / N - gamma * y[1]]

    return solve_ivp(rates, (1, t[-1]), [N - I0, I0], t_eval=t, rtol=1e-6).y[1]


@dataclass(frozen=True)
class SEIR(ek.Model):
    """A student's own model."""

    beta: float = ek.parameter("contact rate", typical=(0.1, 3))
    gamma: float = ek.parameter("recovery rate", typical=(0.05, 1))
    E0: float = ek.parameter("exposed on day 1", typical=(1, 100))

    def solve(self, t: Array) -> dict[str, Array]:
        def rates(t: float, S: float, E: float, I: float) -> list[float]:
            infections = self.beta * S * I / TOWN
            return [-infections, infections - SIGMA * E, SIGMA * E - self.gamma * I]

        return {"active": ek.solve_ode(rates, [TOWN - self.E0, self.E0, 0], t)[2]}


def seir(t: Array, beta: float, gamma: float, E0: float, rtol: float) -> Array:
    def rates(t: float, y: Array) -> list[float]:
        infections = beta * y[0] * y[2] / TOWN
        return [-infections, infections - SIGMA * y[1], SIGMA * y[1] - gamma * y[2]]

    return solve_ivp(rates, (1, t[-1]), [TOWN - E0, E0, 0], t_eval=t, rtol=rtol).y[2]


def near(fit: ek.Fit) -> dict[str, float]:
    return {name: float(f"{value:.1g}") for name, value in fit.found.values.items()}


def by_curve_fit(curve: Callable, fit: ek.Fit) -> Work:
    t, y, start = fit.search.target.series[0].t, fit.search.target.counts, list(near(fit).values())
    return lambda: curve_fit(curve, t, y, start, full_output=True)[2]["fvec"]


def by_lmfit(curve: Callable, fit: ek.Fit, **held: float) -> Work:
    t, y, start = fit.search.target.series[0].t, fit.search.target.counts, near(fit)
    model = lmfit.Model(curve)
    params = model.make_params(**(fit.params.to_dict() | start | held))
    for name in params:
        params[name].vary = name in start
    return lambda: model.fit(y, params, t=t).residual


def by_cohort_loop(fit: ek.Fit) -> Work:
    fields, start, y = asdict(fit.model), near(fit), fit.search.target.counts

    def residuals(x: Array) -> Array:
        model = SimpleNamespace(**fields | dict(zip(start, x.tolist(), strict=True)))
        curves = basu_loop.run(model, len(fit.cases))
        return np.concatenate([curves[one.column] for one in fit.search.target.series]) - y

    return lambda: least_squares(residuals, list(start.values()), x_scale="jac").fun


def by_weighted_cohort_loop(fit: ek.Fit, start: dict[str, float]) -> Work:
    """Basu's own method: four series, each divided by its largest value, within bounds."""
    fields, counts = asdict(fit.model), fit.cases.to_numpy()
    highest = [ek.Basu.parameters()[name].high for name in start]

    def residuals(x: Array) -> Array:
        model = SimpleNamespace(**fields | dict(zip(start, x.tolist(), strict=True)))
        curves = basu_loop.run(model, len(counts))
        curves["new"] = np.diff(curves["total"], prepend=0)
        expected = np.column_stack([curves[name] for name in fit.cases])
        return ((expected - counts) / counts.max(axis=0)).ravel()

    x = list(start.values())
    return lambda: least_squares(residuals, x, bounds=(0, highest), x_scale="jac").fun


def milliseconds(*works: Work, rounds: int = 7) -> list[float]:
    times: list[list[float]] = [[] for _ in works]
    for _ in range(rounds):
        for work, own in zip(works, times, strict=True):
            began, calls = time.process_time(), 0
            while (spent := time.process_time() - began) < 0.05:  # longer than a clock's tick
                work()
                calls += 1
            own.append(1000 * spent / calls)
    return [statistics.median(own) for own in times]


def against_peers() -> pd.DataFrame:
    canada = ek.load("covid19", "Canada").loc[:"2020-06-15"]
    canada = canada.assign(active=canada.active + canada.deaths)
    germany = ek.load("covid19", "Germany").loc["2020-03-06":"2020-04-20"]
    school, italy = ek.load("school_flu_1978"), ek.load("covid19", "Italy").loc[:"2020-07-31"]
    contests: list[tuple[Any, ...]] = [
        ("BirthDeath, curve_fit over quad", canada, {}, by_curve_fit, birth_death_by_quad),
        ("BirthDeath, lmfit", canada, {}, by_lmfit, birth_death),
        ("Richards, lmfit", germany, {}, by_lmfit, richards),
        ("BiswasRoy, lmfit", germany, {}, by_lmfit, biswas_roy),
        ("SIR, school, lmfit", school, {"N": 763, "I0": 3}, by_lmfit, sir),
        ("SIR, Germany, lmfit", germany, {}, by_lmfit, sir),
        ("Basu, cases and deaths, the loop", italy, {"n1": 24}, by_cohort_loop),
        (
            "Basu, cases, the loop",
            italy[["total"]],
            {"n1": 24, "delta_H": 0.03},
            by_cohort_loop,
        ),
    ]
    rows = {}
    for name, cases, fixed, method, *curve in contests:
        ours = partial(ek.fit, getattr(ek, name.split(",")[0]), cases, fixed=fixed)
        peer = method(*curve, ours())
        np.testing.assert_allclose((peer() ** 2).sum(), ours().found.error, rtol=1e-3, err_msg=name)
        rows[name] = milliseconds(ours, peer)
    town = SEIR(0.62, 0.17, 23).curves(range(1, 101)).transform(np.random.default_rng(0).poisson)
    ours = partial(ek.fit, SEIR, town)
    for rtol in (1e-6, 1e-8):
        peer = by_lmfit(seir, ours(), rtol=rtol)
        np.testing.assert_allclose(np.sum(np.square(peer())), ours().found.error, rtol=1e-3)
        rows[f"An own SEIR, lmfit with rtol {rtol:g}"] = milliseconds(ours, peer)
    fit = basu_paper.fit_together("UK")
    ours = partial(ek.fit, ek.Basu, fit.cases, **fit.options)
    same = {"N0": 10.0, "delta_H": 0.02, **basu_paper.START}
    for name, start in [("the answer", near(fit)), ("our start", same)]:
        peer = by_weighted_cohort_loop(fit, start)
        excess = np.sum(np.asarray(peer()) ** 2) / fit.found.error - 1
        label = f"Basu, weighted, ramp free; the loop from {name} (error {excess:+.0%})"
        rows[label] = milliseconds(ours, peer)
    table = pd.DataFrame(rows, ["epikit ms", "peer ms"]).T
    return table.assign(**{"times as fast": table["peer ms"] / table["epikit ms"]})


if __name__ == "__main__":
    print(against_peers().round(2).to_string())
