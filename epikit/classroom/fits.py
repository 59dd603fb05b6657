"""How a student's fit differs from the one that an exercise asks for."""

import sys
from collections import deque
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from epikit.classroom.names import Turn
from epikit.errors import in_code
from epikit.fitting.result import Fit

MOST_FOR_A_CELL = 20


class OwnFits:
    """The fits that the student has made since they last ran one of the lesson's cells."""

    def __init__(self) -> None:
        self.by_cell: dict[str, deque[Fit]] = {}
        self.running: deque[Fit] = deque(maxlen=0)

    def start(self, turn: Turn | None) -> None:
        """Get ready for one of the student's cells or, given None, one of the lesson's."""
        if turn is None:
            self.by_cell, self.running = {}, deque(maxlen=0)
            return
        cell = turn.exercise or turn.cell_id or turn.text
        self.by_cell.pop(cell, None)  # so that it comes last
        self.running = self.by_cell[cell] = deque(maxlen=MOST_FOR_A_CELL)

    def note(self, fit: Fit) -> None:
        """Called by `ek.fit`, for a judge or a slider too."""
        if sys._getframe(2).f_globals.get("__name__") == "__main__":
            self.running.append(fit)

    def include(self, right: Fit) -> bool:
        return any(not differences(fit, right) for fit in self._all())

    def fault(self, wanted: list[Fit]) -> str:
        """How a fit that is none of those `wanted` differs from the nearest that is lacking."""
        strays = [fit for fit in self._all() if all(differences(fit, right) for right in wanted)]
        pairs = [(fit, right) for right in wanted if not self.include(right) for fit in strays]
        if not pairs:
            return ""
        return " ".join(differences(*min(pairs, key=lambda pair: _distance(*pair))))

    def _all(self) -> list[Fit]:
        """This cell's or, if it made none, those of the cells before it. The latest first."""
        return [*(self.running or chain(*self.by_cell.values()))][::-1]


def _distance(fit: Fit, right: Fit) -> tuple[bool, int, int]:
    rows_apart = abs(len(fit.cases) - len(right.cases))
    return _model(fit) != _model(right), len(differences(fit, right)), rows_apart


def differences(fit: Fit, right: Fit) -> list[str]:
    """A sentence on each thing that was asked of the two fits differently."""
    if _model(fit) != _model(right):
        return [f"Your fit is of `{_model(fit)}`, and should be of `{_model(right)}`."]
    if fit.params.keys().equals(right.params.keys()) and np.allclose(fit.params, right.params):
        return []
    found = [_on_rows(fit, right) or _on_counts(fit, right)]
    if fit.noise != right.noise:
        found.append(f'It needs `noise="{right.noise}"`.')
    elif set(fit.counts) != set(right.counts):
        found.append(
            f"It follows {in_code(fit.counts)}, and should follow {in_code(right.counts)}: "
            "`to=` chooses, among the columns of the table that you give."
        )
    if _option(fit, "fixed") != _option(right, "fixed"):
        found.append(f"It has {_option(fit, 'fixed')}, and should have {_option(right, 'fixed')}.")
    if not any(found):  # these may differ and do no harm
        for name in ("bounds", "start", "weights"):
            if _option(fit, name) != _option(right, name):
                found.append(
                    f"It has {_option(fit, name)}, and should have {_option(right, name)}."
                )
    found = [sentence for sentence in found if sentence]
    return [f"Look again at your fit of `{_model(fit)}`.", *found] if found else []


def _model(fit: Fit) -> str:
    return type(fit.model).__name__


def _option(fit: Fit, name: str) -> str:
    given = fit.options[name]
    if not given:
        return f"no `{name}`"
    if name == "weights":
        return "`weights`"
    values = ", ".join(f'"{key}": {_brief(given[key])}' for key in sorted(given))
    return f"`{name}={{{values}}}`"


def _brief(value: Any) -> str:
    return f"{value:.6g}" if isinstance(value, int | float | np.number) else str(value)


def _on_rows(fit: Fit, right: Fit) -> str:
    theirs, ours = (" to ".join(_label(one, row) for row in (0, -1)) for one in (fit, right))
    if theirs == ours:
        return ""
    return (
        f"Its table runs from {theirs}, and should run from {ours}. Check the table's name, and "
        "the dates that cut it."
    )


def _on_counts(fit: Fit, right: Fit) -> str:
    for column in ("total", "active", "new"):
        if column not in fit.cases or column not in right.cases:
            continue
        theirs, ours = _by_day(fit, column).align(_by_day(right, column), join="inner")
        differs = ~np.isclose(theirs, ours, equal_nan=True)
        if differs.any():
            day = ours.index[differs][0]
            has, needs = (f"{one[day]:,.0f}".replace("nan", "NaN") for one in (theirs, ours))
            when = right.clock.label(day)
            return f"Its table's `{column}` on {when} is {has}, and should be {needs}."
    return ""


def _by_day(fit: Fit, column: str) -> pd.Series:
    counts = pd.to_numeric(fit.cases[column], errors="coerce").to_numpy(float, na_value=np.nan)
    return pd.Series(counts, fit.clock.times(fit.cases.index))


def _label(fit: Fit, row: int) -> str:
    return fit.clock.label(fit.clock.times(fit.cases.index)[row])
