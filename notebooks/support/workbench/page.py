"""The workbench's words and tables as HTML. Any text may come from a file, so all is escaped."""

import base64
import math
import re
from collections.abc import Iterable, Mapping
from html import escape
from pathlib import Path

from epikit.cases import clock_of
from epikit.errors import listed
from epikit.reading import CHECK
from epikit.wording import digits
from support.workbench.files import safe_name
from support.workbench.results import Results

STYLE = """<style>
.epikit-workbench .widget-html-content { line-height: 1.45; min-width: 0; overflow-wrap: anywhere }
.epikit-workbench h4 { margin: 0.8em 0 0.2em; font-size: 1.1em }
.epikit-workbench p { margin: 0.25em 0 }
.epikit-workbench .flag, .epikit-workbench .epikit-error {
  border-left: 4px solid #D55E00; padding-left: 0.6em !important }
.epikit-workbench .too-large:empty, .epikit-workbench > .widget-html { margin: 0 }
.epikit-workbench summary { cursor: pointer }
.epikit-workbench .widget-vbox > .widget-slider {
  --jp-widgets-inline-height: 24px; height: 24px; margin: 0 2px }
.epikit-workbench :is(a, button, select, input):focus-visible {
  outline: 2px solid var(--jp-brand-color1, #0072B2) !important; outline-offset: -2px }
.epikit-workbench .epikit-error { margin-top: 0.5em }
.epikit-workbench table { border-collapse: collapse; width: 100%; overflow-wrap: normal }
.epikit-workbench th, .epikit-workbench td { padding: 0.25em 0.6em; text-align: left;
  vertical-align: top; border-bottom: 1px solid #8886 }
.epikit-workbench td div { white-space: nowrap }
.epikit-workbench small { opacity: 0.8 }
.epikit-workbench a { display: inline-block; margin: 0.2em 0.6em 0.2em 0; padding: 0.3em 0.8em;
  border: 1px solid #888; border-radius: 3px; color: var(--jp-content-link-color, #0072B2) }
.epikit-workbench pre { margin: 0; padding: 0.6em; background: #8882; white-space: pre-wrap;
  user-select: all }
</style>"""


def guard() -> str:
    """Starts guard.js, and holds its message. A script tag in a widget would never run."""
    script = Path(__file__).with_name("guard.js").read_text(encoding="utf-8")
    message = '<p class="too-large flag mathjax_ignore" role="alert"></p>'
    return f'<style onload="{escape(script)}"></style>{message}'


def heading(text: str) -> str:
    return f"<h4>{escape(text)}</h4>"


def _section(title: str, body: str) -> str:
    return f'<div class="mathjax_ignore tex2jax_ignore">{heading(title)}{body}</div>'


def _paragraph(text: str, flag: bool = False) -> str:
    prose, *calls = escape(text).split("\n")
    code = "".join(f"<br><code>{call}</code>" for call in calls)
    return f'<p class="{"flag" * flag}">{prose}{code}</p>'


def notes(texts: list[str], folded: bool) -> str:
    """The reader's notes. Its doubts come first, and are never folded away."""
    doubts = "".join(_paragraph(text, flag=True) for text in texts if text.startswith(CHECK))
    others = "".join(_paragraph(text) for text in texts if not text.startswith(CHECK))
    details = f"<details{'' if folded else ' open'}><summary>Notes on the data</summary>{others}"
    return f'<div class="mathjax_ignore tex2jax_ignore">{doubts}{details}</details></div>'


def fits(results: Results) -> str:
    problems = list(results.warnings)
    problems += [f"{name} was not fitted. {why}" for name, why in results.failures.items()]
    problems += _once({name: [*fit.problems, *fit.notes] for name, fit in results.fits.items()})
    flagged = "".join(_paragraph(text, flag=True) for text in problems)
    if not results.fits:
        return _section("No fits yet", flagged or _paragraph("Tick a model."))
    clear = _paragraph("None found in the fits. That does not make their forecasts right.")
    page = _section("The fits side by side", _table(results))
    page += _section("Problems", flagged or clear)
    if remarks := _once({name: fit.remarks for name, fit in results.fits.items()}):
        page += _section("Remarks", "".join(map(_paragraph, remarks)))
    return page


