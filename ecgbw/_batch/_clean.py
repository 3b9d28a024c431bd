"""From files to corrected files: `clean`, and what ``ecgbw clean`` runs."""

from __future__ import annotations

import inspect
import os
import warnings
from collections.abc import Callable, Generator, Iterable, Mapping
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any, Literal

from ..baseline import METHODS
from ..io import _write, load
from ..io._open import files_of
from ..validation import look_up, parameters_of
from . import _provenance, _report
from ._job import Options, do
from ._jobs import AN_OUTPUT, LIKE_AN_OUTPUT, Job, Plan, Source, absolute, plan
from ._report import Outcome
from ._workers import map_through_crashes, progress

Inputs = set[tuple[int, int]]  # the `identities` of the files that must never be replaced


def _failed(job: Job, error: Exception) -> Outcome:
    if isinstance(error, MemoryError):
        return Outcome(job.name, None, "There is not enough memory. Split the recording.")
    is_ours = isinstance(error, ValueError | OSError)
    return Outcome(job.name, None, str(error) if is_ours else f"{type(error).__name__}: {error}")


def _attempt(job: Job, options: Options) -> Outcome:
    try:
        return do(job, options)
    except Exception as error:  # not even a fault of ours may cost the other files their outcomes
        return _failed(job, error)


def _crashed(job: Job) -> Outcome:
    cause = "Its worker was killed, perhaps for want of memory. Clean it alone, or split it."
    return Outcome(job.name, None, cause)


def _inputs(jobs: list[Job], passed_over: Mapping[Path, str], overwrite: bool) -> Inputs:
    sources = [job.source for job in jobs]
    if overwrite:  # what is only named like an output may be a recording
        alike = [path for path, why in passed_over.items() if why in (LIKE_AN_OUTPUT, AN_OUTPUT)]
        sources += [str(path) for path in alike if not _provenance.is_intact(path)]
    files = []
    for source in sources:
        try:
            files += files_of(source)
        except (OSError, ValueError):  # a header that cannot be opened will fail in its own turn
            files.append(Path(source))
    return _write.identities(files)


def _outcomes(
    jobs: list[Job], inputs: Inputs, options: Options, raising: bool
) -> Generator[tuple[Job, Outcome], None, None]:
    """Outputs are checked against the inputs here, once, so that a worker needs only its job."""
    waiting = []
    for job in jobs:
        try:
            if job.error:
                raise OSError(job.error)
            _write.check_free(options.outputs(job), inputs, options.overwrite or options.skip_done)
            if raising:
                yield job, do(job, options)
            else:
                waiting.append(job)
        except Exception as error:
            yield job, _failed(job, error)
            if raising:
                raise
    yield from map_through_crashes(partial(_attempt, options=options), _crashed, waiting)


def run(
    planned: Plan,
    options: Options,
    report: Source | None,
    say: Callable[[str], None],
    tell: Callable[[Outcome], None] = lambda outcome: None,
    raising: bool = False,
) -> list[Outcome]:
    """Do the jobs. With `raising`, a failure raises.

    `say` gets what concerns the whole batch, and `tell` each outcome once it is known.
    """
    jobs, path = planned.jobs, absolute(report) if report else None
    if is_earlier := path is not None and _report.is_report(path):  # it may lie among the inputs
        jobs = [job for job in jobs if job.source != str(path)]
    if len(jobs) > 1 and options.parameters.get("beats") is not None:
        raise ValueError("beats belong to one recording. Call clean for each source in turn.")
    inputs = _inputs(jobs, planned.passed_over, options.overwrite)
    if path:
        if path.suffix.lower() != ".csv" or any(path == job.target for job in jobs):
            raise ValueError(f"The report cannot be {path.name}. Give it a .csv of its own.")
        _write.check_free([path], inputs, options.overwrite or (options.skip_done and is_earlier))
    for old in planned.misnamed:
        kept = _provenance.set_aside(*_provenance.family(old))
        say(f"The source of {old} was renamed, and gets a new output. The old one is now {kept}.")
    outcomes = {}
    folders = {job.target.parent for job in jobs}
    _write.clear_scratch(folders)
    try:
        with (
            _report.rows_in(path, say) as add,
            closing(_outcomes(jobs, inputs, options, raising)) as each,
        ):
            for job, outcome in progress("cleaning", len(jobs), each):
                outcomes[job] = outcome
                add(outcome)
                tell(outcome)
    finally:  # a worker may have been killed
        _write.clear_scratch(folders)
    return [outcomes[job] for job in jobs]


