"""One job of `clean`: load a recording, remove its baseline, and save it with its record."""

import inspect
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from .._correction import Correction, correct
from .._correction._notes import measures_of, notes_on
from ..baseline import METHODS
from ..io import _write, load
from ..recording import summary
from ..validation import check_parameters, look_up
from . import _provenance
from ._jobs import Job
from ._provenance import Record, checksum
from ._report import IS_NEW, UNVERIFIED, Outcome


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


def _draw(correction: Correction, method: str, path: Path) -> None:
    from .._drawing._sheet import fits_a_sheet, sheet
    from .._drawing._style import borrowed_style
    from .._drawing._traces import before_and_after

    raw = correction.record
    with borrowed_style():
        if fits_a_sheet(raw):
            stds = [correction.lead(column).std for column in range(len(raw.leads))]
            known = [] if any(std is None for std in stds) else stds
            title = f"{Path(raw.source).name}, corrected by {method}"
            picture = sheet(correction.corrected(), title, std=np.array(known).T if known else None)
        else:
            column = correction.groups[0].columns[0]
            picture = before_and_after(raw, column, correction.lead(column), method)
        picture.savefig(path)  # Matplotlib reads some settings only now.


def _done(job: Job, paths: list[Path], origin: _provenance.Origin) -> Outcome | None:
    """The outcome of a job whose output is there already."""
    if record := _provenance.proof(paths, origin):
        if record.origin != origin:  # The source has moved, and may be changed in its new place.
            for path in paths:
                moved = replace(record, origin=origin, checksum=checksum(path), depth=job.depth)
                _provenance.renew(path, moved)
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


def do(job: Job, options: Options) -> Outcome:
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
    correction = correct(raw, options.method, options.parameters, options.heart_rate)
    notes = [f"Read as {summary(raw)}: {'; '.join(raw.notes)}."]
    notes += notes_on(correction, options.method)
    measures = measures_of(correction)
    with _write.staged([*map(_provenance.beside, paths), *paths]) as scratch:
        if options.plot:
            _draw(correction, options.method, scratch / paths[0].name)
        corrected = correction.corrected(in_place=True)
        del correction  # The writer needs the memory that the baseline and its std take.
        notes += _write.write(corrected, scratch / job.target.name)
        for path in paths:
            record = Record(origin, checksum(scratch / path.name), notes, measures, job.depth)
            _provenance.write(scratch / path.name, record)
        # A long recording gives other programs time to put a file there.
        _write.check_free(paths, _write.identities(raw._files), overwrite=True)
        _check_own(paths, origin, options)
        old = _provenance.read(job.target)
        measures[IS_NEW] = not (old and _provenance.has_same_samples(old.origin, origin))
        notes += _provenance.retire(paths[-1], origin)
    return Outcome(job.name, job.target, None, tuple(notes), False, measures)
