"""Similarity weights, which say what each beat counts for in another's template."""

import numpy as np

from ...dsp import running_median
from ...recording import Mask, Signal
from .settings import Settings
from .table import BeatTable

QRS_REACH = 0.1  # seconds: even a wide QRS complex lies this near its peak
# So many beats to each side can count in a template.
REACH = 24
# What is usual at a beat is the median over so many beats to each side.
NEIGHBOURS = 7
# In a noisy lead, this many times the usual distance to the best match is still one shape. The
# tolerance is never widened by more than the same factor.
SLACK = 2.5
# At this many times the tolerance a weight is nothing, and a smaller one is slow to compute.
UNLIKE = 7.0
# A beat with fewer similar ones nearby is rare, and looks for more among the other rare beats.
RARE = 3
# A beat has a template if the similarities of the others to it add up to this much.
MATCHED = 0.5
# This keeps a divisor from being zero. It is nothing beside a QRS complex, or a whole weight.
TINY = 1e-6


def _chunks(rows: Signal) -> tuple[Signal, Signal]:
    """Each lead's rows in chunks of REACH; and each chunk with the one before and the one after.

    This turns "every beat against its neighbours" into one stack of small matrix products.
    """
    leads, beats, columns = rows.shape
    count = -(-beats // REACH)
    padded = np.zeros((leads, (count + 2) * REACH, columns))
    padded[:, REACH : REACH + beats] = rows
    # The neighbourhoods overlap, so they are views of one array, with a step of one chunk.
    to_lead, to_beat, to_column = padded.strides
    steps = (to_lead, REACH * to_beat, to_beat, to_column)
    neighbourhoods = np.ndarray((leads, count, 3 * REACH, columns), float, padded, strides=steps)
    return padded[:, REACH:-REACH].reshape(leads, count, REACH, columns), neighbourhoods


def _beats_apart() -> Signal:
    """How far the beat in each column of a chunk's neighbourhood is from the beat in each row."""
    return np.abs(np.arange(-REACH, 2 * REACH) - np.arange(REACH)[:, None])


def _weighted_sums(weights: Signal, rows: Signal) -> Signal:
    sums = weights @ _chunks(rows)[1]
    return sums.reshape(len(rows), -1, rows.shape[2])[:, : rows.shape[1]]


def _similarity(shapes: Signal, whole: Mask, tolerance: float) -> tuple[Signal, Signal]:
    """From 0 to 1 for each beat and neighbour, in chunks; and each lead's weight at each beat."""
    leads, beats, _ = shapes.shape
    own, others = _chunks(shapes)
    energy = np.einsum("lbi,lbi->lb", shapes, shapes)
    energy += TINY**2 * energy.max()
    own_energy, other_energy = _chunks(energy[..., None])
    other_energy = other_energy.swapaxes(2, 3)
    apart = _beats_apart()
    eligible = (apart > 0) & (apart <= REACH) & (other_energy[0] > 0)

    # The normalised distance, |a - b|² / (|a|² + |b|²): 0 for equal shapes, 1 for unrelated ones.
    distance = (-2 * own) @ others.swapaxes(2, 3)
    distance /= (own_energy + np.finfo(float).tiny) + other_energy
    distance += 1

    # Noise makes even equal beats differ, so the tolerance follows the usual best match.
    best = distance.min(axis=3, where=eligible, initial=1).reshape(leads, -1)[:, :beats]
    noisiness = np.maximum(SLACK * running_median(best, NEIGHBOURS) / tolerance, 1)
    distance /= tolerance * np.clip(_chunks(noisiness[..., None])[0], 1, SLACK)
    squares = np.minimum(distance, UNLIKE, out=distance) ** 2
    if leads == 1:
        return eligible * np.exp(-squares[0]), 1 / noisiness

    # The leads vote. A noisy one has little weight, and one with a gap in either beat has none.
    own_weight, other_weight = _chunks((whole / noisiness)[..., None] + TINY)
    weights = own_weight * other_weight.swapaxes(2, 3)
    votes = np.sum(weights * np.exp(-squares / 4), axis=0) / (weights.sum(axis=0) + TINY**3)
    return eligible * votes**4, 1 / noisiness  # the power lets a few dissenting leads decide


class SimilarBeats:
    """Weights between beats: high for two that lie close together and have like QRS complexes.

    A beat has no weight in its own template, which therefore never holds its own wander.

    Attributes
    ----------
    nearby, count
        About how many similar beats each beat has: within REACH, and anywhere.
    matched
        For each beat, whether it has a template.
    lead_weights
        Leads × beats: 1 for a lead whose beats repeat well, and little for a loose one.
    """

    def __init__(self, table: BeatTable, settings: Settings) -> None:
        complexes = table.close_ups[..., table.close_up_offsets >= -QRS_REACH * table.fs]
        line = np.linalg.qr(np.vander(np.arange(complexes.shape[2]), 2))[0]
        shapes = complexes - complexes @ line @ line.T  # wander is nearly straight over a QRS

        similarity, self.lead_weights = _similarity(shapes, table.whole, settings.tolerance)
        self.nearby = similarity.sum(axis=2).ravel()[: len(table.beats)]
        self._near = similarity / (1 + (_beats_apart() / settings.memory) ** 2)

        # The same search once more among the rare beats alone, where 24 neighbours span minutes.
        self.count, self._rare = self.nearby.copy(), np.flatnonzero(self.nearby < RARE)
        self._far = None
        if len(self._rare) > 1 and settings.far_weight:
            rare = self._rare
            similarity, _ = _similarity(shapes[:, rare], table.whole[:, rare], settings.tolerance)
            found = similarity.sum(axis=2).ravel()[: len(rare)]
            self.count[rare] = np.maximum(self.nearby[rare], found)
            self._far = settings.far_weight * similarity
        self.matched = self.count >= MATCHED

    def sum(self, rows: Signal) -> Signal:
        """For each beat, the weighted sum of the rows of the beats that are similar to it."""
        sums = _weighted_sums(self._near, rows)
        if self._far is not None:
            sums[:, self._rare] += _weighted_sums(self._far, rows[:, self._rare])
        return sums
