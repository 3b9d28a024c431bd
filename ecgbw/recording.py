"""`Recording`, the one data type, and the names that the other files use for arrays."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Signal = NDArray[np.float64]
Indices = NDArray[np.intp]  # 32 bits in a 32-bit Python, where NumPy takes no wider index
Mask = NDArray[np.bool_]

TWELVE_LEADS = ("I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6")


@dataclass(frozen=True, eq=False, repr=False)
class Recording:
    """A stretch of ECG, and what is known about it.

    Attributes
    ----------
    signal : numpy.ndarray
        One lead, or samples × leads. Missing samples are NaN.
    fs : float
        The sampling rate, in hertz.
    unit : {"mV", "unknown"}
        The unit of `signal`. It is unknown where the source does not say.
    lead : str or tuple of str
        The lead's name, or a tuple of names for samples × leads.
    beats : numpy.ndarray or None
        Reference beat positions, as indices into `signal`. None where the source has none.
    source : str
        The name or path that it came from.
    notes : tuple of str
        How it was read, as short remarks. They hold nothing personal from the file.

    Examples
    --------
    >>> import numpy as np
    >>> import ecgbw
    >>> ecgbw.Recording(np.zeros((5000, 2)), 500, "mV", ("I", "II")).duration
    10.0
    """

    signal: Signal
    fs: float
    unit: str = "unknown"
    lead: str | tuple[str, ...] = "ECG"
    beats: Indices | None = None
    source: str = ""
    notes: tuple[str, ...] = ()
    _files: tuple[Path, ...] = ()  # where `source` was when it was loaded, for `save` to spare

    @property
    def duration(self) -> float:
        """Length in seconds."""
        return len(self.signal) / self.fs

    @property
    def leads(self) -> tuple[str, ...]:
        """The lead names as a tuple, however many there are."""
        return (self.lead,) if isinstance(self.lead, str) else self.lead

    def __repr__(self) -> str:
        beats = "" if self.beats is None else f", {len(self.beats)} reference beats"
        return f"<Recording {self.source}: {summary(self)}{beats}>"


def leads_of(record: Recording) -> Signal:
    """The signal as samples × leads of float64, whatever it was given as."""
    signal = np.ma.filled(np.ma.asarray(record.signal, dtype=np.float64), np.nan)
    return signal.reshape(len(signal), -1)


def as_leads(*names: str) -> str:
    """The names after the word "lead", unless they bring that word along."""
    listed = ", ".join(names)
    return listed if listed.lower().startswith("lead") else f"lead {listed}"


def summary(record: Recording) -> str:
    """What to check after loading a file."""
    missing = np.count_nonzero(~np.isfinite(record.signal))
    return (
        f"{as_leads(*record.leads)}, {record.duration:g} s at {record.fs:g} Hz, "
        f"unit {record.unit}" + (f", {missing} samples missing" if missing else "")
    )


def standard_name(name: str) -> str:
    """From "ECG II", "Lead II" or "ii" to "II". A name that is none of the twelve is kept."""
    bare = re.sub(r"^(e[ck]g[\W_]?)?(lead[\W_]?)?", "", name.strip().lower())
    return next((lead for lead in TWELVE_LEADS if lead.lower() == bare), name)


def standard_columns(leads: tuple[str, ...]) -> list[int] | None:
    """Where each of the twelve stands among `leads`; None if one is absent."""
    given = [standard_name(name) for name in leads]
    return [given.index(name) for name in TWELVE_LEADS] if set(TWELVE_LEADS) <= set(given) else None
