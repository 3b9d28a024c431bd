"""The whole recording at a glance: its heart rate, its wander, and where not to trust it."""

import base64
import io
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import anywidget
import numpy as np
import pandas as pd
import traitlets
from PIL import Image, ImageDraw

from ..._correction._beats import LONG_PAUSE
from ..._correction._doubt import LARGE_STD, MISSING, NO_BEATS, UNSURE
from ..._drawing._strip import (
    BAND,
    BOTTOM,
    GAP,
    INNER,
    LEFT,
    TOP,
    Line,
    Row,
    Span,
    Strip,
    picture_of,
)
from ..._drawing._style import DPI, INK, WIDTH, Picture, as_png, colour
from ...dsp import block_means
from ...recording import Signal
from ._study import Study
from ._view import YELLOW

LABEL = 0.42  # inches from a row to its label
TITLE = "The whole recording. No stretch of it is in doubt."
WARNING = "The whole recording. Do not trust the result in these stretches:"
ROW, ROW_GAP = 0.5, 0.18  # inches
MOST_DOTS = 3000  # beats: with more, the dots give way to a median and a band
BINS = 400  # across the recording, for that band and for the shading
QUANTILES = (0.05, 0.95, 0.5)  # the band's bottom, its top, and the line
MARK = (0, 114, 178)  # the colour of the window's mark
OUTLINE = 2  # pixels. The mark is not filled, or it would pass for a shade.
NARROWEST_MARK = 4  # pixels either side of its middle
LOWEST_SHADE = 0.2  # of a row's height, so that a second shows even among 24 hours
SHADES = {
    LARGE_STD: (f"beat_locked's std over {100 * UNSURE:g} % of the QRS height", YELLOW),
    NO_BEATS: (f"no beats for over {LONG_PAUSE:g} s", "#EE9A7A"),
    MISSING: ("samples missing", "#AAAAAA"),
}


def _heart_rate(t: Signal, rates: Signal, duration: float) -> list[Line]:
    if len(t) <= MOST_DOTS:
        dots = {"color": INK, "ls": "", "marker": ".", "ms": 2.5 if len(t) > BINS else 4, "mew": 0}
        return [Line("_", t, rates, dots)]
    by_bin = pd.Series(rates).groupby((t / duration * BINS).astype(int))
    y = np.column_stack([by_bin.quantile(share).reindex(range(BINS)) for share in QUANTILES])
    t = (np.arange(BINS) + 0.5) * duration / BINS
    pen = {"color": INK, "lw": 0.9}
    return [Line("_", t, y[:, :2], pen | BAND), Line("_", t, y[:, 2], pen)]


def _shades(study: Study, columns: list[int], seconds: float, top: float) -> Iterator[Line]:
    """The causes of distrust, stacked. A shade's height is the share of the time that it takes."""
    causes = study.doubt.causes[:, columns].max(axis=1)
    step = len(causes) // BINS + 1
    for cause, (label, ink) in SHADES.items():
        shares = block_means(causes >= cause, step)
        heights = np.append(np.clip(shares, LOWEST_SHADE * (shares > 0), 1), 0)
        t = np.arange(len(heights)) * step * study.doubt.step / study.fs / seconds
        if cause in causes:
            style = {"color": ink, "lw": 0, "step": "post"}
            yield Line(label, t, np.outer(heights, [0, top]), style)


def overview(study: Study, columns: list[int]) -> Picture:
    """`columns` are the leads on show."""
    duration = study.record.duration
    unit, seconds = ("h", 3600) if duration > 7200 else ("min", 60) if duration > 600 else ("s", 1)
    beats = study.default.beats(columns[0] if len(columns) == 1 else None)
    rates = _heart_rate(beats.at / study.fs / seconds, 60 / beats.intervals, duration / seconds)
    top = 1.15 * max(np.nanmax(line.y, initial=1) for line in rates)
    pen = {"color": colour("wander"), "lw": 1.2 if len(columns) == 1 else 0.7}
    wander = [Line("_", t / seconds, size, pen) for t, size in map(study.wander, columns)]
    rms = "mV RMS" if study.record.unit == "mV" else "RMS"
    shades = list(_shades(study, columns, seconds, top))
    rows = [Row(shades + rates, "heart rate\n(/min)", (0, top))]
    rows += [Row(wander, f"wander\n({rms})", None)]
    title = WARNING if shades else TITLE
    picture = picture_of(Strip(title, (0, duration / seconds), rows, ROW, False, ROW_GAP))
    picture.axes[1].set(xlabel=f"time ({unit})", ylim=(0, None))
    for ax in picture.axes:  # a label of two lines needs more room than a unit
        ax.yaxis.label.set(fontsize=8.5, x=-LABEL / INNER)
    return picture


class Overview(anywidget.AnyWidget):
    """The picture, with the window marked on it. A click calls `on_click` with its second."""

    _esm = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
    url = traitlets.Unicode().tag(sync=True)

    def __init__(self, on_click: Callable[[float], None]) -> None:
        super().__init__()
        self.layout.width, self.layout.max_width = f"{WIDTH * DPI:.0f}px", "100%"
        self._on_click, self._duration = on_click, 0.0
        self.on_msg(self._receive)

    def show(self, picture: Picture, duration: float) -> None:
        self._plain, self._duration = Image.open(io.BytesIO(picture._repr_png_())), duration

    def mark(self, span: Span) -> None:
        """Painted onto the finished picture, which is much quicker than drawing it again."""
        self.pixels = self._plain.copy()
        per_inch, height = self.pixels.width / WIDTH, self.pixels.height
        left, right = (per_inch * (LEFT + INNER * t / self._duration) for t in span)
        middle, half = (left + right) / 2, max((right - left) / 2, NARROWEST_MARK)
        box = middle - half, (TOP + GAP) * per_inch, middle + half, height - BOTTOM * per_inch
        ImageDraw.Draw(self.pixels).rectangle(box, outline=MARK, width=OUTLINE)
        self.url = "data:image/png;base64," + base64.b64encode(as_png(self.pixels)).decode()

    def _receive(self, _widget: object, message: dict[str, Any], _buffers: object) -> None:
        share = (message["across"] * WIDTH - LEFT) / INNER
        self._on_click(min(max(share, 0), 1) * self._duration)
