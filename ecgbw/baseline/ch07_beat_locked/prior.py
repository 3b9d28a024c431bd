"""What is known of the noise and of the changes before anything is learned."""

import numpy as np

from ...dsp import ramp, running_median, triangular_smoothing
from ...recording import Indices, Signal
from .settings import Settings
from .similar import NEIGHBOURS, QRS_REACH, TINY, SimilarBeats
from .table import SHARE, BeatTable

# The method knows no unit, so sizes are measured against the RMS of the beats nearby.
# The standard deviation of the noise is at least this share of that RMS.
LEAST_NOISE = 0.1
# From the PR point to the R peak it is larger by this share, because a QRS complex changes its
# shape, and a paced one above all. Needed by: test_worst_cases.py.
QRS_NOISE = 0.15
# The noise is pooled over this many seconds to each side.
NOISE_SPAN = 0.25

# The standard deviation of a change is at least this share of the template's height.
LEAST_CHANGE = 0.13
# A change sets in over this many seconds after the QRS complex, and fades over as many as T ends.
EDGE = 0.05
# A change of the ST segment may begin before that, just after R. So this share of its variance
# counts as noise there. Needed by: test_changes_and_error_bar.py.
ONSET = 0.04
# After T's usual end, a wave lower than the first of these shares of the RMS cannot change. One
# that is taller than the second is still the T wave, and can.
TALL = (0.5, 1.5)


class Prior:
    """`start` is a first, slow baseline at the table's points.

    Attributes
    ----------
    power
        Leads × beats: the mean square of the beats nearby.
    calm, beat_weights
        Leads × beats: 1 for a beat of the usual power and near 0 for one that an artefact swamps;
        and that over the `power`, which is its first weight in a template.
    least_noise, noise
        Leads × points: the noise variance at best, and with what cannot be foretold added.
    in_qrs_end
        For each point: the share of its beat's change variance that counts as noise there.
    st_t_columns, in_st_t
        The columns of a row in which a change can lie; and, as rows of those columns, True from
        the R peak to the end of the T wave.
    """

    def __init__(
        self,
        table: BeatTable,
        similar: SimilarBeats,
        pr_points: Indices,
        start: Signal,
        settings: Settings,
    ) -> None:
        since, squares = table.since, (table.samples - start) ** 2
        own_power = table.means(squares)
        self.power = running_median(own_power, NEIGHBOURS)
        self.power += TINY**2 * squares.max(axis=1, keepdims=True) + np.finfo(float).tiny ** 0.25
        self.beat_weights = 1 / np.maximum(own_power, self.power)
        self.calm = self.power * self.beat_weights
        self._beat, self._rms = table.beat, np.sqrt(self.power)[:, table.beat]

        # The T wave ends sooner in a fast rhythm, with the root of the interval (Bazett's rule).
        interval = running_median(table.intervals, NEIGHBOURS)[table.beat]
        t_end = settings.t_end * np.sqrt(interval)
        self._after_qrs = ramp(since - EDGE, -EDGE / 2, EDGE / 2) * (since < 2 * t_end)
        self._before_t_end = ramp(since - t_end, EDGE, -EDGE)
        self.in_qrs_end = ONSET * ((since > 0) & (since < EDGE))
        after_r_peak = (since > 0) & (since < t_end + EDGE)
        times = table.column_times
        self.st_t_columns = slice(*np.searchsorted(times, [0, t_end.max() + EDGE]))
        in_st_t = table.rows(np.broadcast_to(after_r_peak, squares.shape))
        self.in_st_t = in_st_t[..., self.st_t_columns]

        # Where nothing foretells the heart, all that the first baseline left may be heart.
        unmatched = (since > -QRS_REACH) / (1 + similar.count[table.beat]) ** 2
        # A gap, or the end of the signal, may hide the R peak of a beat that is due.
        cut_short = table.sums(table.missing & (since > 0)) > 0
        hidden = cut_short[:, table.beat] & (since > (1 - SHARE) * interval)
        beatless = hidden | table.before_first_row | (since > settings.silence)
        unknown = settings.unmatched * unmatched + beatless
        left_over = np.abs(triangular_smoothing(squares, NOISE_SPAN, table.rate))

        half_a_point = table.fs / table.rate / 2
        in_qrs = (table.at - half_a_point > pr_points[table.beat]) & (since < 0)
        self.least_noise = (LEAST_NOISE * self._rms) ** 2
        noise = self.least_noise + in_qrs * (QRS_NOISE * self._rms) ** 2 + unknown * left_over
        self.noise = np.where(table.missing, noise / TINY, noise)

    def change_size(self, change_variance: Signal, heart: Signal) -> Signal:
        """The change's standard deviation at each point, from each beat's variance."""
        tall = ramp(np.abs(heart) / self._rms, *TALL)  # a long T wave takes the window with it
        window = self._after_qrs * np.maximum(self._before_t_end, tall)
        return window * np.sqrt(change_variance[:, self._beat] + (LEAST_CHANGE * heart) ** 2)
