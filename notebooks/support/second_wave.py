"""Lesson 4's forecasting desk, its slider for the restart, and its longer figures and tables."""

import zlib
from collections.abc import Mapping, Sequence
from typing import Any

import ipywidgets as widgets
import numpy as np
import pandas as pd
from matplotlib import dates, ticker
from matplotlib.figure import Figure

import epikit as ek
from epikit import plots
from epikit.cases import clock_of
from epikit.classroom import Wrong, number
from epikit.widgets import Panel, canvas, date_slider, slider
from epikit.widgets.saved_work import SavedWork

WEEK, FORTNIGHT = pd.Timedelta(days=7), pd.Timedelta(days=14)
FEWEST_DAYS = 6  # a restart leaves at least this many days to fit
REACH = 4  # a forecast may be up to this many times today's count, or as many times fewer
ACTIVE = plots.COLOURS["active"]
LOOKS = {"you": ("#000000", "D"), "model": (plots.OTHERS[0], "s"), "rule": (plots.OTHERS[1], "^")}


def day(date: pd.Timestamp) -> str:
    return f"{date.day} {date:%B}"


def _rule(active: pd.Series, weeks: Any) -> Any:
    """The last week's growth factor, repeated for so many weeks more."""
    now = active.iloc[-1]
    return now * (now / active[active.index[-1] - WEEK]) ** weeks


def _error_factors(forecasts: pd.DataFrame, reported: pd.Series) -> pd.Series:
    return np.exp(np.log(forecasts.div(reported, axis="index")).abs().mean())


class Rounds:
    """Forecasts of active cases a fortnight ahead. Each is final, and comes before its outcome."""

    def __init__(self, cases: pd.DataFrame, start: str, days: Sequence[Any]) -> None:
        self._cases, self._wave = cases, ek.restart(cases, start)
        clock, _ = clock_of(cases)
        self.days = clock.index(np.array([clock.time(one) for one in days]))
        if self.days.empty or (self.days[1:] < self.days[:-1] + FORTNIGHT).any():
            raise ek.DataError("Give one or more days, in order and at least a fortnight apart.")
        for today in self.days:
            counts = self._wave.active.reindex([today - WEEK, today, today + FORTNIGHT])
            if not (counts > 0).all():
                raise ek.DataError(
                    f"A forecast on {day(today)} needs the wave's active cases on that day, "
                    "a week before and a fortnight after."
                )
        self.replay([], 0)

    def replay(self, forecasts: Sequence[float], rounds_over: int) -> None:
        """Begin again, make these forecasts, and move on `rounds_over` times."""
        self.round = 0
        self.paths: list[pd.DataFrame] = []  # for each forecast made, its fortnight day by day
        for forecast in forecasts:
            self.commit(forecast)
            if self.round < rounds_over:
                self.advance()

    @property
    def fingerprint(self) -> int:
        """Tells this game from one on other counts or other days."""
        counts = self._wave.active.fillna(0).to_numpy(float)
        return zlib.crc32(counts.tobytes() + " ".join(map(day, self.days)).encode())

    @property
    def today(self) -> pd.Timestamp:
        return self.days[self.round]

    @property
    def committed(self) -> bool:
        return len(self.paths) > self.round

    @property
    def finished(self) -> bool:
        return len(self.paths) == len(self.days)

    @property
    def known(self) -> pd.DataFrame:
        return self._cases.loc[: self.today]

    def commit(self, forecast: float) -> None:
        """Fix this round's forecast; the model and the rule make theirs from the same counts."""
        if self.committed:
            raise ek.DataError(f"Your forecast of {day(self.today)} is made, and cannot change.")
        try:
            forecast = number(forecast, "A forecast")
        except Wrong as mistake:
            raise ek.DataError(str(mistake)) from None
        if forecast <= 0:
            raise ek.DataError("A forecast is a number of people, so must be above 0.")
        now = self.known.active[self.today]
        ahead = pd.date_range(self.today, self.today + FORTNIGHT)
        weeks = np.linspace(0, 2, len(ahead))
        fit = ek.fit(ek.BirthDeath, self._wave.loc[: self.today])
        paths = {
            "you": now * (forecast / now) ** (weeks / 2),
            "model": fit.predict(ahead[-1]).active,
            "rule": _rule(self.known.active, weeks),
            "reported": self._cases.active,
        }
        self.paths.append(pd.DataFrame(paths, ahead))

    def advance(self) -> None:
        if self.finished:
            raise ek.DataError("That was the last fortnight.")
        if not self.committed:
            raise ek.DataError("Commit to a forecast before you move on.")
        self.round += 1

    def results(self) -> pd.DataFrame:
        """The forecasts so far and the reported count, by the day forecast."""
        return pd.DataFrame([path.iloc[-1] for path in self.paths], columns=[*LOOKS, "reported"])

    def miss_factors(self) -> pd.Series:
        """The geometric mean of the factors by which each forecaster was out, high or low."""
        results = self.results().astype(float)
        return _error_factors(results[list(LOOKS)], results.reported)


