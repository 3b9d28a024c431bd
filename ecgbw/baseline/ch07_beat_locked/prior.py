"""Step 6: what is known of the noise and of the changes before anything is learned."""

import numpy as np

from ...dsp import ramp, running_median, triangular_smoothing
from ...recording import Signal
from .table import SHARE, BeatTable
from .similar import NEIGHBOURS, QRS_REACH, TINY, SimilarBeats
from .settings import Settings

# The method knows no unit, so sizes are measured against the RMS of the beats nearby.
LEAST_NOISE = 0.1  # the least standard deviation of the noise, as a share of that RMS
NOISE_SPAN = 0.25  # seconds to each side over which the noise is pooled

LEAST_CHANGE = 0.13  # the least standard deviation of a change, as a share of the template's height
EDGE = 0.05  # seconds over which a change sets in after the QRS complex, and fades as T ends
ONSET = 0.05  # the share of a change's variance that is noise just after R, where it may have begun
TALL = (0.5, 1.5)  # in that RMS: a wave after T's usual end is fixed if lower, and free if taller


class Prior:
    """`start` is a first, slow baseline at the table's points.

    Attributes
    ----------
    power
        Leads × beats: the mean square of the beats nearby.
    least_noise, noise
        Leads × points: the noise variance at best, and with what cannot be foretold added.
    in_qrs_end
        For each point: the share of its beat's change variance that counts as noise there.
    in_st_t
        As rows: True from the R peak to the end of the T wave.
    """

    def __init__(
        self, table: BeatTable, similar: SimilarBeats, start: Signal, settings: Settings
    ) -> None:
        since, squares = table.since, (table.samples - start) ** 2
        self.power = running_median(table.means(squares), NEIGHBOURS)
        self.power += TINY**2 * squares.max(axis=1, keepdims=True) + np.finfo(float).tiny ** 0.25
        self._beat, self._rms = table.beat, np.sqrt(self.power)[:, table.beat]

        # The T wave ends sooner in a fast rhythm, with the root of the interval (Bazett's rule).
        interval = running_median(table.intervals, NEIGHBOURS)[table.beat]
        t_end = settings.t_end * np.sqrt(interval)
        self._after_qrs = ramp(since - EDGE, -EDGE / 2, EDGE / 2) * (since < 2 * t_end)
        self._before_t_end = ramp(since - t_end, EDGE, -EDGE)
        self.in_qrs_end = ONSET * ((since > 0) & (since < EDGE))
        after_r_peak = (since > 0) & (since < t_end + EDGE)
        self.in_st_t = table.rows(np.broadcast_to(after_r_peak, squares.shape))

        # Where nothing foretells the heart, all that the first baseline left may be heart.
        unmatched = (since > -QRS_REACH) / (1 + similar.count[table.beat]) ** 2
        # A gap, or the end of the signal, may hide the R peak of a beat that is due.
        cut_short = table.sums(table.missing & (since > 0)) > 0
        hidden = cut_short[:, table.beat] & (since > (1 - SHARE) * interval)
        beatless = hidden | table.before_first_row | (since > settings.silence)
        unknown = settings.unmatched * unmatched + beatless

        self.least_noise = (LEAST_NOISE * self._rms) ** 2
        noise = self.least_noise + unknown * triangular_smoothing(squares, NOISE_SPAN, table.rate)
        self.noise = np.where(table.missing, noise / TINY, noise)

    def change_size(self, change_variance: Signal, heart: Signal) -> Signal:
        """The change's standard deviation at each point, from each beat's variance."""
        tall = ramp(np.abs(heart) / self._rms, *TALL)  # a long T wave takes the window with it
        window = self._after_qrs * np.maximum(self._before_t_end, tall)
        return window * np.sqrt(change_variance[:, self._beat] + (LEAST_CHANGE * heart) ** 2)
