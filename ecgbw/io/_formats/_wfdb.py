"""WFDB records on disk. The wfdb package decodes their samples, and writes their headers."""

import os
import re
import shutil
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache, lru_cache, partial
from importlib import import_module
from pathlib import Path
from types import ModuleType

import numpy as np

from ...recording import TWELVE_LEADS, Indices, Recording, Signal, leads_of
from .._channel import MAX_SAMPLES, Channel, MissingFile, Reading, Unreadable, check_size, silenced
from . import _wfdb_header, _wfdb_labels
from ._pieces import on_one_clock
from ._wfdb_header import DEFAULT_FS, DEFAULT_GAIN, NULL, Header, Trace, beside

LEAD_LABELS = tuple(name.lower() for name in TWELVE_LEADS)  # LUDB has a label file for each
LABEL_FILES = {"atr": "", "qrsc": "", "qrs": ", which a program made"}  # the best first
ALL_AT_ONCE = 2_000_000  # samples: up to here, one decoding serves all the leads of a file
_BYTES = {"8": 1, "80": 1, "16": 2, "61": 2, "160": 2, "24": 3, "32": 4, "212": 1.5}
_BYTES |= {"310": 4 / 3, "311": 4 / 3}
_MATLAB_4 = {"16": 30, "32": 20, "80": 50}  # a format, and the first byte of such a .mat
SAME_BEAT = 0.05  # seconds: labels closer than this mark one beat, seen in two leads
INVALID = -32768  # the count that marks a missing sample in format 16
CHUNK = 50_000  # rows converted at a time, so that no copy of a whole lead is needed
_COMPRESSED = ("508", "516", "524")


@cache
def _wfdb() -> ModuleType:
    """The wfdb package, which is slow to import, and warns as it does so under pandas 3.1."""
    with silenced(DeprecationWarning):
        return import_module("wfdb")


def _by_file(header: Header) -> dict[str, list[Trace]]:
    found: dict[str, list[Trace]] = {}
    for trace in header.traces:
        if trace.file != NULL and trace.format != "0":
            found.setdefault(trace.file, []).append(trace)
    return found


def _check_matlab(path: Path, trace: Trace) -> None:
    """A header gives only the place of the samples in a .mat, which saving it again will move."""
    with open(path, "rb") as file:
        start = file.read(132)
    if start.startswith(b"MATLAB"):
        fits = trace.offset > 128 and start[128:] == b"\x0e\0\0\0"  # an array, not compressed
    else:
        fits = trace.offset != 24 or start[:1] == bytes([_MATLAB_4.get(trace.format, 0)])
    if not fits:
        raise Unreadable(
            f"{path.name} is not stored as its header says. Get the original, or move the .mat "
            "to a folder of its own and load it with fs=."
        )


def _frames(record: Path, header: Header, reading: Reading) -> int:
    """The length of a one-segment record, checked against the size of its files."""
    lengths = [header.frames] if header.frames else []
    for name, traces in _by_file(header).items():
        path = beside(record, name)
        if not path.is_file():
            raise MissingFile(f"its signal file {name} is missing.", "Put it {together}.")
        if path.suffix == ".mat":
            _check_matlab(path, traces[0])
        if all(trace.format in _BYTES for trace in traces):
            each = sum(_BYTES[trace.format] * trace.per_frame for trace in traces)
            whole = max(int((path.stat().st_size - traces[0].offset) / each + 1e-9), 0)
            if whole < header.frames:
                sizes = f"the header claims {header.frames:,} samples, and it holds {whole:,}"
                reading.damaged(f"its signal file is cut off: {sizes}", "read those")
            lengths.append(whole)
        elif any(trace.format not in _COMPRESSED for trace in traces):
            raise Unreadable("its header names an unknown storage format. Check the .hea.")
    return min(lengths, default=0)


def _link(path: Path, link: Path) -> None:
    # To delete a hard link to a read-only file, Windows would make the file itself writable.
    for make in (os.symlink, os.link) if os.access(path, os.W_OK) else (os.symlink,):
        with suppress(OSError):  # Windows may allow neither link
            make(path.absolute(), link)
            return
    shutil.copyfile(path.absolute(), link)


