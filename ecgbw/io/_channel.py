"""What every reader is asked, and what it hands back: the channels of a source, not yet read."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ..recording import Indices, Signal

MAX_SAMPLES = 1_000_000_000  # per lead: 11 days at 1 kHz
MAX_BYTES = 16 * 2**30  # per file
FREE_FILLER = 2_000_000  # samples of NaN that any recording may have: 16 MB
LENIENT = "strict=False (--lenient)"
GIVE_FS = "Give the rate in hertz with fs= (--fs)"


class Unreadable(ValueError):
    """Why a source cannot be read, and the remedy. `load` puts the source's name in front."""


class MissingFile(Unreadable, FileNotFoundError):
    """A header names a file that is not there. Either the file is lost or the header garbled."""


@dataclass(frozen=True, eq=False)
class Channel:
    """One signal. ``read(start, stop)`` gives its samples in `unit`, as the source spells it."""

    name: str
    unit: str
    fs: float | None
    length: int
    read: Callable[[int, int], Signal]
    beats: Callable[[], Indices | None] = lambda: None
    alias: str = ""  # another name that selects it, such as its whole column heading
    stored: int | None = None  # how many of its samples are in the file, if not all


@dataclass
class Reading:
    """The caller's settings for one `load`, and the notes that the readers make on the way."""

    fs: float | None = None
    time_unit: str | None = None
    decimal: str | None = None
    strict: bool = True
    notes: list[str] = field(default_factory=list)
    cleanup: ExitStack = field(default_factory=ExitStack)  # closed once the samples are read
    signals: list[str] = field(default_factory=list)  # the names of all that the source holds
    taken: list[int] = field(default_factory=list)  # which of them were read
    size: int = 1  # bytes, of the file that is being parsed
    progress: Callable[[float], None] = lambda share: None  # told how far the reading has come

    def scratch(self) -> Path:
        """A folder that lasts until the samples are read."""
        return Path(self.cleanup.enter_context(TemporaryDirectory(prefix="ecgbw-")))

    def damaged(self, problem: str, remedy: str) -> None:
        """Refuse a damaged file, unless the caller has asked to read what can be read."""
        if self.strict:
            raise Unreadable(f"{problem}. Mend the file, or give {LENIENT} to {remedy}.")
        self.notes.append(f"{problem}: told to {remedy}")


def held(name: str, unit: str, fs: float | None, x: Signal, alias: str = "") -> Channel:
    """A channel whose samples are at hand."""
    return Channel(name, unit, fs, len(x), lambda start, stop: x[start:stop], alias=alias)


def check_size(size: int, limit: int, what: str) -> None:
    if size > limit:
        raise Unreadable(
            f"it is too large: {size:,} {what}, and the limit is {limit:,}. "
            "If that is its true size, split it into shorter recordings."
        )


def check_bytes(size: int, what: str = "bytes") -> None:
    check_size(size, MAX_BYTES, what)


def is_mostly_gaps(length: int, stored: int) -> bool:
    """Whether the NaN between some samples would cost far more memory than they do."""
    return length - stored > max(3 * stored, FREE_FILLER)


def optional_library(name: str, what: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise Unreadable(
            f"it is {what}, which needs {name}. Install the extra ecgbw[formats], as in: "
            'pip install "path/to/ecgbw[formats]"'
        ) from None
