"""Small tables and shorthands that the fitter's tests share."""

import pandas as pd

ONE_WAVE = [10, 40, 150, 480, 1000, 1200, 950, 600, 340, 180]


def table(apart=1, **columns):
    cases = pd.DataFrame(columns)
    return cases.set_index(pd.date_range("2020-03-01", periods=len(cases), freq=f"{apart}D"))


def said(fit):
    return " ".join(fit.problems)
