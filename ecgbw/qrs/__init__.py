"""QRS detectors: one lead in, the positions of its beats out."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._rules import check_fs, check_parameters, check_signal, look_up, prepare
from ..recording import Indices
from ._rhythm import rhythm
from ._template import template
from ._wavelet import wavelet

_DETECTORS: dict[str, Callable[..., Indices]] = {
    "rhythm": rhythm,
    "wavelet": wavelet,
    "template": template,
}


def detect_qrs(x: ArrayLike, fs: float, method: str = "rhythm", **parameters: Any) -> Indices:
    """Find the heartbeats in one lead.

    Parameters
    ----------
    x
        One lead. NaN and infinite samples count as missing, and no beat is placed on one.
    fs
        Sampling rate in hertz.
    method
        ``"rhythm"`` (chapter 07), the best; ``"wavelet"`` (Parihar and Chouhan, chapter 01); or
        ``"template"`` (Chen et al., chapter 02), which needs the baseline already removed.
    **parameters
        The detector's own; ``docs/interface.md`` lists them.

    Returns
    -------
    Sample indices, in rising order.
    """
    detector = look_up(method, _DETECTORS, "detector")
    fs = check_fs(fs)
    signal = check_signal(x, fs)
    if signal.ndim == 2 and signal.shape[1] > 1:
        raise ValueError(f"x has {signal.shape[1]} leads. Pass one, such as x[:, 0].")
    check_parameters(detector, parameters, fs, len(signal) / fs)
    tidy, missing = prepare(signal.reshape(-1), fs)
    if np.ptp(tidy) == 0:
        return np.empty(0, dtype=np.int64)
    beats = np.asarray(detector(tidy, fs, **parameters), dtype=np.int64)
    return beats[~missing[beats]]
