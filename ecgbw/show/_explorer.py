"""The explorer: any method on any record, with wander added and live scores."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from .. import metrics, simulate
from .._correction import estimate
from .._drawing._style import Picture, name_of
from .._drawing._traces import correction, plot
from ..baseline import estimate_baseline
from ..io import load
from ..recording import Recording
from ._examples import available
from ._live import Live, choice, slider
from ._methods import MethodControls
from ._text import say

STRIP, MARGIN = 10, 5  # seconds shown, and seconds more that the method sees on either side
RECORDS = ("sample", "simulation", "mitdb/101", "mitdb/108", "mitdb/203", "ludb/10")
LEFT_OUT = {"joint"}  # of the parameters, since the explorer corrects one lead


def _open(source: str | Recording) -> Recording:
    if isinstance(source, Recording):
        return source
    return simulate.ecg(120, st=0.1) if source == "simulation" else load(source, lead="all")


def _scores(record: Recording, stretch: slice, reference: Any, corrected: Any) -> str:
    """Score the strip on show against the truth or, lacking one, the record as it was."""
    unit, scale = ("µV", 1000) if record.unit == "mV" else ("units", 1)
    shape = f"shape error {scale * metrics.shape_error(reference, corrected):.0f} {unit}"
    rest = f"{shape}, PRD {metrics.prd(reference, corrected):.0f} %"
    if not isinstance(record, simulate.Simulation):
        return f"Against this method's output with no wander added: {rest}"
    inside = (record.pr >= stretch.start) & (record.st < stretch.stop)
    points = record.pr[inside] - stretch.start, record.st[inside] - stretch.start
    st = np.sqrt(np.mean(metrics.st_shift(reference, corrected, *points) ** 2))
    total = metrics.rms_error(reference, corrected)
    return (
        f"Against the truth: total error {1e3 * total:.0f} µV, ST error {1e3 * st:.0f} µV, {rest}"
    )


class Explorer(Live):
    def __init__(self, records: Sequence[str | Recording], method: str, wander: str) -> None:
        self._record = lru_cache(lambda index: _open(records[index]))
        self._wander = lru_cache(32)(simulate.wander)
        self._methods = MethodControls(method)
        kinds = ["none", "breathing", "sine", "triangle", "step"]
        names = {r if isinstance(r, str) else r.source: i for i, r in enumerate(records)}
        self._fixed = {
            "record": choice("record", names),
            "lead": choice("lead", [0]),
            "position": slider("position (s)", 0, 0, 1),
            "wander": choice("added wander", kinds + ["real"] * available("nstdb/bw"), wander),
            "rms": slider("its size (mV RMS)", 0.3, 0.0, 1.0, 0.05),
            "frequency": slider("its frequency (Hz)", 0.3, 0.05, 1.5, 0.05),
        }
        self._on_record()
        # Observers run in this order, so these two act before the redraw.
        self._fixed["record"].observe(self._on_record, "value")
        self._methods.choice.observe(self._on_method, "value")
        super().__init__(self._draw, self._fixed | self._methods.current(LEFT_OUT))
        self.board.layout.min_height = "192px"  # room for the longest list of parameters
        self.board.layout.align_content = "flex-start"

    def _on_record(self, _change: object = None) -> None:
        record = self._record(self._fixed["record"].value)
        with self.held():
            self._fixed["lead"].options = [(name, i) for i, name in enumerate(record.leads)]
            self._fixed["lead"].value = 0
            self._fixed["position"].max = max(int(record.duration) - STRIP, 0)

    def _on_method(self, _change: object) -> None:
        self.set_controls(self._fixed | self._methods.current(LEFT_OUT))

    def _draw(
        self,
        record: int,
        lead: int,
        position: int,
        wander: Any,
        rms: float,
        frequency: float,
        method: str,
        **values: Any,
    ) -> tuple[Picture, str]:
        source, parameters = self._record(record), MethodControls.parameters(values)
        fs, whole = source.fs, source.signal.reshape(len(source.signal), -1)[:, lead]
        stretch = slice(round(position * fs), min(round((position + STRIP) * fs), len(whole)))
        first = max(stretch.start - round(MARGIN * fs), 0)
        plain = whole[first : stretch.stop + round(MARGIN * fs)]
        shown = slice(stretch.start - first, stretch.stop - first)
        x = plain
        if wander != "none":
            x = x + self._wander(wander, len(x) / fs, fs, rms=rms, frequency=frequency)
        found, span = estimate(x, fs, method, parameters), (position, stretch.stop / fs)
        above, below = correction(method, x, found, span)
        baseline = found.baseline
        corrected = (x - baseline)[shown]
        if isinstance(source, simulate.Simulation):
            below = {"truth": plain, **below}
            text = _scores(source, stretch, plain[shown], corrected)
        elif wander != "none":
            undisturbed = plain - estimate_baseline(plain, fs, method, **parameters)
            text = _scores(source, stretch, undisturbed[shown], corrected)
        else:
            text = (
                f"The baseline spans {np.nanmax(baseline[shown]) - np.nanmin(baseline[shown]):.2f} "
                f"{source.unit}. Its true course is unknown: add wander to get a score."
            )
        title = name_of(Recording(whole, fs, lead=source.leads[lead], source=source.source))
        title += "" if wander == "none" else f", plus {wander} wander"
        return plot(title, fs, above, below, unit=source.unit, start=first / fs, between=span), text


def explorer(
    method: str = "highpass",
    records: Sequence[str | Recording] = RECORDS,
    wander: str = "breathing",
) -> Live:
    """Try any method on any of `records`: names, paths, recordings or ``"simulation"``."""
    absent = [r for r in records if isinstance(r, str) and r != "simulation" and not available(r)]
    if absent:
        say(f"> **Not on this computer, so not in the list:** {', '.join(absent)}.")
    return Explorer([r for r in records if r not in absent] or ["sample"], method, wander)
