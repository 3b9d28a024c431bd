"""Which settings of a live figure to draw in advance."""

import itertools
import math
from collections.abc import Sequence

MOST_STOPS = 12  # of a slider
MOST_FRAMES = 100  # of a figure, unless one control at a time takes more
FEW_CHOICES = 5  # a list with no more than these may be combined with each other control
# The text asks the reader to choose these, and then to move other controls.
PROMPTED = {"simulation", "one beat", "ST episode"}

Setting = tuple[int, ...]  # for each control, the number of its stop


def stops_of(low: float, high: float, step: float, start: float) -> list[float]:
    """Values that the slider can take, about evenly spread, with both ends and its start."""
    count = round((high - low) / step)
    for stride in itertools.count(1):
        # Counted from the start, so that a round start has round neighbours.
        reach = range(-count // stride, count // stride + 1)
        inner = [start + i * stride * step for i in reach]
        room = stride * step / 2  # a stop that crowds an end is a waste
        inner = [value for value in inner if low + room <= value <= high - room]
        values = sorted({round(value, 9) for value in (low, start, high, *inner)})
        if len(values) <= MOST_STOPS:
            return values
    raise AssertionError


def settings_of(
    sizes: Sequence[int], start: Setting, options: Sequence[list[str] | None]
) -> list[Setting]:
    """Every combination if they are few. Else each control alone, and short lists with each.

    `options` has the entries of each control that is a list.
    """
    if math.prod(sizes) <= MOST_FRAMES:
        return list(itertools.product(*map(range, sizes)))

    def around(centre: Setting) -> set[Setting]:
        return {_with(centre, i, stop) for i, size in enumerate(sizes) for stop in range(size)}

    chosen = around(start)
    for i, size in sorted(enumerate(sizes), key=lambda control: control[1]):
        if options[i] and size <= FEW_CHOICES:
            more = chosen.union(*(around(_with(start, i, stop)) for stop in range(size)))
            chosen = more if len(more) <= MOST_FRAMES else chosen
    for i, entries in enumerate(options):
        for entry in PROMPTED.intersection(entries or ()):
            chosen |= around(_with(start, i, entries.index(entry)))
    return sorted(chosen)


def _with(setting: Setting, control: int, stop: int) -> Setting:
    return (*setting[:control], stop, *setting[control + 1 :])
