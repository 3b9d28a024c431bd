"""The common front: it applies the input rules, so that a method sees only a tidy lead."""

import functools
from collections.abc import Callable
from typing import Any, Concatenate, ParamSpec

import numpy as np
from numpy.typing import ArrayLike

from .._rules import check_fs, check_parameters, check_signal, prepare
from ..recording import Signal

P = ParamSpec("P")
Method = Callable[..., Signal]
Core = Callable[Concatenate[Signal, float, P], Signal]


def method(core: Core[P]) -> Callable[Concatenate[ArrayLike, float, P], Signal]:
    """Make a baseline method from ``core(x, fs, **parameters) -> baseline``.

    `core` gets one lead as its own float64 array: finite, not flat, with its mean removed.
    """

    def one_lead(x: Signal, fs: float, *args: P.args, **parameters: P.kwargs) -> Signal:
        x, missing = prepare(x, fs)
        if np.ptp(x) == 0:
            return np.where(missing, np.nan, x)
        offset = x.mean()
        x = x - offset
        if getattr(core, "sees_gaps", False):
            x[missing] = np.nan
        baseline = np.asarray(core(x, fs, *args, **parameters), dtype=np.float64)
        if baseline.shape != x.shape:
            raise ValueError(
                f"The method returned shape {baseline.shape} for a lead of shape {x.shape}. "
                "It must return the baseline, one value per sample."
            )
        baseline = np.add(baseline, offset, out=x)
        baseline[missing] = np.nan
        return baseline

    @functools.wraps(core)
    def front(x: ArrayLike, fs: float, *args: P.args, **parameters: P.kwargs) -> Signal:
        fs = check_fs(fs)
        signal = check_signal(x, fs)
        check_parameters(core, parameters, fs, len(signal) / fs)
        if signal.ndim == 1:
            return one_lead(signal, fs, *args, **parameters)
        baseline = np.empty(signal.shape)
        for column, lead in enumerate(signal.T):
            baseline[:, column] = one_lead(lead, fs, *args, **parameters)
        return baseline

    vars(front)["has_front"] = True
    return front


def sees_gaps(core: Core[P]) -> Core[P]:
    """Mark a core that does better for knowing the gaps. It gets NaN there, not a bridge."""
    vars(core)["sees_gaps"] = True
    return core


def is_method(candidate: Any) -> bool:
    return getattr(candidate, "has_front", False)
