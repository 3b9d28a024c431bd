"""The lines of Python that repeat what the workbench shows."""

import json
from textwrap import indent
from typing import Any

from ..._correction._hearts import Group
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


def _correcting(study: Study, recipe: Recipe, column: int | None) -> list[str]:
    """The lines that make `baseline` and `beats`, and `std` if the method has one."""
    result = study.correction(recipe)
    groups, has_std = result.groups, result.has_std
    own = {k: v for k, v in result.parameters.items() if k != "joint" or len(study.taken) > 1}
    rate = {"heart_rate": result.heart_rate} if result.heart_rate else {}
    x, into = ("x", "") if len(groups) == 1 else ("x[:, leads]", "[:, leads]")

    if has_std:
        steps = [_call("fit = ecgbw.fit_baseline", [x, "fs"], own)]
        steps += [f"baseline{into}, std{into} = fit.baseline, fit.std"]
    else:
        start = f"baseline{into} = ecgbw.estimate_baseline"
        steps = [_call(start, [x, "fs", _text(recipe.method)], own)]
    if len(groups) > 1:
        names = ", ".join(["baseline", *["std"] * has_std])
        lines = [f"{names} = {', '.join(['0 * x'] * (1 + has_std))}", *["fits = []"] * has_std]
        lines += ["# Only the columns within one of these lists are corrected together."]
        lines += [f"for leads in {[list(group.columns) for group in groups if group.is_usable]}:"]
        steps = lines + [indent(step, "    ") for step in steps + ["fits.append(fit)"] * has_std]

    def beats_in(group: Group) -> str:
        if not group.is_usable:
            return "[]  # The column has too few samples."
        if result.has_fitted_beats(group):
            return "fit.beats" if len(groups) == 1 else f"fits[{groups.index(group)}].beats"
        start, stop = group.samples.start, group.samples.stop
        own = "x" if len(groups) == 1 else f"x[{start}:{stop}, {list(group.columns)}]"
        return f"{start} + " * (start > 0) + _call("ecgbw.detect_qrs", [own, "fs"], rate)

    first, *later = map(beats_in, result.turns(column))
    return [*steps, f"beats = {first}", *(f"beats = np.append(beats, {own})" for own in later)]


def code_for(study: Study, view: View, name: str, uploaded: bool) -> str:
    """`name` is the source as the reader knows it."""
    result, several = study.correction(view.recipe), len(study.record.leads) > 1
    needless = [None] if several else [None, "all"]
    settings = {key: value for key, value in study.settings.items() if value not in needless}
    is_in_turn = len(result.turns(view.column)) > 1
    is_whole, has_std = len(result.groups) == 1, result.has_std

    lines = [*["import numpy as np"] * is_in_turn, "import ecgbw", "from ecgbw import show", ""]
    lines += ["# Put the file beside the notebook, or give its whole path."] * uploaded
    lines += [_call("record = ecgbw.load", [_text(name)], settings)]
    lines += ["x, fs = record.signal, record.fs", *_correcting(study, view.recipe, view.column)]
    lines += ["corrected = x - baseline", ""]

    own = "[:, i]" if view.column is None else f"[:, {view.column}]" * several
    band = f', "± 2 std": 2 * std{own}' * has_std
    has_points = is_whole and result.parameters.get("joint") and is_close_up(view.span)
    above = f'x{own}, "baseline": baseline{own}{band}'
    above += ', "PR points": fit.pr_points' * bool(has_points)
    if view.column is None:
        panel = f"lead: {above}" if view.raw else f"lead: corrected{own}"
        panel = f"{band[2:]}, {panel}" if has_std and not view.raw else panel
        lines += ["panels = []", "for i, lead in enumerate(record.leads):"]
        lines += [f"    panels += [{{{panel}}}]"]
    else:
        lines += [f'panels = [{{"raw": {above}}}]']
        lines += [f'panels += [{{"corrected": corrected{own}, "detected beats": beats}}]']
    if view.rival and view.column is not None and result.group_of(view.column).is_usable:
        rival = study.correction(view.rival)
        columns = list(rival.group_of(view.column).columns)
        x = "x" if is_whole else f"x[:, {columns}]"
        end = f"[:, {columns.index(view.column)}]" * several
        plain = [x, "fs", _text(view.rival.method)]
        lines += [_call("rival = ecgbw.estimate_baseline", plain, rival.parameters, end)]
        lines += ['panels[0]["rival"] = rival']
        lines += [f'panels += [{{"{view.rival.method}, corrected": x{own} - rival}}]']
    shown = ["record.source", "fs", "*panels", "unit=record.unit"]
    return "\n".join([*lines, _call("show.plot", shown, {"between": view.span})])
