"""What `clean` is to do: which sources there are, and where each one's output goes."""

import os
import zlib
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import InitVar, dataclass, replace
from itertools import chain
from pathlib import Path
from typing import Any

from ..io import _write
from ..io._folders import NO_RECORDING, SKIPPED, recordings_in
from ..io._formats._wfdb_header import record_of
from ..validation import look_up
from . import _provenance

Source = str | os.PathLike[str]
SUFFIXES = {"csv": ".csv", "edf": ".edf", "wfdb": ".hea"}
LIKE_AN_OUTPUT = "named like an output (to clean one, choose another output folder)"
AN_OUTPUT = "an earlier output"
HARMLESS = (NO_RECORDING, SKIPPED, AN_OUTPUT)  # the reasons for passing over that need no warning
LISTED = 10  # names, for each of those


@dataclass(frozen=True)
class Job:
    name: str  # as the caller would write it
    source: str  # the same, but absolute, since workers may start in another folder
    target: Path
    error: str = ""  # why it cannot even be begun


@dataclass(frozen=True)
class Outcome:
    """What became of one source: the file written, or else the `error`."""

    source: str
    output: Path | None
    error: str | None = None
    notes: tuple[str, ...] = ()  # how it was read, its beats, and what the format could not hold
    skipped: bool = False  # its output was there already
    # For the report. It is no field, so that ``asdict(outcome)`` has only those above.
    _measures: InitVar[Mapping[str, Any]] = {}

    def __post_init__(self, measures: Mapping[str, Any]) -> None:
        object.__setattr__(self, "_measures", measures)


@dataclass
class Plan:
    jobs: list[Job]
    passed_over: dict[Path, str]  # what else lies in the input folders, and why it is no job

    def sentences(self, *, every: bool) -> list[str]:
        """What was passed over. Without `every`, only what might have held a recording."""
        found = []
        for why in dict.fromkeys(self.passed_over.values()):
            paths = [str(path) for path, own in self.passed_over.items() if own == why]
            if why in HARMLESS and paths[LISTED:]:
                paths[LISTED:] = [f"and {len(paths) - LISTED} more"]
            if every or why not in HARMLESS:
                found.append(f"Passed over, as {why}: {', '.join(paths)}.")
        return found


def absolute(name: Source) -> Path:
    return Path(os.path.abspath(os.path.expanduser(name)))


def _source(name: str) -> str:
    """A name that holds in any folder. A WFDB record gets one name, however it was given."""
    path = absolute(name)
    if name == "sample":
        return name
    try:
        if record := record_of(path):
            return f"{record}.hea"
    except OSError:  # a file that cannot be opened will fail in its own turn
        return str(path)
    return str(path) if os.path.lexists(path) else name


def _is_folder(name: str) -> bool:
    return (
        name != "sample" and os.path.isdir(absolute(name)) and _source(name) == str(absolute(name))
    )


def _clashes(jobs: list[Job]) -> list[list[int]]:
    """The places of the jobs that share an output. Some disks know no letter case."""
    places = defaultdict(list)
    for i, job in enumerate(jobs):
        places[str(job.target).lower()].append(i)
    return [group for group in places.values() if len(group) > 1]


def _apart(jobs: list[Job], roots: Mapping[str, Path], output: Path) -> list[Job]:
    """Where outputs would share a name, add what differs in their sources' paths.

    No name depends on the order of the sources. An output that is already there keeps its name.
    """

    def moving(group: list[int]) -> list[int]:
        return [
            i for i in group if not _provenance.is_from(jobs[i].target, jobs[i].source)
        ] or group

    # ward/b/ecg.csv and ward/c/ecg.csv get the folders above them, as many as it takes.
    above = [list(roots[job.source].parts[1:]) for job in jobs]
    while True:
        groups = [g for g in _clashes(jobs) if any(above[i] != above[g[0]] for i in g)]
        if not (rising := [i for group in groups for i in moving(group) if above[i]]):
            break
        for i in rising:
            folder = output / above[i].pop()
            jobs[i] = replace(jobs[i], target=folder / jobs[i].target.relative_to(output))
    # a.csv and a.edf keep their endings. "a b.csv" and "a_b.csv" need a checksum as well.
    for with_checksum in (False, True):
        for i in chain(*map(moving, _clashes(jobs))):
            source, target = jobs[i].source, jobs[i].target
            extra = f"_{zlib.crc32(os.fsencode(source)):08x}" * with_checksum
            name = _write.clean_name(f"{source}{extra}.x", target.suffix)
            jobs[i] = replace(jobs[i], target=target.with_name(name))
    return jobs


def _in_folder(name: str, output: Path, mirror: Path, suffix: str) -> Plan:
    """The jobs for a folder's recordings, whose tree is repeated in `mirror`."""
    folder = absolute(name)
    found = recordings_in(folder, skipping=output)
    jobs = []
    for path in sorted([*found.recordings, *found.unreadable]):
        within = path.relative_to(folder)
        target = mirror / within.parent / _write.clean_name(path.name, suffix)
        error = found.unreadable.get(path, "")
        jobs.append(Job(os.path.join(name, within), str(path), target, error))
    return Plan(jobs, found.passed_over)


def plan(names: list[str], given: Source, format: str | None) -> Plan:
    """One job for each distinct recording."""
    output, suffix = absolute(given), look_up(format or "csv", SUFFIXES, "format")
    by_source: dict[str, Job] = {}
    roots: dict[str, Path] = {}  # for each source, the folders that its output's path lacks
    passed_over: dict[Path, str] = {}
    named = set()
    for name in names:
        if _is_folder(name):
            # Several inputs get a folder each, or their trees would mix.
            root = absolute(name).parent if len(names) > 1 else absolute(name)
            found = _in_folder(name, output, output / absolute(name).relative_to(root), suffix)
            passed_over |= found.passed_over
        else:
            source = _source(name)
            root = absolute(source).parent if os.path.isabs(source) else Path("/", source).parent
            found = Plan([Job(name, source, output / _write.clean_name(source, suffix))], {})
            named.add(source)
        for job in found.jobs:
            # A source that is given twice keeps its longer path, whichever came first.
            if job.source not in roots or len(root.parts) < len(roots[job.source].parts):
                by_source[job.source], roots[job.source] = job, root
    jobs = _apart(list(by_source.values()), roots, output)
    stems = {job.target.with_suffix("") for job in jobs}
    for path in (Path(job.source) for job in jobs if job.source not in named):
        if path.is_relative_to(output) and _provenance.read(path):
            passed_over[path] = AN_OUTPUT
        elif path.with_suffix("") in stems:
            passed_over[path] = LIKE_AN_OUTPUT
    result = Plan([job for job in jobs if Path(job.source) not in passed_over], passed_over)
    if not result.jobs:
        advice = (
            "There is nothing to clean. Check the pattern that lists the inputs, or that the "
            "folder holds files with the endings in docs/files.md."
        )
        raise ValueError(" ".join([advice, *result.sentences(every=True)]))
    is_folder = os.fspath(given).endswith(("/", os.sep)) or output.is_dir()
    if is_folder or not output.suffix[1:].isalpha():
        return result
    if len(jobs) > 1 or not named:
        raise ValueError(f"With several inputs the output must be a folder, not {output.name}.")
    if _write.targets(output)[-1].suffix.lower() != suffix and format:
        raise ValueError(f"{output.name} does not end like a {format} file. Drop the format.")
    return Plan([replace(jobs[0], target=output)], {})
