"""Where an output came from: a hidden record beside each file that `clean` writes.

A record takes its place just before its file does. So whenever a run is killed, no file of that
run is left without one.
"""

import hashlib
import itertools
import json
import os
from dataclasses import asdict, dataclass, field, replace
from importlib import import_module
from pathlib import Path
from typing import Any

from ..io import _write
from ..io._open import files_of

SET_ASIDE = "replaced"  # the folder for outputs that could not be made again


@dataclass(frozen=True)
class Origin:
    """All that decides an output. Equal origins give equal outputs."""

    source: str
    checksums: list[str]  # of the source's files
    options: dict[str, Any]
    version: str


@dataclass(frozen=True)
class Record:
    origin: Origin
    checksum: str  # of the output
    # These two let the report on a resumed batch be complete.
    notes: list[str] = field(default_factory=list)
    measures: dict[str, Any] = field(default_factory=dict)
    depth: int | None = None  # of the output, in its batch's folder. Version 1 lacks this.


NO_ORIGIN = Origin("", [], {}, "")  # that of a report


def checksum(path: Path) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def checksums_of(source: str) -> list[str]:
    return [checksum(path) for path in files_of(source) if path.is_file()]


def real(source: str) -> str:
    """Without links, since one may lead to another patient tomorrow."""
    return os.path.realpath(source) if os.path.isabs(source) else source


def origin_of(source: str, options: dict[str, Any]) -> Origin:
    import joblib

    # As they will be read back. What JSON cannot hold, such as an array, stands as its hash.
    stored = json.loads(json.dumps(options, default=joblib.hash))
    return Origin(real(source), checksums_of(source), stored, import_module("ecgbw").__version__)


def beside(path: Path) -> Path:
    return path.with_name(f".{path.name}.ecgbw")


def write(path: Path, record: Record) -> None:
    """Write the record of a file that is still in its scratch folder."""
    beside(path).write_text(json.dumps(asdict(record), indent=1), encoding="ascii")
    _write.hide(beside(path))


def renew(path: Path, record: Record) -> None:
    """Give another record to a file that is in its place."""
    with _write.staged([beside(path)]) as scratch:
        write(scratch / path.name, record)


def read(path: Path) -> Record | None:
    """The record of an output, if it has one that can be read."""
    try:
        stored = json.loads(beside(path).read_bytes())
        return Record(**stored | {"origin": Origin(**stored["origin"])})
    except (OSError, ValueError, TypeError, KeyError):
        return None


def is_intact(path: Path) -> bool:
    """Whether a file is an output, just as it was written."""
    record = read(path)
    return record is not None and path.is_file() and checksum(path) == record.checksum


def has_same_samples(then: Origin, now: Origin) -> bool:
    """A source with no file, such as the sample, has only its name to tell it by."""
    return then.checksums == now.checksums and (bool(now.checksums) or then.source == now.source)


def is_gone(origin: Origin) -> bool:
    return os.path.isabs(origin.source) and not os.path.exists(origin.source)


def _may_be_same_source(then: Origin, now: Origin) -> bool:
    """A source may have been changed, or moved, or both."""
    return then.source == now.source or has_same_samples(then, now) or is_gone(then)


def _is_up_to_date(then: Origin, now: Origin) -> bool:
    """Whether nothing differs but, perhaps, the place of the source."""
    return has_same_samples(then, now) and replace(then, source=now.source) == now


def check_own(path: Path, origin: Origin) -> None:
    """Raise unless the file at `path` is an earlier output of this source, and so may go."""
    record = read(path)
    if path.is_file() and not path.stat().st_size:  # nothing is lost with an empty file
        return
    if record is None:
        cause = "has no record of where it came from"
    elif not _may_be_same_source(record.origin, origin):
        cause = f"is the output of {record.origin.source}"
    elif not is_intact(path):
        cause = "was changed after it was written"
    else:
        return
    raise FileExistsError(
        f"{path} exists, and {cause}. Choose another output, or move that file away."
    )


def proof(paths: list[Path], origin: Origin) -> Record | None:
    """A record that shows all of `paths` to be what `origin` would give, if there is one."""
    for path in paths:
        record = read(path)
        if record is None or not _is_up_to_date(record.origin, origin) or not is_intact(path):
            return None
    return record


def set_aside(*paths: Path) -> Path:
    """Move some files, with their records, into a folder beside them. Returns the last one's place.

    They keep their names, since a WFDB header names its signal file.
    """
    for number in itertools.count(1):
        folder = paths[0].parent / SET_ASIDE / str(number)
        if not any(os.path.lexists(folder / path.name) for path in paths):
            break
    folder.mkdir(parents=True, exist_ok=True)
    for path in [*paths, *map(beside, paths)]:
        if path.exists():
            os.replace(path, folder / path.name)
    return folder / paths[-1].name


def _can_be_made_again(origin: Origin) -> bool:
    try:
        return checksums_of(origin.source) == origin.checksums
    except (OSError, ValueError):
        return False


def family(target: Path) -> list[Path]:
    """The outputs that share a name with `target`: its picture, and any in another format."""
    paths = [target.with_suffix(suffix) for suffix in (".png", ".csv", ".edf", ".dat", ".hea")]
    paths += [target] * (target.suffix != target.suffix.lower())  # such as OUT.CSV
    return [path for path in paths if path.is_file() and beside(path).is_file()]


def retire(target: Path, origin: Origin) -> list[str]:
    """Before an output is replaced: keep what cannot be made again, and say what differs."""
    olds = {path: record.origin for path in family(target) if (record := read(path))}
    others = {path: old for path, old in olds.items() if not has_same_samples(old, origin)}
    if lost := [path for path, old in others.items() if not _can_be_made_again(old)]:
        source = olds[lost[-1]].source
        cause = "what this source held before" if source == origin.source else source
        return [f"It replaces the output of {cause}, which is now {set_aside(*lost)}."]
    old, picture = olds.get(target), target.with_suffix(".png")
    if old is None or _is_up_to_date(old, origin):
        return []
    if olds.get(picture) == old and is_intact(picture):  # It would be wrong.
        picture.unlink()
        beside(picture).unlink()
    if target in others:
        return [f"It replaces the output of {old.source}."]
    return ["It replaces an earlier output, made with other options or by another version."]
