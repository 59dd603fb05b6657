"""Models as students write them, each once with its likeliest mistake and once corrected."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.integrate import odeint, solve_ivp

import epikit as ek

N = 10_000
CHANCE = np.random.default_rng(0)


def days_up_to(t):
    return np.arange(1, max(t.max(), 1) + 2)


@dataclass(frozen=True)
class SEIR(ek.Model):
    beta: float = ek.parameter("contact rate", typical=(0.2, 1.5))
    gamma: float = ek.parameter("recovery rate", typical=(0.05, 0.5))

    def rates(self, t, y):
        S, E, I = y
        infections = self.beta * S * I / N
        return [-infections, infections - E / 4, E / 4 - self.gamma * I]

    def solve(self, t):
        _, _, I = ek.solve_ode(self.rates, [N - 10, 0, 10], t)
        return {"active": I}


class SEIRFromTheFirstTime(SEIR):
    def solve(self, t):
        return {"active": odeint(self.rates, [N - 10, 0, 10], t, tfirst=True)[:, 2]}


class SEIRByCoarseSolver(SEIR):
    def solve(self, t):
        return {"active": solve_ivp(self.rates, (1, t[-1]), [N - 10, 0, 10], t_eval=t).y[2]}


class SEIRWithoutTEval(SEIR):
    def solve(self, t):
        return {"active": solve_ivp(self.rates, (1, t[-1]), [N - 10, 0, 10]).y[2]}


@dataclass
class SIRD:
    """A plain dataclass, with no ranges."""

    beta: float
    gamma: float
    mu: float

    fitted_to = ("active", "deaths")

    def solve(self, t):
        def rates(t, S, I, D):
            infections = self.beta * S * I / N
            return -infections, infections - (self.gamma + self.mu) * I, self.mu * I

        _, I, D = ek.solve_ode(rates, [N - 10, 10, 0], t)
        return {"active": I, "deaths": D}


class SIRDWithOtherNames(SIRD):
    def solve(self, t):
        curves = super().solve(t)
        return {"active": curves["active"], "dead": curves["deaths"]}


@dataclass(frozen=True)
class Lockdown(ek.Model):
    before: float = ek.parameter("contact rate before", typical=(0.2, 0.8))
    after: float = ek.parameter("contact rate after", typical=(0.01, 0.2))
    day: float = ek.parameter("day of the lockdown", typical=(5, 50))

    def solve(self, t):
        def rates(t, S, I):
            infections = (self.before if t < self.day else self.after) * S * I / N
            return -infections, infections - 0.2 * I

        return {"active": ek.solve_ode(rates, [N - 10, 10], t)[1]}


@dataclass(frozen=True)
class LockdownInALoop(ek.Model):
    """The day has no range, and only its whole part matters."""

    before: float = ek.parameter("contact rate before")
    after: float = ek.parameter("contact rate after")
    day: float = ek.parameter("day of the lockdown")

    def solve(self, t):
        days, S, I, active = days_up_to(t), N - 10, 10, []
        for day in days:
            active.append(I)
            infections = (self.before if day < self.day else self.after) * S * I / N
            S, I = S - infections, I + infections - 0.2 * I
        return {"active": np.interp(t, days, active)}


@dataclass(frozen=True)
class TwoWaves(ek.Model):
    """Built from two of the kit's models, which refuse some of the values that a search tries."""

    K1: float = ek.parameter("first size")
    K2: float = ek.parameter("second size")
    r: float = ek.parameter("growth rate")
    first: float = ek.parameter("first turning point")
    gap: float = ek.parameter("days to the second")

    def solve(self, t):
        first = ek.Logistic(self.K1, self.r, self.first)
        second = ek.Logistic(self.K2, self.r, self.first + self.gap)
        return {"total": first.total_cases(t) + second.total_cases(t)}


