"""The lines of Python that repeat what the workbench shows."""

import json
from collections.abc import Iterable
from typing import Any

import numpy as np

from ._study import Recipe, Study
from ._view import View

COLUMNS = 88  # as in the chapters


def _text(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else repr(value)


def _call(start: str, plain: list[str], named: Iterable[tuple[str, Any]], end: str = "") -> str:
    """A call on one line if it fits, and else with one argument to a line."""
    arguments = [*plain, *(f"{name}={_text(value)}" for name, value in named)]
    if len(line := f"{start}({', '.join(arguments)}){end}") <= COLUMNS:
        return line
    return "\n".join([f"{start}(", *(f"    {argument}," for argument in arguments), f"){end}"])


def code_for(study: Study, view: View, name: str, uploaded: bool) -> str:
    """`name` is the source as the reader knows it."""
    stretch, several = study.stretch(*view.span), len(study.record.leads) > 1
    settings = dict(study.settings)
    if not several and settings.get("lead") == "all":
        settings["lead"] = None
    settings = {key: value for key, value in settings.items() if value is not None}
    rate = [("heart_rate", study.heart_rate)] if study.heart_rate else []
    one_of_several = several and view.column is not None
    column = f"[:, {view.column}]" if one_of_several else ""

    lines = ["import ecgbw", "from ecgbw import show", ""]
    lines += ["# Put the file beside the notebook, or give its whole path."] * uploaded
    lines += [
        _call("record = ecgbw.load", [_text(name)], settings.items()),
        "x, fs = record.signal, record.fs",
        _call("beats = ecgbw.detect_qrs", ["x", "fs"], rate),
    ]
    place: list[tuple[str, Any]] = [("between", view.span)]
    if stretch != slice(0, len(study.leads)):
        lines += [f"x = x[{stretch.start}:{stretch.stop}]  # a stretch around the window"]
        lines += [f"beats -= {stretch.start}"]
        place += [("start", stretch.start / study.fs)]

    def baseline(variable: str, recipe: Recipe) -> str:
        given = "x" if recipe.joint else f"x{column}"
        leads = slice(None) if recipe.joint or view.column is None else view.column
        if not np.isfinite(study.leads[stretch, leads]).any():
            return f"{variable} = x{column}  # all NaN: no method takes that"
        start, plain = f"{variable} = ecgbw.estimate_baseline", [given, "fs", _text(recipe.method)]
        return _call(start, plain, recipe.parameters, column if recipe.joint else "")

    lines += [baseline("baseline", view.recipe), f"corrected = x{column} - baseline"]
    if view.rival:
        lines += [baseline("rival", view.rival)]
    if view.column is None:
        both = '{lead: x[:, i], "baseline": baseline[:, i]}'
        panel = both if view.raw else "{lead: corrected[:, i]}"
        lines += ["panels = []", "for i, lead in enumerate(record.leads):"]
        lines += [f"    panels += [{panel}]"]
    else:
        above = f'"raw": x{column}, "baseline": baseline' + ', "rival": rival' * bool(view.rival)
        lines += [f"panels = [{{{above}}}]"]
        lines += ['panels += [{"corrected": corrected, "detected beats": beats}]']
    if view.rival:
        lines += [f'panels += [{{"{view.rival.method}, corrected": x{column} - rival}}]']
    shown = ["record.source", "fs", "*panels", "unit=record.unit"]
    return "\n".join([*lines, _call("show.plot", shown, place)])
