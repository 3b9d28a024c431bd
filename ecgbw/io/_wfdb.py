"""WFDB records on disk, read with the wfdb package."""

from functools import partial
from pathlib import Path

import numpy as np

from ..recording import Indices, Signal
from ._channel import Channel

BEAT_LABELS = list("NLRBAaJSVrFejnE/fQ?")


def annotations(record: Path, extension: str) -> tuple[Indices, np.ndarray]:
    """The sample indices and the symbols in one annotation file."""
    import wfdb

    found = wfdb.rdann(str(record), extension)
    return found.sample.astype(np.int64), np.array(found.symbol)


def read(record: Path) -> list[Channel]:
    """Open a record, given its path without an extension."""
    import wfdb

    header = wfdb.rdheader(str(record))

    def samples(index: int, start: int, stop: int) -> Signal:
        return wfdb.rdrecord(str(record), start, stop, channels=[index]).p_signal[:, 0]

    def beats(name: str) -> Indices | None:
        for extension in ("atr", name):  # LUDB has one annotation file per lead
            if Path(f"{record}.{extension}").is_file():
                at, symbols = annotations(record, extension)
                return at[np.isin(symbols, BEAT_LABELS)]
        return None

    return [
        Channel(name, unit, header.fs, header.sig_len, partial(samples, i), partial(beats, name))
        for i, (name, unit) in enumerate(zip(header.sig_name, header.units))
    ]