def forecast_desk(cases: pd.DataFrame, start: str, days: Sequence[Any]) -> Panel:
    """Forecast on each of the `days`, beside the model restarted on `start` and a simple rule.

    The game goes on from where it was left when the cell runs again.
    """
    return Desk(Rounds(cases, start, days)).panel


class Desk:
    """Draws only what `Rounds` has uncovered, so that not even an axis hints at the future."""

    def __init__(self, rounds: Rounds) -> None:
        self.rounds = rounds
        figure = Figure(figsize=(7.2, 3.9), dpi=100)
        self.left = plots.dress(figure.add_axes((0.09, 0.17, 0.54, 0.66)), "", "", log=True)
        self.right = plots.dress(figure.add_axes((0.71, 0.17, 0.27, 0.66)), "", "")
        self.heading = figure.suptitle("", x=0.01, ha="left", fontsize=12, fontweight="bold")
        self.left.set_title("active cases (log scale)", fontsize=11)
        self.right.set_title("new cases per day", fontsize=11)
        self.left.yaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
        for ax in (self.left, self.right):
            ax.xaxis.set_major_formatter(dates.DateFormatter("%d %b"))
        dots: dict[str, Any] = {"ls": "", "marker": "o", "ms": 3.5, "color": ACTIVE}
        self.past = self._line(self.left, **dots, label="known")
        self.new = self._line(self.right, **dots | {"color": plots.COLOURS["new"]})
        self.lines = {
            "reported": self._line(self.left, **dots, mfc="white", label="reported later")
        }
        for name, (colour, marker) in LOOKS.items():
            style = {"color": colour, "marker": marker, "markevery": [-1], "label": name}
            self.lines[name] = self._line(self.left, ls="--", **style)
        for sample in figure.legend(loc="lower center", ncols=5, frameon=False).get_lines():
            sample.set(animated=False, markevery=[1])  # the middle of the sample's three points

        self.factor = slider("your forecast ÷ today's count", 1 / REACH, REACH, 1, log=True)
        self.factor.readout_format = ".2f"
        self.commit = widgets.Button(description="Commit", button_style="primary")
        self.next = widgets.Button(description="Next fortnight")
        self.commit.on_click(self._commit)
        self.next.on_click(self._next)
        self._draw_known()
        self.saved = SavedWork(f"desk-{rounds.fingerprint:08x}", self._restore)
        self.saved.layout.margin = "0 0 0 3em"  # well away from a hurried click on Next
        moves = [self.commit, self.next]
        self.panel = Panel(figure, {"factor": self.factor}, self._update, [*moves, self.saved])
        self.panel.buttons = moves  # code that presses each in turn must not erase the game
        self.saved.load()
        self.factor.observe(self._save, "value")
        for button in moves:
            button.on_click(self._save)

    def _save(self, event: object) -> None:
        if not self.panel.is_changing:
            forecasts = self.rounds.results().you.tolist()
            work = {"forecasts": forecasts, "round": self.rounds.round, "factor": self.factor.value}
            self.saved.save(work)

    def _restore(self, work: dict[str, Any] | None) -> None:
        work = work or {"forecasts": [], "round": 0, "factor": 1}
        self.rounds.replay(work["forecasts"], work["round"])
        factor = float(work["factor"])
        with self.panel.changing():
            self.factor.value = factor
            self._draw_known()

    @staticmethod
    def _line(ax: Any, **style: Any) -> Any:
        return ax.plot([], [], animated=True, **style)[0]

    def _commit(self, button: object) -> None:
        with self.panel.changing():
            if not self.rounds.committed:  # a double click can outrun the disabling of a button
                self.rounds.commit(self.factor.value * self.rounds.known.active.iloc[-1])

    def _next(self, button: object) -> None:
        with self.panel.changing():
            if self.rounds.committed and not self.rounds.finished:
                self.rounds.advance()
                self.factor.value = 1
                self._draw_known()

    def _draw_known(self) -> None:
        rounds, today = self.rounds, self.rounds.today
        recent = rounds.known.loc[today - 2 * FORTNIGHT :]
        t, now = dates.date2num(recent.index), recent.active.iloc[-1]
        self.heading.set_text(
            f"Forecast {rounds.round + 1} of {len(rounds.days)}. It is {day(today)}: "
            f"how many on {day(today + FORTNIGHT)}?"
        )
        self.past.set_data(t, recent.active)
        self.new.set_data(t, recent.new)
        self.ahead = t[-1] + np.arange(15)
        self.left.set_xticks(t[-1] + np.array([-28, -14, 0, 14]))
        self.left.set_xlim(t[-1] - 29, t[-1] + 15.5)
        self.left.set_ylim(min(now / REACH, recent.active.min()) / 1.1, now * REACH * 1.1)
        self.right.set_xticks(t[-1] + np.array([-28, -14, 0]))
        self.right.set(xlim=(t[-1] - 29, t[-1] + 2), ylim=(0, 1.1 * recent.new.max()))

    def _update(self, factor: float) -> str:
        rounds = self.rounds
        self.factor.disabled = self.commit.disabled = rounds.committed
        self.next.disabled = not rounds.committed or rounds.finished
        for name, line in self.lines.items():
            path = rounds.paths[-1][name] if rounds.committed else np.full(15, np.nan)
            line.set_data(self.ahead, path)
        if rounds.committed:
            last = rounds.results().iloc[-1]
            made = " · ".join(f"{name} {last[name]:,.0f}" for name in LOOKS)
            onward = "That was the last. Read on." if rounds.finished else "Press Next fortnight."
            lines = [
                f"Reported: {last.reported:,.0f}. Forecasts: {made}.",
                f"{self._score} {onward}",
            ]
        else:
            now, week_ago = rounds.known.active[[rounds.today, rounds.today - WEEK]]
            self.lines["you"].set_ydata(np.geomspace(now, factor * now, 15))
            lines = [
                f"Active today: {now:,.0f}. A week ago: {week_ago:,.0f}.",
                f"Your forecast for {day(rounds.today + FORTNIGHT)}: {factor * now:,.0f}.",
            ]
        return "\n".join(lines + self._record)

    @property
    def _score(self) -> str:
        factors = " · ".join(f"{n} ×{one:.2f}" for n, one in self.rounds.miss_factors().items())
        return f"Error factor so far (×1 is perfect): {factors}."

    @property
    def _record(self) -> list[str]:
        """The newest first, as a laptop's screen ends a few lines under the buttons."""
        lines = []
        for date, row in self.rounds.results().iloc[::-1].iterrows():
            errors = " · ".join(f"{name} {row[name] / row.reported - 1:+z.0%}" for name in LOOKS)
            lines.append(f"Error for {day(date)}: {errors}".replace("-", "−"))
        return lines


