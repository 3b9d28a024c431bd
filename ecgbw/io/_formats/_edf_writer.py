"""EDF and EDF+, written with edfio."""

import math
import re
from fractions import Fraction
from pathlib import Path

import numpy as np

from ...recording import Mask, Recording, Signal, leads_of
from ...validation import gaps_of
from .._channel import Reading
from . import _edf
from ._edf_marks import END, GAP, Mark

PLACES = 6  # decimals of a second


def _data_record(fs: float) -> tuple[int, float]:
    """Samples and seconds in one data record. The seconds must fit eight characters."""
    exact = Fraction(fs).limit_denominator(30)
    if abs(exact - fs) < 1e-9 * fs:
        return exact.numerator, exact.denominator
    counts = range(round(fs), round(5 * fs))
    count = min(counts, key=lambda n: abs(n / round(n / fs, PLACES) - fs))
    return count, round(count / fs, PLACES)


def _labels(names: tuple[str, ...]) -> list[str]:
    """At most 16 ASCII characters each, and no two alike, since a gap is marked by its label."""
    labels = [re.sub(r"[^ -~]", "_", name)[:16].strip() or "ECG" for name in names]
    if len(set(labels)) < len(labels):
        return [f"{label[:12].strip()} {i}" for i, label in enumerate(labels)]
    return labels


def _seconds(time: float) -> str:
    """Rounded, since a strict reader takes a time such as 12.113520999999999 for a break."""
    return f"{time:.{PLACES}f}".rstrip("0").rstrip(".")


def _annotations(marks: list[Mark], records: int, seconds: float, leads: int) -> list[bytes]:
    """The annotations of each data record: its own time, and then some of the marks.

    Every record gets the room of the fullest. So where marks crowd, as in a burst of dropouts,
    they spill into the neighbouring records. EDF+ allows that, since each mark has its time.
    """
    room = max(leads + 1, math.ceil(len(marks) / records))
    texts = [f"+{_seconds(record * seconds)}\x14\x14\0" for record in range(records)]
    place = -1
    for number, mark in enumerate(sorted(marks, key=lambda mark: mark.onset)):
        wanted = room * int(mark.onset / seconds + 1e-6)
        latest = room * records - (len(marks) - number)  # which leaves places for the rest
        place = min(max(wanted, place + 1), latest)
        times = f"+{_seconds(mark.onset)}\x15{_seconds(mark.duration)}"
        texts[place // room] += f"{times}\x14{mark.text}\x14\0"
    return [text.encode() for text in texts]


def _put_annotations(path: Path, texts: list[bytes]) -> None:
    file = _edf.open_file(path, Reading())
    last = file.place(len(file.signals) - 1)
    with open(path, "r+b") as output:
        for record, text in enumerate(texts):
            output.seek(file.start_of(record) + last)
            output.write(text.ljust(file.record_size - last, b"\0"))


def _filled(x: Signal, missing: Mask, spare: int) -> Signal:
    """One copy of a lead, with filler in its gaps and in `spare` more samples at its end."""
    filler = 0.0
    if not missing.all():  # zero would stretch the range of a signal on a large offset
        filler = np.clip(filler, x[~missing].min(), x[~missing].max())
    filled = np.full(len(x) + spare, filler)
    np.copyto(filled[: len(x)], x, where=~missing)
    return filled


def write(record: Recording, path: Path) -> list[str]:
    import edfio

    def mark(first: int, last: int, text: str) -> Mark:
        return Mark(first / fs, (last - first) / fs, text)

    lost = []
    count, seconds = _data_record(record.fs)
    fs, length = count / seconds, len(record.signal)
    if abs(fs / record.fs - 1) > 1e-7:
        lost.append(f"EDF cannot hold {record.fs!r} Hz, so it is stored as {fs!r} Hz.")
    signals, marks, spare = [], [], -length % count
    for name, label, x in zip(record.leads, _labels(record.leads), leads_of(record).T):
        if label != name:
            lost.append(f"EDF cannot hold the name {name!r}, so it is stored as {label!r}.")
        missing = ~np.isfinite(x)
        for first, last in gaps_of(missing):
            # One mark in each data record: cropping drops a mark that begins before the cut.
            cuts = [first, *range((first // count + 1) * count, last, count), last]
            marks += [mark(a, b, GAP + label) for a, b in zip(cuts, cuts[1:])]
        unit = "mV" if record.unit == "mV" else ""
        signals.append(
            edfio.EdfSignal(_filled(x, missing, spare), fs, label=label, physical_dimension=unit)
        )
    if spare:
        marks.append(mark(length, length + spare, END))
    texts = _annotations(marks, (length + spare) // count, seconds, len(signals)) if marks else []
    # edfio is only asked to leave room for the annotations.
    room = [edfio.EdfAnnotation(0, None, "-" * max(map(len, texts)))] if marks else None
    edfio.Edf(signals, data_record_duration=seconds, annotations=room).write(path)
    if marks:
        _put_annotations(path, texts)
    return lost
