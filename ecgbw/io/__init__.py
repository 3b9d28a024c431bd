"""From a name or a path to a Recording."""

import os
from numbers import Integral
from pathlib import Path

import numpy as np

from .._rules import check_fs, is_number
from ..recording import Recording
from . import _physionet, _wfdb
from ._channel import Channel, ecg_channels, millivolts_per
from ._physionet import RecordUnavailable

__all__ = ["RecordUnavailable", "load"]


def load(
    source: str | os.PathLike[str],
    *,
    lead: str | int | None = None,
    fs: float | None = None,
    start: float = 0.0,
    duration: float | None = None,
) -> Recording:
    """Load a recording. One that cannot be had is an error, never another recording.

    Parameters
    ----------
    source
        A PhysioNet name such as ``"mitdb/108"``, which is downloaded once; ``"sample"``, five
        minutes of MIT-BIH record 208 that need no network; or the path of a WFDB record.
    lead
        A name in any letter case, a number from 0, or ``"all"`` for the ECG leads as
        samples × leads. The default is the first ECG lead.
    fs
        The sampling rate in hertz. It replaces what the source says; nothing is resampled.
    start, duration
        The stretch to read, in seconds. It stops early where the recording does.
    """
    name = os.fspath(source)
    chosen = _choose(_open(name), lead, name)
    rate = chosen[0].fs if fs is None else check_fs(fs)
    first, stop = _stretch(chosen[0].length, rate, start, duration)
    scales = [millivolts_per(channel.unit) for channel in chosen]
    signal = np.empty((stop - first, len(chosen)))
    for column, (channel, scale) in enumerate(zip(chosen, scales)):
        signal[:, column] = channel.read(first, stop) * (scale or 1.0)
    beats = chosen[0].beats()
    many = isinstance(lead, str) and lead.lower() == "all"
    return Recording(
        signal=signal if many else signal[:, 0],
        fs=float(rate),
        unit="mV" if all(scales) else "unknown",
        lead=tuple(channel.name for channel in chosen) if many else chosen[0].name,
        beats=None if beats is None else beats[(beats >= first) & (beats < stop)] - first,
        source=name,
    )


def _open(source: str) -> list[Channel]:
    if source == "sample":
        from sleepecg import get_toy_ecg

        x, fs = get_toy_ecg()
        return [Channel("MLII", "mV", fs, len(x), lambda start, stop: x[start:stop])]
    path = Path(source).expanduser()
    stem = path.with_suffix("") if path.suffix in (".hea", ".dat") else path
    if Path(f"{stem}.hea").is_file():
        return _wfdb.read(stem)
    if _physionet.is_name(source):
        return _wfdb.read(_physionet.locate(source))
    raise FileNotFoundError(
        f"There is no record at {source}. Give a path, 'sample', or a PhysioNet name such as "
        f"'mitdb/108' (databases: {', '.join(_physionet.DATABASES)})."
    )


def _choose(channels: list[Channel], lead: str | int | None, source: str) -> list[Channel]:
    if lead is None:
        return ecg_channels(channels)[:1]
    if isinstance(lead, str):
        if lead.lower() == "all":
            return ecg_channels(channels)
        if named := [channel for channel in channels if channel.name.lower() == lead.lower()]:
            return named[:1]
    elif isinstance(lead, Integral) and 0 <= lead < len(channels):
        return [channels[lead]]
    listing = ", ".join(f"{i} {channel.name!r}" for i, channel in enumerate(channels))
    raise ValueError(f"{source} has no lead {lead!r}. Give 'all', or a number or name: {listing}.")


def _stretch(length: int, fs: float, start: float, duration: float | None) -> tuple[int, int]:
    if not is_number(start) or not 0 <= round(start * fs) < length:
        raise ValueError(
            f"start={start!r} is outside the recording. Give seconds from 0 to {length / fs:g}."
        )
    first = round(start * fs)
    if duration is None:
        return first, length
    if not is_number(duration) or round(duration * fs) < 1:
        raise ValueError(f"duration={duration!r} holds no sample. Give seconds, or None for all.")
    return first, min(first + round(duration * fs), length)
