"""Signals that are stored piece by piece, or were recorded one after another."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ...recording import Signal
from .. import _names
from .._channel import Channel, Unreadable

Part = tuple[float, list[Channel]]  # the second at which some channels begin together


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
            seconds = max(seconds, begins + channel.length / (channel.fs or 1))
    return [_joined(own, seconds) for own in pieces.values() if any(c.length for _, c in own)]
