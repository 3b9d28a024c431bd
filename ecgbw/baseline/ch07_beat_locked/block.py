"""One block of a recording, from its samples to its baseline: the jumps, the beats, the model."""

from dataclasses import dataclass

import numpy as np

from ...dsp import at_every_sample, block_means, butterworth, interpolated, triangular_smoothing
from ...qrs.ch10_rhythm import onto_r_peaks, rhythm, slowed
from ...recording import Indices, Mask, Signal
from ...validation import prepare
from .jumps import find_jumps, staircase
from .leads import keep_relations
from .model import Model
from .settings import Settings
from .similar import RARE
from .table import BeatTable, samples_per_point
from .zero import usual_pr_points

GENTLE = 0.5  # hertz: the cut-off of the first baseline, between breathing and a slow heart


@dataclass(frozen=True)
class Block:
    """The fit of one block. Its places are counted in samples from the block's start."""

    baseline: Signal  # leads × samples
    at: Signal  # the places of some points, about 20 to a second
    std: Signal  # leads × points: the standard deviation of the baseline's error
    beats: Indices
    pr_points: Indices
    matched: Mask


def _live_leads(
    raw: Signal,
    gaps: Mask,
    real_fs: float,
    heart_rate: float | None,
    given: Indices | None,
    settings: Settings,
) -> Block:
    """The fit of leads × samples, none of them flat, with their `gaps` bridged."""
    fs = slowed(real_fs, heart_rate)
    step = samples_per_point(fs)

    # The jumps are taken out first of all, or each would be taken for a beat.
    x, coarse = raw, block_means(raw, step)
    if jumps := find_jumps(x, coarse, fs, step, settings.least_jump):
        stairs = staircase(jumps, x.shape[1])
        x = x - stairs
        coarse = block_means(x, step)
    beats = rhythm(x, real_fs, heart_rate=heart_rate) if given is None else given

    at: Signal = step * np.arange(coarse.shape[1], dtype=np.float64) + (step - 1) / 2
    filtered = butterworth(coarse, fs / step, GENTLE, order=4)
    curves = coarse - filtered
    if len(beats) < RARE:  # There is nothing to average, so all that the filter left is in doubt.
        variance = triangular_smoothing(filtered**2, 1 / GENTLE, fs / step)
        variance += np.mean(filtered**2, axis=1, keepdims=True)
        pr_points, matched = usual_pr_points(beats, fs), np.zeros(len(beats), dtype=bool)
    else:
        table = BeatTable(x, gaps, fs, beats if given is None else onto_r_peaks(x, fs, given))
        model = Model(table, interpolated(curves, at, table.at), settings)
        at, (curves, variance) = table.at, model.fit()
        pr_points, matched = model.zero.points, model.similar.matched

    baseline = at_every_sample(curves, at, x.shape[1])
    if jumps:
        baseline += stairs
    if len(x) > 1:
        baseline = keep_relations(baseline, raw, gaps, fs)
    return Block(baseline, at, np.sqrt(variance), beats, pr_points, matched)


def _flat_leads(x: Signal, fs: float, given: Indices | None) -> Block:
    """A flat lead is its own baseline, with no error. It has only the beats that are given."""
    beats = np.empty(0, dtype=np.intp) if given is None else given
    unmatched = np.zeros(len(beats), dtype=bool)
    return Block(
        x, np.zeros(1), np.zeros((len(x), 1)), beats, usual_pr_points(beats, fs), unmatched
    )


def _among_flat(rows: Signal, live: Mask) -> Signal:
    """The rows of the `live` leads, with a row of zeros in the place of each flat one."""
    if live.all():
        return rows
    every = np.zeros((len(live), rows.shape[1]))
    every[live] = rows
    return every


def fit_block(
    leads: Signal, fs: float, heart_rate: float | None, given: Indices | None, settings: Settings
) -> Block:
    """The fit of leads × samples of one heart. With no beats `given`, it finds them."""
    x, gaps = (np.array(rows) for rows in zip(*(prepare(lead, fs) for lead in leads)))
    offsets = x[:, :1].copy()
    x -= offsets  # A large offset would cost precision.
    live = np.ptp(x, axis=1) > 0
    if live.any():
        rows = slice(None) if live.all() else live  # A slice makes no copy.
        found = _live_leads(x[rows], gaps[rows], fs, heart_rate, given, settings)
    else:
        found = _flat_leads(x[live], slowed(fs, heart_rate), given)

    baseline, std = _among_flat(found.baseline, live), _among_flat(found.std, live)
    baseline += offsets
    baseline[gaps] = np.nan
    std[gaps.all(axis=1)] = np.inf  # Of a lead with no sample, nothing is known.

    # A beat that was found on the bridge over a gap is no beat. One that was given stays.
    seen = ~gaps[:, found.beats][live].all(axis=0)
    keep = seen if given is None else slice(None)
    matched = found.matched & seen
    return Block(baseline, found.at, std, found.beats[keep], found.pr_points[keep], matched[keep])
