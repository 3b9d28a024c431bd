"""What `clean` is to do: which sources there are, and what else lies among them."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ..io import _write
from ..io._folders import NO_RECORDING, SKIPPED, recordings_in
from ..io._formats._wfdb_header import record_of
from ..validation import look_up
from . import _provenance, _report
from ._places import places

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
    depth: int = 0  # how many folders lie between the batch's output folder and `target`


@dataclass
class Plan:
    jobs: list[Job]
    passed_over: dict[Path, str]  # what else lies in the input folders, and why it is no job
    misnamed: Sequence[Path] = ()  # outputs whose sources have been renamed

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


def _earlier_outputs(jobs: list[Job], named: set[str], output: Path) -> dict[Path, str]:
    """The sources that `clean` itself wrote, or that are named as if it had."""
    ours = {job.source for job in jobs if _provenance.read(Path(job.source))}
    has_others, stems = len(ours) < len(jobs), {job.target.with_suffix("") for job in jobs}
    found = {}
    for job in jobs:
        path = Path(job.source)
        is_named, is_inside = job.source in named, path.is_relative_to(output)
        # An output is cleaned again if the batch has only outputs, and it goes to another folder.
        # If it was given by its name, either of these is enough.
        is_wanted = not (has_others and is_inside) if is_named else not (has_others or is_inside)
        if (job.source in ours and not is_wanted) or (not is_named and _report.is_report(path)):
            found[path] = AN_OUTPUT
        elif not is_named and path.with_suffix("") in stems:
            found[path] = LIKE_AN_OUTPUT
    return found


def plan(names: list[str], given: Source, format: str | None, overwrite: bool) -> Plan:
    """One job for each distinct recording."""
    output, suffix = absolute(given), look_up(format or "csv", SUFFIXES, "format")
    by_source: dict[str, Job] = {}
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
            found = Plan([Job(name, source, output / _write.clean_name(source, suffix))], {})
            named.add(source)
        for job in found.jobs:
            # A source that is given twice keeps its longer path, whichever came first.
            if len(job.target.parts) > len(by_source.setdefault(job.source, job).target.parts):
                by_source[job.source] = job
    passed_over |= _earlier_outputs(list(by_source.values()), named, output)
    jobs = [job for job in by_source.values() if Path(job.source) not in passed_over]
    if not jobs:
        advice = (
            "There is nothing to clean. Check the pattern that lists the inputs, or that the "
            "folder holds files with the endings in docs/files.md."
        )
        raise ValueError(" ".join([advice, *Plan([], passed_over).sentences(every=True)]))

    is_folder = os.fspath(given).endswith(("/", os.sep)) or output.is_dir()
    if is_folder or not output.suffix[1:].isalpha():
        targets, misnamed = places({job.source: job.target for job in jobs}, output, overwrite)
        for i, job in enumerate(jobs):
            target = targets[job.source]
            jobs[i] = replace(job, target=target, depth=len(target.relative_to(output).parts) - 1)
        return Plan(jobs, passed_over, misnamed)
    if len(jobs) > 1 or not named:
        raise ValueError(f"With several inputs the output must be a folder, not {output.name}.")
    if _write.targets(output)[-1].suffix.lower() != suffix and format:
        raise ValueError(f"{output.name} does not end like a {format} file. Drop the format.")
    return Plan([replace(jobs[0], target=output)], {})
