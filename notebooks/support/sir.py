"""Lesson 1's tables from the paper, and its longer drawings."""

from typing import Any

import pandas as pd

import epikit as ek
from epikit import plots

BOXES = {"S": "susceptible", "I": "infectious", "R": "removed"}
COLOURS = plots.COLOURS | {"infectious": plots.COLOURS["active"]}
TABLES = {"India": "Table 1", "Italy": "Table 2", "USA": "Table 3"}
KINDS = {"India": "active", "Italy": "total", "USA": "total"}  # what the paper's counts count
DAY_1 = pd.Timestamp("2020-03-01")


def paper(table: str) -> pd.DataFrame:
    """One of the paper's tables, with its rows by day number."""
    return ek.printed("pachpatte", table).rename(index=int)


def tables_1_to_3(column: str) -> pd.DataFrame:
    """The same column from each country's table."""
    return pd.DataFrame({country: paper(table)[column] for country, table in TABLES.items()})


def numbered(cases: pd.DataFrame) -> pd.DataFrame:
    """The rows from 1 March on, by day number in place of date."""
    cases = cases.loc[DAY_1:]
    return cases.set_axis((cases.index - DAY_1).days.rename(None) + 1)


def daily_tables() -> tuple[dict[str, pd.DataFrame], dict[str, pd.DataFrame]]:
    """Each country's counts from 1 March on: with rows by date, and with rows by day number."""
    daily = {country: ek.load("covid19", country).loc[DAY_1:] for country in TABLES}
    return daily, {country: numbered(cases) for country, cases in daily.items()}


def same_kind_as_paper(by_day: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Our active cases for India, and our totals for Italy and the USA."""
    return pd.DataFrame({country: by_day[country][kind] for country, kind in KINDS.items()})


def matched_on_day_70() -> dict[str, ek.SIR]:
    """Each country's model, with the β that the paper prints for day 70."""
    inputs, beta = ek.printed("pachpatte", "Inputs"), tables_1_to_3("beta").loc[70]
    return {country: ek.SIR(beta[country], **inputs.loc[country]) for country in TABLES}


def flow_diagram(births: bool = True) -> None:
    """The three compartments, with each flow's rate on its arrow."""
    ax = plots.figure("Each arrow is a flow, in people per day")
    ax.figure.set_size_inches(7.5, 2.5 if births else 1.8)
    ax.set(xlim=(-1.7 if births else -0.9, 6.9), ylim=(-1.5 if births else -0.7, 0.9))
    ax.set_axis_off()

    def arrow(start: tuple[float, float], end: tuple[float, float], colour: str) -> None:
        ax.annotate("", end, start, arrowprops={"arrowstyle": "-|>", "lw": 2, "color": colour})

    for x, (letter, name) in zip([0, 3, 6], BOXES.items(), strict=True):
        left, right = x - 0.7, x + 0.7
        ax.fill_between([left, right], -0.55, 0.55, color=COLOURS[name], alpha=0.35)
        ax.text(x, 0, f"${letter}$", ha="center", fontsize=20)
        ax.text(x, -0.35, name, ha="center", fontsize=11)
        if births:
            arrow((x, -0.55), (x, -1.4), "0.45")
            ax.text(x + 0.1, -1.05, rf"deaths $\mu {letter}$", fontsize=11, color="0.35")
    flows = [
        (0.7, 2.3, "infection", r"$\beta I S/N$", "0.1"),
        (3.7, 5.3, "recovery", r"$\gamma I$", "0.1"),
    ]
    if births:
        flows.append((-1.7, -0.7, "births", r"$\mu N$", "0.45"))
    for start, end, name, rate, colour in flows:
        arrow((start, 0), (end, 0), colour)
        ax.text((start + end) / 2, 0.15, rate, ha="center", fontsize=14, color=colour)
        ax.text((start + end) / 2, -0.35, name, ha="center", fontsize=11, color=colour)


def against_our_counts(known: pd.DataFrame, by_day: dict[str, pd.DataFrame]) -> None:
    """The paper's counts over the course's total and active cases."""
    axes = plots.figure('Italy\'s "active" cases are really its total', panels=list(known))
    for ax, country in zip(axes, known, strict=True):
        plots.lines(ax, by_day[country].loc[:70, ["total", "active"]])
        plots.points(ax, known[country].rename("the paper's"), color="black", ms=5)
        ax.get_legend().set_visible(country == "India")


def figure_1(models: dict[str, ek.SIR], known: pd.DataFrame) -> None:
    """Each country's SIR curve over its counts."""
    title = "Matched on day 70, each curve lies below the earlier counts"
    axes = plots.figure(title, panels=list(models))
    for ax, (country, model) in zip(axes, models.items(), strict=True):
        plots.lines(ax, model.curves(range(1, 71)).active.rename(f"SIR, R₀ = {model.R0:.2f}"))
        plots.points(ax, known[country].rename("_"), color="black", ms=5)
        ax.legend(frameon=False)


def reproduction_numbers(title: str, **estimates: pd.DataFrame) -> None:
    """Rival estimates of each country's reproduction number, against the threshold."""
    looks: dict[str, dict[str, Any]] = {
        "from_day_1": {"color": plots.OTHERS[1], "marker": "o", "ms": 4},
        "this_interval": {"color": plots.OTHERS[0], "marker": "s", "ms": 4},
        "standard": {"color": plots.COLOURS["new"]},
    }
    axes = plots.figure(title, "reproduction number", panels=list(TABLES))
    for ax, country in zip(axes, TABLES, strict=True):
        for name, table in estimates.items():
            plots.lines(ax, table[country].rename(name.replace("_", " ")), **looks[name])
        ax.axhline(1, color="0.3", lw=1)
        ax.set_ylim(0, 5.4)
        ax.get_legend().set_visible(country == "India")


def figure_2a(from_day_1: pd.DataFrame) -> None:
    """The paper's reproduction numbers to day 70, and Table 4's from there."""
    ax = plots.figure("Table 4 extends the line through days 60 and 70", "the paper's R₀")
    plots.lines(ax, from_day_1.loc[:70], marker="o", ms=4)
    ax.set_prop_cycle(color=plots.OTHERS)  # the same colours again
    plots.lines(ax, pd.concat([from_day_1.loc[[70]], paper("Table 4")]), ls="--", label="_")
    ax.axhline(1, color="0.3", lw=1)


def figure_2b(known: pd.DataFrame, happened: pd.DataFrame) -> None:
    """Table 6 over the counts that were known, and those that came later."""
    line = pd.concat([known.loc[60:], paper("Table 6")])
    title = "The straight line is too low for India, and too high for Italy"
    axes = plots.figure(title, panels=[f"{country}: {kind}" for country, kind in KINDS.items()])
    for ax, (country, kind) in zip(axes, KINDS.items(), strict=True):
        colour = plots.COLOURS[kind]
        plots.points(ax, happened.loc[2:70:2, country].rename("known"), color=colour)
        plots.points(ax, happened.loc[72:130:2, country].rename("later"), color=colour, mfc="white")
        plots.lines(ax, line[country].rename("Table 6"), color="black", ls="--")
    axes[1].legend(loc="lower right", frameon=False)
