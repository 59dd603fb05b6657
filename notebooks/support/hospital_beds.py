"""Lesson 5's figures, its tables and its control room."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

import epikit as ek
from epikit import plots
from epikit.widgets import Panel, date_slider, slider
from epikit.widgets.panel import rescale
from support.released import former_names

__getattr__ = former_names(__name__)

STAGES = {
    "incubating": "#56B4E9",
    "asymptomatic": "#44AA99",
    "mild": plots.COLOURS["active"],
    "true_hospitalised": plots.COLOURS["hospitalised"],
    "true_deaths": plots.COLOURS["deaths"],
    "recovering": "#BBBBBB",
    "recovered": "#E3E3E3",
}
HAPPENED = plots.COLOURS["new"]
ITALIANS = 60e6
SERIES = {"total": "cases", "deaths": "deaths", "new": "daily cases", "new_deaths": "daily deaths"}
INDIA_ENDS = "2020-07-15"
MARKS: dict[bool, dict[str, Any]] = {  # by whether a count is inside its range
    True: {"ls": "", "marker": "o", "color": HAPPENED},
    False: {"ls": "", "marker": "X", "ms": 8, "color": plots.COLOURS["active"]},
}

Fits = Mapping[str, ek.Fit]


def daily_cases(countries: Mapping[str, pd.DataFrame], title: str) -> None:
    """Each country's new cases, side by side."""
    axes = plots.figure(title, "new cases per day", panels=list(countries))
    for ax, cases in zip(axes, countries.values(), strict=True):
        plots.points(ax, cases.new)


def flow_diagram() -> None:
    """The model's belts, with a slot for each day."""
    ax, model = plots.figure("Everyone moves one slot to the right each day"), ek.Basu()
    ax.figure.set_size_inches(9, 4)
    ax.set(xlim=(-3.2, 39), ylim=(-3.3, 12.6))
    ax.set_axis_off()

    def belt(stage: str, x: float, y: float, days: int, label: str) -> None:
        for day in range(days):
            ax.add_patch(Rectangle((x + day, y - 0.6), 1, 1.2, fc=STAGES[stage], ec="white"))
        ax.text(x, y + 0.9, label, va="bottom")

    def arrow(*corners: tuple[float, float], **style: Any) -> None:
        ax.plot(*zip(*corners[:-1], strict=True), color="0.3", lw=1.2, **style)
        head = {"arrowstyle": "-|>", "color": "0.3", "lw": 1.2, "shrinkA": 0, "shrinkB": 0}
        ax.annotate("", corners[-1], corners[-2], arrowprops=head)

    belt("incubating", -1, 7, model.j, f"$I$: incubating\n$j$ = {model.j} days")
    belt("asymptomatic", 9, 10, model.q, f"$A$: no symptoms, $q$ = {model.q} days")
    belt("mild", 9, 5, model.k, f"$S$: ill at home, $k$ = {model.k} days")
    belt("true_hospitalised", 20, 1, model.m, f"$H$: in hospital, $m$ = {model.m} days")
    belt("recovering", 34.5, 5, model.p, f"recovering\n$p$ = {model.p} days")
    arrow((4, 7), (6, 7), (6, 10), (9, 10))
    arrow((6, 7), (6, 5), (9, 5))
    arrow((8.5 + model.h, 4.4), (8.5 + model.h, 1), (20, 1))
    arrow((23, 10), (33, 10), (33, 5), (34.5, 5))
    arrow((23, 5), (34.5, 5))
    arrow((31, 1), (33, 1), (33, 5), (34.5, 5))
    arrow((36, 4.4), (36, -1.8))
    arrow((25.5, 0.4), (25.5, -1.8))
    arrow((10.5, 4.4), (10.5, -2.5), (24, -2.5), ls=":")
    arrow((-2.8, 3.6), (-2.8, 7), (-1, 7))
    for x, y, text in [
        (-3.2, 2.2, "new infections:\n$T$ a day from each\nperson in $I$, $A$ and $S$"),
        (4.8, 10.6, f"$f_a$ = {model.f_a:.0%}"),
        (6.4, 5.6, f"{1 - model.f_a:.0%}"),
        (11.9, 2.6, f"$f_H$ = {model.f_H:.0%} after\n$h$ = {model.h} days"),
        (26, -0.7, r"$\delta_H$ a day"),
        (11, -1.8, r"$\delta_S$ a day, from every slot"),
    ]:
        ax.text(x, y, text, va="center", color="0.2")
    for x, text in [(25.5, "dead"), (36, "recovered")]:
        ax.text(x, -2.5, text, ha="center", va="center", fontweight="bold")


