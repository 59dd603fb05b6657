"""Lesson 6's figures and sliders."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from scipy.interpolate import CubicSpline
from scipy.special import expit, nbdtrik

import epikit as ek
from epikit import plots
from epikit.fitting.noise import Noise
from epikit.models.base import Array, Curves
from epikit.widgets import Panel, canvas, slider
from epikit.wording import digits

INSIDE, OUTSIDE = plots.OTHERS[0], plots.COLOURS["icu"]
NEW, ACTIVE = plots.COLOURS["new"], plots.COLOURS["active"]
TOO_NARROW = "Remark: the residuals are autocorrelated, so this interval is too narrow."


def remarked(text: str, fit: ek.Fit) -> str:
    """Text about one of a fit's intervals, and beneath it the remark, if the fit gets it."""
    if fit.too_narrow:
        return f"{text}\n{TOO_NARROW}"
    return text


def label(name: str, fit: ek.Fit) -> str:
    """The same for a figure, where there is less room."""
    if fit.too_narrow:
        return f"{name}\n(remark: too narrow)"
    return name


def in_words(fit: ek.Fit, method: str = "wald") -> str:
    """A fit's final size and its interval, to the nearest hundred."""
    row = fit.intervals(method=method, of="K").loc["K"]
    estimate, low, high = (round(x, -2) for x in row[["estimate", "low", "high"]])
    text = f"K = {estimate:,.0f}, with a 95% interval of {low:,.0f} to {high:,.0f}"
    if "note" in row:
        text += f" ({row.note})"
    return remarked(text, fit)


def new_and_total(fit: ek.Fit, title: str) -> None:
    """A fit to the new cases or to their total, drawn against both."""
    axes = plots.figure(title, panels=["new cases per day", "their running total"])
    for ax, column in zip(axes, ["new", "total"], strict=True):
        fit.plot(columns=[column], ax=ax)


def plot_intervals(tables: Mapping[str, pd.DataFrame], truth: float, title: str) -> None:
    """A panel for each table of intervals, with a line for each row, and any `remark` tallied."""
    held = {name: (one.low <= truth) & (truth <= one.high) for name, one in tables.items()}
    headings = [
        f"{name}\n{hits.sum()} of {len(hits)} contain the truth"
        + (f"\n{tables[name].remark.sum()} got the remark" if "remark" in tables[name] else "")
        for name, hits in held.items()
    ]
    axes = plots.figure(title, "95% interval for K", "outbreak", panels=headings)
    _margins(axes[0], left=0.08, bottom=0.14, top=0.74)
    for ax, table, hits in zip(axes, tables.values(), held.values(), strict=True):
        width = 3.3 / len(tables)
        kinds = [(table[hits], INSIDE, "succeeds"), (table[~hits], OUTSIDE, "fails")]
        for rows, colour, verb in kinds:
            ax.vlines(rows.index, rows.low, rows.high, color=colour, lw=width, label=verb)
        ax.axhline(truth, color="black", lw=1, label="truth")
        ax.set_ylim(0.65 * truth, 1.45 * truth)
    axes[0].legend(frameon=False, ncols=3, loc="upper left", columnspacing=0.8, handlelength=0.6)


def plot_ranges(ranges: Mapping[str, Any], marks: Mapping[str, float], title: str, of: str) -> None:
    """Each (estimate, low, high) as a level bar, against upright `marks` of what happened."""
    ax = plots.figure(title, "", of)
    ax.figure.set_figheight(1.6 + 0.45 * len(ranges))
    longest = max(len(line) for name in ranges for line in name.splitlines())
    _margins(ax, left=0.012 * longest, bottom=0.2, top=0.87)
    for row, (estimate, low, high) in enumerate(ranges.values()):
        ax.plot([low, high], [row, row], color=INSIDE, lw=5, solid_capstyle="butt")
        ax.plot(estimate, row, "o", color=INSIDE, mfc="white", ms=7)
    for name, value in marks.items():
        ax.axvline(value, color="black", ls="--", lw=1)
        ax.annotate(name, (value, -0.75), (-4, 0), textcoords="offset points", ha="right")
    ax.set_yticks(range(len(ranges)), list(ranges))
    ax.set_ylim(len(ranges) - 0.5, -1.2 if marks else -0.5)
    ax.xaxis.set_major_formatter(plots.short)


def settle_the_bet(totals_fit: ek.Fit, later: pd.DataFrame) -> None:
    """A least-squares interval for K and the profile interval, against the `later` totals."""
    careful = ek.fit(type(totals_fit.model), totals_fit.cases, noise="negbin")
    ranges = {}
    for name, fit, method in [
        ("least squares on totals", totals_fit, "wald"),
        ("negative binomial, profile", careful, "profile"),
    ]:
        row = fit.intervals(method=method, of="K").loc["K"]
        ranges[label(name, fit)] = row
        passed = later.index[later.total > row.high][0]
        print(f"{name}: the total passed the upper end on {passed.day} {passed:%B}.")
    totals = {"31 May": later.total["2020-05-31"], "30 June": later.total["2020-06-30"]}
    print(f"The total on 30 June was {totals['30 June']:,.0f}.")
    plot_ranges(ranges, totals, "Germany outgrew both intervals", "final size, and later totals")


