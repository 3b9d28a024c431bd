"""One look for every figure: the size, the type, and one colour per method."""

from __future__ import annotations

import io
import re
import threading
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from ..recording import Recording, as_leads

WIDTH = 8.4  # inches: fits a laptop's notebook column without scaling
DPI = 100

INK, GREY, BLUE, RED = "#222222", "#999999", "#0072B2", "#D55E00"
# Okabe and Ito's palette and Paul Tol's, both made for colour-blind readers.
_COLOURS = {
    "raw": INK,
    "truth": GREY,
    "control": "#777777",
    "wander": "#CC79A7",
    "baseline": RED,
    "corrected": BLUE,
    "highpass": BLUE,
    "kaiser": "#56B4E9",
    "moving_average": "#E69F00",
    "median": "#009E73",
    "polynomial": "#999933",
    "savgol": "#CC6677",
    "adaptive": "#8C510A",
    "gradient": "#AA4499",
    "wavelet_packet": "#332288",
    "emd": "#7B68EE",
    "som": "#882255",
    "spline": "#B8A038",
    "onset_spline": "#44AA99",
    "beat_locked": RED,
    "unet": "#6A3D9A",
    "highpass_pr": "#004488",
    "highpass_hr": "#DDAA33",
    "mean_beat": "#117733",
    "neurokit2": "#555555",
}
CYCLE = [INK, BLUE, RED, "#009E73", "#CC79A7", "#E69F00", "#56B4E9"]

STYLE: dict[Any, Any] = {
    "axes.prop_cycle": f"cycler(color={CYCLE})",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "axes.ymargin": 0.08,
    "axes.formatter.useoffset": False,
    "font.size": 9.5,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "lines.linewidth": 1.2,
}
# Matplotlib has one set of settings for all threads, so they take turns to change it.
_turn = threading.RLock()


def _set_style() -> None:
    """Draw every figure in the book's style from now on."""
    with _turn:
        matplotlib.rcParams.update(STYLE)


@contextmanager
def borrowed_style() -> Iterator[None]:
    """Draw in the book's style for a while, and then put back the settings that it replaced."""
    with _turn:
        before = {name: matplotlib.rcParams[name] for name in STYLE}
        try:
            _set_style()
            yield
        finally:
            matplotlib.rcParams.update(before)


def known_colour(label: str) -> str | None:
    """The colour that belongs to a label's first word, if it has one."""
    return _COLOURS.get(re.split(r"[ ,:]", label.lower())[0])


def colour(label: str) -> str:
    """The book's colour for a method. Any other label gets a spare one, always the same."""
    return known_colour(label) or CYCLE[zlib.crc32(label.encode()) % len(CYCLE)]


class Picture(Figure):
    """A figure that a notebook displays by itself, with no pyplot state behind it."""

    def _repr_png_(self) -> bytes:
        canvas = FigureCanvasAgg(self)
        canvas.draw()
        return png_of(canvas)


def as_png(pixels: Image.Image) -> bytes:
    file = io.BytesIO()
    pixels.convert("RGB").save(file, "png", compress_level=1)  # a slider cannot wait for more
    return file.getvalue()


def png_of(canvas: FigureCanvasAgg) -> bytes:
    return as_png(Image.frombuffer("RGBA", canvas.get_width_height(), canvas.buffer_rgba()))


def name_of(record: Recording) -> str:
    """What a figure's title should call a recording."""
    if record.source == "simulation":
        return "Simulated ECG"
    source = "Sample (MIT-BIH 208)" if record.source == "sample" else record.source
    source = Path(source).name if Path(source).is_absolute() else source
    return f"{source}, {as_leads(record.lead)}" if isinstance(record.lead, str) else source


def blank(title: str, height: float, into: Picture | None = None, **options: Any) -> Picture:
    picture = Picture.__new__(Picture) if into is None else into
    Picture.__init__(picture, figsize=(WIDTH, height), dpi=DPI, **options)
    heading = picture.suptitle(title, x=0.01, y=1 - 0.06 / height, ha="left", weight="bold")
    heading.set(fontsize=10.5, parse_math=False)
    return picture


def figure(
    title: str, rows: int = 1, columns: int = 1, *, height: float = 3.2, **options: Any
) -> tuple[Picture, Any]:
    """An empty figure in the book's style, and its axes. `options` go to ``Figure.subplots``."""
    picture = blank(title, height, layout="constrained")
    engine: Any = picture.get_layout_engine()
    engine.set(rect=(0, 0, 1, 1 - 0.3 / height))
    return picture, picture.subplots(rows, columns, **options)


def legend_above(ax: Any, columns: int = 6) -> None:
    """Put the legend over the axes, where no trace can run through it."""
    ax.legend_ = None
    if ax.get_legend_handles_labels()[0]:
        spacing = {"borderaxespad": 0, "borderpad": 0.2, "columnspacing": 1.2, "handlelength": 1.5}
        ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, **spacing)
