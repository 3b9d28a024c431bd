"""Step 4: the signal-quality check. The largest peaks of mere noise pass steps 1 to 3 too.

A heart's beats stand out, look alike and keep time. Noise may hide one of the three signs, and
disease another, so they are combined into one measure: the quality index.
"""

import numpy as np
from scipy import ndimage

from ...dsp import around, running_median
from ...recording import Indices, Mask, Signal
from ._1_candidates import NOTHING, Candidates
from ._2_choice import LEAST_RATIO

NEIGHBOURS = 7  # beats to each side that are judged together
SHAPE_REACH = 0.2  # seconds to each side of a beat that are compared
MATCH_REACH = 3  # beats to each side among which a beat's best-matching segment is sought
PATTERN = 3  # intervals: an early beat may come every second or third, and still keep time
LEAST_DISTANCE, LEAST_JITTER = 0.03, 0.02  # to be more alike or regular counts for little
QRS_FREQUENCY = (6, 28)  # hertz, RMS: outside this lie the remains of wander, or of hum
OBVIOUS = 12  # a peak-to-background ratio above this throughout is proof enough, which saves time
FLAWLESS = (6, 0.2)  # a beat with a higher ratio and a smaller distance needs no other sign
NOT_FLAT = 0.35  # of the samples around a real QRS complex change, even with no noise at all
STEADY = 0.1  # a jitter below this keeps time
# White noise has a quality of about 2, muscle noise about 6, and a clean ECG thousands.
WEAK, STRONG = 7, 40
FEWEST_STRONG = 8  # beats: a run above the weak threshold counts if so many pass the strong one


def distance_to_next(rows: Signal, weights: Signal, apart: int = 1) -> Signal:
    """The normalised distance, |a - b|² / (|a|² + |b|²), from each beat to the one `apart` on.

    `rows` is leads × beats × samples, and `weights` is leads × beats.
    """
    a, b, weights = rows[:, :-apart], rows[:, apart:], weights[:, :-apart]
    ab, aa, bb = (np.einsum("lbi,lbi->lb", *pair) for pair in ((a, b), (a, a), (b, b)))
    return 1 - 2 * np.sum(weights * ab, axis=0) / (np.sum(weights * (aa + bb), axis=0) + NOTHING)


def _to_best_match(band: Signal, at: Indices, weights: Signal, fs: float) -> Signal:
    """The normalised distance from each beat to the nearby one that is most like it."""
    rows = around(band, at, round(SHAPE_REACH * fs), round(SHAPE_REACH * fs))
    best = np.ones(len(at))
    for apart in range(1, MATCH_REACH + 1):
        distance = distance_to_next(rows, weights, apart)
        best[:-apart] = np.minimum(best[:-apart], distance)
        best[apart:] = np.minimum(best[apart:], distance)
    return best


def jitter_of(times: Signal, pattern: int) -> Signal:
    """By what fraction an interval usually differs from the next, or from one a pattern on."""
    logs = np.log(np.diff(times))
    jitters = [np.ones(len(times))]  # too few beats to measure it give no sign of it
    for apart in range(1, min(pattern, len(logs) // 2) + 1):
        usual = running_median(abs(logs[apart:] - logs[:-apart]), NEIGHBOURS)
        jitters.append(usual.take(np.arange(len(times)) - apart // 2 - 1, mode="clip"))
    return np.min(jitters, axis=0)


def _hysteresis(quality: Signal) -> Mask:
    """Two thresholds, so that a heart is followed into noise, but is not found in noise alone."""
    runs, _ = ndimage.label(quality > WEAK)
    strong_count = np.bincount(runs, quality > STRONG)
    return (runs > 0) & (strong_count[runs] >= min(FEWEST_STRONG, len(quality) / 2))


def passes_quality_check(candidates: Candidates, beats: Indices, at: Indices, fs: float) -> Mask:
    """For each of the `beats` among the `candidates`. `at` has their R peaks."""
    own_ratio = candidates.peak_to_background[beats]
    ratio = running_median(own_ratio, NEIGHBOURS)
    frequency = running_median(candidates.rms_frequency[beats], NEIGHBOURS)
    in_band = (frequency > QRS_FREQUENCY[0]) & (frequency < QRS_FREQUENCY[1])
    not_flat = candidates.changing_share[beats] > NOT_FLAT
    if ratio.min() > OBVIOUS and np.all(in_band & not_flat):
        return in_band
    # A paced complex may have no one peak, so beats that stand out are also lined up by their
    # energy. The others get no such second chance, which would let more noise pass.
    weights, centres = candidates.energy_weights[:, beats], candidates.at[beats]
    by_peak, by_energy = (_to_best_match(candidates.band, v, weights, fs) for v in (at, centres))
    own_distance = np.where(ratio > LEAST_RATIO, np.minimum(by_peak, by_energy), by_peak)
    distance = running_median(own_distance, NEIGHBOURS) + LEAST_DISTANCE
    jitter = jitter_of(candidates.time[beats], PATTERN) + LEAST_JITTER
    quality = (ratio - 1) / (distance * jitter)
    # This keeps clean beats that are very wide, or that the peaks of noise nearby outnumber.
    flawless = (own_ratio > FLAWLESS[0]) & (own_distance < FLAWLESS[1])
    # The flicker of an idle converter stands out, and looks alike. But it keeps no time.
    alive = not_flat | (jitter < STEADY)
    return alive & (_hysteresis(quality * in_band * alive) | flawless)