def cases_to_come(fit: ek.Fit, days: int) -> tuple[float, float]:
    """A 95% prediction interval for the sum of the new cases in the `days` after a fit's last."""
    today = fit.cases.index[-1]
    band = fit.predict(today + pd.Timedelta(days=days), "observation", since=today)
    low, high = band[["total_low", "total_high"]].iloc[-1] - fit.cases.total.iloc[-1]
    return low, high


def forecast_record(countries: Sequence[str], weeks: Sequence[int]) -> pd.DataFrame:
    """Richards' intervals for the next fortnight, so many `weeks` after new cases reached 100."""
    rows = []
    for country in countries:
        cases = ek.load("covid19", country)
        cases = cases.loc[(cases.new >= 100).idxmax() :]
        for today in 7 * np.array(weeks):
            fit = ek.fit(ek.Richards, cases.iloc[: today + 1], noise="negbin")
            reported = cases.total.iloc[today + 14] - cases.total.iloc[today]
            rows.append([country, *cases_to_come(fit, days=14), reported, bool(fit.too_narrow)])
    return pd.DataFrame(rows, columns=["country", "low", "high", "reported", "remark"])


def plot_record(record: pd.DataFrame, title: str) -> None:
    """Forecast intervals by country, each divided by the count that was then reported."""
    hits = record.reported.between(record.low, record.high)
    ax = plots.figure(title, "95% prediction interval ÷ reported")
    _margins(ax, left=0.1, bottom=0.08, top=0.92)
    which, countries = pd.factorize(record.country)
    x = np.arange(len(record)) + 2 * which
    low, high = record.low / record.reported, record.high / record.reported
    for rows, colour, verb in [(hits, INSIDE, "succeed"), (~hits, OUTSIDE, "fail")]:
        tally = f"{rows.sum()} of {len(rows)} {verb}"
        ax.vlines(x[rows], low[rows], high[rows], color=colour, lw=6, label=tally)
    warned = record.remark
    tally = f"got the remark ({(warned & hits).sum()} of {warned.sum()} succeed)"
    ax.plot(x[warned], np.full(warned.sum(), 0.08), "x", color="black", label=tally)
    ax.axhline(1, color="black", lw=1)
    ax.set_xticks(pd.Series(x).groupby(which).mean(), countries)
    ax.set_ylim(0, 1.2 * high.max())
    ax.legend(frameon=False, ncols=3, loc="upper left", columnspacing=1.2)


def middle_95(means: Array, k: float) -> Array:
    """The ends of 95% of negative-binomial counts. scipy.stats would be slow to import."""
    ends: Array = np.ceil(nbdtrik([[0.025], [0.975]], k, k / (k + means)))
    return ends


def noise_slider(counts: pd.Series, means: pd.Series) -> Panel:
    """Where 95% of negative-binomial counts about `means` should fall, as k changes."""
    ax = canvas("The dispersion k sets how far the counts scatter", "new cases per day")
    plots.points(ax, counts.rename("counts"), color=NEW)
    plots.lines(ax, means.rename("true curve"), color=NEW)
    (band,) = ax.fill([], [], color=NEW, alpha=0.2, lw=0, animated=True, label="95% of counts")
    ax.legend(frameon=False, loc="upper left")
    least_k = 2
    ax.set_ylim(0, 1.05 * max(counts.max(), middle_95(means.to_numpy(), least_k).max()))
    t = counts.index.to_numpy()

    def update(k: float) -> str:
        low, high = middle_95(means.to_numpy(), k)
        band.set_xy(np.column_stack([np.append(t, t[::-1]), np.append(low, high[::-1])]))
        inside = counts.between(low, high).sum()
        score = Noise("negbin", k).log_likelihood(counts.to_numpy(), means.to_numpy())
        text = f"The band contains {inside} of {len(counts)} counts."
        return f"{text} The log-likelihood is {score:.1f}."

    control = slider("k: dispersion", least_k, 10_000, 10_000, log=True)
    control.step = 0.05
    return Panel(ax.figure, {"k": control}, update)