def b_slider(model: ek.BirthDeath) -> Panel:
    """The model's active cases on a log scale, as b goes from below zero to above it."""
    title = "The sign of b decides whether there is a peak"
    ranges = {"b": (-0.01, 0.04)}
    return ek.explore(model, parameters=ranges, columns=["active"], until=80, log=True, title=title)


def restart_slider(cases: pd.DataFrame, start: str, last_day: str) -> Panel:
    """Refit the counts up to `last_day` as the restart moves on from `start`."""
    first, last = pd.Timestamp(start), pd.Timestamp(last_day)
    choices = pd.date_range(first, last - pd.Timedelta(days=FEWEST_DAYS - 1))
    if choices.empty:
        raise ek.DataError(f"From {day(first)} to {day(last)} is fewer than {FEWEST_DAYS} days.")
    shown = cases.active.loc[first : last + 2 * FORTNIGHT]
    ax = canvas("The forecast depends on where the count restarts", "active cases")
    plots.points(ax, shown, mfc="white", label="not fitted")
    (fitted,) = plots.points(ax, shown, animated=True, label="fitted")
    (curve,) = plots.lines(ax, shown, animated=True, color=LOOKS["model"][0], label="model")
    ax.legend(frameon=False, loc="upper left")
    ax.set_ylim(0, 2.5 * shown.max())

    def update(restart: pd.Timestamp) -> str:
        fit = ek.fit(ek.BirthDeath, ek.restart(cases, restart).loc[:last])
        predicted, peak = fit.predict(shown.index[-1]).active, fit.date(fit.model.peak_day)
        fitted.set_data(fit.cases.index.to_numpy(), fit.cases.active)
        curve.set_data(predicted.index.to_numpy(), predicted)
        turn = "has no peak" if pd.isna(peak) else f"peaks on {day(peak)} {peak.year}"
        end = last + FORTNIGHT
        return (
            f"The fit has b = {fit.model.b:.5f}, and its curve {turn}.\n"
            f"It forecasts {predicted[end]:,.0f} active cases for {day(end)}, "
            f"and {shown[end]:,.0f} were reported."
        )

    return Panel(
        ax.figure, {"restart": date_slider("restart the count on", choices, first)}, update
    )


