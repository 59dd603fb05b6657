import gc
import io
import itertools
import re
import weakref
from dataclasses import dataclass

import ipywidgets
import numpy as np
import pandas as pd
import pytest
from PIL import Image

import epikit as ek
from epikit.widgets import slider
from epikit.widgets.panel import to_png
from tests.helpers.drive import drive, ends_of
from tests.helpers.front_end import run_cell_as

ITALY = ek.load("covid19", "Italy").loc[:"2020-06-20"]
KNOWN = ITALY.loc[:"2020-04-10"]
MODELS = [
    ek.BirthDeath(0.5, 0.05, 0.1, 5),
    ek.SIR(0.3, 0.1, 1e6, 10),
    ek.Richards(1e5, 0.5, 0.1, 40),
    ek.Logistic(1e5, 0.1, 40),
    ek.Gompertz(1e5, 0.1, 40),
    ek.Exponential(10, 0.1),
    ek.BiswasRoy(3, 1.5, 20),
    ek.Basu(),
]
each_model = pytest.mark.parametrize("model", MODELS, ids=lambda model: type(model).__name__)


def press(panel, label):
    next(button for button in panel.buttons if button.description == label).click()


def values(panel):
    return {name: control.value for name, control in panel.controls.items()}


@pytest.fixture(scope="module")
def fit():
    return ek.fit(ek.BirthDeath, KNOWN)


def test_every_control_works_with_counts_and_without(fit):
    drive(ek.explore(fit, parameters=["a", "I0"], later=ITALY))
    drive(ek.explore(ek.Basu(), parameters=["q"]))  # a whole number


@each_model
def test_every_corner_of_the_sliders_is_finite(model):
    panel = ek.explore(model)
    ends = {name: ends_of(one) for name, one in panel.controls.items() if name != "log"}
    for corner in itertools.product(*ends.values()):
        curves = model.unchecked(vars(model) | dict(zip(ends, corner, strict=True)))
        assert np.isfinite(curves.curves(range(151))).all().all(), corner


def test_best_fit_and_reset(fit):
    panel = ek.explore(ek.BirthDeath(0.8, 0.05, 0.05, 0.2), KNOWN)
    start, picture = values(panel), panel.picture.value
    curves = ek.BirthDeath(0.8, 0.05, 0.05, 0.2).curves(range(1, 57))[["active", "total"]]
    rmse = np.sqrt(((curves.to_numpy() - KNOWN[["active", "total"]].to_numpy()) ** 2).mean())
    assert f"your curve {round(rmse, -2):,.0f}, best fit 1,010" in panel.status.value
    assert "per day" in panel.controls["a"].description

    press(panel, "Best fit")
    assert [values(panel)[name] for name in fit.params.index] == pytest.approx(list(fit.params))
    assert "your curve 1,010" in panel.status.value
    panel.controls["last_day"].value = pd.Timestamp("2020-03-21")
    press(panel, "Reset")
    assert values(panel) == start
    assert panel.picture.value == picture


def test_the_last_day_slider_refits(fit):
    panel = ek.explore(fit, later=ITALY)
    panel.controls["last_day"].value = pd.Timestamp("2020-05-20")
    refit = ek.fit(ek.BirthDeath, ITALY.loc[:"2020-05-20"])
    assert [values(panel)[name] for name in refit.params.index] == pytest.approx(list(refit.params))


def test_a_model_without_guesses_refits_to_the_same_answer():
    @dataclass(frozen=True)
    class OwnLogistic(ek.Model):
        K: float = ek.parameter("final size", typical=(1e3, 1e6), log=True)
        r: float = ek.parameter("rate")
        tp: float = ek.parameter("turning point", typical=(10, 60))

        def solve(self, t):
            return {"total": self.K / (1 + np.exp(-self.r * (t - self.tp)))}

    panel = ek.explore(ek.fit(OwnLogistic, KNOWN), later=ITALY)
    for last in pd.to_datetime(["2020-05-20", "2020-03-15"]):
        panel.controls["last_day"].value = last
        expected = ek.fit(ek.Logistic, ITALY.loc[:last]).params
        assert [values(panel)[name] for name in expected.index] == pytest.approx(
            list(expected), rel=1e-4
        )


def test_the_readout_is_in_words():
    plague = ek.load("bombay_plague_1906").rename(columns={"deaths": "total"})
    assert "peak week" in ek.explore(ek.fit(ek.BirthDeath, plague, to="total")).status.value


@pytest.mark.parametrize(
    ("model", "cases", "moves"),
    [
        (ek.Exponential(10, 0.1), None, {"r": 0}),  # never doubles
        (ek.SIR(0.05, 0.1, 1e6, 10), None, {}),  # never peaks
        (ek.Exponential(10, 0.1), KNOWN, {"r": 50}),  # too large for a float
    ],
)
def test_a_number_that_is_not_finite_is_put_in_words(model, cases, moves):
    panel = ek.explore(model, cases, parameters=dict.fromkeys(moves, (0, 50)))
    for name, value in moves.items():
        panel.controls[name].value = value
    assert panel.status.value and not panel.error.value
    assert not re.search(r"\b(inf|nan|none)\b", panel.status.value)


