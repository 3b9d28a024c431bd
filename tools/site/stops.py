"""Which settings of a live figure to draw in advance."""

import itertools
import math
import tomllib
from collections.abc import Iterable, Sequence
from typing import Any

from . import HERE

MOST_STOPS = 12  # of a slider
MOST_FRAMES = 100  # a figure with no more combinations than these has them all
STRIDES = (1, 2, 3, 4, 5, 10, 15, 20, 25, 30, 40, 50)  # round numbers of steps; then 100 times each

Setting = tuple[int, ...]  # for each control, the number of its stop
Grid = dict[int, Sequence[int]]  # for some controls, the stops to combine


def prompts_of(figure: str) -> dict[str, Any]:
    """What the text beside a figure, such as "00.2", asks the reader to try."""
    return tomllib.loads((HERE / "prompts.toml").read_text(encoding="utf-8")).get(figure, {})


def stops_of(low: float, high: float, step: float, start: float) -> list[float]:
    """Round values that the slider can take, about evenly spread, with both ends and its start."""
    fixed = {low, start, high}
    for power, stride in itertools.product(range(4), STRIDES):
        apart = 100**power * stride * step
        inner = [i * apart for i in range(math.ceil(low / apart), math.ceil(high / apart))]
        inner = [v for v in inner if all(abs(v - f) > apart / 3 for f in fixed)]  # none crowded
        values = sorted({round(value, 9) for value in (*fixed, *inner)})
        if len(values) <= MOST_STOPS:
            return values
    raise ValueError(f"A slider from {low} to {high} has too many steps of {step}.")


def settings_of(sizes: Sequence[int], start: Setting, grids: Iterable[Grid] = ()) -> list[Setting]:
    """Every combination if they are few. Else each control alone, and the `grids`."""
    if math.prod(sizes) <= MOST_FRAMES:
        return list(itertools.product(*map(range, sizes)))
    alone: list[Grid] = [{i: range(size)} for i, size in enumerate(sizes)]
    chosen: set[Setting] = set()
    for grid in [*alone, *grids]:
        chosen.update(itertools.product(*(grid.get(i, [stop]) for i, stop in enumerate(start))))
    return sorted(chosen)