def stack(curves: pd.DataFrame, title: str) -> None:
    """Everyone ever infected, stage upon stage."""
    ax = plots.figure(title, xlabel="day")
    names = {
        "true_deaths": "dead",
        "true_hospitalised": "in hospital",
        "mild": "ill at home (mild)",
        "asymptomatic": "no symptoms (asymptomatic)",
    } | {name: name for name in ("incubating", "recovering", "recovered")}
    layers, colours = curves[list(names)].to_numpy().T, [STAGES[name] for name in names]
    ax.stackplot(curves.index, layers, labels=names.values(), colors=colours, step="mid")
    ax.margins(0)
    ax.legend(frameon=False, loc="center left", bbox_to_anchor=(1, 0.5), reverse=True)


def four_series(cases: pd.DataFrame) -> pd.DataFrame:
    """Total cases and deaths, and the daily ones averaged over the week around each day."""
    totals = cases[["total", "deaths"]]
    daily = totals.diff().rolling(7, center=True, min_periods=1).mean()
    return totals.assign(new=daily.total, new_deaths=daily.deaths)


def fitted(
    fits: Fits, columns: Sequence[str], title: str, later: Mapping[str, pd.DataFrame] | None = None
) -> None:
    """A row of panels for each column, and in it one for each country."""
    panels = [(name, column) for column in columns for name in fits]
    axes = plots.figure(title, panels=[f"{name}: {SERIES[column]}" for name, column in panels])
    axes[0].figure.set_size_inches(9, 5.2)
    for ax, (name, column) in zip(axes, panels, strict=True):
        fits[name].plot(later=(later or {}).get(name), columns=[column], ax=ax)
        ax.get_legend().remove()
    if later:
        handles, labels = axes[0].get_legend_handles_labels()
        axes[2].legend(handles[1:], labels[1:], frameon=False, loc="upper left")


def fitted_values(fits: Fits) -> pd.DataFrame:
    """A row for each fit, with no more digits than the counts can settle."""

    def one_digit(value: float) -> str:
        return f"{float(f'{value:.1g}'):,g}"

    rows = {}
    for label, fit in fits.items():
        model = fit.model
        rows[label] = {
            "RMSE": f"{fit.sigma:.1%}",
            "N0": one_digit(model.N0),
            "beta0": one_digit(model.beta0),
            "delta_H": one_digit(model.delta_H),
            "delta_S": one_digit(model.delta_S),
            "R0": f"{model.R0:.1f}",
            "R_final": f"{model.R_final:.2f}",
        }
    return pd.DataFrame(rows).T


def fan(fits: Fits, column: str, title: str, ylabel: str, ax: Any = None) -> Any:
    """One curve of several fits to India, carried on to 15 July. Returns the axes."""
    ax = ax or plots.figure(title, ylabel)
    counts = next(iter(fits.values())).cases.loc["2020-04":]
    if column in counts:
        plots.points(ax, counts[column].rename("_"), color="0.4")
    curves = {label: fit.predict(INDIA_ENDS)[column] for label, fit in fits.items()}
    plots.lines(ax, pd.DataFrame(curves).loc["2020-04":])
    ax.axvspan(counts.index[-1], pd.Timestamp(INDIA_ENDS), color="0.95", zorder=0)
    return ax


