"""Figures and tables that only saved copies of lesson 5 still use."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import ticker

import epikit as ek
from epikit import plots
from support.hospital_beds import HAPPENED, Fits, fitted_values


def estimates(fits: Fits) -> pd.DataFrame:
    """`fitted_values`, with the heading that the saved lesson explains."""
    return fitted_values(fits).rename(columns={"RMSE": "miss"})


def transmission(models: Mapping[str, ek.Basu]) -> None:
    """Each model's T, against the rate at which R is 1."""
    ax = plots.figure("Measures push transmission down to a floor", "T (per day)", "day")
    n = np.arange(1, 101)
    plots.lines(ax, pd.DataFrame({label: model.T(n) for label, model in models.items()}, n))
    ax.axhline(1 / ek.Basu().infectious_days, color="0.3", ls=":", label="R = 1")
    ax.legend(frameon=False)


def ranges(forecasts: Mapping[str, pd.DataFrame], happened: pd.DataFrame, title: str) -> Any:
    """Each forecast on its range, and what happened as a line."""
    panels = [(country, column) for column in ("total", "deaths") for country in happened.index]
    axes = plots.figure(title, "", panels=[f"{country}: {column}" for country, column in panels])
    axes[0].figure.set_size_inches(9, 4.8)
    axes[0].figure.get_layout_engine().set(hspace=0.12, wspace=0.06)
    for ax, (country, column) in zip(axes, panels, strict=True):
        for row, (table, colour) in enumerate(zip(forecasts.values(), plots.OTHERS, strict=False)):
            middle, low, high = table.loc[country, [column, f"{column}_low", f"{column}_high"]]
            ax.plot([low, high], [row, row], color=colour, lw=3, alpha=0.6)
            ax.plot(middle, row, "o", color=colour, ms=5)
        ax.axvline(happened.loc[country, column], color=HAPPENED, lw=2)
        ax.margins(x=0.12)
        ax.set_yticks(range(len(forecasts)), list(forecasts))
        ax.tick_params(labelleft=country == happened.index[0])
        ax.set_ylim(len(forecasts) - 0.5, -0.5)
        ax.xaxis.set_major_locator(ticker.MaxNLocator(4))
        ax.xaxis.set_major_formatter(plots.short)
    return dict(zip(panels, axes, strict=True))
