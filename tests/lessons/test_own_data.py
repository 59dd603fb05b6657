"""Lesson 8's ready-made nowcast, against simulations whose truth is known."""

import sys

import numpy as np
import pandas as pd
import pytest

from tests.helpers.paths import NOTEBOOKS

sys.path.insert(0, str(NOTEBOOKS))
from support.own_data import TODAY, complete_delays, nowcast


@pytest.mark.parametrize("r", [0.08, 0, -0.05])
def test_the_nowcast_of_a_large_outbreak_is_the_truth(r):
    dates = pd.date_range(end=TODAY, periods=40)
    truth = pd.Series(5000 * np.exp(r * np.arange(-39, 1)), dates).round()
    onset = dates.repeat(truth.astype(int))
    delay = pd.to_timedelta(np.random.default_rng(1).poisson(4, len(onset)), "D")
    patients = pd.DataFrame({"onset": onset, "reported": onset + delay})
    patients = patients[patients["reported"] <= TODAY]
    so_far = patients["onset"].value_counts().sort_index()

    estimated = nowcast(so_far, complete_delays(patients, TODAY), TODAY)
    # Of Poisson(4) delays, 24% are at most two days, and 43% are at most three.
    assert estimated.to_numpy() == pytest.approx(truth.iloc[:-3].to_numpy(), rel=0.05)
