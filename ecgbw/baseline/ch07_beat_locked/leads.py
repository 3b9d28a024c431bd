"""Step 9 (chapter 09): what several leads of one heart know about each other."""

import numpy as np
from scipy import linalg

from ...dsp import butterworth
from ...recording import Mask, Signal
from .table import BeatTable
from .similar import QRS_REACH, TINY
from .settings import Settings

QUIET = 0.25  # of its power from QRS to T is what a heart has in the rest of its cycle
RELATION = 0.01  # of the leads' size: a combination that stays below this is zero, but for rounding


def _covariance(rows: Signal, count: float) -> Signal:
    """How the leads move together. The diagonal is raised, since some leads are sums of others."""
    products = rows @ rows.T / count
    return products + np.diag(TINY * np.diag(products) + np.finfo(float).tiny ** 0.5)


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
    curves = np.array([np.interp(even, table.at, curve) for curve in baseline])
    quick = butterworth(curves, table.rate, cutoff, order=2)
    wander = _covariance(quick * settings.leak**0.5, quick.shape[1] * len(table.beats))
    owned = templates * own
    heart = _covariance(owned.reshape(len(own), -1), own.max(axis=0).sum())
    ratios, directions = linalg.eigh(heart, wander)
    mean_beat = directions.T @ (owned.sum(axis=1) / (own.sum(axis=1) + TINY))

    # The sine is zero before the QRS complex, as the templates are. It is fitted mostly where the
    # heart is quiet, or an ST shift that shows in few leads would be taken for it.
    angle, at_pr = 2 * np.pi * since / interval, -2 * np.pi * QRS_REACH / interval
    waves = np.array([np.cos(angle) - np.cos(at_pr), np.sin(angle) - np.sin(at_pr)])
    active = (since > -QRS_REACH) & (since < settings.t_end * np.sqrt(interval))
    seen = own.mean(axis=(0, 1))
    weighted = waves * seen / seen.sum() / np.where(active, 1, QUIET)
    equations = weighted @ waves.T + (ratios + TINY)[:, None, None] * np.eye(2)
    sizes = np.linalg.solve(equations, (mean_beat @ weighted.T)[..., None])[..., 0]
    return np.linalg.solve(directions.T, sizes @ waves)


def _projection(leads: Signal) -> Signal:
    """The matrix that makes a set of curves obey every linear relation that these leads obey."""
    scale = leads.std(axis=1, keepdims=True) + np.finfo(float).tiny
    scaled = (leads - leads.mean(axis=1, keepdims=True)) / scale
    powers, directions = np.linalg.eigh(scaled @ scaled.T / scaled.shape[1])
    empty = directions[:, powers < RELATION**2]
    # With each lead in units of its own size, a lead that swings wildly takes the blame.
    return scale * (np.eye(len(leads)) - empty @ empty.T) / scale.T


def keep_relations(baseline: Signal, x: Signal, missing: Mask, fs: float) -> Signal:
    """Change `baseline` as little as will let relations such as III = II - I survive."""
    patterns = [np.zeros(len(x), dtype=bool)]
    if missing.any():
        patterns = list(np.unique(missing[:, 1:][:, np.diff(missing).any(axis=0)], axis=1).T)
        patterns.append(missing[:, 0])
    for absent in patterns:
        present = np.flatnonzero(~absent)
        if len(present) < 2:
            continue
        usable = np.flatnonzero(~missing[present].any(axis=0))
        some = x[np.ix_(present, usable[:: len(usable) // 5000 + 1])]  # thousands are ample
        here = np.ix_(present, (absent == missing.T).all(axis=1)) if missing.any() else ...
        mean = some.mean(axis=1, keepdims=True)
        baseline[here] = mean + _projection(some) @ (baseline[here] - mean)
    return baseline