def _once(sentences: Mapping[str, Iterable[str]]) -> list[str]:
    """Each sentence once, after the models that it is about, and before the calls it suggests."""
    models: dict[str, list[str]] = {}
    calls: dict[str, dict[str, None]] = {}
    for name, texts in sentences.items():
        for text in texts:
            prose, *suggested = text.split("\n")
            models.setdefault(prose, []).append(name)
            # In the workbench's code, the table that is fitted is called window.
            suggested = [re.sub(r"\bcases\b", "window", call) for call in suggested]
            calls.setdefault(prose, {}).update(dict.fromkeys(suggested))
    return ["\n".join([f"{listed(models[prose])}: {prose}", *calls[prose]]) for prose in models]


def forecast(results: Results) -> str:
    """What `ek.forecast` expects, which needs no window and no single wave."""
    title, table = "The coming weeks, by ek.forecast", results.weeks_ahead
    if isinstance(table, str):
        return _section(title, _paragraph(f"There is no forecast. {table}"))
    clock = clock_of(results.cases)[0]
    rows = [
        _row("week ending", ["new cases (median)", "95% prediction interval", "reported"], "th")
    ]
    for end, week in table.iterrows():
        reported = "" if math.isnan(week["reported"]) else f"{week['reported']:,.0f}"
        interval = f"{_people(week[0.025])} to {_people(week[0.975])}"
        rows.append(_row(clock.label(clock.time(end)), [_people(week[0.5]), interval, reported]))
    told = "".join(_paragraph(note, flag=True) for note in table.attrs.get("notes", []))
    return _section(title, f"<table>{''.join(rows)}</table>{told}")


def _row(label: str, cells: Iterable[str], tag: str = "td") -> str:
    return f"<tr><th>{label}</th>{''.join(f'<{tag}>{cell}</{tag}>' for cell in cells)}</tr>"


def _people(value: float) -> str:
    return f"{value:.0f}" if abs(value) < 100 else _number(value)


def _number(value: float, count: int = 3) -> str:
    if math.isinf(value):
        return "no limit"
    return "unknown" if math.isnan(value) else digits(value, count)


def _table(results: Results) -> str:
    rows = [_row("", map(escape, results.fits), "th")]
    for label, values in results.scores().iterrows():
        cells = [f"{v:,.1f}" if "AIC" in str(label) else _number(v) for v in values]
        if label == results.outcome_name:
            cells = [_people(value) for value in values]
        reported = results.outcome(results.cases) if label == results.outcome_name else math.nan
        truth = "" if math.isnan(reported) else f"<br><small>reported: {reported:,.0f}</small>"
        rows.append(_row(escape(str(label)) + truth, cells))
    clock = next(iter(results.fits.values())).clock
    day_1 = f"<br>day 1 is {clock.label(1)}" if clock.day_1 else ""
    label = f"estimates<br><small>(95% confidence interval){day_1}</small>"
    rows.append(_row(label, (_estimates(results, name) for name in results.fits)))
    return f'<div style="overflow-x: auto"><table>{"".join(rows)}</table></div>'


def _estimates(results: Results, name: str) -> str:
    lines = []
    for quantity, one in results.estimates[name].iterrows():
        interval = f"({_number(one.low)} to {_number(one.high)})" * (not math.isnan(one.low))
        about = escape(", ".join(filter(None, [one.meaning, one.unit])))
        shown = f"{escape(str(quantity))} {_number(one.estimate)} <small>{interval}</small>"
        lines.append(f'<div title="{about}">{shown}</div>')
    if results.fits[name].too_narrow and not results.fits[name].undetermined:
        lines.append("<small>too narrow: see Remarks</small>")
    return "".join(lines)


def take_away(results: Results, png: bytes) -> str:
    """The downloads and the code. Each link holds its file, so needs no address on the server."""
    if not results.fits:
        return ""
    stem = safe_name(results.choices.region or Path(results.choices.paths[0]).stem)
    files = [
        ("Results (CSV)", "results.csv", "text/csv", results.results_csv()),
        ("Curves (CSV)", "curves.csv", "text/csv", results.curves_csv()),
        ("Figure (PNG)", "figure.png", "image/png", png),
        ("Code (PY)", "code.py", "text/x-python", f"{results.code()}\n".encode()),
    ]
    links = "".join(
        f'<a download="{escape(f"{stem}_{name}")}" '
        f'href="data:{kind};base64,{base64.b64encode(content).decode()}">{label}</a>'
        for label, name, kind, content in files
    )
    code = f"<pre>{escape(results.code())}</pre>"
    return _section("Download", links) + _section("The same in code: click it and copy", code)
