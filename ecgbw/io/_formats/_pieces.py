"""Signals that are stored piece by piece, or were recorded one after another."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ...recording import Signal
from .. import _names
from .._channel import Channel, Reading, Unreadable

Part = tuple[float, list[Channel]]  # the second at which some channels begin together
IN_TURN = "its leads were recorded in turn, so each is NaN outside its own time"
STRIP = 1.5  # times the length of the shortest group: a longer one may be a rhythm strip


def _seconds(channels: list[Channel]) -> float:
    return max(channel.length / (channel.fs or 1) for channel in channels)


def _joined(pieces: list[tuple[float, Channel]], seconds: float) -> Channel:
    like = pieces[0][1]
    fs = like.fs or 1

    def read(start: int, stop: int) -> Signal:
        x = np.full(stop - start, np.nan)
        for begins, piece in pieces:
            at = round(begins * fs)
            low, high = max(start, at), min(stop, at + piece.length)
            if low < high:
                x[low - start : high - start] = piece.read(low - at, high - at) * factor(piece)
        return x

    def factor(piece: Channel) -> float:
        own, common = _names.millivolts_per(piece.unit), _names.millivolts_per(like.unit)
        if piece.fs != like.fs or (piece.unit != like.unit and not (own and common)):
            raise Unreadable(
                f"its segments give {like.name} in different rates, or in units that cannot be "
                "converted. Load one segment at a time."
            )
        return own / common if own and common else 1

    stored = sum(piece.length for _, piece in pieces)
    return replace(like, length=round(seconds * fs), read=read, stored=stored)


def on_one_clock(parts: Iterable[Part], seconds: float = 0) -> list[Channel]:
    """Each signal from the start of the first part to the end of the last, or for `seconds`.

    Signals are matched from part to part by name, and among namesakes by order. A signal is NaN
    wherever no part holds it.
    """
    pieces: dict[tuple[str, int], list[tuple[float, Channel]]] = {}
    for begins, channels in parts:
        seen = Counter[str]()
        for channel in channels:
            seen[channel.name] += 1
            pieces.setdefault((channel.name, seen[channel.name]), []).append((begins, channel))
            seconds = max(seconds, begins + _seconds([channel]))
    return [_joined(own, seconds) for own in pieces.values() if any(c.length for _, c in own)]


def _repeats(strip: Channel, piece: Channel, begins: float) -> bool:
    """Whether a rhythm strip has the very samples of a piece, from the second `begins` on."""
    first = round(begins * (piece.fs or 1))
    there = strip.read(first, first + piece.length)
    return strip.name == piece.name and np.array_equal(there, piece.read(0, piece.length), True)


def one_after_another(groups: list[list[Channel]], reading: Reading) -> list[Channel]:
    """Groups of leads whose times are not known, each beginning where the one before it ends.

    That is safe even if they were simultaneous, since no lead is then corrected by another's beats.
    A rhythm strip that repeats a lead's samples has shown its time, and takes that lead's place.
    """
    shortest = min(map(_seconds, groups))
    placed: list[tuple[float, Channel]] = []
    end = 0.0
    for group in sorted(groups, key=lambda group: _seconds(group) > STRIP * shortest):
        strips = {piece: c for at, piece in placed for c in group if _repeats(c, piece, at)}
        begins = 0.0 if strips else end
        placed = [(0.0, strips[c]) if c in strips else (at, c) for at, c in placed]
        placed += [(begins, c) for c in group if c not in strips.values()]
        end = max(end, begins + _seconds(group))
    reading.notes.append(
        "it does not say when each group of leads was recorded, so they were laid one after "
        "another, and each is NaN outside its own time"
    )
    return [_joined([piece], end) for piece in placed]
