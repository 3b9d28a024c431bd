"""A WFDB header: which files a record has, and what they hold.

The wfdb package decodes the samples, but its reading of a header will not do. It drops what is not
ASCII, which turns µV into V and one file's name into another's, and it stops at a date.
"""

import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from .._channel import Unreadable, decoded, first_bytes

DEFAULT_FS, DEFAULT_GAIN = 250.0, 200.0  # hertz, and counts to a unit: the format's own
LONGEST = 2**24  # bytes: no header is longer
NULL = "~"  # in place of the name of a file or a segment that has no samples
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"


@dataclass(frozen=True)
class Trace:
    """One signal line."""

    file: str
    format: str
    per_frame: int  # samples
    skew: int  # frames
    offset: int  # bytes before the first sample
    gain: float  # counts to a unit; 0 if it is not calibrated
    baseline: float  # counts
    unit: str
    first: int  # the first sample, from which format 8 counts
    name: str


@dataclass(frozen=True)
class Header:
    fs: float | None  # frames a second
    frames: int  # 0 if it is not stated
    traces: list[Trace]
    segments: list[tuple[str, int]]  # names and frames


def _lines(record: Path) -> list[str]:
    content = first_bytes(Path(f"{record}.hea"), LONGEST).removeprefix(b"\xef\xbb\xbf")
    # Split as bytes, for str would also split within some letters.
    lines = [decoded(line).strip() for line in content.splitlines()]
    return [line for line in lines if line and line[0] != "#"]


def beside(record: Path, name: str) -> Path:
    """A file that a header names.

    macOS may have stored its accents in another form, and its writer's folder may stand before it.
    """
    forms = [unicodedata.normalize(form, name) for form in ("NFC", "NFD")]
    paths = [record.parent / n for n in dict.fromkeys([name, *forms, re.split(r"[/\\]", name)[-1]])]
    return next((path for path in paths if len(paths) == 1 or path.is_file()), paths[0])


def _count_of_segments(first: str, lines: list[str]) -> int:
    """As in ``name/3``. But in ``data/100`` the slash only ends a folder, and signals follow."""
    count = re.match(r"\S+/(\d+)\s", first)
    lists_segments = not lines or re.fullmatch(r"[^\s.]+\s+\d+", lines[0])
    return int(count[1]) if count and lists_segments else 0


def named_in(record: Path) -> list[str]:
    """The files that a header names: its signal files, or its segments' headers."""
    first, *lines = _lines(record) or [""]
    ending = ".hea" if _count_of_segments(first, lines) else ""
    names = [line.split()[0] for line in lines]
    return [name + ending for name in dict.fromkeys(names) if name != NULL and name.isprintable()]


def files(record: Path) -> list[Path]:
    """A record's header, and then the files that it names, those of its segments too."""
    found = [Path(f"{record}.hea")]
    for name in named_in(record):
        found.append(path := beside(record, name[:250]))
        if path.suffix == ".hea" and path.is_file():
            found += [beside(record, own) for own in named_in(path.with_suffix(""))]
    return found


def record_of(path: Path) -> Path | None:
    """The record, as a path without extension, that a header, signal file or bare name is of."""
    suffix = path.suffix.lower()
    if suffix in (".hea", ".dat") or suffix == ".mat" and not path.with_suffix(".info").is_file():
        if path.with_suffix(".hea").is_file():
            return path.with_suffix("")
        if suffix == ".dat":  # one of several signal files has a name of its own
            records = (header.with_suffix("") for header in sorted(path.parent.glob("*.hea")))
            return next((record for record in records if path in files(record)), None)
    return path if not path.is_file() and Path(f"{path}.hea").is_file() else None


def _trace(line: str) -> Trace:
    # file, format, gain, resolution, zero, first sample, checksum, block size, name
    fields = line.split(maxsplit=8)
    file, storage, scale, _, zero, first, _, _, name = fields + [""] * (9 - len(fields))
    stored = re.fullmatch(r"(\d+)(?:x(\d+))?(?::(\d+))?(?:\+(\d+))?", storage)
    scaled = re.fullmatch(rf"({_NUMBER})?(?:\(({_NUMBER})\))?(?:/(.*))?", scale)
    if not stored or not scaled or not all(re.fullmatch(_NUMBER, n or "0") for n in (zero, first)):
        raise Unreadable("a line of its header describes no signal. Check that the .hea is whole.")
    return Trace(
        file=file,
        format=stored[1],
        per_frame=max(int(stored[2] or 1), 1),
        skew=int(stored[3] or 0),
        offset=int(stored[4] or 0),
        gain=float(scaled[1] or 0),
        baseline=float(scaled[2] or zero or 0),
        unit="mV" if scaled[3] is None else scaled[3],
        first=round(float(first or zero or 0)),
        name=name,
    )


def parse(record: Path) -> Header:
    """The record's own name, its time and its date are not needed, and are not looked at."""
    first, *lines = _lines(record) or [""]
    found = re.match(rf"\S+\s+(\d+)(?:\s+({_NUMBER})(?:[/(]\S*)?(?:\s+(\d+))?)?", first)
    if not found or first[found.end() :][:1].strip():
        raise Unreadable("its header does not begin as WFDB's do. Check that the .hea is whole.")
    segments = _count_of_segments(first, lines)
    count = segments or int(found[1])
    if count > len(lines):
        raise Unreadable(
            f"its header announces {count} lines, and has {len(lines)}. Check that it is whole."
        )
    fs, frames = float(found[2] or 0) or None, int(found[3] or 0)
    if segments:
        rows = [line.split() for line in lines[:count]]
        return Header(fs, frames, [], [(row[0], int(row[1])) for row in rows])
    return Header(fs, frames, [_trace(line) for line in lines[:count]], [])
