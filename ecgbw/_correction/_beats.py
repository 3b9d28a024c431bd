"""A heart's beats, with the intervals between them and the stretches that have none."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..recording import Indices, Mask, Signal

LONG_PAUSE = 4.0  # seconds: a heart seldom waits longer, so beats may have been lost
LONGEST_HARMLESS = 0.05  # seconds of missing samples: too few to hide a QRS complex


@dataclass(frozen=True, eq=False)
class Beats:
    at: Indices
    intervals: Signal  # seconds from the last beat; NaN for the first, and across a gap
    pauses: Indices  # a row for each long stretch with no beats: its first sample, and its end
    seconds_lost: float  # in those stretches. Gaps count neither here nor below.
    seconds: float  # in all

    @classmethod
    def of(cls, at: Indices, missing: Mask, start: int, fs: float) -> Beats:
        """For a stretch that begins at the sample `start`, from which `at` and `missing` count."""
        edges = np.concatenate([[0], at, [len(missing)]])
        absent = np.diff(np.searchsorted(np.flatnonzero(missing), edges))
        seconds = (np.diff(edges) - absent) / fs
        is_pause = (seconds > LONG_PAUSE) | (len(at) == 0)
        intervals = np.diff(at, prepend=np.nan) / fs
        intervals[absent[:-1] > LONGEST_HARMLESS * fs] = np.nan
        pauses = np.column_stack([edges[:-1], edges[1:]])[is_pause]
        return cls(start + at, intervals, start + pauses, seconds[is_pause].sum(), seconds.sum())

    @classmethod
    def joined(cls, turns: list[Beats]) -> Beats:
        """Of leads that were recorded one after another."""
        return cls(
            np.concatenate([turn.at for turn in turns]),
            np.concatenate([turn.intervals for turn in turns]),
            np.concatenate([turn.pauses for turn in turns]),
            sum(turn.seconds_lost for turn in turns),
            sum(turn.seconds for turn in turns),
        )

    @property
    def heart_rate(self) -> float | None:
        """Beats a minute, from the mean interval, since early beats may make every other short."""
        usual = self.intervals[self.intervals <= LONG_PAUSE]
        return 60 / usual.mean() if len(usual) else None