def _check_names(reading: Mapping[str, Any], method: str) -> None:
    """Refuse a name that `load` does not take. It may be a slip for one of `clean`'s own."""
    both = inspect.signature(clean).parameters | inspect.signature(load).parameters
    known = {name: given for name, given in both.items() if given.kind is given.KEYWORD_ONLY}
    for name, value in reading.items():
        if name not in known and name in parameters_of(METHODS[method]):
            raise ValueError(f"{name} belongs to {method}. Give parameters={ {name: value} }.")
        look_up(name, known, "argument")


def clean(
    sources: Source | Iterable[Source],
    output: Source,
    *,
    method: str = "beat_locked",
    parameters: Mapping[str, Any] | None = None,
    heart_rate: float | None = None,
    lead: str | int = "all",
    format: Literal["csv", "edf", "wfdb"] | None = None,
    plot: bool = False,
    overwrite: bool = False,
    skip_done: bool = False,
    report: Source | None = None,
    **reading: Any,
) -> list[Outcome]:
    """Load recordings, remove their baselines and save them.

    Parameters
    ----------
    sources : str, path or a list of them
        One source for `load`, whose failure raises; or a folder or a list, whose failures are
        recorded and stop no other. Those run through joblib, so on all cores or a Dask cluster
        inside ``joblib.parallel_config``.
    output : str or path
        A file ending in .csv, .edf or .hea; or a folder, which gets ``NAME_clean.csv`` for each.
        The tree of an input folder is mirrored in it.
    method : str
        A name in `ecgbw.METHODS`.
    parameters : dict or None
        The method's own, in seconds, hertz and millivolts. The default method corrects
        together the columns that share their beats. ``{"joint": True}`` puts them all together,
        and ``{"joint": False}`` keeps each apart.
    heart_rate : float or None
        A rough rate, in beats a minute. It is needed above 200, as for a rat or a mouse.
    lead : str or int
        As for `load`, but every ECG lead by default.
    format : {"csv", "edf", "wfdb"} or None
        What to write into a folder. The default is CSV.
    plot : bool
        Also write a .png beside the output: the standard sheet for twelve leads in millivolts,
        and else the first ECG lead before and after. The default method's ± 2 std is a band.
    overwrite : bool
        Replace outputs that exist. An input is never replaced. An output whose source has changed
        or gone could not be made again, so it is moved to a folder ``replaced`` beside it.
    skip_done : bool
        Carry on with a batch: skip a source whose output was made from the same samples, with the
        same options and version. A hidden record beside each output shows that. An output with no
        record is skipped too, and its `notes` say that it is unverified.
    report : str, path or None
        A CSV to write, with a row for each source: its status, heart rate, wander, error bar,
        notes, and the lead and time of its worst stretch. ``docs/files.md`` has the columns.
    **reading
        For `load`: fs, unit, time_unit, decimal, strict, start and duration.

    Returns
    -------
    list of Outcome
        One for each distinct source, with its `source`, `output`, `error`, `notes` and `skipped`.

    Raises
    ------
    ValueError
        For an unknown argument, method or parameter, before any source is read.

    Warns
    -----
    UserWarning
        For what was passed over in a folder, and might have held a recording; and for what
        was set aside: a report that was changed, or the output of a file that was renamed.

    Examples
    --------
    >>> import ecgbw
    >>> for outcome in ecgbw.clean(["sample", "lost.csv"], "cleaned", duration=10):
    ...     print(outcome.source, "failed" if outcome.error else outcome.output.name)
    sample sample_clean.csv
    lost.csv failed
    """
    reading["lead"] = lead
    options = Options(method, parameters or {}, heart_rate, plot, overwrite, skip_done, reading)
    _check_names(reading, method)
    given = [sources] if isinstance(sources, str | os.PathLike) else list(sources)
    names = [os.fspath(name) for name in given]
    planned = plan(names, output, format, overwrite)
    for sentence in planned.sentences(every=False):
        warnings.warn(sentence, stacklevel=2)
    is_one_file = isinstance(sources, str | os.PathLike) and planned.jobs[0].name == names[0]
    return run(planned, options, report, warnings.warn, raising=is_one_file)