def _decoder(
    path: Path, traces: list[Trace], frames: int, reading: Reading
) -> Callable[[int, int, int], Signal]:
    """A function from a signal's place in its file, and a range of frames, to its counts."""

    @cache
    def plain_record() -> str:
        """The same signal file under a plain name, with a header that wfdb cannot misread."""
        folder = reading.scratch()
        _link(path, folder / "r.dat")
        lines = [f"r {len(traces)} 1 {frames}"]
        for i, t in enumerate(traces):
            storage = f"{t.format}x{t.per_frame}:{t.skew}+{t.offset}"
            lines.append(f"r.dat {storage} 1(0)/mV 0 0 {t.first} 0 0 s{i}")
        (folder / "r.hea").write_text("\n".join(lines) + "\n")
        return str(folder / "r")

    @lru_cache(1)
    def decode(places: tuple[int, ...], start: int, stop: int) -> list[Signal]:
        found = _wfdb().rdrecord(plain_record(), start, stop, list(places), smooth_frames=False)
        return found.e_p_signal

    def counts(place: int, start: int, stop: int) -> Signal:
        # Format 8 stores differences, which mean something only when summed from the start.
        first = 0 if traces[place].format == "8" else start
        small = (stop - first) * len(traces) <= ALL_AT_ONCE
        places = tuple(range(len(traces))) if small else (place,)
        decoded = decode(places, first, stop)[places.index(place)]
        return decoded[(start - first) * traces[place].per_frame :]

    return counts