def printed_beds(ax: Any, printed: pd.Series) -> None:
    """Add the paper's beds for 15 July, with their range."""
    low, middle, high = printed[["hospitalised low", "hospitalised", "hospitalised high"]]
    reach = [[middle - low], [high - middle]]
    ax.errorbar(pd.Timestamp(INDIA_ENDS), middle, reach, fmt="ko", capsize=4, label="the paper")
    ax.legend(frameon=False)


def cases_and_beds(fits: Fits, printed: pd.Series) -> None:
    """India's daily cases and beds from several fits, with the paper's beds."""
    title = "The fits agree on India's past, but not on its future"
    left, right = plots.figure(title, panels=["new cases per day", "beds in use"])
    fan(fits, "new", "", "", left)
    fan(fits, "hospitalised", "", "", right)
    printed_beds(right, printed)
    left.get_legend().remove()


def india_on_15_july(printed: pd.Series, fits: Fits, cases: pd.DataFrame) -> pd.DataFrame:
    """The paper's forecasts, the lowest and highest of the fits', and the real counts."""

    def rounded(value: float, digits: int = 3) -> str:
        return f"{float(f'{value:.{digits}g}'):,.0f}"

    ours = pd.DataFrame([fit.predict(INDIA_ENDS).iloc[-1] for fit in fits.values()])
    happened = four_series(cases).loc[INDIA_ENDS]
    rows = {}
    for column, label in (SERIES | {"hospitalised": "beds"}).items():
        name = column.replace("_", " ")
        rows[label] = {
            "paper": rounded(printed[name]),
            "paper's range": f"{printed[f'{name} low']:,.0f} to {printed[f'{name} high']:,.0f}",
            "our fits": f"{rounded(ours[column].min(), 2)} to {rounded(ours[column].max(), 2)}",
            "happened": rounded(happened[column]) if column in happened else "not known",
        }
    return pd.DataFrame(rows).T


def peak_of(beds: pd.Series) -> str:
    day = beds.idxmax()
    return f"{round(beds[day], -2):,.0f} beds on {day.day} {day:%B}"


def beds_not_fitted(fit: ek.Fit, cases: pd.DataFrame, title: str) -> None:
    """A fit to the total, beside the beds that it implies and the real ones."""
    left, right = plots.figure(title, panels=["total cases (fitted)", "beds in use (not fitted)"])
    for ax, column in [(left, "total"), (right, "hospitalised")]:
        colour = plots.COLOURS[column]
        plots.points(ax, cases[column].rename("counts"), color=colour)
        plots.lines(ax, fit.predict()[column].rename("model"), color=colour)
    print(f"The model peaks at {peak_of(fit.predict().hospitalised)}.")
    print(f"The real peak was {peak_of(cases.hospitalised)}.")


def match_beds(beds_from_cases: Callable[..., pd.Series], counts: pd.Series) -> Panel:
    """Sliders for `beds_from_cases(f_H, h, m)`, over the real beds."""

    def curve(**values: float) -> tuple[pd.Series, str]:
        beds = beds_from_cases(**values)
        rmse = np.sqrt(((counts - beds) ** 2).mean())
        text = f"The line peaks at {peak_of(beds)}. Its RMSE is {rmse:,.0f} beds."
        return beds.rename("from cases"), text

    return ek.what_if(
        curve,
        "Turn Italy's cases into its beds",
        ylabel="beds in use",
        counts=counts,
        f_H=slider("f_H: share of cases admitted", 0.05, 0.8, 0.17, step=0.01),
        h=slider("h: days from case to hospital", 0, 14, 10, step=1),
        m=slider("m: days in hospital", 4, 28, 11, step=1),
    )