def beside_printed(fits: Mapping[str, ek.Fit]) -> pd.DataFrame:
    """The parameters of the fits up to the paper's six days, beside those that it prints."""
    printed = ek.printed("viswanath2021", "Models")
    ours = pd.DataFrame({last: fit.params for last, fit in fits.items()}).T
    print(f"The largest difference is {(ours / printed - 1).abs().max().max():.1%}.")
    return ek.beside(printed=printed, ours=ours)


def six_forecasts(fits: Mapping[str, ek.Fit], wave: pd.DataFrame) -> None:
    """Each fit's active and total cases, carried on for a fortnight over the later counts."""
    last_days = [fit.cases.index[-1] for fit in fits.values()]
    headings = [f"fitted to {day(last)}" for last in last_days]
    axes = plots.figure("Five of the six forecasts were too high", panels=headings)
    for ax, fit, last in zip(axes, fits.values(), last_days, strict=True):
        fit.plot(until=last + FORTNIGHT, later=wave, ax=ax)
    _one_legend_below(axes)


def _one_legend_below(axes: Sequence[Any]) -> None:
    """Small plots have no corner that is sure to be free of curves."""
    handles, labels = axes[0].get_legend_handles_labels()
    for ax in axes:
        ax.get_legend().remove()
    axes[0].figure.legend(
        handles, labels, loc="outside lower center", ncols=len(labels), frameon=False
    )


def error_table(forecasts: pd.DataFrame, reported: pd.Series) -> pd.DataFrame:
    """Each forecast beside the reported count, and its error as a share of that."""
    errors = forecasts.div(reported, axis="index") - 1
    columns = {"reported": reported.map("{:,.0f}".format)}
    for name in forecasts:
        columns[name] = forecasts[name].round(-3).map("{:,.0f}".format)
        columns[f"{name}'s error"] = errors[name].map("{:+.0%}".format)
    return pd.DataFrame(columns).rename_axis("made on")


def against_the_rule(fits: Mapping[str, ek.Fit], cases: pd.DataFrame) -> pd.DataFrame:
    """Each fit's forecast of active cases a fortnight on, beside the rule's, and their scores."""
    rows = {}
    for today, fit in fits.items():
        end = pd.Timestamp(today) + FORTNIGHT
        model = fit.predict(end).active[end]
        rows[today] = [model, _rule(cases.active.loc[:today], 2), cases.active[end]]
    ahead = pd.DataFrame(rows, index=["model", "rule", "reported"]).T
    forecasts = ahead[["model", "rule"]]
    for name, factor in _error_factors(forecasts, ahead.reported).items():
        print(f"The {name}'s error factor is {factor:.2f}.")
    return error_table(forecasts, ahead.reported)


def peak_and_outcome(fit: ek.Fit, later: pd.DataFrame) -> None:
    """The fit's active cases over the `later` counts, with both peak dates in the title."""
    peak = fit.date(fit.model.peak_day)
    expected = "no peak" if pd.isna(peak) else f"a peak on {day(peak)}"
    title = f"The model expected {expected}; the real peak was on {day(later.active.idxmax())}"
    fit.plot(later=later, columns=["active"], title=title).set_ylabel("active cases")


def observed_rates(cases: pd.DataFrame) -> pd.DataFrame:
    """New cases and removals per active case, averaged over the week around each day."""
    daily = pd.DataFrame({"new": cases.new, "removed": (cases.total - cases.active).diff()})
    return daily.div(cases.active, axis="index").rolling(7, center=True).mean()


def rates_and_fits(rates: pd.DataFrame, fits: Sequence[ek.Fit]) -> None:
    """The observed rates `new` and `removed`, under each fit's λ(t) and μ for a fortnight more."""
    title = "The real infection rate rose and then fell, which the model's cannot"
    headings = [f"fitted to {day(fit.cases.index[-1])}" for fit in fits]
    axes = plots.figure(title, "per active case per day", panels=headings)
    for ax, fit in zip(axes, fits, strict=True):
        days = pd.date_range(fit.cases.index[0], fit.cases.index[-1] + FORTNIGHT)
        fitted = {"λ(t)": fit.model.infection_rate(np.arange(1, len(days) + 1)), "μ": fit.model.mu}
        for name, (symbol, values) in zip(["new", "removed"], fitted.items(), strict=True):
            plots.points(ax, rates[name], label=f"{name} ÷ active")
            plots.lines(ax, pd.Series(values, days, name=name), label=symbol)
        ax.set_ylim(0.05, 0.25)
    _one_legend_below(axes)
