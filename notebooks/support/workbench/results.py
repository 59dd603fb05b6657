"""The fits that a set of choices gives, as tables."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

import epikit as ek
from epikit import plots
from epikit.cases import clock_of
from support.workbench.choices import Choices, targets

MOST_WEEKS = 4  # as far ahead as ek.forecast has been tested


@dataclass
class Results:
    choices: Choices
    cases: pd.DataFrame
    fits: dict[str, ek.Fit] = field(default_factory=dict)
    curves: dict[str, pd.DataFrame] = field(default_factory=dict)
    failures: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, choices: Choices, cases: pd.DataFrame, earlier: "Results | None") -> "Results":
        """Fit each model, unless `earlier` has the very same fit."""
        if not targets(cases):
            raise ek.DataError(
                f"This table has {' and '.join(cases.columns)} but no cases. To fit another column "
                "as if it were cases, tick Choose columns."
            )
        if choices.first >= choices.last:
            raise ek.DataError("The window's first row must come before its last.")
        results, window = cls(choices, cases), choices.window(cases)
        reusable = earlier.fits if earlier and earlier._asks_the_same(results) else {}
        for model in choices.models:
            name = model.__name__
            try:
                fit = reusable.get(name) or ek.fit(
                    model, window, to=list(choices.to), noise=choices.noise
                )
                results.curves[name], results.fits[name] = fit.predict(choices.until), fit
            except ek.DataError as error:
                results.failures[name] = str(error)
            except Exception as error:  # a student's own model must not take the others down
                results.failures[name] = f"{type(error).__name__}: {error}"
        return results

    def _asks_the_same(self, other: "Results") -> bool:
        asked = [(c.first, c.last, c.to, c.noise, c.restart) for c in (self.choices, other.choices)]
        return self.cases is other.cases and asked[0] == asked[1]

    def code(self) -> str:
        fitted = tuple(model for model in self.choices.models if model.__name__ in self.fits)
        weeks = 0 if isinstance(self.weeks_ahead, str) else len(self.weeks_ahead)
        return replace(self.choices, models=fitted).code(weeks)

    @cached_property
    def weeks_ahead(self) -> pd.DataFrame | str:
        """`ek.forecast` from the last row, beside what was reported; or else why there is none."""
        history = self.cases.loc[: self.choices.last]
        weeks = self.choices.ahead
        if clock_of(self.cases)[0].unit == "day":
            weeks = math.ceil(weeks / 7)
        try:
            table = ek.forecast(history, min(max(weeks, 1), MOST_WEEKS), quiet=True)
        except ek.DataError as error:
            return str(error)
        total = self.cases["total"]
        ends = table.index.insert(0, history["total"].last_valid_index())
        return table.assign(reported=total.reindex(ends).diff())

    @property
    def counts(self) -> pd.DataFrame:
        """The counts to draw: those of the window, and the later ones that the curves reach."""
        counts = plots.observed(self.cases, self.choices.to)
        return counts.loc[self.choices.first : self.choices.until]

    @cached_property
    def warnings(self) -> list[str]:
        """What is wrong with the choices, whatever the model."""
        return [*self._earlier_waves(), *self._several_waves()]

    def _several_waves(self) -> list[str]:
        column = "active" if self.choices.to == ("active",) else "new"
        counts = plots.observed(self.cases, [column])[column]
        counts = counts.loc[self.choices.first : self.choices.last].dropna()
        if len(counts) < 10:
            return []
        clock, t = clock_of(counts.to_frame())
        week = max(round(7 / np.median(np.diff(t))), 1) if clock.unit == "day" else 1
        # The mean evens out the weekdays, and the median then drops backlogs.
        level = counts.rolling(week, center=True).mean().rolling(2 * week + 1, center=True).median()
        rim = np.minimum(level.cummax(), level[::-1].cummax()[::-1])  # the lower peak either side
        dip = rim - level
        lulls = dip[
            (dip > rim / 4) & (dip > level.max() / 10) & (dip > 4 * np.sqrt(rim.abs() / week))
        ]
        if lulls.empty:
            return []
        return [
            f"The counts fall and rise again, with a lull near "
            f"{clock.label(clock.time(lulls.idxmax()))}. These models describe one wave: move "
            "First row or Last row so that the window holds only one."
        ]

    def _earlier_waves(self) -> list[str]:
        chosen = self.choices
        if "total" not in chosen.to or chosen.noise != "normal" or chosen.restart:
            return []
        total = self.cases["total"].loc[self.choices.first : self.choices.last].dropna()
        if total.empty or total.iloc[0] <= total.iloc[-1] / 5:
            return []
        return [
            f"The total is already {total.iloc[0]:,.0f} when the window opens, and the models "
            "count up from nothing. For a later wave, tick Restart the total, or fit new cases."
        ]

    def outcome(self, table: pd.DataFrame) -> float:
        """What is forecast: the cases still to come, or else the active cases at the end."""
        column = "active" if self.choices.to == ("active",) else "total"
        then, now = table.reindex([self.choices.until, self.choices.last], columns=[column])[column]
        return float(then if column == "active" else then - now)

    def forecast(self, name: str) -> float:
        """One model's outcome, from the curve that is drawn."""
        curves = self.curves[name]
        if self.choices.to == ("new",):
            # Not the rise in its total, which for BiswasRoy is half a day out of step.
            return float(curves["new"][curves.index > self.choices.last].sum(skipna=False))
        return self.outcome(curves)

    @property
    def outcome_name(self) -> str:
        clock = clock_of(self.cases)[0]
        if self.choices.to == ("active",):
            return clock.worded(f"active cases {self.choices.ahead} days later")
        return clock.worded(f"new cases in the next {self.choices.ahead} days")

    def scores(self) -> pd.DataFrame:
        """A column for each model: how well it fits, and what it forecasts."""
        least = min((fit.aic for fit in self.fits.values()), default=0)
        rows = {
            "RMSE": {name: fit.rmse for name, fit in self.fits.items()},
            "AIC above the best": {name: fit.aic - least for name, fit in self.fits.items()},
        }
        if self.choices.ahead:
            rows[self.outcome_name] = {name: self.forecast(name) for name in self.fits}
        return pd.DataFrame(rows).T

    @cached_property
    def estimates(self) -> dict[str, pd.DataFrame]:
        return {name: self._estimates(fit) for name, fit in self.fits.items()}

    @staticmethod
    def _estimates(fit: ek.Fit) -> pd.DataFrame:
        """One fit's parameters and what follows from them. The undetermined have no numbers."""
        about, table = fit.model.parameters(), fit.intervals()[["estimate", "low", "high"]]
        table["unit"] = [fit.clock.worded(about[p].unit) for p in table.index]
        table["meaning"] = [about[p].meaning for p in table.index]
        if fit.undetermined:
            vague = table["high"] - table["estimate"] > table["estimate"].abs() / 10
            table.loc[vague | table.index.isin(fit.undetermined), "estimate"] = math.nan
            table[["low", "high"]] = math.nan
            return table
        for quantity in fit.model.reported:
            value = getattr(fit.model, quantity)
            table.loc[quantity] = [value, math.nan, math.nan, "", "follows from the parameters"]
        return table

    def results_csv(self) -> bytes:
        scores, chosen = self.scores(), self.choices
        parts = []
        for name, fit in self.fits.items():
            table = pd.concat([self.estimates[name], scores[name].to_frame("estimate")])
            context: dict[str, Any] = {
                "fitted_to": " and ".join(chosen.to),
                "noise": chosen.noise,
                "first": chosen.first,
                "last": chosen.last,
                "problems": " ".join([*self.warnings, *fit.problems]),
                "remarks": " ".join(fit.remarks).replace("\n", " "),
            }
            table = table.rename_axis("quantity").reset_index().assign(**context)
            table.insert(0, "model", name)
            parts.append(table)
        return _csv(pd.concat(parts), index=False)

    def curves_csv(self) -> bytes:
        to = list(self.choices.to)
        clock, t = clock_of(self.cases.dropna(how="all"))
        # Where rows are further apart than a day, `new` is not a row's count but a daily average.
        headers = {"new": clock.worded("new per day")} if (np.diff(t) != 1).any() else {}
        sources = {"reported": self.counts} | {name: one[to] for name, one in self.curves.items()}
        parts = [
            one.rename(columns=headers).add_suffix(f" {name}") for name, one in sources.items()
        ]
        table = pd.concat(parts, axis=1, sort=True)
        table.insert(0, "in_window", table.index <= self.choices.last)
        return _csv(table, index=True)


def _csv(table: pd.DataFrame, index: bool) -> bytes:
    # Without the byte-order mark, Excel garbles every letter outside ASCII.
    return table.to_csv(index=index, float_format="%.10g").encode("utf-8-sig")