def scorecard(paper: pd.DataFrame, happened: pd.DataFrame) -> None:
    """Each printed range as a bar and what happened as a dot, as multiples of the forecast."""
    ax = plots.figure("", "", "as a multiple of the paper's forecast")
    ax.figure.set_size_inches(7.5, 4.6)
    labels, held = [], 0
    for row, (name, column) in enumerate((n, c) for n in happened.index for c in SERIES):
        printed = column.replace("_", " ")
        middle, low, high = paper.loc[name, [printed, f"{printed} low", f"{printed} high"]]
        count = happened.loc[name, column]
        is_inside = low <= count <= high
        held += is_inside
        ax.barh(row, (high - low) / middle, 0.6, low / middle, color="0.8")
        ax.plot(count / middle, row, **MARKS[is_inside])
        labels.append(f"{name}: {SERIES[column]}")
    for mark, label in [(MARKS[True], "happened, inside"), (MARKS[False], "happened, outside")]:
        ax.plot([], [], label=label, **mark)
    ax.plot([], [], color="0.8", lw=9, label="printed range")
    plots.dress(ax, f"{held} of the paper's {len(labels)} ranges held", "", ax.get_xlabel())
    ax.set_xscale("log")
    ax.set_xticks([0.5, 1, 2, 4], ["½", "1", "2", "4"])
    ax.set_yticks(range(len(labels)), labels)
    ax.minorticks_off()
    ax.invert_yaxis()
    ax.legend(loc="upper right", framealpha=1)


def against_equation_20(
    fits: Fits, measured: Mapping[str, pd.Series], standard: Mapping[str, pd.Series]
) -> None:
    """Each fit's R(t), under two that come from the cases. `measured` starts on day 1."""
    title = "Transmission did not settle where equation 20 put it"
    axes = plots.figure(title, "R(t)", panels=list(fits))
    shown = slice("2020-04-15", None)
    for ax, (name, fit) in zip(axes, fits.items(), strict=True):
        dates = measured[name].index
        fitted = pd.Series(fit.model.R(range(1, len(dates) + 1)), dates)
        plots.lines(ax, fitted[shown].rename("fitted: equation 20"))
        plots.points(ax, measured[name][shown].rename("measured: equation 9"), color="0.4", ms=2)
        plots.lines(ax, standard[name][shown].rename("standard R(t)"), color=plots.COLOURS["new"])
        ax.axhline(1, color="0.3", lw=1)
        ax.set(ylim=(0.5, 2), yticks=[0.5, 1, 1.5, 2])
        ax.get_legend().set_visible(ax is axes[0])


def parameters(model: ek.Basu) -> pd.DataFrame:
    """Every parameter's meaning, unit and value."""
    rows = {
        name: (about.meaning, about.unit, str(getattr(model, name)))
        for name, about in model.parameters().items()
    }
    return pd.DataFrame(rows, ["meaning", "unit", "default"]).T


def sensitivity(model: ek.Basu, steps: Mapping[str, float], title: str) -> None:
    """How deaths and peak beds up to 31 July change as each parameter takes its step."""

    def outcomes(model: ek.Basu) -> pd.Series:
        curves = model.at(np.arange(1.0, 169))
        most = {"deaths": curves["true_deaths"], "peak beds": curves["true_hospitalised"]}
        return pd.DataFrame(most).max()

    def changes(sign: int) -> pd.DataFrame:
        moved = {
            name: outcomes(replace(model, **{name: getattr(model, name) + sign * step}))
            for name, step in steps.items()
        }
        return 100 * (pd.DataFrame(moved).T / outcomes(model) - 1)

    tornado(changes(-1), changes(1), title)


