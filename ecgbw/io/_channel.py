"""What every reader is asked, and what it hands back: the channels of a source, not yet read."""

import shlex
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ..recording import Indices, Signal
from ._names import without_person

MAX_SAMPLES = 1_000_000_000  # per lead: 11 days at 1 kHz
MAX_BYTES = 16 * 2**30  # per file
FREE_FILLER = 2_000_000  # samples of NaN that any recording may have: 16 MB
# How a message names each thing that the caller can change. The workbench has words of its own.
WORDING = {
    "fs": "fs= (--fs)",
    "unit": "unit= (--unit)",
    "time_unit": "time_unit= (--time-unit)",
    "decimal": "decimal= (--decimal)",
    "lead": "lead= (--lead)",
    "lenient": "strict=False (--lenient)",
    "together": "in the same folder",
}
GIVE_FS = "Give the rate in hertz with {fs}."
# The extra "formats" of pyproject.toml. A hint cannot install it by name: ecgbw is not on PyPI.
_OPTIONAL = {
    "bioread": "bioread>=3.0.1",
    "ecgdatakit": "ecgdatakit>=2.0.3,<3",
    "h5py": "h5py>=3.11",
    "pydicom": "pydicom>=3.0",
}
_SILENCE = threading.RLock()


class Unreadable(ValueError):
    """Why a source cannot be read. `load` puts the source's name before it, and `remedy` after.

    A remedy that depends on the caller is a template, whose fields are those of `WORDING` and
    the `details`.
    """

    def __init__(self, cause: str, remedy: str = "", **details: str) -> None:
        super().__init__(cause)
        self.remedy, self.details = remedy, details

    def worded(self, wording: Mapping[str, str]) -> str:
        return f"{self} {self.remedy.format(**wording, **self.details).strip()}".strip()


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
    hidden: str = ""  # its name in the file, if `name` leaves some of that out
    old_name: str = ""  # what an earlier release called it, which still selects it

    @property
    def real_name(self) -> str:
        """To choose it by, and never to show."""
        return self.hidden or self.name


@dataclass
class Reading:
    """The arguments of one `load`, and the notes that the readers make on the way."""

    lead: str | int | None = None
    fs: float | None = None
    start: float = 0.0
    duration: float | None = None
    unit: str | None = None
    time_unit: str | None = None
    decimal: str | None = None
    strict: bool = True
    notes: list[str] = field(default_factory=list)
    cleanup: ExitStack = field(default_factory=ExitStack)  # closed once the samples are read
    signals: list[str] = field(default_factory=list)  # the names of all that the source holds
    taken: list[int] = field(default_factory=list)  # which of them were read
    described: dict[str, Any] = field(default_factory=dict)  # a table, by the files beside it
    size: int = 1  # bytes, of the file that is being parsed
    progress: Callable[[float], None] = lambda share: None  # told how far the reading has come
    wording: Mapping[str, str] = field(default_factory=WORDING.copy)

    def scratch(self) -> Path:
        """A folder that lasts until the samples are read."""
        return Path(self.cleanup.enter_context(TemporaryDirectory(prefix="ecgbw-")))

    def damaged(self, problem: str, remedy: str) -> None:
        """Refuse a damaged file, unless the caller has asked to read what can be read."""
        if self.strict:
            raise Unreadable(f"{problem}.", "Mend the file, or give {lenient} to {do}.", do=remedy)
        self.notes.append(f"{problem}: told to {remedy}")


def held(name: str, unit: str, fs: float | None, x: Signal, alias: str = "") -> Channel:
    """A channel whose samples are at hand."""
    return Channel(name, unit, fs, len(x), lambda start, stop: x[start:stop], alias=alias)


def private(channel: Channel) -> Channel:
    """For a name that was free text, and so may be a patient's: it chooses, but is not shown."""
    return replace(channel, name=without_person(channel.name), hidden=channel.name)


def first_bytes(path: Path, count: int = 1024) -> bytes:
    with open(path, "rb") as file:
        return file.read(count)


def decoded(text: bytes) -> str:
    """A header's text, which is in UTF-8 or else in Latin-1."""
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("latin-1")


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


def pip() -> str:
    """How to run the pip of this very Python. A bare `pip` may belong to another."""
    if "ipykernel.kernelapp" in sys.modules:
        return "%pip"
    if sys.platform != "win32":
        return f"{shlex.quote(sys.executable)} -m pip"
    if " " not in sys.executable:
        return f"{sys.executable} -m pip"
    return f'(in PowerShell, with & first) "{sys.executable}" -m pip'


def optional_library(name: str, what: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise Unreadable(
            f"it is {what}, which needs {name}, a part of the extra ecgbw[formats]. "
            f'Install it: {pip()} install "{_OPTIONAL[name]}"'
        ) from None


@contextmanager
def silenced(category: type[Warning] = UserWarning) -> Iterator[list[warnings.WarningMessage]]:
    """Hold back a library's warnings. Threads take turns, since they share one list of filters."""
    with _SILENCE, warnings.catch_warnings(record=True, action="always", category=category) as held:
        yield held
