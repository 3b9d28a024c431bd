"""Step 7: the model, and how its variances are learned.

    ECG = baseline + template + change + noise

The template is the mean of similar beats. The other three are Gaussian:

- The baseline's second differences have a mean, the `curvature`, and a variance, the `roughness`.
  Both vary from second to second. So deep breathing is curved, and need not be rough.
- The change is smooth, and is zero but for the ST segment and the T wave. Its `change_variance`
  is each beat's own. So a bump with calm on both sides is explained as heart.
- The `noise` variance is each point's own. It is large where the heart cannot be foretold: under
  a beat that has no template, in a stretch with no beats, and in a gap.

Given the variances, `Solver` finds the curves. Given the curves, each variance becomes the sum of
the squares found, divided by the number of values that the data determined (MacKay 1992). That
number is approximated, since the exact one needs an inverse matrix. The two steps take turns.
"""

import numpy as np

from ...dsp import ramp, triangular_smoothing
from ...recording import Signal
from .table import BeatTable
from .similar import TINY, SimilarBeats
from .zero import IsoelectricLevel
from .templates import mean_beats, shared_changes
from .solver import Solver
from .prior import NOISE_SPAN, Prior
from .leads import leak
from .settings import Settings

# Where the learning starts.
CUTOFFS = (0.9, 2.4)  # hertz: for the first guess, and for round 1, whose templates are better
FIRST_CHANGE = 0.5  # of the beats' RMS: large, so that the baseline keeps out of a change at first
LEAST_TRUST = 0.01  # is added to each beat's trust, so that none has a weight of zero
WARY_ROUNDS = 2  # in which trust counts, since a curve that once dives into a beat stays there

# The learning.
ROUNDS = 6
ROUGHNESS_SPAN = 0.8  # seconds to each side over which the curvature and roughness are pooled
HEADROOM = 1.55  # times the roughness found, so that it can grow within those few rounds
DETERMINED = 3.5  # about how many values of one beat's change the data determine

# The error bar, as calibrated on real wander.
WIDENING = 5.5  # times the posterior variance, which knows nothing of the template's own error
MISTAKEN = 0.5  # of the square of a change is added, since it may have been wander after all


