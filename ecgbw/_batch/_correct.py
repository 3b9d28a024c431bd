"""One job of `clean`: load a recording, remove its baseline, and save it with its record."""

import inspect
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..baseline import METHODS, estimate_baseline, fit_baseline
from ..baseline.ch07_beat_locked import Fit
from ..io import _write, load
from ..qrs import detect_qrs
from ..recording import Recording, summary
from ..validation import check_parameters, collect_findings, look_up, parameters_of
from . import _provenance
from ._findings import Measures, about_baseline, about_beats, about_leads, are_simultaneous
from ._jobs import Job, Outcome

UNVERIFIED = (
    "Unverified: that file has no record of where it came from. It may be an earlier release's "
    "output, or any file of that name. To be sure, clean into a new folder."
)


@dataclass(frozen=True)
class Options:
    """What every job of a batch is given: the arguments of `clean`."""

    method: str
    parameters: Mapping[str, Any]
    heart_rate: float | None
    plot: bool
    overwrite: bool
    skip_done: bool
    reading: dict[str, Any]  # for `load`

    def __post_init__(self) -> None:
        # What no recording could bear is refused here, before the first one is read.
        check_parameters(look_up(self.method, METHODS, "method"), self.parameters, np.inf, np.inf)
        if self.overwrite and self.skip_done:
            raise ValueError(
                "overwrite and skip_done (--skip-done) contradict each other. Give one."
            )

    def deciding(self) -> dict[str, Any]:
        """Those that decide the samples of an output, alike from Python and from the command."""
        defaults = {name: p.default for name, p in inspect.signature(load).parameters.items()}
        reading = {k: v for k, v in self.reading.items() if v != defaults.get(k)}
        own = {"method": self.method, "heart_rate": self.heart_rate}
        return own | reading | {"parameters": dict(self.parameters.items())}

    def outputs(self, job: Job) -> list[Path]:
        """The files that a job makes, in the order in which they appear."""
        return [job.target.with_suffix(".png")] * self.plot + _write.targets(job.target)


def _corrected(
    raw: Recording, options: Options
) -> tuple[Recording, Fit | None, list[str], Measures]:
    """The recording less its baseline, any fit that is to be drawn, and what was found."""
    method, parameters = options.method, options.parameters
    heart_rate = parameters.get("heart_rate", options.heart_rate)
    takes = parameters_of(METHODS[method])
    # The leads of one file are of one heart. But those that were recorded in turn share no beat.
    known = {"joint": are_simultaneous(raw), "heart_rate": heart_rate}
    parameters = {name: value for name, value in known.items() if name in takes} | {**parameters}
    fit: Fit | None = None
    with collect_findings() as findings:
        if method == "beat_locked":
            fit = fit_baseline(raw.signal, raw.fs, **parameters)
            baseline, beats = fit.baseline, fit.beats
        else:
            beats = detect_qrs(raw.signal, raw.fs, heart_rate=heart_rate)
            baseline = estimate_baseline(raw.signal, raw.fs, method, **parameters)
    on_beats, measures = about_beats(raw, beats)
    measures |= {"leads": " ".join(raw.leads), "duration_s": raw.duration, "unit": raw.unit}
    measures |= about_baseline(raw, baseline, fit.std if fit else None)
    notes = [f"Read as {summary(raw)}: {'; '.join(raw.notes)}.", on_beats, *about_leads(raw)]
    notes += {type(finding): str(finding) for finding in findings}.values()  # one of a kind
    if parameters.get("joint") and len(raw.leads) > 1:
        notes.append(f"Its {len(raw.leads)} leads were corrected together, as those of one heart.")
    if raw.unit != "mV" and any("mV" in p.range.unit for p in takes.values() if p.range):
        notes.append(f"{method} expects millivolts, and the unit is unknown. Give unit= (--unit).")
    if options.plot:
        return replace(raw, signal=raw.signal - baseline), fit, notes, measures
    # With nothing to draw, the baseline's memory can hold the result.
    corrected = np.subtract(raw.signal, baseline, out=baseline)
    return replace(raw, signal=corrected), None, notes, measures


def _draw(raw: Recording, corrected: Recording, fit: Fit | None, method: str, path: Path) -> None:
    from .._drawing._sheet import fits_a_sheet, sheet
    from .._drawing._style import borrowed_style
    from .._drawing._traces import Estimate, before_and_after

    found = Estimate.of(fit) if fit else Estimate(raw.signal - corrected.signal)
    with borrowed_style():
        if fits_a_sheet(corrected):
            title = f"{Path(raw.source).name}, corrected by {method}"
            picture = sheet(corrected, title, std=found.std)
        else:
            picture = before_and_after(raw, found, method)
        picture.savefig(path)  # Matplotlib reads some settings only now.


def _done(job: Job, paths: list[Path], origin: _provenance.Origin) -> Outcome | None:
    """The outcome of a job whose output is there already."""
    if record := _provenance.proof(paths, origin):
        return Outcome(job.name, job.target, None, tuple(record.notes), True, record.measures)
    # Earlier releases kept no records, so their outputs can only be taken on trust.
    for path in _write.targets(job.target):
        if not path.is_file() or not path.stat().st_size or _provenance.beside(path).exists():
            return None
    absent = [f"{path.name} is missing." for path in paths if not path.is_file()]
    return Outcome(job.name, job.target, None, (UNVERIFIED, *absent), True)


def _check_own(paths: list[Path], origin: _provenance.Origin, options: Options) -> None:
    for path in paths:
        if os.path.lexists(path) and not options.overwrite:
            _provenance.check_own(path, origin)


def correct(job: Job, options: Options) -> Outcome:
    """Do one job. It may be run twice, as after a crash, since it knows its own earlier work."""
    paths = options.outputs(job)
    # Taken before the source is read: one that is still growing must not count as done.
    origin = _provenance.origin_of(job.source, options.deciding())
    if options.skip_done and (done := _done(job, paths, origin)):
        return done
    _check_own(paths, origin, options)
    raw = load(job.source, **options.reading)
    if not origin.checksums:  # it has only now been downloaded
        origin = _provenance.origin_of(job.source, options.deciding())
    corrected, fit, notes, measures = _corrected(raw, options)
    with _write.staged([*map(_provenance.beside, paths), *paths]) as scratch:
        notes += _write.write(corrected, scratch / job.target.name)
        if options.plot:
            _draw(raw, corrected, fit, options.method, scratch / paths[0].name)
        for path in paths:
            _provenance.write(scratch / path.name, origin, notes, measures)
        # A long recording gives other programs time to put a file there.
        _write.check_free(paths, _write.identities(raw._files), overwrite=True)
        _check_own(paths, origin, options)
        notes += _provenance.retire(paths[-1], origin)
    return Outcome(job.name, job.target, None, tuple(notes), False, measures)
