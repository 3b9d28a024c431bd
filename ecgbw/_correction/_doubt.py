"""Where a correction should not be trusted, and why."""

import numpy as np

from ..dsp import around
from ..recording import Indices, Recording, Signal, leads_of
from ._correct import Correction
from ._hearts import Group

CELL = 0.25  # seconds that are judged as one: about a beat of a fast heart
UNSURE = 0.07  # of the QRS height: a usable ECG's std is 0.01 to 0.04, and a hopeless one's 0.1
HALF_QRS = 0.06  # seconds either side of a beat, within which its height is taken
SAMPLED = 500  # beats or so, spread over the recording: ample for a median

SOUND, LARGE_STD, NO_BEATS, MISSING = range(4)  # where several hold, the last is given


def _qrs_heights(record: Recording, group: Group, beats: Indices) -> Signal:
    """For each lead of a group, from peak to peak. It is 0 where there are no beats.

    A lead that is small by nature, as III often is, is measured against its heart's usual lead.
    """
    half, some = round(HALF_QRS * record.fs), beats[:: len(beats) // SAMPLED + 1]
    heights = np.zeros(len(group.columns))
    for place, column in enumerate(group.columns):
        complexes = around(leads_of(record)[:, column], some, half, half)
        if len(whole := complexes[np.isfinite(complexes).all(axis=1)]):
            heights[place] = np.median(np.ptp(whole, axis=1))
    return np.maximum(heights, np.median(heights))


class Doubt:
    """Two tables, with a row for each cell of `step` samples, and a column for each lead.

    `relative_std` is the largest std as a share of the QRS height, so it has no unit. It is 0 for a
    method with no error bar. `causes` holds `SOUND`, `LARGE_STD`, `NO_BEATS` or `MISSING`.
    """

    def __init__(self, correction: Correction) -> None:
        leads, self.step = leads_of(correction.record), round(CELL * correction.record.fs)
        cells = np.arange(0, len(leads), self.step)
        self.relative_std = np.zeros((len(cells), leads.shape[1]))
        self.causes: Indices = np.full(self.relative_std.shape, SOUND)
        for group in correction.groups:
            beats = correction.beats(group.columns[0])
            heights = _qrs_heights(correction.record, group, beats.at)
            for column, height in zip(group.columns, heights):
                causes = self.causes[:, column]
                missing = np.logical_or.reduceat(~np.isfinite(leads[:, column]), cells)
                if (std := correction.lead(column).std) is not None:
                    relative = np.maximum.reduceat(std, cells) / height if height else np.inf
                    self.relative_std[:, column] = np.where(missing, 0, relative)
                causes[self.relative_std[:, column] > UNSURE] = LARGE_STD
                for first, stop in np.searchsorted(cells, beats.pauses):
                    causes[first:stop] = NO_BEATS
                causes[missing] = MISSING
