"""Which channels of a source to read."""

import re
from numbers import Integral

import numpy as np

from .._dsp import block_means
from . import _names
from ._channel import Channel, Unreadable


def _is_spiky(channel: Channel, fs: float) -> bool:
    """Whether the slope of the first minute comes in bursts, as an ECG's does."""
    x = np.asarray(channel.read(0, min(round(60 * fs), channel.length)), dtype=float)
    slope = np.abs(np.diff(block_means(x, max(round(fs / 50), 1))))
    slope = slope[np.isfinite(slope)]
    return len(slope) > 0 and bool(
        0.02 * np.mean(slope**2) < slope.mean() ** 2 < 0.45 * np.mean(slope**2)
    )


def _ecg(channels: list[Channel], fs: float | None) -> list[Channel]:
    """The ECG leads: by their names, and where those say nothing, by their looks."""
    named = [c for c in channels if _names.is_ecg(c.name)]
    if any(_names.says_ecg(c.name) for c in named):  # then D1 is an EEG electrode, not a lead
        return [c for c in named if not re.fullmatch(r"d\d", c.name.lower())]
    unnamed = [c for c in channels if c not in named and not _names.is_other(c.name)]
    if named:
        unnamed = [c for c in unnamed if (c.unit, c.fs) == (named[0].unit, named[0].fs)]
    if len(named) + len(unnamed) < 2:
        return named + unnamed
    spiky = [c for c in unnamed if _is_spiky(c, fs or c.fs or 250)]
    return [c for c in channels if c in named + spiky] or unnamed


def choose(channels: list[Channel], lead: str | int | None, fs: float | None) -> list[Channel]:
    listing = ", ".join(f"{i} {channel.name!r}" for i, channel in enumerate(channels))
    remedy = f"Choose with lead= (--lead), by number or name: {listing}."
    if lead is None or is_all(lead):
        found = _ecg(channels, fs)[: None if is_all(lead) else 1]
        if not found:
            raise Unreadable(f"none of its signals is named like an ECG. {remedy}")
        if len({(c.fs, c.length, _names.millivolts_per(c.unit) is None) for c in found}) > 1:
            raise Unreadable(f"its leads differ in rate, or only some have a unit. {remedy}")
        return found
    if isinstance(lead, str):
        for channel in channels:
            if lead.lower() in (channel.name.lower(), channel.alias.lower()):
                return [channel]
    elif isinstance(lead, Integral) and 0 <= lead < len(channels):
        return [channels[lead]]
    raise Unreadable(f"it has no lead {lead!r}. {remedy}")


def is_all(lead: object) -> bool:
    return isinstance(lead, str) and lead.lower() == "all"
