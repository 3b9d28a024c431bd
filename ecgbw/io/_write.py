"""Write a Recording: whole or not at all, and never over a recording that was read."""

from __future__ import annotations

import ctypes
import os
import platform
import re
import shutil
import stat
import sys
import tempfile
import time
import warnings
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np

from ..recording import Recording, Signal, leads_of
from ._channel import Reading, Unreadable
from ._formats import _edf_writer, _text, _wfdb
from ._open import channels_of, files_of

SCRATCH = ".ecgbw-"  # begins the name of a folder in which a file is being written
STALE = 24 * 3600  # seconds: no file takes so long to write, on this computer or another
BEAT_WINDOW = 2.0  # seconds: long enough to hold a beat
FEWEST_LEVELS = 200  # on a beat: that is a step of 5 µV on one of 1 mV, as in an ECG machine
WRITERS: dict[str, Callable[[Recording, Path], list[str]]] = {
    ".csv": _text.write,
    ".edf": _edf_writer.write,
    ".hea": _wfdb.write,
    ".dat": _wfdb.write,
}


def _lost_detail(name: str, x: Signal, fs: float) -> list[str]:
    """A sentence if the lead's extremes leave too few of the 16 bits for its usual beats."""
    x = x[np.isfinite(x)]
    window = max(min(round(BEAT_WINDOW * fs), len(x) // 5), 1)
    heights = np.ptp(x[: len(x) // window * window].reshape(-1, window), axis=1)
    if not heights.any():
        return []
    usual = np.quantile(heights[heights > 0], 0.5, method="lower")
    levels = 2**16 * usual / np.ptp(x)
    if levels >= FEWEST_LEVELS:
        return []
    return [
        f"16 bits cannot hold the detail of lead {name}: it spans {np.ptp(x):.3g}, so its usual "
        f"height of {usual:.3g} has only {int(levels) + 1} levels. Save it as CSV, or set its "
        "extreme samples to NaN."
    ]


def write(record: Recording, path: Path) -> list[str]:
    """Write, over whatever is there. Returns a sentence for each thing that was lost."""
    if path.suffix.lower() == ".csv":
        return WRITERS[".csv"](record, path)
    try:
        lost = WRITERS[path.suffix.lower()](record, path)
        # These formats go through NumPy's tofile, which may say nothing when the disk fills.
        channels_of(str(path), Reading())  # this checks the file's size against its header
    except Unreadable:
        raise OSError(f"{path.name} was not written whole. Check that the disk has room.") from None
    for name, x in zip(record.leads, leads_of(record).T):
        lost += _lost_detail(name, x, record.fs)
    return lost


def clean_name(source: str, suffix: str) -> str:
    """A file name for the corrected copy of a source."""
    return as_name(re.sub(r"[^-\w]", "_", Path(source.removesuffix(".gz")).stem) + "_clean", suffix)


def as_name(stem: str, suffix: str) -> str:
    """WFDB takes only ASCII, and two names in another script must not become one."""
    return "".join(c if c.isascii() or suffix != ".hea" else f"u{ord(c):x}" for c in stem) + suffix


def targets(path: Path) -> list[Path]:
    """The files that saving to `path` makes, in the order in which they must appear."""
    suffix = path.suffix.lower()
    if suffix not in WRITERS:
        raise ValueError(f"Cannot write {path.name}. End its name in .csv, .edf or .hea (WFDB).")
    if suffix in (".hea", ".dat"):
        return [path.with_suffix(".dat"), path.with_suffix(".hea")]
    return [path]


def identities(paths: Iterable[Path]) -> set[tuple[int, int]]:
    """What tells the files that exist among `paths` apart, by whatever name they are reached."""
    found = set()
    for path in paths:
        with suppress(OSError):
            status = path.stat()
            found.add((status.st_dev, status.st_ino))
    return found


def check_free(paths: Iterable[Path], inputs: set[tuple[int, int]], overwrite: bool) -> None:
    """`inputs` are the `identities` of the files that must never be replaced."""
    existing = [path for path in paths if os.path.lexists(path)]
    for path in existing:
        if not inputs.isdisjoint(identities([path])):
            raise ValueError(f"{path} is an input, and is never replaced. Choose another output.")
        if path.is_dir():
            raise IsADirectoryError(f"{path} is a folder. Choose another name.")
    if existing and not overwrite:
        raise FileExistsError(
            f"{existing[0]} exists. Give overwrite=True (--overwrite) to replace it."
        )


def hide(path: Path) -> None:
    """Windows does not hide a file for the dot before its name."""
    if sys.platform == "win32":
        ctypes.windll.kernel32.SetFileAttributesW(str(path), stat.FILE_ATTRIBUTE_HIDDEN)


def _scratch_prefix() -> str:
    """It tells this computer from any other that shares the disk."""
    return f"{SCRATCH}{zlib.crc32(platform.node().encode()):08x}-"


@contextmanager
def staged(paths: list[Path]) -> Iterator[Path]:
    """Yield a scratch folder. Its files take the places of `paths` once all are written."""
    folder, prefix = paths[0].parent, f"{_scratch_prefix()}{os.getpid()}-"
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=prefix, dir=folder) as scratch:
        yield Path(scratch)
        for path in paths:
            os.replace(Path(scratch, path.name), path)


def clear_scratch(folders: Iterable[Path]) -> None:
    """Remove what killed runs left. A scratch folder's name tells whether its run still lives."""
    import psutil

    for scratch in (path for folder in folders for path in folder.glob(f"{SCRATCH}*")):
        with suppress(OSError):  # Its run may finish meanwhile.
            process = re.match(rf"{_scratch_prefix()}(\d+)-", scratch.name)
            is_stale = time.time() - scratch.stat().st_mtime > STALE
            if is_stale or (process and not psutil.pid_exists(int(process[1]))):
                shutil.rmtree(scratch)


def save(record: Recording, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
    """Write a recording, so that `load` gives back its rate, leads, unit and gaps.

    Parameters
    ----------
    record : Recording
        What to write. Its beats and notes are not stored.
    path : str or path
        Its ending picks the format: .csv, .edf, or .hea for WFDB.
    overwrite : bool
        Replace a file that exists. The one that `record` came from is never replaced.

    Raises
    ------
    FileExistsError
        If the file exists, and `overwrite` is False.
    OSError
        If the file could not be written whole, as on a full disk. An earlier one is then kept.
    ValueError
        If the ending is unknown, or the file is the one that `record` came from.

    Warns
    -----
    UserWarning
        For each thing that the format cannot hold, such as a long name or fine detail.

    Examples
    --------
    >>> from dataclasses import replace
    >>> import ecgbw
    >>> raw = ecgbw.load("sample", duration=10)
    >>> corrected = replace(raw, signal=ecgbw.remove_baseline(raw.signal, raw.fs))
    >>> ecgbw.save(corrected, "corrected.edf")
    >>> ecgbw.load("corrected.edf")
    <Recording corrected.edf: lead MLII, 10 s at 360 Hz, unit mV>
    """
    target = Path(path).expanduser()
    paths = targets(target)
    shape = np.shape(record.signal)
    if not shape or shape[0] == 0 or (shape[1:] or (1,)) != (len(record.leads),):
        raise ValueError(
            f"A signal of shape {shape} does not fit the leads {record.leads}. "
            "Give samples × leads, and a name for each."
        )
    check_free(paths, identities(record._files or files_of(record.source)), overwrite)
    with staged(paths) as scratch:
        lost = write(record, scratch / target.name)
    for sentence in lost:
        warnings.warn(sentence, stacklevel=2)
