"""What every reader is asked, and what it hands back: the channels of a source, not yet read."""

from collections.abc import Callable
from dataclasses import dataclass, field

from ..recording import Indices, Signal

MAX_SAMPLES = 1_000_000_000  # per lead: 11 days at 1 kHz
MAX_BYTES = 16 * 2**30  # per file
LENIENT = "strict=False (--lenient)"
GIVE_FS = "Give the rate in hertz with fs= (--fs)"


class Unreadable(ValueError):
    """Why a source cannot be read, and the remedy. `load` puts the source's name in front."""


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


@dataclass
class Reading:
    """The caller's settings for one `load`, and the notes that the readers make on the way."""

    fs: float | None = None
    time_unit: str | None = None
    decimal: str | None = None
    strict: bool = True
    notes: list[str] = field(default_factory=list)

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