@dataclass(frozen=True)
class Delay(ek.Model):
    K: float = ek.parameter("final size", typical=(1e3, 1e4), log=True)
    r: float = ek.parameter("growth rate")
    delay: float = ek.parameter("days from case to death", typical=(1, 20))

    fitted_to = ("total", "deaths")

    def total(self, t):
        return self.K / (1 + np.exp(-self.r * (t - 25)))

    def solve(self, t):
        return {"total": self.total(t), "deaths": 0.2 * self.total(t - int(self.delay))}


class DelayByRows(Delay):
    def solve(self, t):
        total = self.total(t)
        return {"total": total, "deaths": 0.2 * np.roll(total, int(self.delay))}


@dataclass(frozen=True)
class Weekly(ek.Model):
    R: float = ek.parameter("reproduction number", typical=(1, 3))
    seed: float = ek.parameter("cases in the first week", typical=(1, 50))

    def weeks(self, count):
        new = [self.seed]
        while len(new) < count:
            new.append((N - sum(new)) * (1 - math.exp(-self.R * new[-1] / N)))
        return np.cumsum(new)

    def solve(self, t):
        mondays = np.arange(1, t.max() + 8, 7)
        return {"total": np.interp(t, mondays, self.weeks(len(mondays)))}


class WeeklyByRows(Weekly):
    def solve(self, t):
        return {"total": self.weeks(len(t))}


@dataclass
class Curve:
    """What one would give to curve_fit, with no ranges."""

    K: float
    r: float
    tp: float

    def solve(self, t):
        return {"total": self.K / (1 + np.exp(-self.r * (t - self.tp)))}


class CurveWithMath(Curve):
    def solve(self, t):
        return {"total": self.K / (1 + math.exp(-self.r * (t - self.tp)))}


class CurveInWholePeople(Curve):
    def solve(self, t):
        return {"total": np.round(super().solve(t)["total"])}


class CurveWithChance(Curve):
    def solve(self, t):
        return {"total": super().solve(t)["total"] * CHANCE.normal(1, 0.01, len(t))}


@dataclass(frozen=True)
class SubExponential(ek.Model):
    r: float = ek.parameter("growth rate")
    p: float = ek.parameter("deceleration", high=1)

    def solve(self, t):
        def rates(t, C):
            return [self.r * C**self.p * (1 - C / N)]

        return {"total": ek.solve_ode(rates, [5], t)[0]}


@dataclass(frozen=True)
class Bell(ek.Model):
    height: float = ek.parameter("greatest daily count", typical=(10, 1000), log=True)
    width: float = ek.parameter("days", typical=(2, 20))

    def new(self, t):
        return self.height * np.exp(-(((t - 30) / self.width) ** 2))

    def solve(self, t):
        days = days_up_to(t)
        return {"total": np.interp(t, days, self.new(days).cumsum())}


class BellSummedOverT(Bell):
    def solve(self, t):
        return {"total": self.new(t).cumsum()}


class BellByPosition(Bell):
    """Day 0 is position -1, which is the last."""

    def solve(self, t):
        return {"total": self.new(days_up_to(t)).cumsum()[t.astype(int) - 1]}


@dataclass(frozen=True)
class Gathering(ek.Model):
    """Three days on which infection comes from outside."""

    arrivals: float = ek.parameter("infections a day", typical=(10, 500))
    gamma: float = ek.parameter("recovery rate")

    def solve(self, t):
        def rates(t, I):
            return [(self.arrivals if 30 <= t < 33 else 0) - self.gamma * I]

        return {"active": ek.solve_ode(rates, [0], t)[0]}


class GatheringWithoutSelf(Gathering):
    def solve(self, t):
        return {"active": arrivals * np.exp(-t)}  # noqa: F821


class GatheringWithChance(Gathering):
    def solve(self, t):
        def rates(t, I):
            return [CHANCE.poisson(self.arrivals) - self.gamma * I]

        return {"active": ek.solve_ode(rates, [0], t)[0]}
