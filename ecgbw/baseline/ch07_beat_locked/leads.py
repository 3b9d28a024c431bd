"""What several leads of one heart know about each other (chapter 09)."""

import numpy as np
from scipy import linalg

from ...dsp import butterworth, interpolated, triangular_smoothing
from ...recording import Mask, Signal
from ...validation import MIN_SECONDS
from .settings import Settings
from .similar import QRS_REACH, TINY
from .table import BeatTable

# Between its T wave and its next QRS complex, a heart has this share of its power within them.
QUIET = 0.25
# The mean of more beats than this holds too little wander for `leak` to be worth its time.
FEW_BEATS = 200
# What is this many times its usual size is an artefact, such as an electrode that has come off. It
# must not decide how the leads are related. Needed by: test_worst_cases.py.
OUTLIER = 10

# A combination of leads that stays below this share of their size is zero, but for rounding.
RELATION = 0.01
# Such relations are sought in windows of about so many seconds, on about so many of the samples.
WINDOW = 10.0
SOME_SAMPLES = 350
# A lead's usual size is the median of its standard deviations in so many pieces of a window.
PIECES = 7


def _covariance(rows: Signal, count: float) -> Signal:
    """How the leads move together. The diagonal is raised, since some leads are sums of others."""
    products = rows @ rows.T / count
    return products + np.diag(TINY * np.diag(products) + np.finfo(float).tiny ** 0.5)


def _median(values: Signal) -> Signal:
    """The middle value along the last axis, as a column."""
    return np.sort(values)[..., [values.shape[-1] // 2]]


def _is_usual(sizes: Signal) -> Mask:
    """For each column of leads × sizes: whether no lead is far larger there than it mostly is."""
    return np.all(sizes <= OUTLIER * _median(sizes), axis=0)


def leak(templates: Signal, table: BeatTable, baseline: Signal, settings: Settings) -> Signal:
    """Leads × columns: the wander that a mean of few beats still holds.

    That is mostly a sine at the heart's rate. The heart fills few of the directions that the
    leads span, and the wander fills them all. So in each direction a sine is fitted to the mean
    beat, and believed as far as the wander outweighs the heart there: a Wiener filter.
    """
    interval, since, own = np.median(table.intervals), table.column_times, table.own
    cutoff = float(round(1 / interval, 2))  # rounded, so that filters can be used again
    # Wander at the heart's rate, or above, can pass for part of a beat.
    even = np.linspace(table.at[0], table.at[-1], len(table.at))
    quick = butterworth(interpolated(baseline, table.at, even), table.rate, cutoff, order=2)
    quick = quick * _is_usual(triangular_smoothing(abs(quick), interval, table.rate))
    wander = _covariance(quick * settings.leak**0.5, quick.shape[1] * len(table.beats))
    own = own * _is_usual(abs(templates).max(axis=2))[:, None]
    owned = templates * own
    heart = _covariance(owned.reshape(len(own), -1), own.max(axis=0).sum() + TINY)
    ratios, directions = linalg.eigh(heart, wander)
    mean_beat = directions.T @ (owned.sum(axis=1) / (own.sum(axis=1) + TINY))

    # The sine is zero before the QRS complex, as the templates are. It is fitted mostly where the
    # heart is quiet, or an ST shift that shows in few leads would be taken for it.
    angle, at_pr = 2 * np.pi * since / interval, -2 * np.pi * QRS_REACH / interval
    waves = np.array([np.cos(angle) - np.cos(at_pr), np.sin(angle) - np.sin(at_pr)])
    active = (since > -QRS_REACH) & (since < settings.t_end * np.sqrt(interval))
    seen = own.mean(axis=(0, 1))
    weighted = waves * seen / (seen.sum() + TINY) / np.where(active, 1, QUIET)
    equations = weighted @ waves.T + (ratios + TINY)[:, None, None] * np.eye(2)
    sizes = np.linalg.solve(equations, (mean_beat @ weighted.T)[..., None])[..., 0]
    return np.linalg.solve(directions.T, sizes @ waves)


def _relations(leads: Signal) -> Signal:
    """The matrix that picks out of any curves what breaks a linear relation of these leads.

    `leads` is leads × samples, or a stack of such windows. With no relation, the matrix is zero.
    """
    count = leads.shape[-1] // PIECES * PIECES
    pieces = leads[..., :count].reshape(*leads.shape[:-1], PIECES, -1)
    usual_size = _median(pieces.std(axis=-1))
    size = np.minimum(leads.std(axis=-1, keepdims=True), OUTLIER * usual_size)

    # Each lead is put in units of its own size, so one that swings wildly takes the blame.
    mean = leads.mean(axis=-1, keepdims=True)
    per_size = np.divide(1, size, out=np.zeros(size.shape), where=size > TINY**2 * abs(mean))
    directions, lengths, _ = np.linalg.svd((leads - mean) * per_size, full_matrices=False)
    empty = directions * (lengths < RELATION * np.sqrt(leads.shape[-1]))[..., None, :]
    return (size * empty) @ (per_size * empty).mT


def _breaches(leads: Signal, curves: Signal) -> Signal:
    """What must be taken from `curves` for them to obey every linear relation of these `leads`."""
    some = leads[:, :: max(leads.shape[1] // SOME_SAMPLES, 1)]
    return _relations(some) @ (curves - some.mean(axis=1, keepdims=True))


def _breaches_between_gaps(x: Signal, baseline: Signal, missing: Mask, fs: float) -> Signal:
    """The `_breaches` of the baseline, at each sample among the leads that are present there."""
    if not missing.any():
        return _breaches(x, baseline)
    breaches = np.zeros(x.shape)
    changes = np.diff(missing, prepend=~missing[:, :1]).any(axis=0)
    for absent in np.unique(missing[:, changes], axis=1).T:
        usable = ~missing[~absent].any(axis=0)
        if np.count_nonzero(~absent) > 1 and np.count_nonzero(usable) >= MIN_SECONDS * fs:
            here = np.ix_(~absent, (absent == missing.T).all(axis=1))
            breaches[here] = _breaches(x[np.ix_(~absent, usable)], baseline[here])
    return breaches


def keep_relations(baseline: Signal, x: Signal, missing: Mask, fs: float) -> Signal:
    """The baseline, changed as little as will let relations such as III = II - I survive.

    The relations are found in windows that overlap, and one window's result fades into the next.
    So an artefact that breaks a relation, or feigns one, does so only where it is.
    """
    count = max(round(x.shape[1] / (WINDOW / 2 * fs)) - 1, 1)
    edges = np.linspace(0, x.shape[1], count + 2).round().astype(np.intp)
    related: Mask = np.ones(count, dtype=bool)
    if count > 1:  # Most long recordings have no relation at all, which one call shows quickly.
        few = np.linspace(edges[:-2], edges[2:] - 1, SOME_SAMPLES, dtype=np.intp)
        related = np.any(_relations(x[:, few].transpose(2, 0, 1)), axis=(1, 2))

    mended = baseline.copy()
    for number in range(count):
        window = slice(edges[number], edges[number + 2])
        if related[number] or missing[:, window].any():
            heights = [number == 0, 1, number == count - 1]  # The two ends have no fade.
            fade = np.interp(np.r_[window], edges[number : number + 3], heights)
            part = np.s_[:, window]
            mended[part] -= fade * _breaches_between_gaps(
                x[part], baseline[part], missing[part], fs
            )
    return mended
