"""Many regions at once: the formula, what it gains, and what it must not spoil."""

from statistics import fmean

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats

import epikit as ek
from epikit.forecasting import pooling
from tests.helpers.paths import SAMPLES
from tools.studies import forecast_hubs

DATES = pd.date_range("2024-01-06", periods=40, freq="7D", name="date")


def regions(count=8, apart=0.0, seed=0):
    """Noisy weekly counts of waves, which are in step unless moved `apart`."""
    rng = np.random.default_rng(seed)
    phases = np.arange(40) / 5 + apart * rng.uniform(0, 2 * np.pi, (count, 1))
    means = np.geomspace(20, 2000, count)[:, None] * np.exp(1.5 * np.sin(phases))
    new = rng.negative_binomial(30, 30 / (30 + means))
    return {f"R{n}": pd.DataFrame({"total": row.cumsum()}, DATES) for n, row in enumerate(new)}


def test_the_formula():
    """docs/forecasting.md, a number at a time."""
    rng = np.random.default_rng(1)
    everyone, last = range(3), 59
    y = np.array([[1.8], [4], [7]]) + np.sin(np.arange(60) / 9) + rng.normal(0, 0.2, (3, 60))
    medians = y + rng.normal(0, 0.1, (2, 3, 60))
    widths = rng.uniform(0.4, 0.8, (2, 3, 60))
    shape = np.array([-2.5, -1.2, -0.5, 0, 0.5, 1, 1.7])
    alone = medians[..., None] + widths[..., None] * shape
    found, learnt = pooling.pool(list(y), list(alone.swapaxes(0, 1)))

    beta, s = 0, 1
    for h, m, w in zip((1, 2), medians, widths, strict=True):
        c, d = [0], np.zeros((3, 60))
        for t in range(60):
            if t:
                c.append(
                    c[-1] + np.average((y[:, t] - y[:, t - 1]).clip(-1, 1), None, w[:, t] ** -2)
                )
            g = np.average(m[:, t] - y[:, t], weights=w[:, t] ** -2)
            for i in everyone:
                a = fmean(y[i, u] - c[u] for u in range(max(t - 2, 0), t + 1))
                d[i, t] = np.clip(a + c[t] + g - m[i, t], -1, 1)
        past = [(i, t - h) for i in everyone for t in range(8, 60)]
        x = np.array([d[i, t] / w[i, t] for i, t in past])
        z = np.clip([(y[i, t + h] - m[i, t]) / w[i, t] for i, t in past], -2, 2)
        beta = np.linalg.lstsq(np.c_[[*x, 1]], [*z, beta], rcond=None)[0][0]
        new = m + beta * d
        sizes = [abs(y[i, t + h] - new[i, t]) / w[i, t] for i, t in past if new[i, t] > np.log(6)]
        s = np.average([np.quantile(sizes, 0.8), s], weights=[len(sizes) / 3, 1])
        assert 0 < beta < 1 and s < 1
        assert learnt[h - 1] == pytest.approx({"week": h, "weight": beta, "scale": s})
        for i in everyone:
            by_chance = min(stats.t(5).ppf(0.9) * np.exp(-new[i, last] / 2), w[i, last])
            assert_allclose(found[i, h - 1], new[i, last] + max(s * w[i, last], by_chance) * shape)


def test_a_dict_of_one_gives_the_tables_own_forecast():
    (cases,) = regions(1).values()
    ahead, alone = ek.forecast({"Ohio": cases}, 3), ek.forecast(cases, 3)
    assert ahead.index.names == ["region", "date"]
    assert_frame_equal(ahead.loc["Ohio"], alone, check_exact=True, check_frame_type=False)
    assert ahead.attrs["growth_rate"] == {"Ohio": alone.attrs["growth_rate"]}