def _samples(
    trace: Trace, counts: Callable[[int, int], Signal] | None, start: int, stop: int
) -> Signal:
    if counts is None:
        return np.full(stop - start, np.nan)
    each = trace.per_frame
    x = counts(start // each, -(-stop // each))[start % each :][: stop - start] - trace.baseline
    x /= trace.gain or DEFAULT_GAIN
    return x


def _one_segment(record: Path, header: Header, fs: float, reading: Reading) -> list[Channel]:
    frames, sharing = _frames(record, header, reading), _by_file(header)
    decoders = {
        name: _decoder(beside(record, name), traces, frames, reading)
        for name, traces in sharing.items()
    }
    channels = []
    for i, trace in enumerate(header.traces):
        name, counts = trace.name or f"signal {i}", None
        if trace.file in sharing and trace.format != "0":
            place = [id(other) for other in sharing[trace.file]].index(id(trace))
            counts = partial(decoders[trace.file], place)
            if not trace.gain:
                assumed = f"so WFDB's {DEFAULT_GAIN:g} is assumed, and its size is only nominal"
                reading.notes.append(f"{name} has a gain of 0 or none, {assumed}")
        length, read = frames * trace.per_frame, partial(_samples, trace, counts)
        channels.append(Channel(name, trace.unit, fs * trace.per_frame, length, read))
    return channels


def _segments(record: Path, header: Header, fs: float, reading: Reading) -> list[Channel]:
    parts, at = [], 0
    for name, frames in header.segments:
        if name == NULL:
            reading.notes.append("segments with no samples became NaN")
        else:
            own = beside(record, f"{name}.hea").with_suffix("")
            if not Path(f"{own}.hea").is_file():
                raise MissingFile(f"its segment {name}.hea is missing.", "Put it {together}.")
            segment = replace(_wfdb_header.parse(own), frames=frames)
            if segment.segments or (segment.fs or fs) != fs:
                raise Unreadable("a segment does not fit its header. Load that segment's .hea.")
            channels = _one_segment(own, segment, fs, reading)
            # A first segment of no length only lists the signals.
            parts.append(
                (at / fs, channels if frames else [replace(c, length=0) for c in channels])
            )
        at += frames
    joined = on_one_clock(parts, at / fs)
    if absent := {c.name for _, channels in parts for c in channels} - {c.name for c in joined}:
        reading.notes.append(f"listed, but in no segment: {', '.join(sorted(absent))}")
    return joined


def _beats(record: Path, channel: Channel, frame_rate: float, reading: Reading) -> Indices | None:
    """The beats in the best annotation file. A bad one costs its labels, and not the signal."""
    per_lead = {channel.name: ""} if channel.name in LEAD_LABELS else {}  # as in LUDB
    for extension, origin in (LABEL_FILES | per_lead).items():
        if not (path := Path(f"{record}.{extension}")).is_file():
            continue
        try:
            ticks, symbols, rate = _wfdb_labels.read(path)
            ticks = ticks[np.isin(symbols, _wfdb_labels.BEATS)]
            beats = np.round(ticks * ((channel.fs or 1) / (rate or frame_rate))).astype(np.int64)
            if reading.strict and np.sum((beats < 0) | (beats > channel.length)) > len(beats) / 10:
                raise ValueError("its labels lie outside the signal")
        except (ValueError, OSError) as error:
            cause = "it cannot be opened" if isinstance(error, OSError) else error
            reading.notes.append(f"its .{extension} was left out: {cause}")
            continue
        if len(beats):  # some hold only the rhythm
            reading.notes.append(f"reference beats from its .{extension}{origin}")
            beats = np.sort(beats)
            again = np.diff(beats, prepend=-np.inf) < SAME_BEAT * (channel.fs or 1)
            if again.mean() > 0.25:
                reading.notes.append("its beats are marked lead by lead, and the first mark counts")
                return beats[~again]
            return beats
    return None


def read(record: Path, reading: Reading, gain: float | None = None) -> list[Channel]:
    """Open a record, given its path without an extension. A `gain` replaces the header's."""
    header = _wfdb_header.parse(record)
    reading.notes.append("WFDB record")
    if gain:
        header = replace(header, traces=[replace(t, gain=gain, baseline=0) for t in header.traces])
        reading.notes.append(f"read at {gain:g} counts to a mV, since its header's gains are wrong")
    if not header.fs and not reading.fs:
        remedy = f"give the true one with {reading.wording['fs']}"
        reading.notes.append(f"it states no rate, so WFDB's {DEFAULT_FS:g} Hz is assumed: {remedy}")
    fs = header.fs or DEFAULT_FS
    channels = (_segments if header.segments else _one_segment)(record, header, fs, reading)
    if not channels:
        raise Unreadable(
            "its header lists no signal, as in a record that has only annotations. "
            "Load the record that holds the samples."
        )
    check_size(max(channel.length for channel in channels), MAX_SAMPLES, "samples")
    return [replace(c, beats=partial(_beats, record, c, fs, reading)) for c in channels]


def _scale(x: Signal) -> tuple[float, int]:
    """The gain and the zero that fit a lead into 16 bits. The zero itself must fit into 32."""
    middle, half = ((x.max() + x.min()) / 2, np.ptp(x) / 2) if len(x) else (0, 0)
    gain = float(f"{32000 / (max(half, abs(middle) / 60000) or 1):.3g}")
    return gain, -round(middle * gain)


def write(record: Recording, path: Path) -> list[str]:
    """Write ``path`` (a header) and its .dat, in 16 bits over each lead's own range."""
    if not re.fullmatch(r"[-\w]+", path.stem, re.ASCII):
        raise ValueError(f"WFDB cannot hold the name {path.stem!r}. Use letters, digits, - and _.")
    lost = []
    names = [re.sub(r"[^ -~]", "_", name).strip() for name in record.leads]
    if len(set(names)) < len(names):
        names = [f"{name} {i}" for i, name in enumerate(names)]
    if names != list(record.leads):
        lost.append(f"WFDB cannot hold those lead names, so they are stored as {names}.")
    x = leads_of(record)
    gains, zeros = zip(*(_scale(lead[np.isfinite(lead)]) for lead in x.T))
    count = len(names)
    counts = np.empty(x.shape, "<i2")
    for start in range(0, len(x), CHUNK):
        part = x[start : start + CHUNK]
        scaled = np.round(part * gains) + zeros
        counts[start : start + CHUNK] = np.where(np.isfinite(part), scaled, INVALID)
    header = _wfdb().Record(
        record_name=path.stem,
        fs=record.fs,
        units=["mV" if record.unit == "mV" else "adu"] * count,
        sig_name=names,
        d_signal=counts,
        fmt=["16"] * count,
        adc_gain=list(gains),
        baseline=list(zeros),
    )
    header.set_d_features()
    header.set_defaults()
    header.wrheader(write_dir=str(path.parent), expanded=False)
    # Format 16 is just these bytes. The package would make several wide copies on the way to them.
    path.with_suffix(".dat").write_bytes(counts.data.cast("B"))
    return lost
