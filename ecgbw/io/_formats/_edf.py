"""EDF and its 24-bit form BDF, with their "+" forms.

The samples are read straight from the file. A library would read every data record to find the
annotations, and would stop at a date or a remark that it cannot parse, which we do not need.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from ...recording import Signal
from .._channel import MAX_SAMPLES, Channel, Reading, Unreadable, check_size, decoded
from . import _edf_marks

PIECE = 2**22  # bytes read at a time
# After the first 256 bytes, a header has each of these fields for every signal in turn.
_FIELDS = {"label": 16, "sensor": 80, "unit": 8, "low": 8, "high": 8, "digital_low": 8}
_FIELDS |= {"digital_high": 8, "filters": 80, "count": 8}


@dataclass(frozen=True)
class File:
    path: Path
    signals: list[dict[str, str]]  # the header's fields
    width: int  # bytes in a sample
    seconds: float  # in a data record
    records: int
    has_breaks: bool

    def place(self, index: int) -> int:
        """Where a signal begins within a data record, in bytes."""
        return self.width * sum(int(signal["count"]) for signal in self.signals[:index])

    def start_of(self, record: int) -> int:
        """Where a data record begins in the file, in bytes."""
        return 256 * (len(self.signals) + 1) + record * self.record_size

    @cached_property
    def record_size(self) -> int:
        return self.place(len(self.signals))

    def pieces(self, index: int, first: int, last: int) -> Iterator[np.ndarray]:
        """One signal's bytes in some data records: a row to a record, a few rows at a time."""
        size, own = self.record_size, slice(self.place(index), self.place(index + 1))
        step = max(PIECE // size, 1)
        with open(self.path, "rb") as file:
            file.seek(self.start_of(first))
            for start in range(first, last, step):
                content = file.read(size * min(step, last - start))
                yield np.frombuffer(content, np.uint8).reshape(-1, size)[:, own]

    def annotations(self, index: int) -> Iterator[bytes]:
        """An annotation signal's bytes in each data record, without the samples between."""
        at, end = self.place(index), self.place(index + 1)
        with open(self.path, "rb", buffering=0) as file:
            for record in range(self.records):
                file.seek(self.start_of(record) + at)
                yield file.read(end - at)


def _text(field: bytes) -> str:
    return decoded(field).strip(" \0")


def _number(text: str) -> float:
    return float(text.replace(",", "."))


def open_file(path: Path, reading: Reading) -> File:
    """Read the header, and check it against the size of the file."""
    with open(path, "rb") as file:
        fixed = file.read(256)
        count = int(_text(fixed[252:]))
        signals: list[dict[str, str]] = [{} for _ in range(count)]
        for name, size in _FIELDS.items():
            for signal in signals:
                signal[name] = _text(file.read(size))
    width = 3 if fixed[0] == 255 else 2
    counts, seconds = [int(signal["count"]) for signal in signals], _number(_text(fixed[244:252]))
    if min(counts) < 0 or not sum(counts) or not 0 < seconds < np.inf:
        raise Unreadable("its header gives its data records no size. It may hold only annotations.")
    whole = (path.stat().st_size - 256 * (count + 1)) // (width * sum(counts))
    claimed = int(_text(fixed[236:244]) or -1)  # -1 while a recorder is still writing
    if claimed > whole or whole < 1:
        sizes = f"its header claims {claimed:,} data records, and it holds {max(whole, 0):,}"
        reading.damaged(f"it is cut off: {sizes}", "read those")
    elif 0 <= claimed < whole:
        reading.notes.append(f"its header claims {claimed:,} data records, and all {whole:,} count")
    return File(path, signals, width, seconds, max(whole, 0), fixed[193:197] == b"DF+D")


def annotation_signals(file: File) -> list[int]:
    return [i for i, s in enumerate(file.signals) if s["label"].endswith("DF Annotations")]


def _annotations(file: File) -> tuple[Signal | None, list[_edf_marks.Mark]]:
    """When each data record began, if there are breaks, and the marks that `save` left."""
    starts: list[float] = []
    marked = []
    for order, index in enumerate(annotation_signals(file)):
        for text in file.annotations(index):
            if order == 0 and (file.has_breaks or not starts):
                onset = re.match(rb"[-+][\d.]+(?=\x14)", text)
                if not onset and file.has_breaks:
                    raise Unreadable("it has breaks, and does not say when. Export it again.")
                starts.append(float(onset[0]) if onset else 0)
            if b"ecgbw " in text:
                marked.append(text)
    marks = _edf_marks.parse(b"\0".join(marked), starts[0] if starts else 0)
    if not file.has_breaks or not starts:
        return None, marks
    if (np.diff(starts) < 0.99 * file.seconds).any():
        raise Unreadable("its data records overlap in time. Export it again.")
    return np.array(starts) - starts[0], marks


def _scale(signal: dict[str, str]) -> tuple[float, float]:
    """The size of one count, and the value of the count zero."""
    try:
        low, high, digital_low, digital_high = (
            _number(signal[name]) for name in ("low", "high", "digital_low", "digital_high")
        )
        if high != low and np.isfinite([low, high, digital_low, digital_high]).all():
            step = (high - low) / (digital_high - digital_low)
            return step, low - step * digital_low
    except (ValueError, ZeroDivisionError):
        pass
    raise Unreadable(f"the header gives {signal['label']!r} no range. Export it again.")


def _counts(raw: np.ndarray, width: int) -> np.ndarray:
    """Little-endian whole numbers of 2 or 3 bytes, a row to a data record."""
    padded = np.zeros((len(raw), raw.shape[1] // width, 4), np.uint8)
    padded[..., 4 - width :] = raw.reshape(len(raw), -1, width)
    return padded.view("<i4")[..., 0] >> 8 * (4 - width)  # the shift keeps the sign


def _samples(file: File, index: int, places: np.ndarray, start: int, stop: int) -> Signal:
    """`places` holds the first sample of each data record."""
    each, (step, zero) = int(file.signals[index]["count"]), _scale(file.signals[index])
    first, last = np.searchsorted(places, [start - each + 1, stop]).tolist()
    x = np.full(stop - start + 2 * each, np.nan)  # with room for whole records at both ends
    for raw in file.pieces(index, first, last):
        at = places[first : first + len(raw), None] + np.arange(each) - start + each
        x[at] = _counts(raw, file.width) * step + zero
        first += len(raw)
    return x[each:-each]


def read(path: Path, reading: Reading) -> list[Channel]:
    file = open_file(path, reading)
    starts, marks = _annotations(file)
    name = "EDF" if file.width == 2 else "BDF"
    reading.notes.append(name if starts is None else f"{name}+ with breaks, which became NaN")
    channels, steps = [], []
    annotations = annotation_signals(file)
    times = np.arange(file.records) * file.seconds if starts is None else starts
    for index, signal in enumerate(file.signals):
        each = int(signal["count"])
        if index in annotations or not each or not file.records:
            continue
        fs = each / file.seconds
        check_size(int(min(times[-1] * fs, 1e18)) + each, MAX_SAMPLES, "samples")
        places = np.round(times * fs).astype(np.intp)
        length, samples = int(places[-1]) + each, partial(_samples, file, index, places)
        label = signal["label"] or f"signal {index}"
        channels.append(
            Channel(label, signal["unit"], fs, length, samples, stored=each * len(times))
        )
        steps.append(partial(_scale, signal))
    if not channels:
        raise Unreadable("it holds no samples. Check that the export finished.")
    if _edf_marks.has_strays(marks, channels):
        reading.notes.append(
            "it marks gaps in a lead that it lacks: if that was renamed, its gaps read as flat"
        )
    return _edf_marks.applied(marks, channels, steps, file.seconds)
