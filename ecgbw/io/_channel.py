"""What every reader hands back: the channels of a source, not yet read."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from ..recording import Indices, Signal

_TO_MILLIVOLTS = {"v": 1e3, "mv": 1.0, "uv": 1e-3, "nv": 1e-6}
_PREFIXES = {"milli": "m", "micro": "u", "mikro": "u", "nano": "n", "µ": "u", "μ": "u"}
_ECG = re.compile(r"ecg|ekg|^(lead ?)?(ml|d)?(i{1,3}|av[rlf]|m?(v|cl)\d[rs]?)( |$)")


@dataclass(frozen=True)
class Channel:
    """One signal. ``read(start, stop)`` gives its samples in `unit`, as the source spells it."""

    name: str
    unit: str
    fs: float
    length: int
    read: Callable[[int, int], Signal]
    beats: Callable[[], Indices | None] = lambda: None


def millivolts_per(unit: str) -> float | None:
    """The factor that turns `unit` into millivolts; None if it is no voltage."""
    text = unit.strip().lower()
    for spelling, prefix in _PREFIXES.items():
        text = text.replace(spelling, prefix)
    return _TO_MILLIVOLTS.get(re.sub(r"volts?$", "v", text))


def words(name: str) -> str:
    """A name in lower case, with single spaces for its punctuation."""
    return " ".join(re.findall(r"[^\W_]+", name.lower()))


def ecg_channels(channels: list[Channel]) -> list[Channel]:
    """The channels named like an ECG lead; if none is, all of them."""
    return [c for c in channels if _ECG.search(words(c.name))] or channels
