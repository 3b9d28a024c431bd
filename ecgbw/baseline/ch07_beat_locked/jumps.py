"""Find an electrode's jumps, so that they can be taken out before the beats are sought.

A wide or paced beat also has a steep edge, and a new level after it. So a jump must pass two
tests. Its level lasts; and when a like stretch of the ECG is subtracted, a clean step is left.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import signal

from ...dsp import at_every_sample, block_means, interpolated, ramp, running_median
from ...qrs.ch10_rhythm import WORK_FS
from ...recording import Signal

# A suspect is a step in a running median, which reaches so many seconds to each side. No wave of
# a beat holds a level for that long.
LASTING = 0.35
# The size of that step is taken over so many seconds to each side.
STEP_REACH = 0.15
# The usual step, and the best-matching segment, are sought within so many seconds to each side.
SEARCHED = 6.0
# A suspect is at least this many times the usual step.
UNUSUAL = 6

# A jump is complete within so many seconds to each side of its middle.
RISE = 0.03
# A line is fitted to so many seconds on each side. That is longer than an ST segment, so that a
# sudden ST elevation is no jump. Needed by: test_worst_cases.py.
LEVEL = 0.32
# The RMS distance from those lines is at most this share of the jump.
CLEAN = 0.06
# The median's step over the jump's size lies between these. It is under 1 when a jump settles.
AGREEMENT = (0.4, 1.5)


@dataclass(frozen=True)
class Jump:
    middle: int  # a sample
    rise: float  # samples from foot to top
    sizes: Signal  # one for each lead; zero where it does not show


class Suspect(NamedTuple):
    point: int  # of the coarse grid
    lead: int
    lasting: float  # the size of the step in the running median
    least: float  # the smallest size that counts there


def _suspects(coarse: Signal, fs: float, smallest: float) -> list[Suspect]:
    """The large steps in the running median."""
    level = running_median(coarse, round(LASTING * fs))
    steps, reach = np.zeros(level.shape), round(STEP_REACH * fs)
    steps[:, reach:-reach] = level[:, 2 * reach :] - level[:, : -2 * reach]

    # The usual step and the tallest wave, in pieces that are long enough to hold a beat.
    length = min(round(SEARCHED / 4 * fs), level.shape[1])
    count = level.shape[1] // length
    sizes = abs(steps[:, : count * length]).reshape(-1, count, length)
    waves = abs(coarse - level)[:, : count * length].reshape(-1, count, length)
    usual = running_median(np.sort(sizes)[..., length // 2], 4)
    tallest = running_median(waves.max(axis=2), 4)
    least = np.maximum(UNUSUAL * usual, smallest * tallest) + 1e-6 * np.ptp(coarse) + 1e-100

    pieces = np.arange(level.shape[1]) // length
    least = least.take(pieces, axis=1, mode="clip")
    excess = abs(steps) / least
    points, _ = signal.find_peaks(excess.max(axis=0), height=1, distance=LASTING * fs)
    leads = excess[:, points].argmax(axis=0)
    return list(map(Suspect, points, leads, steps[leads, points], least[leads, points]))


def _best_match(lead: Signal, centre: int, fs: float) -> int | None:
    """How many samples away the stretch lies whose slopes are most like those around `centre`."""
    slopes, half = np.diff(lead), round(2 * LASTING * fs)
    slopes = np.sign(slopes) * np.sqrt(abs(slopes))  # or the jump itself would decide the match
    near = np.arange(max(centre - half, 0), min(centre + half, len(slopes)))
    taper = np.cos(np.pi / 2 * (near - centre) / half)
    # Σ taper · (other - own)² at every lag, less the term Σ taper · own², which they all share.
    distance = np.correlate(slopes**2, taper) - 2 * np.correlate(slopes, taper * slopes[near])
    lags = np.arange(len(distance)) - near[0]
    others = abs(lags) >= LASTING * fs
    return int(lags[others][distance[others].argmin()]) if others.any() else None


def _clean_step(rest: Signal, lead: int, lasting: float, fs: float) -> tuple[int, Signal]:
    """Where `rest` steps most steeply, and by how much in each lead where that is all it does."""
    rise, level = round(RISE * fs), round(LEVEL * fs)
    calm = running_median(rest, rise + 1)  # rid of the spikes that a mismatched QRS leaves
    edge = np.sign(np.arange(-2 * rise, 2 * rise + 1))
    steepness = np.correlate(calm[lead], np.sign(lasting) * edge, mode="same")
    middle = level + int(steepness[level:-level].argmax())

    # Fit a line to each side. Their gap at the middle is the step.
    n = np.arange(rise, level + 1)
    line = np.column_stack([np.ones(len(n)), n])
    sides = np.array([calm[:, middle - n], calm[:, middle + n]])
    fitted = sides @ line @ np.linalg.inv(line.T @ line)
    sizes = fitted[1, :, 0] - fitted[0, :, 0]
    stray = np.sqrt(np.mean((sides - fitted @ line.T) ** 2, axis=(0, 2)))
    return middle, sizes * (stray < CLEAN * abs(sizes))


def _shape(step: Signal, fs: float) -> tuple[int, float]:
    """The middle and the length of the ramp from 0 to 1 that fits `step` best, in samples."""
    n, rises = np.arange(len(step)), 2 * RISE * fs / 2 ** np.arange(5)  # each half the last
    middles = n[:: max(round(rises[-1] / 2), 1)]
    ramps = ramp((n - middles[:, None]) / rises[:, None, None], -0.5, 0.5)
    misfits = abs(ramps - step).sum(axis=2)
    which, where = np.unravel_index(misfits.argmin(), misfits.shape)
    return int(middles[where]), float(rises[which])


def _trial(x: Signal, fs: float, centre: int, lead: int, lasting: float) -> Jump | None:
    """The jump near `centre`, if the step of size `lasting` in that `lead` is one."""
    step = max(round(fs / WORK_FS), 1)
    first, stop = max(centre - round(SEARCHED * fs), 0), centre + round(SEARCHED * fs)
    lag = _best_match(block_means(x[lead, first:stop], step), (centre - first) // step, fs / step)
    if lag is None:
        return None
    reach = round((STEP_REACH + LEVEL) * fs)
    at = centre + np.arange(-reach, reach + 1)
    rest = x.take(at, axis=1, mode="clip") - x.take(at + lag * step, axis=1, mode="clip")
    middle, sizes = _clean_step(block_means(rest, step), lead, lasting, fs / step)
    if not sizes[lead] or not AGREEMENT[0] < lasting / sizes[lead] < AGREEMENT[1]:
        return None
    near = middle * step + np.arange(-round(2 * RISE * fs), round(2 * RISE * fs) + 1)
    rising = rest[lead, near] / sizes[lead]
    middle, rise = _shape(rising - np.median(rising[: len(near) // 4 + 1]), fs)
    return Jump(int(at[near[middle]]), rise, sizes)


def find_jumps(x: Signal, coarse: Signal, fs: float, step: int, smallest: float) -> list[Jump]:
    """The jumps in leads × samples, in order. `coarse` holds the means of `step` samples."""
    found: list[Jump] = []
    for point, lead, lasting, least in _suspects(coarse, fs / step, smallest):
        jump = _trial(x, fs, point * step + step // 2, lead, lasting)
        clear = found[-1].middle + LEVEL * fs if found else 0
        if jump and abs(jump.sizes[lead]) >= least and clear < jump.middle < x.shape[1]:
            found.append(jump)
    return found


def staircase(jumps: list[Jump], length: int) -> Signal:
    """Leads × samples: the jumps as steps that never settle. The baseline is left to do that."""
    corners = np.ravel([(j.middle - j.rise / 2, j.middle + j.rise / 2) for j in jumps])
    tops = np.cumsum([jump.sizes for jump in jumps], axis=0)
    levels = np.repeat(np.vstack([0 * tops[0], tops]), 2, axis=0)[1:-1]
    knots = np.union1d(np.floor(corners), np.ceil(corners))  # the samples beside each corner
    return at_every_sample(interpolated(levels.T, corners, knots), knots, length)