def tornado(down: pd.DataFrame, up: pd.DataFrame, title: str) -> None:
    """Changes in per cent, a panel per column, with the parameter that matters most on top."""
    order = (up - down).abs().max(axis=1).sort_values().index
    axes = plots.figure(title, "", "change (%)", panels=list(up))
    axes[0].figure.set_size_inches(9, 5)
    about, changes = ek.Basu.parameters(), np.array([down, up])
    for ax, column in zip(axes, up, strict=True):
        ax.barh(order, down.loc[order, column], color=plots.OTHERS[0], label="lowered")
        ax.barh(order, up.loc[order, column], color=plots.OTHERS[1], label="raised")
        ax.set_yticks(range(len(order)), [f"{about[name].meaning}: {name}" for name in order])
        ax.tick_params(labelleft=ax is axes[0])
        ax.axvline(0, color="0.3", lw=0.8)
        ax.set_xlim(1.05 * changes.min(), 1.05 * changes.max())
    axes[1].legend(frameon=False, loc="lower right")


def control_room(scenario: Callable[..., ek.Basu], lifted: float = 0.25) -> Panel:
    """Italy's beds and R(t) through 2020, with a slider for each argument of `scenario`."""
    dates = pd.date_range("2020-02-15", "2020-12-31")
    days = np.arange(1.0, len(dates) + 1)
    figure = Figure(figsize=(7.2, 3.4), dpi=100)
    top = plots.dress(figure.add_axes((0.1, 0.37, 0.87, 0.53)), "What if? Italy's beds", "beds")
    bottom = plots.dress(figure.add_axes((0.1, 0.13, 0.87, 0.19), sharex=top), "", "R(t)")

    fitted = pd.Series(scenario().at(days)["hospitalised"], dates)
    plots.lines(top, fitted.rename("as fitted"), color="0.6", lw=1.2)
    (beds,) = plots.lines(
        top, fitted.rename("your scenario"), color=plots.COLOURS["hospitalised"], animated=True
    )
    limit = top.axhline(0, color="black", ls="--", lw=1.2, label="capacity", animated=True)
    top.legend(frameon=False, ncols=3, loc="lower right", bbox_to_anchor=(1.01, 0.98))
    top.set(xlim=(dates[0], dates[-1]), ylim=(0, 120_000))
    top.tick_params(labelbottom=False)
    (R,) = plots.lines(bottom, pd.Series(1.0, dates), animated=True)
    bottom.axhline(1, color="0.3", lw=1)
    bottom.set(ylim=(0, 3), yticks=[0, 1, 2, 3])

    def update(capacity: float, lift_date: pd.Timestamp, **choices: float) -> str:
        model = scenario(lift_day=dates.get_loc(lift_date) + 1, **choices)
        curves = model.at(days)
        # With no immunity in the model, its curve means nothing once many have been infected.
        is_credible = curves["ever_infected"] <= ITALIANS / 5
        needed = np.where(is_credible, curves["hospitalised"], np.nan)
        peak = np.nanmax(needed)
        beds.set_ydata(needed)
        R.set_ydata(model.R(days))
        limit.set_ydata([capacity, capacity])
        rescale(top, max(peak, capacity, fitted.max()))
        over = dates[needed > capacity]
        text = "The wards never overflow."
        if len(over):
            text = f"The wards first overflow on {over[0].day} {over[0]:%B}."
        if not is_credible.all():
            return (
                f"{text} The line stops when a fifth of Italy has been infected, because the "
                "model leaves out their immunity."
            )
        deaths = curves["deaths"][-1]
        return f"{text} In 2020, up to {peak:,.0f} beds are needed and {deaths:,.0f} people die."

    controls = {
        "delay": slider("delay: lockdown later by (days)", -14, 14, 0, step=1),
        "lifted": slider("lifted: share of the measures undone", 0, 1, lifted, step=0.01),
        "lift_date": date_slider(
            "lifting and vaccination start", pd.date_range("2020-04-01", "2020-11-01"), "2020-07-01"
        ),
        "vaccinated": slider("vaccinated: share made immune per day", 0, 0.01, 0, step=0.0001),
        "capacity": slider("capacity (beds)", 10_000, 100_000, 40_000, step=1),
    }
    controls["capacity"].step = 1000
    return Panel(figure, controls, update)
