"""The lines of Python that repeat what the workbench shows."""

import json
from typing import Any

import numpy as np

from ..._drawing._traces import is_close_up
from ._study import Recipe, Study
from ._view import View

COLUMNS = 88  # as in the chapters


def _text(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else repr(value)


def _call(start: str, plain: list[str], named: dict[str, Any], end: str = "") -> str:
    """A call on one line if it fits, and else with one argument to a line."""
    arguments = [*plain, *(f"{name}={_text(value)}" for name, value in named.items())]
    if len(line := f"{start}({', '.join(arguments)}){end}") <= COLUMNS:
        return line
    return "\n".join([f"{start}(", *(f"    {argument}," for argument in arguments), f"){end}"])


def code_for(study: Study, view: View, name: str, uploaded: bool) -> str:
    """`name` is the source as the reader knows it."""
    stretch, several = study.stretch(*view.span), len(study.record.leads) > 1
    needless = [None] if several else [None, "all"]
    settings = {key: value for key, value in study.settings.items() if value not in needless}
    column = f"[:, {view.column}]" if several and view.column is not None else ""

    lines = ["import ecgbw", "from ecgbw import show", ""]
    lines += ["# Put the file beside the notebook, or give its whole path."] * uploaded
    lines += [
        _call("record = ecgbw.load", [_text(name)], settings),
        "x, fs = record.signal, record.fs",
    ]
    place: dict[str, Any] = {"between": view.span}
    if study.is_long:
        rate = {"heart_rate": study.heart_rate} if study.heart_rate else {}
        lines += [_call("beats = ecgbw.detect_qrs", ["x", "fs"], rate)]
        lines += [f"x = x[{stretch.start}:{stretch.stop}]  # a stretch around the window"]
        lines += [f"beats -= {stretch.start}"]
        place["start"] = stretch.start / study.fs

    def baseline(variable: str, recipe: Recipe, with_std: bool) -> list[str]:
        given, end = ("x", column) if recipe.joint else (f"x{column}", "")
        leads = slice(None) if recipe.joint or view.column is None else view.column
        if not np.isfinite(study.leads[stretch, leads]).any():
            return [f"{variable} = {'std = ' * with_std}x{column}  # all NaN: no method takes that"]
        if with_std:
            fit = _call("fit = ecgbw.fit_baseline", [given, "fs"], recipe.parameters)
            return [fit, f"{variable}, std = fit.baseline{end}, fit.std{end}"]
        start, plain = f"{variable} = ecgbw.estimate_baseline", [given, "fs", _text(recipe.method)]
        return [_call(start, plain, recipe.parameters, end)]

    with_std = view.recipe.method == "beat_locked"
    lines += baseline("baseline", view.recipe, with_std)
    if not study.is_long:
        again = _call("beats = ecgbw.fit_baseline", ["x", "fs"], study.default.parameters, ".beats")
        lines += ["beats = fit.beats" if view.recipe == study.default else again]
    lines += [f"corrected = x{column} - baseline"]
    is_fitted = any(line.startswith("fit = ") for line in lines)
    points = ', "PR points": fit.pr_points' * (is_fitted and is_close_up(view.span))
    if view.column is None:
        band = '"± 2 std": 2 * std[:, i], ' * with_std
        both = ('lead: x[:, i], "baseline": baseline[:, i], ' + band).removesuffix(", ") + points
        both += "[i]" if points and not view.recipe.joint else ""
        panel = both if view.raw else band + "lead: corrected[:, i]"
        lines += ["panels = []", "for i, lead in enumerate(record.leads):"]
        lines += [f"    panels += [{{{panel}}}]"]
    else:
        above = f'"raw": x{column}, "baseline": baseline' + ', "± 2 std": 2 * std' * with_std
        lines += [f"panels = [{{{above}{points}}}]"]
        lines += ['panels += [{"corrected": corrected, "detected beats": beats}]']
    if view.rival:
        lines += [*baseline("rival", view.rival, False), 'panels[0]["rival"] = rival']
        lines += [f'panels += [{{"{view.rival.method}, corrected": x{column} - rival}}]']
    shown = ["record.source", "fs", "*panels", "unit=record.unit"]
    return "\n".join([*lines, _call("show.plot", shown, place)])
