"""Which channels of a source to read."""

import re
from numbers import Integral

import numpy as np

from ..dsp import block_means
from ..recording import standard_name
from . import _names
from ._channel import Channel, Reading, Unreadable


def _is_spiky(channel: Channel, fs: float) -> bool:
    """Whether the slope of the first minute comes in bursts, as an ECG's does."""
    x = np.asarray(channel.read(0, min(round(60 * fs), channel.length)), dtype=float)
    x = np.where(abs(x) < 1e100, x, np.nan)  # or the squares below might overflow
    slope = np.abs(np.diff(block_means(x, max(round(fs / 50), 1))))
    slope = slope[np.isfinite(slope)]
    return len(slope) > 0 and bool(
        0.02 * np.mean(slope**2) < slope.mean() ** 2 < 0.45 * np.mean(slope**2)
    )


def _without_scalp(channels: list[Channel]) -> list[Channel]:
    """In a recording of the brain, only a signal that is named as an ECG can be one."""
    on_scalp = sum(_names.is_scalp(channel.real_name) for channel in channels)
    surely = any(_names.is_scalp(c.real_name, surely=True) for c in channels)
    # A cap of 128 electrodes has D1 to D32. The limb leads are only D1 to D3.
    capped = any(re.fullmatch(r"d([4-9]|\d\d)", c.real_name.lower()) for c in channels)
    named_eeg = any(_names.words(c.real_name).startswith("eeg") for c in channels)
    if capped or named_eeg or (surely and on_scalp >= min(2, len(channels))):
        return [
            c for c in channels if _names.is_ecg(c.real_name) and not _names.is_scalp(c.real_name)
        ]
    return channels


def _ecg(channels: list[Channel], every: bool, reading: Reading) -> list[Channel]:
    """The first ECG lead, or every one. Names and units rule a signal out, and looks never do."""
    is_alone, channels = len(channels) == 1, _without_scalp(channels)
    channels = [c for c in channels if not _names.is_foreign_unit(c.unit)]
    named = [c for c in channels if _names.is_ecg(c.real_name)]
    unnamed = [c for c in channels if c not in named and not _names.is_other(c.real_name)]
    if any(_names.says_ecg(c.real_name) for c in named):  # then the others would have said so too
        named, unnamed = [c for c in named if not re.fullmatch(r"d\d", c.real_name.lower())], []
    if not named and not unnamed:
        return []
    first = (named or unnamed)[0]
    if not named and len(unnamed) > 1:
        spiky = (c for c in unnamed if _is_spiky(c, reading.fs or c.fs or 250))
        first = next(spiky, first)
    alike = [c for c in unnamed if _kind(c) == _kind(first)]
    chosen = [c for c in channels if c in named or c in alike] if every else [first]
    guessed = [c.name for c in chosen if c in unnamed]
    if guessed and not is_alone:
        why = ", though not named so" if every or len(unnamed) == 1 else " by its looks"
        reading.notes.append(f"taken for ECG{why}: {', '.join(guessed)}")
    return chosen


def _kind(channel: Channel) -> tuple[float | None, int, bool]:
    """What leads must share, to be the columns of one array."""
    return channel.fs, channel.length, _names.millivolts_per(channel.unit) is None


def choose(channels: list[Channel], lead: str | int | None, reading: Reading) -> list[Channel]:
    listing = ", ".join(f"{i} {channel.name!r}" for i, channel in enumerate(channels))
    remedy = "Choose with {lead}, by number or name: {listing}."
    if lead is None or is_all(lead):
        found = _ecg(channels, is_all(lead), reading)
        if not found:
            raise Unreadable("none of its signals is named like an ECG.", remedy, listing=listing)
        causes = ("differ in rate", "differ in length", "do not all have a unit")
        for cause, values in zip(causes, zip(*map(_kind, found))):
            if len(set(values)) > 1:
                raise Unreadable(f"its leads {cause}.", remedy, listing=listing)
        return found
    if isinstance(lead, str):
        for spell in (str.lower, standard_name):  # "II" is also "ECG II", unless there is a "II"
            for c in channels:
                if spell(lead) in map(
                    spell, filter(None, (c.real_name, c.name, c.alias, c.old_name))
                ):
                    return [c]
    elif isinstance(lead, Integral) and 0 <= lead < len(channels):
        return [channels[lead]]
    raise Unreadable(f"it has no lead {lead!r}.", remedy, listing=listing)


def is_all(lead: object) -> bool:
    return isinstance(lead, str) and lead.lower() == "all"
