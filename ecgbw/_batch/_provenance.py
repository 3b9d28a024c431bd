"""Where an output came from: a hidden record beside each file that `clean` writes.

A record takes its place just before its file does. So whenever a run is killed, no file of that
run is left without one.
"""

import hashlib
import json
import os
from dataclasses import asdict, dataclass, replace
from importlib import import_module
from pathlib import Path
from typing import Any

from ..io._open import files_of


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
    notes: list[str]  # these two let the report on a resumed batch be complete
    measures: dict[str, Any]


def checksum(path: Path) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _real(source: str) -> str:
    """Without links, since one may lead to another patient tomorrow."""
    return os.path.realpath(source) if os.path.isabs(source) else source


def origin_of(source: str, options: dict[str, Any]) -> Origin:
    import joblib

    checksums = [checksum(path) for path in files_of(source) if path.is_file()]
    # As they will be read back. What JSON cannot hold, such as an array, stands as its hash.
    stored = json.loads(json.dumps(options, default=joblib.hash))
    return Origin(_real(source), checksums, stored, import_module("ecgbw").__version__)


def beside(path: Path) -> Path:
    return path.with_name(f".{path.name}.ecgbw")


def write(path: Path, origin: Origin, notes: list[str], measures: dict[str, Any]) -> None:
    record = Record(origin, checksum(path), notes, measures)
    beside(path).write_text(json.dumps(asdict(record), indent=1), encoding="ascii")


def read(path: Path) -> Record | None:
    """The record of an output, if it has one that can be read."""
    try:
        stored = json.loads(beside(path).read_bytes())
        return Record(**stored | {"origin": Origin(**stored["origin"])})
    except (OSError, ValueError, TypeError, KeyError):
        return None


def is_from(path: Path, source: str) -> bool:
    record = read(path)
    return record is not None and record.origin.source == _real(source)


def is_intact(path: Path) -> bool:
    """Whether a file is an output, just as it was written."""
    record = read(path)
    return record is not None and path.is_file() and checksum(path) == record.checksum


def _is_same_source(then: Origin, now: Origin) -> bool:
    """A source may have been edited, or it may have been moved."""
    return then.source == now.source or (bool(now.checksums) and then.checksums == now.checksums)


def _is_up_to_date(then: Origin, now: Origin) -> bool:
    """Whether nothing differs but, perhaps, the place of the source."""
    return replace(then, source=now.source) == now


def check_own(path: Path, origin: Origin) -> None:
    """Raise unless the file at `path` is an earlier output of this source, and so may go."""
    record = read(path)
    if path.is_file() and not path.stat().st_size:  # nothing is lost with an empty file
        return
    if record is None:
        cause = "has no record of where it came from"
    elif not _is_same_source(record.origin, origin):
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
        if record is None or not _is_same_source(record.origin, origin):
            return None
        if not _is_up_to_date(record.origin, origin) or not is_intact(path):  # which reads it all
            return None
    return record


def retire(target: Path, origin: Origin) -> list[str]:
    """Before an output is replaced: say what differs, and remove a picture that would be wrong."""
    old, picture = read(target), target.with_suffix(".png")
    if old is None or not target.exists() or _is_up_to_date(old.origin, origin):
        return []
    drawn = read(picture)
    if drawn and drawn.origin == old.origin and is_intact(picture):
        picture.unlink()
        beside(picture).unlink()
    if not _is_same_source(old.origin, origin):
        return [f"It replaces the output of {old.origin.source}."]
    if old.origin.checksums != origin.checksums:
        return ["It replaces an earlier output, since the source has changed."]
    return ["It replaces an earlier output, made with other options or by another version."]
