"""A figure's alternative text, read from the figure: what it plots, against what, and how far."""

from typing import Any

import numpy as np
from matplotlib.container import BarContainer
from matplotlib.figure import Figure

MOST_PANELS = 6  # described one by one; more would be tedious to hear
FEW_POINTS = 30  # such a line is a curve of results, whose course matters
STEADY = 1.5  # a line that travels less than this times its net change goes one way
MOST_WORDS = 16  # labels that are read out, of one axis or one panel


def _number(value: float) -> str:
    return np.format_float_positional(value, 3, fractional=False, trim="-")


def _listed(words: list[str]) -> str:
    words = [word.replace("\n", " ") for word in dict.fromkeys(words) if word.strip()]
    return "; ".join(words[:MOST_WORDS]) + "; and more" * (len(words) > MOST_WORDS)


def _ticks(axis: Any) -> list[str]:
    return list(axis.get_major_formatter().format_ticks(list(axis.get_majorticklocs())))


def _is_named(line: Any) -> bool:
    """Matplotlib's own names begin with "_child"; another "_" only keeps it out of a legend."""
    return line.get_label() != "_" and not line.get_label().startswith(("_child", "_nolegend"))


def _line(ax: Any, line: Any) -> str:
    """Its name, and the range of what is in view."""
    x, y = np.asarray(line.get_xydata(), dtype=float).T
    if line.get_transform() is ax.transData:
        left, right = sorted(ax.get_xlim())
        in_view = (x >= left) & (x <= right)
        x, y = x[in_view], np.clip(y[in_view], *sorted(ax.get_ylim()))
    elif line.get_transform() != ax.get_yaxis_transform():  # an upright line marks a place
        return f"{line.get_label()} at {_number(x[0])}"
    x, y = x[np.isfinite(y)], y[np.isfinite(y)]
    name = line.get_label().removeprefix("_") if _is_named(line) else "a line"
    if line.get_linestyle() == "None" or not len(y):
        return f"{len(y)} marks" + f" for {name}" * (name != "a line")
    low, high = (_number(round(value, 3)) for value in (y.min(), y.max()))
    if low == high:
        return f"{name} at {low}"
    first, last = (_number(round(value, 3)) for value in (y[0], y[-1]))
    if len(y) <= FEW_POINTS:
        return f"{name} between {low} and {high}, starting at {first} and ending at {last}"
    if abs(np.diff(y)).sum() < STEADY * abs(y[-1] - y[0]):
        half_way = _number(x[np.argmin(abs(y - (y[0] + y[-1]) / 2))])
        course = "rises" if y[-1] > y[0] else "falls"
        return f"{name} {course} from {first} to {last}, half way at {half_way}"
    return f"{name} between {low} and {high}, highest at {_number(x[np.argmax(y)])}"


def _panel(ax: Any, across: str) -> str:
    title = ax.get_title("left") or ax.get_title()
    start = f"{title}: " if title else ""
    bars = [bar for group in ax.containers if isinstance(group, BarContainer) for bar in group]
    names = _ticks(ax.yaxis)
    if bars and len(bars) == len(names):
        values = [f"{name} {_number(bar.get_width())}" for name, bar in zip(names, bars)]
        return f"{start}bars of {across}: {'; '.join(values)}."
    if ax.images and len(ax.texts) == ax.images[0].get_array().size:
        cells = np.reshape([text.get_text() for text in ax.texts], ax.images[0].get_array().shape)
        rows = [f"{name} {', '.join(row)}" for name, row in zip(names, cells)]
        return f"{start}a shaded table of {', '.join(_ticks(ax.xaxis))}: {'; '.join(rows)}."

    named = list(filter(_is_named, ax.lines))
    shown = [_line(ax, line) for line in named or ax.lines[:1] * (len(ax.lines) < 3)]
    shown += [f"{len(ax.lines)} lines"] * (not shown and bool(ax.lines))
    shown += ["a shaded map"] * bool(ax.images) + ["bars"] * bool(bars)
    areas = [artist.get_label() for artist in (*ax.collections, *ax.patches)]
    shown += [label for label in areas if label and not label.startswith("_")]
    (left, right), (first, last) = ax.get_xlim(), ax.dataLim.intervalx
    span = f"{_number(max(left, first))} to {_number(min(right, last))}"
    axes = f"{ax.get_ylabel()} against " if ax.get_ylabel() else ""
    axes += f"{across}, {span}" if across and ax.axison and first < last else "a diagram"
    text = f"{start}{axes}: {_listed(shown) or 'shaded shapes'}.".replace("\n", " ")
    labels = _listed([label.get_text() for label in ax.texts])
    return text + f" Labels: {labels}." * bool(labels)


def describe(picture: Figure) -> str:
    axes = [ax for ax in picture.axes if ax.get_label() != "<colorbar>"]
    shared = next((ax.get_xlabel() for ax in reversed(axes) if ax.get_xlabel()), "")
    parts = [f"{picture.get_suptitle().rstrip('.')}."]
    for number, ax in enumerate(axes[:MOST_PANELS], 1):
        name = f"Panel {number} of {len(axes)}, " * (len(axes) > 1)
        parts.append(name + _panel(ax, ax.get_xlabel() or shared))
    return " ".join(parts)
