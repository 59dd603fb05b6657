"""Lesson 2's figures and tables, and its sliders for the first and last day fitted."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

import epikit as ek
from epikit import plots
from epikit.widgets import Panel, canvas, choice, date_slider, slider
from epikit.wording import digits
from support.released import former_names

Tables = Mapping[str, pd.DataFrame]

MODELS = {"BiswasRoy": ek.BiswasRoy, "Richards": ek.Richards}
LOOKS: dict[str, dict[str, Any]] = {
    "BiswasRoy": {"color": plots.OTHERS[0], "ls": "-"},
    "Richards": {"color": plots.OTHERS[1], "ls": "--"},
}
LABELS = {"new": "new cases per day", "total": "total cases"}
DAY = pd.Timedelta(days=1)
HUMANITY = 8e9  # people

__getattr__ = former_names(__name__)


def three_shapes(K: float, r: float, tp: float) -> None:
    """Richards curves that differ only in a."""
    title = "The smaller a is, the more cases come after the turning point"
    axes = plots.figure(title, "cases", panels=["total", "new per day"])
    shapes = [("a = 1, logistic", 1, "-"), ("a = 0, Gompertz", 0, "--"), ("a = −0.4", -0.4, "-.")]
    for ax, column in zip(axes, ["total", "new"], strict=True):
        for label, a, style in shapes:
            curves = ek.Richards(K, a, r, tp).curves(np.arange(0, tp + 6 / r, 0.25))
            plots.lines(ax, curves[column].rename(label), ls=style)
        ax.axvline(tp, color="0.5", lw=1, ls=":")
    axes[0].legend(frameon=False, loc="lower right")
    axes[1].get_legend().remove()


def side_by_side(title: str, fits: Sequence[ek.Fit], until: str) -> None:
    """A panel for each fit to the same totals, all on one scale."""
    headings = [f"{type(fit.model).__name__}: RMSE {round(fit.rmse, -1):,.0f}" for fit in fits]
    top = 1.5 * fits[-1].predict().total.iloc[-1]
    for ax, fit in zip(plots.figure(title, LABELS["total"], panels=headings), fits, strict=True):
        fit.plot(until=until, ax=ax)
        ax.set_ylim(0, top)
        ax.get_legend().remove()


def with_and_without(china: pd.DataFrame, fits: Mapping[str, ek.Fit]) -> None:
    """China's daily counts, and the fits with and without the days of backlog."""
    ax = plots.figure("Two days of backlog distort the whole curve", LABELS["new"])
    plots.points(ax, china.new.loc[:"2020-03-15"], label="_")
    for (label, fit), style in zip(fits.items(), ["-", ":"], strict=True):
        turn = fit.date(fit.model.turning_day)
        curve = fit.predict("2020-03-15").new.rename(f"{label}: turns on {turn.day} {turn:%b}")
        plots.lines(ax, curve, color=plots.OTHERS[0], ls=style)


def turning_days(fits: Mapping[str, Mapping[str, ek.Fit]]) -> pd.DataFrame:
    """A column for each model and a row for each country."""
    return pd.DataFrame(fits).map(lambda fit: fit.model.turning_day)


def parameters(fits: Mapping[str, ek.Fit]) -> pd.DataFrame:
    """A row of parameters for each fit."""
    return pd.DataFrame({label: fit.params for label, fit in fits.items()}).T


def refitted(tables: Tables, digits: int = 4) -> pd.DataFrame:
    """Both curves' parameters, with a column for each table that they are fitted to."""
    columns = {
        label: pd.concat({name: ek.fit(model, cases).params for name, model in MODELS.items()})
        for label, cases in tables.items()
    }
    return ek.beside(digits, **columns)


def two_digits(size: float) -> str:
    """A size rounded to two significant digits."""
    return f"{float(f'{size:.2g}'):,.0f}"


def printed_curves(table_4: pd.DataFrame, table_5: pd.DataFrame) -> dict[str, dict[str, ek.Model]]:
    """By country, both curves with the parameters that the paper prints."""
    return {
        country: {
            "BiswasRoy": ek.BiswasRoy(**table_4.loc[country]),
            "Richards": ek.Richards(**table_5.loc[country]),
        }
        for country in table_4.index
    }


