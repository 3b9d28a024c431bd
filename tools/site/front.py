"""The front page, with one moving figure: a real ECG is lifted off its baseline."""

import numpy as np

import ecgbw
from ecgbw._drawing._style import BLUE, INK, RED
from ecgbw.recording import Signal

from . import HERE

START, SECONDS = 5, 7  # of the sample
WIDTH, HEIGHT, MARGIN = 720, 250, 8  # of the drawing, in its own units
EVERY = 2  # samples to a point
CYCLE = "9s"
# As shares of the cycle: the baseline is drawn in, is straightened, rests, and all returns.
TIMES = "0;0.12;0.3;0.4;0.6;0.9;1"


def _animate(attribute: str, *values: object) -> str:
    return (
        f'<animate attributeName="{attribute}" values="{";".join(map(str, values))}" '
        f'keyTimes="{TIMES}" dur="{CYCLE}" repeatCount="indefinite"/>'
    )


def figure() -> str:
    record = ecgbw.load("sample", duration=30)
    shown = slice(round(START * record.fs), round((START + SECONDS) * record.fs), EVERY)
    raw = record.signal[shown]
    baseline = ecgbw.estimate_baseline(record.signal, record.fs)[shown]
    corrected = raw - baseline
    low, high = min(raw.min(), corrected.min()), max(raw.max(), corrected.max())

    def path(millivolts: Signal) -> str:
        x = np.linspace(0, WIDTH, len(millivolts))
        y = np.interp(millivolts, [low, high], [HEIGHT - MARGIN, MARGIN])
        return "M" + " ".join(f"{across:.1f},{down:.1f}" for across, down in zip(x, y))

    def moving(before: Signal, after: Signal, ink: str, width: float, more: str) -> str:
        shapes = [*4 * [path(before)], *2 * [path(after)], path(before)]
        return (
            f'<path d="{shapes[0]}" fill="none" stroke="{ink}" stroke-width="{width}" '
            f'stroke-linejoin="round">{_animate("d", *shapes)}{more}</path>'
        )

    words = (
        f"{SECONDS} seconds of a real ECG ride on slow hills. A curve is drawn through the hills. "
        "It is then pulled straight, and the beats come to stand on level ground."
    )
    trace = moving(raw, corrected, INK, 1.5, _animate("stroke", *4 * [INK], BLUE, BLUE, INK))
    line = moving(baseline, 0 * baseline, RED, 3, _animate("opacity", 0, 0, 1, 1, 1, 1, 0))
    box = f'viewBox="0 0 {WIDTH} {HEIGHT}"'
    return f'<svg {box} role="img" aria-label="{words}">{line}{trace}</svg>'


def page() -> str:
    return (HERE / "index.md").read_text(encoding="utf-8").replace("FIGURE", figure())
