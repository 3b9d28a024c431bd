"""The book's rivals: two simple methods, and outside tools at their defaults."""

from types import ModuleType

import numpy as np

from ..baseline import METHODS, highpass
from ..baseline.ch05_som import onsets
from ..dsp import butterworth
from ..io._channel import pip, silenced
from ..qrs import detect_qrs
from ..recording import Indices, Signal
from ._scoring import Cleaner, cleaner

FIRST_CUTOFF = 0.5  # hertz: below a slow heart's rate, so that the mean beat keeps its shape
REST_CUTOFF = 1.5  # hertz: with the beats gone, the filter can follow quicker wander
BEFORE_R = 0.35  # of the median interval: a beat starts this early, to take in its P wave
# Given these, a table scores them in place of the `contenders`: a reader's own functions.
Others = dict[str, Cleaner] | None


def highpass_pr(x: Signal, fs: float, cutoff: float = 0.67) -> Signal:
    """The baseline of `highpass`, moved so that the median PR level becomes zero."""
    baseline, pr = highpass(x, fs, cutoff=cutoff), onsets(x, fs)
    return baseline + np.median((x - baseline)[pr]) if len(pr) else baseline


def mean_beat(x: Signal, fs: float, cutoff: float = REST_CUTOFF) -> Signal:
    """Average-beat subtraction: the baseline is a low-pass of `x` less its one mean beat."""
    first_guess, beats = highpass_pr(x, fs, FIRST_CUTOFF), detect_qrs(x, fs)
    if len(beats) < 2:
        return first_guess
    starts = beats - round(BEFORE_R * np.median(np.diff(beats)))
    samples = np.arange(len(x))
    latest = np.maximum(np.searchsorted(starts, samples, "right") - 1, 0)
    phase = np.maximum(samples - starts[latest], 0)  # samples since the beat began
    template = np.bincount(phase, x - first_guess) / np.maximum(np.bincount(phase), 1)
    rest = x - template[phase]
    return rest - butterworth(rest, fs, cutoff, order=2)


def _neurokit() -> ModuleType:
    try:
        import neurokit2
    except ImportError:
        raise ValueError(
            f"This table needs the rival NeuroKit2. Install it: {pip()} install neurokit2"
        ) from None
    return neurokit2


def neurokit_clean(x: Signal, fs: float) -> Signal:
    return _neurokit().ecg_clean(x, sampling_rate=fs)


def neurokit_beats(x: Signal, fs: float) -> Indices:
    with silenced(Warning):  # it warns of empty means where it finds little
        found = _neurokit().ecg_findpeaks(neurokit_clean(x, fs), sampling_rate=fs)
    return np.asarray(found["ECG_R_Peaks"], dtype=np.intp)


def sleepecg_beats(x: Signal, fs: float) -> Indices:
    from sleepecg import detect_heartbeats

    return detect_heartbeats(x, fs)


def own_contenders() -> dict[str, Cleaner]:
    """Every method of the book, and the two simple rivals. These need no outside tool."""
    methods = METHODS | {"highpass_pr": highpass_pr, "mean_beat": mean_beat}
    return {name: cleaner(method) for name, method in methods.items()}


def contenders() -> dict[str, Cleaner]:
    """Those, and NeuroKit2's ``ecg_clean``."""
    return own_contenders() | {"neurokit2": neurokit_clean}
