"""Lesson 3's longer figures and tables, and its sliders for the standard R(t)."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator
from scipy.special import gammainc

import epikit as ek
from epikit import plots
from epikit.widgets import Panel, canvas, slider
from support.released import former_names

__getattr__ = former_names(__name__)

MEAN, SD = 4.7, 2.9  # days: Nishiura, Linton and Akhmetzhanov (2020)
STANDARD = plots.COLOURS["new"]  # it is made from new cases
FITTED_TO = {"joint": "both", "active": "active", "total": "total"}


def serial_interval(mean: float, sd: float) -> np.ndarray:
    """Weights w(0), w(1), ...: a gamma distribution, rounded to whole days and at least one."""
    days = np.arange(1, math.ceil(mean + 10 * sd))
    by_end_of_day = gammainc((mean / sd) ** 2, (days + 0.5) * mean / sd**2)
    return np.diff(by_end_of_day, prepend=[0, 0])


def day(date: pd.Timestamp) -> str:
    return f"{date.day} {date:%B}"


def draw_counts(cases: pd.DataFrame) -> None:
    """The total and active cases, as points."""
    ax = plots.figure("Active cases are slowing, but have not turned")
    plots.points(ax, cases[["total", "active"]])


def draw_games(model: ek.BirthDeath, games: int) -> None:
    """Random outbreaks of one model over 80 days, and the range of their peaks."""
    active = model.simulate(np.arange(81), runs=games, seed=1).active.unstack("run")
    ax = plots.figure(f"The same rules give {games} different outbreaks", "active cases")
    plots.lines(ax, active, color=plots.COLOURS["active"], lw=0.8, alpha=0.6, label="_")
    peaks = active.max()
    print(f"The smallest peak is {peaks.min():,.0f} cases, and the largest is {peaks.max():,.0f}.")


def crossing(R: pd.Series) -> str:
    """When R(t) is first below 1, as the end of a sentence."""
    below = R.index[R < 1]
    if below.empty:
        return f"has not fallen below 1 by {day(R.index[-1])}"
    return f"is first below 1 on {day(below[0])}"


def log_ticks(ax: Axes) -> None:
    """Enough ticks to read R by, on a log scale."""
    ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    ax.minorticks_off()


def standard_R_sliders(cases: pd.DataFrame, start: str, read_on: str) -> Panel:
    """The standard R(t) from `start` on, for any mean serial interval and window."""

    def estimate(mean: float, window: int) -> pd.DataFrame:
        w = ek.serial_interval(mean, mean * SD / MEAN)
        return ek.estimate_R(cases, w, window, quiet=True).loc[start:]

    usual = estimate(MEAN, 7)
    ax = ek.plot_R(usual, canvas("The standard R(t) rests on two choices", "R(t)"))
    ax.lines[0].set(label=f"mean of {MEAN} days, window of 7", lw=1)
    (line,) = plots.lines(ax, usual.estimate.rename("your choice"), color=STANDARD, animated=True)
    ax.set_ylim(0, 6)

    def update(mean: float, window: int) -> str:
        R = estimate(mean, window)
        line.set_data(R.index.to_numpy(), R.estimate.to_numpy())
        value, low, high = R.loc[read_on]
        return (
            f"On {day(pd.Timestamp(read_on))} R is {value:.2f} (95% interval {low:.2f} to "
            f"{high:.2f}). It {crossing(R.estimate)}."
        )

    controls = {
        "mean": slider("mean serial interval (days)", 2, 10, MEAN, step=0.1),
        "window": slider("window (days)", 1, 14, 7, step=1),
    }
    return Panel(ax.figure, controls, update)


def own_R(fit: ek.Fit, until: str | None = None) -> pd.Series:
    """A fit's R(t), by equation 12, on each of its days."""
    days = fit.predict(until).index
    return pd.Series(fit.model.reproduction_number(np.arange(1, len(days) + 1)), days)


def draw_two_kinds_of_R(standard: pd.DataFrame, fit: ek.Fit) -> None:
    """The standard R(t) and the fit's own, from 1 March."""
    standard, own = standard.loc["2020-03-01":], own_R(fit, "2020-04-20").loc["2020-03-01":]
    ax = plots.figure("One outbreak, two meanings of R(t)", "R(t)", log=True)
    ek.plot_R(standard, ax)
    ax.lines[0].set(label=f"the standard R(t) {crossing(standard.estimate)}", color=STANDARD)
    ax.collections[0].set(label="its 95% interval", facecolor=STANDARD)
    label = f"the model's R(t) is nearest to 1 on {day((own - 1).abs().idxmin())}"
    plots.lines(ax, own.rename(label), color=plots.OTHERS[0])
    log_ticks(ax)


