"""One window of an open recording, as a figure."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..._correction._beats import Beats
from ..._correction._doubt import LARGE_STD, NO_BEATS
from ..._drawing._stage import picture_for_stage
from ..._drawing._strip import GAP, INNER, LEFT, SECONDS_TO_A_MILLIVOLT, Line, Row, Span, Strip
from ..._drawing._style import Picture, name_of
from ..._drawing._traces import Panel, correction, error_bar, lines_of
from ...validation import gaps_of
from ._study import Recipe, Study

BEFORE_R = 0.35  # of the usual interval: room for the P wave
LONGEST_PAPER = 10.0  # seconds: beyond this the small squares run together
TALLEST_PAPER = 15.0  # millivolts: likewise
LARGE_SQUARE = 0.5  # millivolts
ROW, LEAD_ROW, PAPER_ROW = 1.15, 0.6, 2.6  # inches: a panel; one of many leads; the most on paper
LEAD_GAP = 0.12  # inches between leads, which have no legends of their own
PAPER_GAP = 0.2  # inches: on paper a row has numbers at its very top and bottom
SHORT, MOST_COLUMNS = 2.0, 3  # seconds: in such a window, so many panels stand side by side
FEW_LEADS = 3  # up to so many get a panel's full height
YELLOW = "#F5D36B"  # for what is in doubt, here and in the overview
IN_DOUBT = {"color": YELLOW, "lw": 9, "solid_capstyle": "butt"}  # a bar, behind the trace


@dataclass(frozen=True)
class View:
    """What the controls ask for."""

    column: int | None  # None for all leads
    span: Span
    paper: bool
    recipe: Recipe
    rival: Recipe | None
    raw: bool  # of all leads, show them as recorded and not as corrected


def span_of(study: Study, beats: Beats, middle: float, window: float | None) -> Span:
    """The seconds on show. With no `window`, those of the beat nearest to `middle`."""
    duration = study.record.duration
    if window is None:
        known = beats.intervals[np.isfinite(beats.intervals)]
        window = round(float(np.median(known)), 2) if len(known) else 1.0
        times = beats.at / study.fs
        nearest = times[np.argmin(abs(times - middle))] if len(times) else math.inf
        if abs(nearest - middle) < 2 * window:  # in a stretch with no beats, stay there
            middle = nearest + (0.5 - BEFORE_R) * window
    window = min(window, duration)
    left = min(max(middle - window / 2, 0), duration - window)
    return round(float(left), 3), round(float(left + window), 3)


def _panels(study: Study, view: View, near: slice) -> list[tuple[str, Panel]]:
    """Each panel with the label of its axis. Only the samples `near` the window are subtracted."""
    result, name = study.correction(view.recipe), view.recipe.method
    if view.column is None:
        rows: list[tuple[str, Panel]] = []
        for column, lead in enumerate(study.record.leads):
            found = result.lead(column, near)
            above, below = correction(name, study.leads[near, column], found, view.span)
            lead = lead.replace("$", r"\$")  # or Matplotlib would take it for a formula
            rows.append((lead, above if view.raw else error_bar(found.std) | below))
        return rows
    x, beats = study.leads[near, view.column], result.beats(view.column).at - near.start
    found = result.lead(view.column, near)
    above, below = correction(name, x, found, view.span)
    panels = [above, below | {"detected beats": beats[(beats >= 0) & (beats < len(x))]}]
    if view.rival:
        label = "control: the defaults" if view.rival.method == name else view.rival.method
        other = study.correction(view.rival).lead(view.column, near).baseline
        above[f"{label}, baseline"] = other
        panels.append({f"{label}, corrected": x - other})
    unit = "unit unknown" if study.record.unit == "unknown" else study.record.unit
    return [(unit, panel) for panel in panels]


def _doubtful(study: Study, column: int, near: slice) -> list[Line]:
    """A bar along zero where the overview is shaded for this lead, if it is anywhere `near`."""
    step = study.doubt.step
    first = near.start // step
    causes = study.doubt.causes[first : near.stop // step + 1, column]
    stretches = gaps_of(np.isin(causes, [LARGE_STD, NO_BEATS]))
    # Each stretch is two ends and a NaN, which parts it from the next.
    t = np.column_stack([first + stretches, np.full(len(stretches), np.nan)]) * step / study.fs
    return [Line("in doubt", t.ravel(), 0 * t.ravel(), IN_DOUBT)] if len(stretches) else []


def _on_paper(strip: Strip) -> tuple[Strip, str]:
    """The strip with true squares and one gain for all rows; or as it was, and the reason."""
    seconds = strip.span[1] - strip.span[0]
    if seconds > LONGEST_PAPER + 0.01:
        return strip, f"ECG paper needs a window of at most {LONGEST_PAPER:g} s."
    ranges = []
    for row in strip.rows:
        values = np.concatenate([line.y.ravel() for line in row.lines])
        values = values[np.isfinite(values)] if np.isfinite(values).any() else np.zeros(1)
        ranges.append((math.floor(values.min() / LARGE_SQUARE), values.max() / LARGE_SQUARE))
    squares = max(max(math.ceil(high - low) for low, high in ranges), 3)
    millivolts = squares * LARGE_SQUARE
    if millivolts > TALLEST_PAPER:
        return strip, f"This spans {millivolts:g} mV, too much for ECG paper. Check the unit."
    rows = []
    for row, (low, high) in zip(strip.rows, ranges):
        bottom = (low - (squares - math.ceil(high - low)) // 2) * LARGE_SQUARE
        rows.append(replace(row, limits=(bottom, bottom + millivolts)))
    height = strip.width * SECONDS_TO_A_MILLIVOLT * millivolts / seconds
    shrink = min(PAPER_ROW / height, 1)
    height, width = height * shrink, strip.width * shrink
    gap = max(strip.gap, PAPER_GAP)
    return replace(strip, rows=rows, paper=True, height=height, width=width, gap=gap), ""


def _side_by_side(strip: Strip) -> Strip:
    """One beat would be stretched out of shape across the whole page."""
    columns = min(len(strip.rows), MOST_COLUMNS)
    width = (INNER + LEFT) / columns - LEFT
    return replace(strip, columns=columns, width=width, height=2 * strip.height)


def picture_of(study: Study, view: View) -> tuple[Picture, str]:
    """The figure, and why it is not on paper, if that was asked for."""
    record, (left, right) = study.record, view.span
    near = slice(int(left * study.fs), int(right * study.fs) + 2)
    rows: list[Row] = []
    for number, (label, panel) in enumerate(_panels(study, view, near)):
        lines = lines_of(study.fs, panel, near.start / study.fs, *view.span)
        if view.column is None and not view.raw:
            lines = _doubtful(study, number, near) + lines
        elif view.column is not None and number == 1:  # the corrected lead
            lines = _doubtful(study, view.column, near) + lines
        if view.column is None and rows:  # the first lead's legend serves for all
            lines = [replace(line, label="_") for line in lines]
        rows.append(Row(lines, label, None))
    if view.column is None:
        title = f"{name_of(replace(record, lead=record.leads))}, all leads (unit: {record.unit})"
        height, gap = ROW if len(rows) <= FEW_LEADS else LEAD_ROW, LEAD_GAP
    else:
        title, height, gap = name_of(replace(record, lead=record.leads[view.column])), ROW, GAP
    strip, remark = Strip(title, view.span, rows, height, False, gap), ""
    if right - left <= SHORT:
        strip = _side_by_side(strip)
    if view.paper and record.unit != "mV":
        remark = "ECG paper needs millivolts. Give the unit under “How to read it”."
    elif view.paper:
        strip, remark = _on_paper(strip)
    return picture_for_stage(strip), remark