def smooth_profile(fit: ek.Fit) -> Curves:
    """A logistic fit's profile of K, by a few refits and a smooth line through them."""
    coarse = fit.profile("K", level=0.997, steps=4)
    log_K = np.log(coarse.index)
    # With a sign, the root of the deviance is nearly straight, so a few points fix it well.
    root = np.sign(coarse.index - fit.model.K) * np.sqrt(coarse["deviance"].clip(0))
    fine = np.linspace(log_K[0], log_K[-1], 5000)
    root, r, tp = CubicSpline(log_K, [root, coarse["r"], coarse["tp"]], axis=1)(fine)
    return {"K": np.exp(fine), "deviance": root**2, "r": r, "tp": tp}


def last_day_slider(cases: pd.DataFrame, truth: ek.Logistic, population: float) -> Panel:
    """The logistic curves that the counts so far allow, beside the profile of their final size."""
    left, right = _two_axes(
        "Early counts put no upper limit on the final size",
        "new cases per day (log scale)",
        "deviance: the profile of K",
    )
    t, shown = np.arange(1.0, 91), cases.new.loc[:90]
    counts = shown.to_numpy()
    plots.points(left, shown, mfc="white", label="_")
    (seen,) = plots.points(left, shown, animated=True, zorder=3, label="_")
    fan = LineCollection([], color=INSIDE, lw=1, alpha=0.45, animated=True)
    left.add_collection(fan)
    # Only a log scale has room for the peak of an outbreak that reaches the whole city.
    left.set(yscale="log", xlim=(0, t[-1]), ylim=(1, population / 5))
    left.yaxis.set_major_formatter(plots.short)
    (curve,) = right.plot([], [], color=INSIDE, lw=2, animated=True)
    limit = right.axhline(0, color="0.3", lw=1, ls=":", animated=True, label="95% cutoff")
    highest = 8.5  # the legend has the strip above this deviance to itself
    right.vlines(truth.K, 0, highest, color="black", lw=1, ls="--", label="truth")
    right.set(xscale="log", xlim=(1000, population), ylim=(0, 10), xlabel="final size K")
    right.set_yticks(range(0, 9, 2))
    right.xaxis.set_major_formatter(plots.short)
    right.legend(frameon=False, ncols=2, loc="upper center", borderaxespad=0)

    def update(last_day: int) -> str:
        known = cases.loc[:last_day]
        fit = ek.fit(ek.Logistic, known, noise="negbin", bounds={"K": (1, population)})
        profile, cutoff = smooth_profile(fit), fit.greatest_deviance()
        limit.set_ydata([cutoff, cutoff])
        seen.set_data(t[:last_day], counts[:last_day])
        curve.set_data(profile["K"], np.ma.masked_greater(profile["deviance"], highest))
        (allowed,) = np.nonzero(profile["deviance"] < cutoff)
        some = allowed[np.linspace(0, len(allowed) - 1, 20).astype(int)]
        K, r, tp = (profile[name][some, None] for name in ("K", "r", "tp"))
        daily = np.diff(K * expit(r * (np.append(0, t) - tp)))  # the logistic curve
        fan.set_segments([np.column_stack([t, new]) for new in daily])
        low, high = profile["K"][allowed[[0, -1]]]
        top = "the whole city (open above)" if np.isclose(high, population) else digits(high, 3)
        text = (
            f"After {known.total.iloc[-1]:,.0f} cases, "
            f"the 95% profile interval for K is {digits(low, 3)} to {top}."
        )
        return remarked(text, fit)

    return Panel(left.figure, {"last_day": slider("last day known", 20, 70, 30, step=1)}, update)


def deviances(fit: ek.Fit, mu: Array, b: Array) -> Array:
    """A birth-and-death fit's deviance for each b (rows) and μ, with a and I0 refitted and k fixed.

    At a day's midpoint, log(new) = c + a·(1 − exp(−bt))/b − (b + μ)t. That is linear in c and a,
    so a few rounds of weighted least squares fit the whole grid at once.
    """
    noise, counts = Noise("negbin", fit.dispersion), fit.counts["new"]
    days = (counts.index - fit.date(0)).days
    y, t = counts.to_numpy(), days.to_numpy() - 0.5
    x, offset = (
        -np.expm1(-b[:, None, None] * t) / b[:, None, None],
        -(b[:, None] + mu)[..., None] * t,
    )
    means = np.broadcast_to(y + 1.0, offset.shape)
    for _ in range(12):
        weights = means**2 / noise.variance(means)
        weights /= weights.sum(-1, keepdims=True)
        z = np.log(means) - offset + np.clip(y / means - 1, -1, 2)
        dx = x - (weights * x).sum(-1, keepdims=True)
        a = (weights * dx * z).sum(-1, keepdims=True) / (weights * dx**2).sum(-1, keepdims=True)
        means = np.exp(offset + (weights * z).sum(-1, keepdims=True) + a * dx)
    deviance: Array = (noise.residuals(y, means) ** 2).sum(-1)
    return deviance - deviance.min()


