"""`Stream`: any method on a signal that is still arriving."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .baseline import METHODS, _unpacked, estimate_baseline
from .dsp import ramp
from .recording import Signal
from .validation import (
    MIN_SECONDS,
    Method,
    as_floats,
    check_fs,
    check_parameters,
    collect_findings,
    is_number,
    parameters_of,
    report_finding,
)

MEMORY = 20.0  # seconds of the past that the method sees: enough beats for a template
HOP = 0.25  # seconds between two runs of the method, at least
SLOW_HOP = 0.8  # seconds, for `emd`, which takes several times as long as any other
HOPS_IN_DELAY = 4  # a long delay can afford fewer runs
FADE = 0.1  # seconds over which the difference between two runs dies away
SETTLED = 5.0  # seconds: on less than this, a warning may be about too little to judge
MOST_LEADS = 32  # a first block with more columns than this, and than rows, lies on its side
LONGEST_DELAY = 60.0  # seconds: any more is likely a count of samples


class Stream:
    """Run a baseline method on a signal that arrives in blocks.

    Each `push` returns the baseline up to `delay` seconds before the newest sample, and `flush`
    returns the rest. Together they give one value for each sample, whatever the blocks' sizes.

    Parameters
    ----------
    fs : float
        The sampling rate, in hertz.
    method : str or callable
        As for `estimate_baseline`.
    delay : float
        From 0 to 60 seconds. The longer it is, the more the method sees of what follows each
        sample. Under 0.25 s, the baseline is partly held level while it waits for the next run.
    **parameters
        The method's own, in seconds, hertz and millivolts.

    Notes
    -----
    The method sees the last 20 s plus the delay. It runs four times a second (`emd` less often),
    or four times in a delay of over 1 s. Each answer is bent to begin where the last one ended.

    Examples
    --------
    >>> import ecgbw
    >>> record = ecgbw.load("sample", duration=5)  # 1800 samples at 360 Hz
    >>> stream = ecgbw.Stream(record.fs, delay=1.0)
    >>> len(stream.push(record.signal[:1000]))  # all but the last second
    640
    >>> len(stream.push(record.signal[1000:]))
    800
    >>> len(stream.flush())
    360
    """

    def __init__(
        self, fs: float, method: str | Method = "beat_locked", delay: float = 1.0, **parameters: Any
    ) -> None:
        self._fs = check_fs(fs)
        function, parameters = _unpacked(method, parameters)
        if not is_number(delay) or not 0 <= delay <= LONGEST_DELAY:
            raise ValueError(
                f"delay={delay!r} is no usable delay. Give 0 to 60 seconds, such as 1."
            )
        if function is METHODS["beat_locked"] and parameters.get("beats") is not None:
            raise ValueError(
                "A Stream cannot take beats, since it runs on a window that moves. Leave beats "
                "out, or give the whole recording to estimate_baseline."
            )
        check_parameters(function, parameters, self._fs, MEMORY)
        self._method = partial(function, **parameters)
        # A window that is longer than usual is refused on a signal that is shorter than itself.
        usual = {name: p.range for name, p in parameters_of(function).items() if p.range}
        windows = [
            value
            for name, value in parameters.items()
            if name in usual and usual[name].unit == "s" and (value or 0) > usual[name].high
        ]
        self._fewest = max([MIN_SECONDS, *windows]) * fs
        self._lag = round(delay * fs)
        hop = SLOW_HOP if function is METHODS["emd"] else HOP
        self._hop = round(max(hop, delay / HOPS_IN_DELAY) * fs)
        self.delay = self._lag / fs
        self._start_over()

    def _start_over(self) -> None:
        self._shape: tuple[int, ...] | None = None  # of one sample: () for one lead
        self._kept = np.empty((0, 0))  # the newest samples × leads
        self._seen = 0  # samples pushed
        self._ready = np.empty((0, 0))  # the baseline that is worked out, and not yet returned
        self._join: Signal | None = None  # the last run's value for the sample that follows it
        self._warned: set[type[Warning]] = set()

    def push(self, block: ArrayLike) -> Signal:
        """Take more samples, and return the baseline that is now due.

        Parameters
        ----------
        block : array_like
            Any number of samples, of one lead or as samples × leads. NaN counts as missing.

        Returns
        -------
        numpy.ndarray
            The next values of the baseline, in the block's unit, up to `delay` seconds ago.
        """
        samples, answers = self._checked(block), []
        while len(samples):
            into_hop = self._seen % self._hop
            if into_hop == 0:
                self._ready = self._work_out(self._hop)
            piece, samples = samples[: self._hop - into_hop], samples[self._hop - into_hop :]
            self._kept = np.concatenate([self._kept, piece])
            self._seen += len(piece)
            answers.append(
                self._hand_over(self._ready[into_hop : into_hop + len(piece)], self._lag)
            )
        return self._as_pushed(answers)

    def flush(self) -> Signal:
        """End the signal, and make the stream ready for another.

        Returns
        -------
        numpy.ndarray
            The rest of the baseline.
        """
        answers = []
        if self._seen:
            if into_hop := self._seen % self._hop:
                self._join = self._ready[into_hop]
            answers.append(self._hand_over(self._work_out(self._lag), 0))
        rest = self._as_pushed(answers)
        self._start_over()
        return rest

    def _checked(self, block: ArrayLike) -> Signal:
        samples = np.atleast_1d(as_floats(block, "A block"))
        if not samples.size:
            return self._kept[:0]
        if samples.ndim > 2 or self._shape not in (None, samples.shape[1:]):
            raise ValueError(
                f"A block of shape {samples.shape} does not fit, and was not taken. Give one lead, "
                "or samples × leads with the same leads each time; flush() begins a new signal."
            )
        if self._shape is None:
            if samples[0].size > max(len(samples), MOST_LEADS):
                raise ValueError(
                    f"A block of shape {samples.shape} looks like leads × samples, and was not "
                    "taken. Transpose it (block.T), or begin with a block longer than it is wide."
                )
            self._shape, self._kept = samples.shape[1:], np.empty((0, samples[0].size))
        return samples.reshape(len(samples), -1)

    def _estimate(self) -> Signal:
        """The method's baseline for the kept samples, with no gap in it."""
        x, known = self._kept, np.isfinite(self._kept)
        if known.sum(axis=0).max() < max(self._fewest, x.shape[1]):  # too soon for the method
            means = np.where(known, x, 0).sum(axis=0) / np.maximum(known.sum(axis=0), 1)
            baseline = np.tile(means, (len(x), 1))
        else:
            baseline = self._run(x)
        n = np.arange(len(x))
        for lead, there in zip(baseline.T, known.T):
            if not there.all():
                lead[:] = np.interp(n, n[there], lead[there]) if there.any() else np.nan
        return baseline

    def _run(self, x: Signal) -> Signal:
        with collect_findings() as findings:
            baseline = estimate_baseline(x, self._fs, self._method)
        for finding in findings:  # once of each kind, and not four times a second
            if type(finding) not in self._warned and len(x) >= SETTLED * self._fs:
                self._warned.add(type(finding))
                report_finding(finding, stacklevel=5)  # the line that called `push`
        return baseline

    def _work_out(self, count: int) -> Signal:
        """The baseline for `count` samples, from `delay` ago. Past the newest it is held level."""
        self._kept = self._kept[-(round(MEMORY * self._fs) + self._lag) :]
        if not len(self._kept):
            return np.full((count, self._kept.shape[1]), np.nan)
        n = np.arange(count + 1)
        curve = self._estimate().take(len(self._kept) - self._lag + n, axis=0, mode="clip")
        if self._join is not None:
            miss = np.nan_to_num(self._join - curve[0])
            curve += np.outer(np.sin(np.pi / 2 * ramp(n, FADE * self._fs, 0)) ** 2, miss)
        self._join = curve[-1] if self._seen >= self._lag else None
        return curve[:-1]

    def _hand_over(self, curve: Signal, lag: int) -> Signal:
        """Of a curve that ends `lag` samples ago, the part after the start, with the gaps."""
        curve = curve[max(len(curve) + lag - self._seen, 0) :]
        x = self._kept[len(self._kept) - lag - len(curve) :][: len(curve)]
        # With no estimate yet, as just after a long gap, a sample is its own baseline.
        return np.where(np.isfinite(x), np.where(np.isnan(curve), x, curve), np.nan)

    def _as_pushed(self, answers: list[Signal]) -> Signal:
        shape = self._shape or ()
        return np.concatenate(answers).reshape(-1, *shape) if answers else np.empty((0, *shape))
