"""The least-mean-squares (LMS) baseline canceller (chapters 00 and 04)."""

from typing import Annotated

import numpy as np
from scipy import signal

from .._rules import Usual
from ..recording import Signal
from ._front import method


@method
def adaptive(
    x: Signal, fs: float, *, cutoff: Annotated[float, Usual(0.02, 2, "Hz")] = 0.5
) -> Signal:
    """An LMS canceller with one weight and a constant reference input (chapter 00).

    The weight is the baseline: ``b[n + 1] = b[n] + step * (x[n] - b[n])``, started at the
    median of the first second. That makes it a causal first-order filter, so the step is
    given as a `cutoff` in hertz: ``step = 1 - exp(-2π cutoff / fs)``.
    """
    step = 1 - np.exp(-2 * np.pi * cutoff / fs)
    start = np.median(x[: round(fs)])
    return start + signal.lfilter([0, step], [1, step - 1], x - start)