def test_the_error_respects_the_weights_and_so_does_a_refit():
    weights = 1 / ITALY.total**0.5
    weighted = ek.fit(ek.Logistic, KNOWN, to="total", weights={"total": weights})
    panel = ek.explore(weighted, later=ITALY)
    panel.controls["K"].value *= 1.2
    yours = ek.Logistic(**{name: values(panel)[name] for name in ("K", "r", "tp")})
    errors = [
        np.sqrt(
            np.mean(((model.at(np.arange(1.0, 57))["total"] - KNOWN.total) * weights[:56]) ** 2)
        )
        for model in (yours, weighted.model)
    ]
    assert "RMSE: your curve {:.1f}, best fit {:.1f}".format(*errors) in panel.status.value

    panel.controls["last_day"].value = pd.Timestamp("2020-05-20")
    refit = ek.fit(ek.Logistic, ITALY.loc[:"2020-05-20"], to="total", weights={"total": weights})
    assert values(panel)["K"] == pytest.approx(refit.model.K)


def test_weekly_rows_slide_a_week_at_a_time():
    weekly = ITALY.iloc[::7][["total"]]
    panel = ek.explore(ek.fit(ek.Logistic, weekly.iloc[:10], to="new"), later=weekly.reset_index())
    panel.controls["last_day"].index += 1
    assert values(panel)["last_day"] == weekly.index[10]
    assert values(panel)["K"] == pytest.approx(ek.fit(ek.Logistic, weekly[:11], to="new").model.K)


def test_the_picture_gives_way_to_the_sliders_but_stays_legible():
    def room(count):
        sliders = {f"x{n}": slider("x", 0, 1, 0.5) for n in range(count)}
        panel = ek.what_if(lambda **values: pd.Series([0, 1]), "Sliders", **sliders)
        return int(panel.picture.layout.max_height.removesuffix("px"))

    assert room(4) >= 340 > room(6) > room(20) >= 0.75 * 340


def test_the_picture_holds_exactly_the_pixels_drawn():
    pixels = np.random.default_rng(0).integers(256, size=(7, 13, 4), dtype=np.uint8)
    Image.open(io.BytesIO(to_png(pixels))).verify()
    assert (np.asarray(Image.open(io.BytesIO(to_png(pixels)))) == pixels).all()


def test_a_window_that_cannot_be_fitted_says_why_and_recovers():
    late_start = pd.DataFrame({"total": [0] * 9 + [1, 3, 9, 20, 35, 44, 48, 50]}, range(1, 18))
    panel = ek.explore(ek.fit(ek.Logistic, late_start))
    panel.controls["last_day"].value = 8
    assert "never change" in panel.error.value
    panel.controls["last_day"].value = 17
    assert not panel.error.value


def test_two_explorers_never_affect_each_other(fit):
    one, other = ek.explore(fit), ek.explore(fit)
    before = values(other), other.picture.value, other.status.value, fit.params.to_dict()
    one.controls["a"].value *= 1.1
    one.controls["last_day"].value = pd.Timestamp("2020-03-21")
    one.controls["log"].value = True
    other.refresh()
    assert (values(other), other.picture.value, other.status.value, fit.params.to_dict()) == before
    assert one.picture.value != other.picture.value


def test_a_panel_shows_its_own_errors_as_text():
    def curves(x):
        if x > 1:
            raise ValueError("<b>too big</b>")
        return pd.DataFrame({"$x$ and $": [x, 1]})

    panel = ek.what_if(curves, "$ title $$", x=slider("x", 0, 2, 1))
    panel.controls["x"].value = 2
    assert "ValueError: &lt;b&gt;too big" in panel.error.value


def line():
    return ek.what_if(lambda x: pd.Series([0, x]), "A line", x=slider("x", 0, 2, 1))


@pytest.mark.parametrize("log", [False, True])
def test_the_axis_keeps_a_curve_in_view_as_it_grows_and_shrinks(log):
    height = slider("height", 1, 1e6, 10, log=True)
    panel = ek.what_if(lambda x: pd.Series([1, x]), "A line", log=log, x=height)
    for height.value in (1e5, 3):
        top = panel.figure.axes[0].get_ylim()[1]
        assert height.value <= top <= (1000 if log else 6) * height.value


def test_a_stored_panel_is_a_picture():
    stored = line()._repr_mimebundle_()
    assert stored["image/png"].startswith("iVBOR") and "run this cell" in stored["text/plain"]


@pytest.mark.parametrize(
    "naming",
    [lambda cell: {"cellId": cell}, lambda cell: {"colab": {"cell_id": cell}}],
    ids=["JupyterLab", "Colab"],
)
def test_running_a_cell_again_frees_its_old_widgets(naming, monkeypatch):
    run_cell_as(monkeypatch, naming("another cell"))
    neighbour = line()
    run_cell_as(monkeypatch, naming("this cell"))
    old = [line(), line()]
    assert not old[0].is_closed
    open_widgets = len(ipywidgets.widgets.widget._instances)
    run_cell_as(monkeypatch, naming("this cell"))
    line(), line()
    assert [panel.is_closed for panel in (*old, neighbour)] == [True, True, False]
    assert len(ipywidgets.widgets.widget._instances) == open_widgets


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [({"parameters": ["muu"]}, "Did you mean 'mu'"), ({"columns": ["activ"]}, "mean 'active'")],
)
def test_a_wrong_name_gets_the_nearest_right_one(fit, arguments, cause):
    with pytest.raises(ek.DataError, match=cause):
        ek.explore(fit, **arguments)


@pytest.mark.parametrize("make", [ek.explore, lambda fit: line()], ids=["explore", "what_if"])
def test_a_closed_panel_lets_go_of_its_figure(make, fit):
    panel = make(fit)
    figure = weakref.ref(panel.figure)
    panel.close()
    gc.collect()
    assert figure() is None