def plot_ridge(fit: ek.Fit, measured_mu: float) -> None:
    """A map of the likelihood over μ and b, for a birth-and-death fit to daily new cases."""
    mu, b = np.linspace(0, 0.2, 51), np.linspace(0.02, 0.075, 81)
    ax = plots.figure(
        "New cases alone leave a long ridge of good fits",
        "b: fading of the infection rate (per day)",
        "μ: rate of removal (per day)",
    )
    _margins(ax, left=0.1, bottom=0.13, top=0.92)
    ax.grid(False)
    levels = [0, 1, round(fit.greatest_deviance(), 1), 10, 30, 100]
    colours = ["#332288", "#6A5FB0", "#ABA4D3", "#D5D1E9", "#F0EEF8"]
    shades = ax.contourf(mu, b, deviances(fit, mu, b), levels, colors=colours)
    ax.figure.colorbar(shades, label="deviance (0 is the best fit)", format="%g")
    ax.plot(fit.model.mu, fit.model.b, "o", color="black", mfc="white", label="best fit")
    ax.axvline(measured_mu, color=ACTIVE, ls="--", label="μ from the fit to both series")
    inside = label(f"deviance below {levels[2]}: the 95% interval", fit)
    ax.fill([], [], color=colours[1], label=inside)
    ax.legend(frameon=False, loc="upper right")


def trace_ridge(cases: pd.DataFrame) -> CubicSpline:
    """The best a, b, log(I0) and log-likelihood as a smooth function of μ, through a few fits."""
    mus = np.linspace(0.005, 0.2, 5)
    fits = [ek.fit(ek.BirthDeath, cases, noise="negbin", fixed={"mu": mu}) for mu in mus]
    rows = [(one.model.a, one.model.b, np.log(one.model.I0), one.log_likelihood) for one in fits]
    return CubicSpline(mus, rows)


def ridge_slider(cases: pd.DataFrame) -> Panel:
    """Fix μ, refit the rest to the new cases, and see what that means for the active cases."""
    axes = _two_axes(
        "Along the ridge, new cases stay put and active cases do not",
        "new cases per day (fitted)",
        "active cases (not fitted)",
    )
    best = ek.fit(ek.BirthDeath, cases, noise="negbin")
    cutoff, ridge = best.greatest_deviance(), trace_ridge(cases)

    def model_at(mu: float) -> ek.BirthDeath:
        a, b, log_I0, _ = ridge(mu)
        return ek.BirthDeath(a, b, mu, np.exp(log_I0))

    slowest = model_at(ridge.x[0])  # the least μ gives the latest and highest peak
    t, lines = np.arange(1.0, max(len(cases), 1.2 * slowest.peak_day) + 1), {}
    days = {"new": t[: len(cases)], "active": t}
    for ax, name, face in zip(axes, ["new", "active"], [NEW, "white"], strict=True):
        counts = cases[name].set_axis(days["new"])
        curve = pd.Series(slowest.at(days[name])[name], days[name], name=name)
        plots.points(ax, counts, mfc=face, alpha=0.7, label="_")
        (lines[name],) = plots.lines(ax, curve, animated=True, label="_")
        ax.set(ylim=(0, 1.1 * max(counts.max(), curve.max())), xlabel="day")
    (peak,) = axes[1].plot([], [], "v", color="black", animated=True, label="peak")
    axes[1].legend(frameon=False, loc="upper left")

    def update(mu: float) -> str:
        model, log_likelihood = model_at(mu), ridge(mu)[-1]
        for name, line in lines.items():
            line.set_ydata(model.at(days[name])[name])
        peak.set_data([model.peak_day], model.at(np.array([model.peak_day]))["active"])
        deviance = max(2 * (best.log_likelihood - log_likelihood), 0)
        place = "inside" if deviance < cutoff else "outside"
        text = (
            f"Active cases peak on day {model.peak_day:.0f}. With b = {model.b:.3f} the deviance "
            f"is {deviance:.1f}, {place} the 95% interval."
        )
        return remarked(text, best)

    control = slider("μ: rate of removal (per day)", 0.005, 0.2, 0.1, step=0.005)
    return Panel(axes[0].figure, {"mu": control}, update)


def _two_axes(title: str, *headings: str) -> Sequence[Any]:
    figure = Figure(figsize=(7.2, 3.4), dpi=100)
    figure.suptitle(title, x=0.01, ha="left", fontsize=12, fontweight="bold")
    axes = [plots.dress(figure.add_axes((x, 0.15, 0.4, 0.66)), "", "") for x in (0.08, 0.57)]
    for ax, heading in zip(axes, headings, strict=True):
        ax.set_title(heading, fontsize=10)
    return axes


def _margins(ax: Any, **edges: float) -> None:
    """Set the margins by hand: finding them takes nearly half the time of drawing a figure."""
    ax.figure.set_layout_engine(None)
    ax.figure.subplots_adjust(right=0.99, **edges)
