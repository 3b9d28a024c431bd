"""A strip: panels of lines over one time axis. First as plain data, and then as a figure."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator, NullLocator

from ..recording import Signal
from ._style import WIDTH, Picture, blank, legend_above

# Fixed margins, in inches: a layout engine would double the time to draw, and shift the axes about.
LEFT, RIGHT, TOP, GAP, BOTTOM = 0.75, 0.15, 0.3, 0.3, 0.45
INNER = WIDTH - LEFT - RIGHT
LABEL = 0.5625  # from a row to its unit
STACKED_LEGEND = 1.05  # above narrow rows, whose legends have one entry to a line
TICK_ROOM = 0.8  # for a label of time in a narrow row, such as 12345.6

SECONDS_TO_A_MILLIVOLT = 0.4  # on paper: 25 mm a second, and 10 mm a millivolt
SQUARES = ((0.04, 0.1, "#FBE3E0"), (0.2, 0.5, "#F0B4AC"))  # seconds, millivolts and ink
MOST_RULES = 300  # across one axis; more would run together
RULES, TRACES = 0, 2  # z-orders: of the paper, and of lines and bands, as Matplotlib's of a line
BAND: dict[str, Any] = {"alpha": 0.3, "lw": 0}  # pale, so that a trace shows through it

Span = tuple[float, float]


@dataclass(frozen=True)
class Line:
    label: str
    t: Signal
    y: Signal  # for a band, two columns: its lower edge and its upper
    style: dict[str, Any]

    def add_to(self, ax: Any) -> None:
        if self.y.ndim > 1:
            ax.fill_between(self.t, *self.y.T, zorder=TRACES, label=self.label, **self.style)
        else:
            ax.plot(self.t, self.y, label=self.label, **self.style)


@dataclass(frozen=True)
class Row:
    lines: list[Line]
    unit: str
    limits: Span | None  # None to fit the lines


@dataclass(frozen=True)
class Strip:
    title: str
    span: Span  # seconds
    rows: list[Row]
    height: float  # of a row, in inches
    paper: bool
    gap: float = GAP  # inches between two rows
    width: float = INNER  # inches
    columns: int = 1  # narrow rows may stand side by side

    def frame(self) -> object:
        """What `update` cannot change. Strips with the same frame can share a figure."""
        pens = [[line.style for line in row.lines] for row in self.rows]
        sizes = self.height, self.width, self.gap, self.columns
        return sizes, self.paper, [row.unit for row in self.rows], pens


def ecg_paper(ax: Any) -> None:
    """Rule the axes as ECG paper: a small square is 40 ms by 0.1 mV, and five make a large one."""
    (left, right), (low, high) = ax.get_xlim(), ax.get_ylim()
    for time, volt, ink in SQUARES:
        if (right - left) / time < MOST_RULES and (high - low) / volt < MOST_RULES:
            style = {"color": ink, "linewidth": 0.6, "zorder": RULES}
            ax.vlines(time * np.arange(left // time, right / time + 1), low, high, **style)
            ax.hlines(volt * np.arange(low // volt, high / volt + 1), left, right, **style)
    ax.xaxis.set_major_locator(MaxNLocator(8, steps=[1, 2, 4, 10]))
    ax.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 5, 10]))
    ax.set(xlim=(left, right), ylim=(low, high))


def picture_of(strip: Strip, into: Picture | None = None) -> Picture:
    """Build the figure, as a new object or `into` one that has not been initialised."""
    height = strip.height
    top = TOP + (GAP if strip.columns == 1 else STACKED_LEGEND)
    tiers = math.ceil(len(strip.rows) / strip.columns)
    total = top + tiers * (height + strip.gap) - strip.gap + BOTTOM
    picture = blank(strip.title, total, into)
    for number, row in enumerate(strip.rows):
        tier, column = divmod(number, strip.columns)
        left = LEFT + column * (INNER + LEFT) / strip.columns
        bottom = total - top - height - tier * (height + strip.gap)
        ax = picture.add_axes((left / WIDTH, bottom / total, strip.width / WIDTH, height / total))
        ax.set_ylabel(row.unit)
        ax.yaxis.set_major_locator(MaxNLocator(5 if height > 1 else 3, steps=[1, 2, 5, 10]))
        ax.yaxis.set_offset_position("right")  # A factor such as 1e6 would lie on the legend.
        ax.yaxis.set_label_coords(-LABEL / strip.width, 0.5)
    for ax in picture.axes[-strip.columns :]:
        ax.set_xlabel("time (s)")
    update(picture, strip)
    return picture


def at_depth(ax: Any, zorder: float) -> list[Any]:
    """A row's `RULES` or its `TRACES`, in the order of painting."""
    return [artist for artist in ax.get_children() if artist.zorder == zorder]


def update(picture: Picture, strip: Strip) -> None:
    """Make a picture that was built for this strip's frame show this strip."""
    picture.texts[0].set_text(strip.title)
    for ax, row in zip(picture.axes, strip.rows):
        before, labels = ax.viewLim.bounds, ax.get_legend_handles_labels()[1]
        for artist in at_depth(ax, TRACES):
            artist.remove()
        ax.relim()
        for line in row.lines:
            line.add_to(ax)
        if ax.get_legend_handles_labels()[1] != labels:
            legend_above(ax, 6 if strip.columns == 1 else 1)
        ax.set_xlim(strip.span)
        if row.limits is None:
            ax.autoscale(axis="y")
        else:
            ax.set_ylim(row.limits)
        if strip.paper and (ax.viewLim.bounds != before or not at_depth(ax, RULES)):
            for rules in at_depth(ax, RULES):
                rules.remove()
            ecg_paper(ax)
        if ax not in picture.axes[-strip.columns :]:
            ax.xaxis.set_major_locator(NullLocator())
        elif strip.width < INNER:
            count = max(int(strip.width / TICK_ROOM), 1)
            ax.xaxis.set_major_locator(MaxNLocator(count, steps=[1, 2, 4, 10], min_n_ticks=1))
            ax.ticklabel_format(axis="x", useOffset=False)
