"""Which files of a folder are recordings."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from ._channel import first_bytes
from ._formats import _bids, _signatures, _wfdb_header

_ENDINGS = {*_signatures.ENDINGS, *_signatures.FOREIGN_ENDINGS, ".dat", ".rec", ".ecg"}
_ABOUT = re.compile(r"(read_?me|licen[cs]e|sha256sums|md5sums|changelog)\b.*\.txt|notes\.txt", re.I)
JSON_ENDINGS = (".json", ".jsonl", ".ndjson")
JSON_START = 2**17  # bytes that are searched for numbers
FEWEST_NUMBERS = 1000  # in JSON that holds samples. Settings and descriptions have far fewer
NO_RECORDING = "not named like a recording"
SKIPPED = "the output folder"
LINKED = "a link to a folder (give it as an input of its own)"


@dataclass
class Found:
    recordings: list[Path] = field(default_factory=list)
    unreadable: dict[Path, str] = field(default_factory=dict)  # each with its error
    passed_over: dict[Path, str] = field(default_factory=dict)  # each with its reason


def recordings_in(folder: Path, skipping: Path | None = None) -> Found:
    """The recordings in a folder and below it, in order, but for those in the folder `skipping`.

    A WFDB record counts once, as its header. What is hidden does not count at all.
    """
    found, parts = Found(), set()

    def note(error: OSError, path: Path | None = None) -> None:
        cause = f"It cannot be opened ({error.strerror}). Check its permissions, or the link."
        found.unreadable[path or Path(error.filename)] = cause

    for place, below, names in os.walk(folder, onerror=note):
        found.passed_over |= {Path(place, n): SKIPPED for n in below if Path(place, n) == skipping}
        below[:] = sorted(n for n in below if n[0] != "." and Path(place, n) != skipping)
        # os.walk follows no link, so a loop of them cannot trap it.
        found.passed_over |= {
            Path(place, n): LINKED for n in below if os.path.islink(Path(place, n))
        }
        for name in sorted(n for n in names if not n.startswith((".", "~$"))):  # "~$": Excel's lock
            path = Path(place, name)
            try:
                path.stat()  # a link that leads nowhere may have led to a whole ward
                if path.suffix == ".hea":
                    parts.update(_wfdb_header.files(path.with_suffix(""))[1:])
                if _is_recording(path):
                    found.recordings.append(path)
                else:
                    found.passed_over[path] = NO_RECORDING
            except OSError as error:
                note(error, path)
    found.recordings = sorted(path for path in found.recordings if path not in parts)
    return found


def _is_recording(path: Path) -> bool:
    if _bids.is_no_recording(path):
        return False
    if path.suffix.lower() in JSON_ENDINGS and path.is_file():
        # It will be refused, with a remedy, unless it only describes a recording of its own name.
        start = first_bytes(path, JSON_START).replace(b"\0", b"")
        has_samples = len(re.findall(rb'[:,\s"]-?\d[\d.]*', start)) >= FEWEST_NUMBERS
        return has_samples and not any(path.with_suffix(e).exists() for e in (".hea", *_ENDINGS))
    if path.suffix == ".hea" or path.suffix.lower() in _ENDINGS:
        return not _ABOUT.fullmatch(path.name)
    # Hospital systems give their DICOM files no ending, or one of digits.
    is_bare = not path.suffix[1:].isalpha() and path.name != "DICOMDIR"
    return is_bare and path.is_file() and _signatures.is_dicom(path)
