"""The first promise: programs written against a release keep working."""

import ast
import dataclasses
import inspect
import pkgutil

import pytest

import epikit as ek
from epikit import cli
from tests.helpers import released


def released_arguments(text):
    """The positional and the keyword-only arguments in `text`, as pairs of name and default."""
    arguments = ast.parse(f"def f({text}: pass").body[0].args
    required = [None] * (len(arguments.args) - len(arguments.defaults))

    def pairs(names, defaults):
        both = zip(names, defaults, strict=True)
        return [(name.arg, default and ast.unparse(default)) for name, default in both]

    positional = pairs(arguments.args, required + arguments.defaults)
    return positional, pairs(arguments.kwonlyargs, arguments.kw_defaults)


def todays_arguments(function, kind):
    def default(parameter):
        if parameter.default is dataclasses.MISSING:
            return "MISSING"
        return None if parameter.default is parameter.empty else repr(parameter.default)

    parameters = inspect.signature(function).parameters.values()
    return [(one.name, default(one)) for one in parameters if one.kind == kind]


@pytest.mark.parametrize("line", sorted({*released.FIRST.names, *released.SECOND.names}))
def test_a_released_name_keeps_its_path_and_its_arguments(line):
    path, _, text = line.partition("(")
    offered = pkgutil.resolve_name(path)
    if not text:
        return
    positional, keywords = released_arguments(text)
    positional_now = todays_arguments(offered, inspect.Parameter.POSITIONAL_OR_KEYWORD)
    keywords_now = todays_arguments(offered, inspect.Parameter.KEYWORD_ONLY)
    assert positional_now[: len(positional)] == positional
    assert [pair for pair in keywords_now if pair in keywords] == keywords
    added = set(positional_now + keywords_now) - set(positional + keywords)
    assert not [name for name, default in added if default is None], "new, and with no default"
    kinds = {one.kind for one in inspect.signature(offered).parameters.values()}
    assert "**" not in text or inspect.Parameter.VAR_KEYWORD in kinds


def test_released_members_that_only_an_instance_has():
    from epikit.exercises import Checks

    from epikit.widgets import slider

    cases = ek.load("covid19", "Italy").loc["2020-03-01":"2020-04-10"]
    fit = ek.fit(ek.Logistic, cases, noise="negbin")
    (series,) = fit.search.target.series
    assert (series.column, series.name) == ("new", "new")
    assert list(series.counts) == list(cases["new"])
    assert list(series.t - series.since) == [1] * len(cases)
    assert fit.search.noise.k == fit.dispersion
    assert fit.search.noise.suited_to(series.counts, fit.expected).k == pytest.approx(
        fit.dispersion, rel=1e-4
    )
    assert fit.found.converged and fit.found.error > 0
    assert fit.found.values == fit.params.to_dict()
    assert fit.found.expected == pytest.approx(fit.expected)
    assert ek.fit(ek.Logistic, fit.cases, **fit.options).params.equals(fit.params)

    panel = ek.what_if(lambda x: x * cases["new"], "Scaled", x=slider("x", 0, 2, 1))
    for name in ("figure", "controls", "buttons", "picture", "status", "error"):
        assert hasattr(panel, name)
    assert not panel._paused
    with panel.changing():
        assert panel._paused

    assert (Checks().judges, Checks().solved) == ({}, set())


@pytest.mark.parametrize(
    ("command", "flags"),
    [
        ("lab", ["folder", "--no-browser", "--port"]),
        ("lessons", ["folder", "--no-solutions"]),
        ("slides", ["notebooks", "--out"]),
        ("mark", ["FOLDER", "--out", "--timeout", "--jobs", "--course"]),
    ],
)
def test_the_command_keeps_its_flags(command, flags, capsys):
    with pytest.raises(SystemExit):
        cli.main([command, "--help"])
    shown = capsys.readouterr().out
    assert not [flag for flag in flags if flag not in shown]