class Model:
    """The model of one table. `start` is a first, slow baseline, at the table's points."""

    def __init__(self, table: BeatTable, start: Signal, settings: Settings) -> None:
        self.table, self.start, self.settings = table, start, settings
        self.similar = SimilarBeats(table, settings)
        self.zero = IsoelectricLevel(table, self.similar, settings)
        self.prior = Prior(table, self.similar, start, settings)
        self.solver = Solver(table.at * table.rate / table.fs, table.rate)
        self._similar_rows = self.similar.sum(1.0 * table.own) + TINY
        # In a pause the heart is at zero, if we know where that is. If not, it stays as it was.
        self._held = np.where(table.in_pause, self.zero.unknown[:, table.beat], 1)
        # Near an end the curvature fades out, or the baseline would shoot off along a parabola.
        from_end = np.minimum(table.at, table.at[-1] - table.at) / table.fs
        self._inside = ramp(from_end, 0, ROUGHNESS_SPAN)

    def fit(self) -> tuple[Signal, Signal]:
        """The baseline and the variance of its error, at the table's points."""
        table, prior, y = self.table, self.prior, self.table.samples
        trust = self.zero.trust[table.beat] + LEAST_TRUST
        noise, beat_weights = prior.noise, np.ones(prior.power.shape)

        # A first guess: stiff, and with no change allowed.
        heart = self._heart(self.start, beat_weights, shared=False)
        roughness = prior.least_noise * self._ratio_for(CUTOFFS[0])
        baseline, _ = self.solver.solve(y - heart, noise / trust, 0 * y, roughness, 0)

        roughness = prior.least_noise * self._ratio_for(CUTOFFS[1])
        change_variance = FIRST_CHANGE**2 * prior.power
        for number in range(1, ROUNDS + 1):
            # The curves, given the variances.
            heart = self._heart(baseline, beat_weights, shared=True)
            size = prior.change_size(change_variance, heart)
            noise = noise / trust if number <= WARY_ROUNDS else noise
            noise = noise + prior.in_qrs_end * change_variance[:, table.beat]
            differences = self.solver.second_differences(baseline)
            curvature = self._inside * triangular_smoothing(differences, ROUGHNESS_SPAN, table.rate)
            baseline, change = self.solver.solve(y - heart, noise, curvature, roughness, size)

            # The share of a point that is determined is the mean of the smoother's gain over all
            # frequencies: cutoff / √8, in radians a point. Divided by the weight, that is about
            # the posterior variance, the diagonal of chapter 07's P.
            weights = 1 / (noise + size**2)
            usual_weight = self._pooled(weights) + TINY * weights
            cutoff = np.sqrt(np.sqrt(roughness * usual_weight))
            posterior = cutoff / np.sqrt(8) / usual_weight
            if number == ROUNDS:
                break

            # The variances, given the curves.
            residual = y - heart - baseline - change
            differences = self.solver.second_differences(baseline) - curvature
            roughness = self._learned_roughness(differences, weights * posterior, usual_weight)
            # Chapter 07's cᵀK⁻¹c for each beat: at the solution, K⁻¹c is residual / noise.
            innovations = np.maximum(table.sums(change * residual / noise), 0)
            change_variance = change_variance * innovations / DETERMINED
            noise = self._learned_noise(residual)
            beat_weights = 1 / table.means(posterior)
        return baseline, WIDENING * posterior + MISTAKEN * change**2 + self._level_variance()

    def _pooled(self, values: Signal) -> Signal:
        """The local mean of values that are not negative. `abs` undoes any rounding below zero."""
        return np.abs(triangular_smoothing(values, ROUGHNESS_SPAN, self.table.rate))

    def _ratio_for(self, cutoff: float) -> float:
        """The ratio of roughness to noise at which the baseline passes half of this frequency."""
        return (2 * np.pi * min(cutoff, self.settings.fastest) / self.table.rate) ** 4

    def _heart(self, baseline: Signal, beat_weights: Signal, shared: bool) -> Signal:
        """The templates above a baseline, as points; if asked, with the `shared` changes."""
        table, weights = self.table, beat_weights[..., None]
        baseline = self.zero.through(baseline)
        rows = table.rows(table.samples - baseline)
        templates = mean_beats(rows, table.own, weights, self.similar, self.settings)
        if len(rows) > 1:
            templates -= leak(templates, table, baseline, self.settings)[:, None]
        if shared:
            columns = self.prior.in_st_t.any(axis=(0, 1))
            changes = ((rows - templates) * self.prior.in_st_t)[..., columns]
            templates[..., columns] += shared_changes(changes, weights, self.similar)
        return table.points(templates) * self._held

    def _learned_roughness(self, differences: Signal, determined: Signal, weight: Signal) -> Signal:
        """From the second differences nearby, within the two cut-offs that are allowed."""
        roughness = HEADROOM * self._pooled(differences**2) / (self._pooled(determined) + TINY)
        least, most = self._ratio_for(self.settings.slowest), self._ratio_for(self.settings.fastest)
        return np.clip(roughness, least / weight, most / weight)

    def _learned_noise(self, residual: Signal) -> Signal:
        """From the residuals around each point, and those at that point of the similar beats."""
        table, squares = self.table, residual**2 * ~self.table.missing
        around = triangular_smoothing(squares, NOISE_SPAN, table.rate)
        of_similar = table.points(self.similar.sum(table.rows(squares)) / self._similar_rows)
        return self.prior.noise + self.settings.residual_weight * (around + of_similar)

    def _level_variance(self) -> Signal:
        """With no beat or no PR segment to go by, the level is uncertain by as much as a beat."""
        table = self.table
        silent = self._pooled((table.since > self.settings.silence).astype(float))
        in_gap = table.missing & ~table.outside
        lost = silent**4 + in_gap + self.zero.unknown[:, table.beat]  # ** 4 spares a brief pause
        return lost * self.prior.power[:, table.beat]