def forecast_and_outcome(fit: ek.Fit, later: pd.DataFrame) -> None:
    """A fit's prediction intervals under the later counts, and its peak and last total in words."""
    title = "The peak was nearly on time, but the counts soon left the interval"
    fit.plot(later=later, interval="observation", title=title)
    end = later.index[-1]
    forecast = fit.predict(end, interval="observation")
    for name, counts in {"Forecast": forecast, "Outcome": later}.items():
        peak = f"{counts.active.max():,.0f} active cases on {day(counts.active.idxmax())}"
        print(f"{name}: a peak of {peak}, and a total of {counts.total[end]:,.0f} on {day(end)}.")
    low, high = forecast.loc[end, ["total_low", "total_high"]]
    print(f"The 95% prediction interval for that total was {low:,.0f} to {high:,.0f}.")


def draw_infection_rate(observed: pd.Series, fit: ek.Fit) -> None:
    """The observed infection rate and the fit's λ(t), from 1 March to 20 June."""
    shown = slice("2020-03-01", "2020-06-20")
    fitted = fit.params["mu"] * own_R(fit, shown.stop)  # λ = μ R, by equation 12
    ax = plots.figure("The infection rate stopped fading", "infections per case per day", log=True)
    plots.points(ax, observed.loc[shown].rename("new ÷ active"), color="0.3")
    plots.lines(ax, fitted.loc[shown].rename(f"λ(t) fitted to {day(fit.cases.index[-1])}"))


def draw_R(ax: Axes, fits: Mapping[str, ek.Fit], until: str | None = None) -> None:
    """Each fit's R(t), with its first value in the legend."""
    plots.set_log(ax, True)
    for (name, fit), colour in zip(fits.items(), plots.OTHERS, strict=False):
        R = own_R(fit, until)
        plots.lines(ax, R.rename(f"{name}: from {R.iloc[0]:#.3g}"), color=colour)
    ax.axhline(1, color="0.2", lw=1, ls="--")
    log_ticks(ax)


def draw_fits(title: str, fits: Mapping[str, ek.Fit]) -> None:
    """The joint and single fits, each over both series."""
    axes = plots.figure(title, panels=[f"fitted to {FITTED_TO[name]}" for name in fits])
    for ax, fit in zip(axes, fits.values(), strict=True):
        fit.plot(columns=["total", "active"], ax=ax)
    for ax in axes[1:]:
        ax.get_legend().remove()


def parameters(fits: Mapping[str, ek.Fit]) -> pd.DataFrame:
    """A row of estimates for each fit."""
    return pd.DataFrame({name: fit.params for name, fit in fits.items()}).T


def beside_printed(table: str, fits: Mapping[str, ek.Fit], digits: int = 4) -> pd.DataFrame:
    """One of the paper's tables of parameters, beside those of our fits."""
    ours = parameters(fits)
    printed = ek.printed("viswanath2020", table)[ours.columns]
    return ek.beside(printed=printed, ours=ours, digits=digits)


def peak_days(cases: pd.DataFrame, table: str) -> pd.DataFrame:
    """The peak days that the paper prints for fits up to several dates, beside ours."""
    printed = ek.printed("viswanath2020", table).peak_day
    ours = ek.growing_windows(ek.BirthDeath, cases, printed.index).peak_day
    return ek.beside(printed=printed, ours=ours.set_axis(printed.index), digits=3)


def peak_dates(fits: Mapping[str, ek.Fit], later: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The annex's peaks, ours and the real ones. Like the annex, we round a peak day up."""
    printed = ek.printed("viswanath2020", "Annex text").peak_day
    rows = {}
    for name, fit in fits.items():
        active = later[name].active
        happened = day(active.idxmax())
        if active.idxmax() == active.index[-1]:
            happened = f"still rising on {happened}"
        rows[name] = {"happened": happened}
        for who, peak_day in {"ours": fit.model.peak_day, "printed": printed[name]}.items():
            date = active.index[0] + pd.Timedelta(days=math.ceil(peak_day) - 1)
            rows[name][who] = f"day {peak_day:.1f}, {day(date)}"
    return pd.DataFrame(rows).T[["printed", "ours", "happened"]]


def errors_on_20_june(tables: Mapping[str, str]) -> pd.DataFrame:
    """The paper's forecasts against the counts that it gives, in per cent."""
    happened = ek.printed("viswanath2020", "Annex actual counts")
    ratios = {last: ek.printed("viswanath2020", name) / happened for last, name in tables.items()}
    errors = 100 * (pd.concat(ratios, axis="columns").swaplevel(axis="columns") - 1)
    return errors[["total", "active"]].round().astype(int)


def invented_outbreak() -> tuple[pd.Series, pd.Series]:
    """Daily infections whose R drops from 2.5 to 0.7 on day 40, and their reports, 11 days late."""
    w, delay = serial_interval(MEAN, SD), serial_interval(mean=11, sd=5)
    days = pd.RangeIndex(1, 91, name="day")
    infections = [20.0]
    for t in days[1:]:
        R = 2.5 if t < 40 else 0.7
        pairs = zip(w[1:], reversed(infections), strict=False)
        infections.append(R * sum(weight * count for weight, count in pairs))
    reports = np.convolve(infections, delay)[: len(days)]
    return pd.Series(infections, days, name="infections"), pd.Series(reports, days, name="reports")