def turn_and_size(models: Mapping[str, Any]) -> pd.DataFrame:
    """A row for each model."""
    rows = {label: [model.turning_day, model.final_size] for label, model in models.items()}
    return pd.DataFrame(rows, ["turning_day", "final_size"]).T


def sizes_and_rmse(fits: Mapping[tuple[str, str, str], ek.Fit]) -> pd.DataFrame:
    """The final size and RMSE of fits, which are given by country, curve and column fitted."""
    rows: dict[str, dict[tuple[str, str], str]] = {}
    for (country, name, column), fit in fits.items():
        row = rows.setdefault(f"{country}, {name}", {})
        row[f"fitted to {column}", "final size"] = two_digits(fit.model.final_size)
        row[f"fitted to {column}", "RMSE"] = digits(fit.rmse, 3)
    return pd.DataFrame(rows).T


def two_minima(papers: Mapping[str, ek.Fit], others: Mapping[str, ek.Fit]) -> pd.DataFrame:
    """For each country in `others`, its fit there beside its fit at the paper's minimum."""
    rows: dict[str, dict[tuple[str, str], str]] = {country: {} for country in others}
    for country, row in rows.items():
        fits = {"paper's minimum": papers[country], "other minimum": others[country]}
        for minimum, fit in fits.items():
            row[minimum, "RMSE"] = digits(fit.rmse, 3)
            row[minimum, "m"] = f"{fit.model.m:.0f}"
            row[minimum, "final size"] = digits(fit.model.final_size, 3)
    return pd.DataFrame(rows).T


def outcomes(models: Mapping[str, Mapping[str, Any]], countries: Tables) -> pd.DataFrame:
    """Each country's forecast final sizes, beside what had been counted by 31 July."""
    rows = {}
    for country, cases in countries.items():
        size, real = models[country]["BiswasRoy"].final_size, cases.total["2020-07-31"]
        passed = cases.index[cases.total > size][0]
        rows[country] = {
            "Richards' size": digits(models[country]["Richards"].final_size),
            "BiswasRoy's size": digits(size),
            "that size passed on": f"{passed.day} {passed:%B}",
            "total on 31 July": digits(real),
            "total ÷ that size": f"{real / size:.1f}",
            "new per day, late July": f"{cases.new.loc['2020-07-25':'2020-07-31'].mean():,.0f}",
        }
    return pd.DataFrame(rows).T


def dated(model: ek.Model, column: str, day_1: pd.Timestamp, until: Any) -> pd.Series:
    """One of a model's curves by date."""
    dates = pd.date_range(day_1, until)
    return model.curves(np.arange(1, len(dates) + 1))[column].set_axis(dates)


def draw_rivals(
    ax: Axes,
    models: Mapping[str, ek.Model],
    counts: pd.Series,
    until: Any,
    later: pd.Series | None = None,
) -> None:
    """The known counts, which start on day 1, and both curves on to `until`."""
    plots.points(ax, counts, ms=2.5, label="counts known")
    if later is not None:
        unseen = later.loc[counts.index[-1] + DAY : until]
        plots.points(ax, unseen, ms=2.5, mew=0.5, mfc="white", label="later counts")
    if pd.Timestamp(until) > counts.index[-1]:
        ax.axvspan(counts.index[-1], until, color="0.95", zorder=0)
    for name, model in models.items():
        curve = dated(model, str(counts.name), counts.index[0], until)
        plots.lines(ax, curve, label=name, **LOOKS[name])


def six_countries(
    title: str,
    models: Mapping[str, Mapping[str, ek.Model]],
    known: Tables,
    column: str,
    until: str,
    later: Tables | None = None,
) -> None:
    """A panel for each country, with one legend under them all."""
    axes = plots.figure(title, LABELS[column], panels=list(known))
    for ax, (country, cases) in zip(axes, known.items(), strict=True):
        rest = None if later is None else later[country][column]
        draw_rivals(ax, models[country], cases[column], until, rest)
        ax.get_legend().remove()
    entries = axes[0].get_legend_handles_labels()
    axes[0].figure.legend(*entries, loc="outside lower center", ncols=4, frameon=False)