@pytest.mark.parametrize(("apart", "at_most"), [(0, 0.95), (1, 1.01)])
def test_regions_in_step_gain_and_others_do_not_lose(apart, at_most):
    tables, together, alone, came = regions(apart=apart), [], [], []
    for rows in range(13, 38, 4):
        known = {name: cases.iloc[:rows] for name, cases in tables.items()}
        together.extend(ek.forecast(known, quiet=True).to_numpy())
        for name, cases in tables.items():
            alone.extend(ek.forecast(known[name], quiet=True).to_numpy())
            came.extend(cases.total.diff().iloc[rows : rows + 2])
    by_region = [
        ek.wis(came, said).reshape(-1, 8, 2).sum(axis=(0, 2)) for said in (together, alone)
    ]
    assert stats.gmean(by_region[0] / by_region[1]) < at_most
    low, *_, high = np.transpose(together)
    assert np.mean((low <= came) & (came <= high)) > 0.88


def test_an_odd_region_is_named_and_leaves_the_others_as_they_were():
    good = regions(3)
    odd = {
        "early": good["R0"].iloc[:-1],
        "numbered": good["R0"].reset_index(drop=True).rename_axis("week"),
        "short": good["R0"].iloc[-2:],
        "text": good["R0"].assign(total="many"),
        "nothing": None,
    }
    ahead = ek.forecast(odd | good, quiet=True)
    assert_allclose(ahead.loc[list(good)], ek.forecast(good, quiet=True))
    assert set(ahead.index.get_level_values("region")) == {"early", "numbered", *good}
    assert_allclose(ahead.loc["early"], ek.forecast(odd["early"], quiet=True))
    assert all(name in " ".join(ahead.attrs["notes"]) for name in odd)
    for unusable in ({}, {"short": odd["short"]}):
        with pytest.raises(ek.DataError, match="no region"):
            ek.forecast(unusable)


def test_regions_may_differ_in_rows_history_and_gaps():
    tables = regions()
    before = ek.forecast(tables, 3, quiet=True)
    messy = tables | {
        "young": tables["R5"].iloc[-3:],
        "gaps": tables["R5"].drop(DATES[[10, 30, 31, 38]]),
        "daily": tables["R5"].resample("D").interpolate(),
        "empty": tables["R5"] * 0,
        "falls": tables["R5"].assign(total=[*tables["R5"].total[:-1], 0]),
        "all": sum(tables.values()),
    }
    ahead = ek.forecast(messy, 3, quiet=True)
    assert len(ahead) == 3 * len(messy) and np.isfinite(ahead).all(axis=None)
    assert (np.diff(ahead) >= 0).all() and (ahead.loc["empty", 0.5] < 1).all()
    assert_allclose(ahead.loc[list(tables), 0.5], before[0.5], rtol=0.15)
    assert_allclose(
        ek.forecast(dict(reversed(messy.items())), 3, quiet=True).loc[ahead.index], ahead
    )


def test_a_backtest_shows_no_later_row_of_any_region():
    tables, date, seen = regions(3), DATES[20], []
    tables["late"] = tables["R0"].iloc[18:]

    def spy(known, weeks):
        seen.append({name: cases.index[-1] for name, cases in known.items()})
        return ek.forecast(known, weeks)

    scores = ek.backtest(spy, tables, [DATES[10], date], together=True)
    assert seen == [dict.fromkeys(["R0", "R1", "R2"], DATES[10]), dict.fromkeys(tables, date)]
    mine = scores[scores.forecaster == "spy"]
    assert list(mine.loc[mine.failure != "", "region"]) == ["late", "late"]
    by_hand = ek.forecast({name: cases.loc[:date] for name, cases in tables.items()}, quiet=True)
    assert_allclose(mine[mine.date == date].filter(regex="^q"), by_hand)

    changed = {
        name: cases.mask(cases > cases.loc[date], 3 * cases) for name, cases in tables.items()
    }
    other = ek.backtest(spy, changed, [DATES[10], date], together=True)
    assert_frame_equal(other.filter(regex="^q"), scores.filter(regex="^q"), check_exact=True)
    assert not other.observed.equals(scores.observed)


@pytest.mark.slow
@pytest.mark.skipif(not SAMPLES.exists(), reason="needs the sample files")
def test_level_with_the_hubs_from_first_reports():
    boards = [forecast_hubs.scored(SAMPLES, disease, alone=False) for disease in ("flu", "covid")]
    board = pd.concat(boards).xs("together", level="forecaster")
    assert stats.gmean(board.relative_wis) <= 1
    assert (board.relative_wis < [0.93, 0.97, 1.19, 1.41]).all()
    assert board.coverage_95.between(0.90, 0.98).all()
