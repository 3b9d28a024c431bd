"""Signals against time, on plain axes or on ECG paper."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._correction import Estimate
from ..dsp import around
from ..recording import Indices, Recording, Signal, as_leads, leads_of
from ._stage import picture_for_stage
from ._strip import BAND, INNER, SECONDS_TO_A_MILLIVOLT, Line, Row, Span, Strip, ecg_paper
from ._style import CYCLE, INK, RED, Picture, blank, colour, figure, known_colour, legend_above

# A label and what to draw: a signal; integers, to mark those samples on the panel's first signal;
# a number, for a level; or a pair (seconds, values), for dots. Under a label that begins with
# "±", a signal is the half-width of a band.
Panel = Mapping[str, Any]

_CROSS = ("x", "#0072B2", "#0072B2")  # what a detector found, in every figure
_MARKS = [("o", "none", RED), _CROSS, ("^", "none", "#009E73")]
PR_POINTS = "PR points"  # Under this label, marks are small dots that hide little of the trace.
_DOT = {"ls": "", "marker": "o", "ms": 4, "mfc": "white", "mec": INK}
CLOSE_UP = 15.0  # seconds: in a longer strip, the PR points would run together


def _thinned(y: Signal, start: float, fs: float, points: int = 4000) -> tuple[Signal, Signal]:
    """Seconds and values. Of a long trace, each stretch's lowest and highest, to draw it fast."""
    if len(y) < 3 * points:
        return start + np.arange(len(y)) / fs, y
    starts = np.linspace(0, len(y), points // 2, endpoint=False).astype(int)
    extremes = np.stack([np.fmin.reduceat(y, starts), np.fmax.reduceat(y, starts)], axis=1)
    return np.repeat(start + starts / fs, 2), extremes.reshape(-1, *y.shape[1:])


def lines_of(fs: float, panel: Panel, start: float, left: float, right: float) -> list[Line]:
    """The part of one panel that lies between two times. It shares no memory with the panel."""
    taken = {known_colour(label) for label in panel}
    spare = iter([c for c in CYCLE if c not in taken] * len(panel))
    marks = iter(_MARKS * len(panel))
    low, high = max(int((left - start) * fs), 0), int((right - start) * fs) + 2
    first: Any = None
    middle, ink = np.zeros(1), colour("control")  # of a band: those of the last signal, if any
    lines = []
    for label, item in panel.items():
        values = np.asarray(item)
        style: dict[str, Any]
        if values.ndim == 0:
            t, y = np.array([left, right]), np.full(2, values)
            style = {"color": RED, "ls": "--", "lw": 1}
        elif isinstance(item, tuple):
            t, y = values[:, (values[0] >= left) & (values[0] <= right)]
            style = {"color": known_colour(label) or RED, "ls": "", "marker": "o", "ms": 3.5}
        elif values.dtype.kind == "i" and first is not None:
            at = values[(values >= low) & (values < high)]
            t, y = start + at / fs, first[at]
            if label == PR_POINTS:
                style = _DOT
            else:
                shape, face, edge = _CROSS if label.startswith("detected") else next(marks)
                style = {"ls": "", "marker": shape, "mfc": face, "mec": edge}
        elif label.startswith("±"):
            if max(values.ndim, middle.ndim) > 1:
                raise ValueError(f"The band {label!r} takes one lead. Pass one, such as x[:, 0].")
            t, lower = _thinned(middle - values[low:high], start + low / fs, fs)
            t, upper = _thinned(middle + values[low:high], start + low / fs, fs)
            lines += [Line(label, t, np.column_stack([lower, upper]), {"color": ink, **BAND})]
            continue
        else:
            middle, ink = values[low:high], known_colour(label) or next(spare)
            t, y = _thinned(middle, start + low / fs, fs)
            style = {
                "color": ink,
                "ls": "--" if label.startswith("control") else "-",
                "lw": 2.6 if label.startswith("truth") else 0.9 if first is None else 1.3,
            }
            first = values if first is None else first
        columns = y.T if y.ndim > 1 else [y]  # samples × leads make a line each
        lines += [Line(label, t, np.array(column), style) for column in columns]
    return lines


def plot(
    title: str,
    fs: float,
    *panels: Panel,
    unit: str | Sequence[str] = "mV",
    start: float = 0.0,
    between: tuple[float, float] | None = None,
    paper: ArrayLike | None = None,
    height: float | None = None,
    ylim: Sequence[Span | None] | None = None,
) -> Picture:
    """Stack panels of signals over one time axis.

    Parameters
    ----------
    title
        It should name the record.
    fs
        The sampling rate, in hertz.
    *panels
        Each maps a label to a signal. Integers mark those samples on the panel's first signal, a
        number draws a level, and a pair (seconds, values) draws dots. A label that begins with a
        method's name gets that method's colour. A label that begins with "±" draws a band of
        that half-width round the signal before it, or round zero if it comes first:
        ``{"raw": x, "baseline": fit.baseline, "± 2 std": 2 * fit.std}``. Where that signal is
        missing, so is the band.
    unit
        For the vertical axes: one for all, or one per panel.
    start
        The time of the first sample, in seconds.
    between
        Show only these seconds.
    paper
        Draw on ECG paper, with true squares, from ``paper[0]`` to ``paper[1]`` millivolts.
    height
        Of each panel, in inches.
    ylim
        For each panel, its lowest and highest value, or None to fit what it shows. `paper`
        overrules it.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook displays it by itself.
    """
    left, right = between or (start, start + len(next(iter(panels[0].values()))) / fs)
    limits: list[Span | None] = [None] * len(panels) if ylim is None else list(ylim)
    if len(limits) != len(panels):
        raise ValueError(f"ylim needs a pair or None for each of the {len(panels)} panels.")
    if paper is not None:
        low, high = np.asarray(paper, dtype=float)
        limits = [(low, high)] * len(panels)
        height = INNER * SECONDS_TO_A_MILLIVOLT * abs(high - low) / (right - left)
    height = height or {1: 2.0, 2: 1.45, 3: 1.1}.get(len(panels), 0.75)
    units = [unit] * len(panels) if isinstance(unit, str) else list(unit)
    rows = [
        Row(lines_of(fs, panel, start, left, right), units[i], limits[i])
        for i, panel in enumerate(panels)
    ]
    return picture_for_stage(Strip(title, (left, right), rows, height, paper is not None))


def overlay(
    title: str,
    fs: float,
    beats: Indices,
    signals: Mapping[str, Signal],
    truth: Signal | None = None,
    unit: str = "mV",
) -> Picture:
    """Lay each signal's beats over one another on ECG paper, with the true beat dashed."""
    interval = np.median(np.diff(beats)) if len(beats) > 1 else fs
    before, after = round(0.24 * fs), round(np.clip(0.75 * interval, 0.25 * fs, 0.56 * fs))
    t = np.arange(-before, after + 1) / fs
    stacks = {label: around(x, beats, before, after) for label, x in signals.items()}
    typical = np.nanmedian(
        list(stacks.values())[-1] if truth is None else around(truth, beats, before, after), axis=0
    )
    picture = blank(title, 3.5)
    axes = picture.subplots(1, len(stacks), sharey=True, squeeze=False)[0]
    picture.subplots_adjust(0.09, 0.13, 0.985, 0.83, wspace=0.08)
    for ax, (label, stack) in zip(axes, stacks.items()):
        joined = np.column_stack([stack, np.full(len(stack), np.nan)]).ravel()  # one line, not many
        pen = {"color": colour(label), "lw": 0.6, "label": f"_{len(stack)} beats, overlaid"}
        ax.plot(np.tile(np.append(t, np.nan), len(stack)), joined, **pen)
        if truth is not None:
            ax.plot(t, typical, color=INK, lw=1, ls="--", label="truth")
        ax.set(title=label, xlabel="time from the beat (s)", xlim=(t[0], t[-1]))
        if unit == "mV":
            ax.set_ylim(np.nanmin(typical) - 0.4, np.nanmax(typical) + 0.6)
            ecg_paper(ax)
        ax.set_xticks(np.arange(0, t[-1], 0.2))
    axes[0].set_ylabel(unit)
    if truth is not None:
        picture.legend(*axes[0].get_legend_handles_labels(), loc="upper right")
    return picture


def error_bar(std: Signal | None) -> dict[str, Signal]:
    """The part of a panel that draws the band, for a method that gives a `std`."""
    return {} if std is None else {"± 2 std": 2 * std}


def is_close_up(span: Span) -> bool:
    return span[1] - span[0] <= CLOSE_UP


def correction(name: str, x: Signal, found: Estimate, span: Span) -> list[dict[str, Any]]:
    """Two panels: a lead with the baseline that the named method found, and then without."""
    above: dict[str, Any] = {"raw": x, f"{name}, baseline": found.baseline} | error_bar(found.std)
    if found.pr_points is not None and is_close_up(span):
        above[PR_POINTS] = found.pr_points
    return [above, {f"{name}, corrected": x - found.baseline}]


def before_and_after(raw: Recording, column: int, found: Estimate, method: str) -> Picture:
    """The whole of one lead, and then its middle ten seconds, each raw and corrected."""
    x, middle = leads_of(raw)[:, column], raw.duration // 2
    spans = [(0, raw.duration)] + [(middle - 5, middle + 5)] * (raw.duration > 20)
    title = f"{Path(raw.source).name}, {as_leads(raw.leads[column])}"
    picture, axes = figure(title, 2 * len(spans), height=3.75 * len(spans))
    panels = [(span, panel) for span in spans for panel in correction(method, x, found, span)]
    for ax, (span, panel) in zip(axes, panels):
        for line in lines_of(raw.fs, panel, 0, *span):
            line.add_to(ax)
        ax.set(xlim=span, xlabel="time (s)", ylabel="mV" if raw.unit == "mV" else "unit unknown")
        legend_above(ax)
    return picture