class _Refits:
    """A picture of both curves, fitted afresh to whichever rows it is shown."""

    def __init__(self, title: str, column: str, first: str, last: str) -> None:
        self.column, self.last = column, pd.Timestamp(last)
        self.ax = canvas(title, LABELS[column])
        blank = pd.Series(np.nan, pd.date_range(first, last), name=column)
        (self.unseen,) = plots.points(self.ax, blank, mfc="white", label="counts not fitted")
        (self.seen,) = plots.points(self.ax, blank, label="counts fitted")
        self.curves = {
            name: plots.lines(self.ax, blank, label=name, **look)[0] for name, look in LOOKS.items()
        }
        self.ax.legend(frameon=False, loc="upper left", ncols=2, fontsize=9)
        self.ax.locator_params(axis="y", nbins=5)
        self.ax.set_xlim(blank.index[0], blank.index[-1])
        for line in self.ax.get_lines():
            line.set_animated(True)

    def show(self, cases: pd.DataFrame, everything: pd.DataFrame, top: float) -> dict[str, ek.Fit]:
        fits = {name: ek.fit(model, cases) for name, model in MODELS.items()}
        _move(self.seen, cases[self.column])
        _move(self.unseen, everything[self.column].drop(cases.index))
        for name, fit in fits.items():
            _move(self.curves[name], dated(fit.model, self.column, cases.index[0], self.last))
        self.ax.set_ylim(0, top)
        return fits


def _move(line: Line2D, values: pd.Series) -> None:
    line.set_data(values.index.to_numpy(), values.to_numpy())


def _verdict(name: str, fit: ek.Fit) -> str:
    if not fit.model.final_size < HUMANITY or fit.undetermined:
        return f"{name}: these counts do not determine a final size."
    turn = fit.date(fit.model.turning_day)
    when = "" if pd.isna(turn) else f", turning on {turn.day} {turn:%B %Y}"
    doubt = " (a doubtful fit)" if fit.problems else ""
    return f"{name}: final size {digits(fit.model.final_size)}{when}{doubt}."


def _country(known: Tables) -> Any:
    return choice(known, "Germany" if "Germany" in known else next(iter(known)))


def day_1_slider(countries: Tables, known: Tables) -> Panel:
    """Both fits again, with day 1 moved from where the tables in `known` have it."""
    picture = _Refits("Move day 1, and fit again", "new", "2020-02-20", "2020-06-30")

    def update(shift: int, country: str) -> str:
        usual = known[country]
        so_far = countries[country].loc[: usual.index[-1]]
        day_1 = usual.index[0] + shift * DAY
        fits = picture.show(so_far.loc[day_1:], so_far, 1.6 * usual.new.max())
        verdicts = [_verdict(name, fit) for name, fit in fits.items()]
        return "\n".join([f"Day 1 is {day_1.day} {day_1:%B}.", *verdicts])

    controls = {
        "shift": slider("move day 1 by (days)", -3, 3, 0, step=1),
        "country": _country(known),
    }
    return Panel(picture.ax.figure, controls, update)


def last_day_slider(countries: Tables, known: Tables) -> Panel:
    """Both fits again, from the same day 1 up to any last day."""
    picture = _Refits("Refit as the days come in", "total", "2020-02-20", "2020-07-31")

    def update(last_day: pd.Timestamp, country: str) -> str:
        everything = countries[country]
        cases, end = everything.loc[known[country].index[0] : last_day], everything.total.iloc[-1]
        fits = picture.show(cases, everything, 1.3 * end)
        counted = f"Counted so far: {cases.total.iloc[-1]:,.0f}. By 31 July: {end:,.0f}."
        return "\n".join([counted, *(_verdict(name, fit) for name, fit in fits.items())])

    days = date_slider("last day known", pd.date_range("2020-04-05", "2020-07-31"), "2020-04-20")
    return Panel(picture.ax.figure, {"last_day": days, "country": _country(known)}, update)
