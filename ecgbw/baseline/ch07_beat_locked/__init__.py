"""The default method (chapter 07): beats repeat, and wander does not.

Read `model.py` first: it states the model, and fits it. Then read its parts, in this order:

- `table.py`: the ECG as points, and as rows with one for each beat.
- `similar.py`: which beats count in which template.
- `templates.py`: the mean of similar beats, and the changes that several beats share.
- `zero.py`: the PR points, through which the baseline is made to run.
- `prior.py`: what is known of the variances in advance.
- `solver.py`: the most probable curves, given the variances.

`block.py` runs the model on a stretch of a recording. Before the model it takes out an electrode's
jumps (`jumps.py`), and finds the beats, unless they are given (`given.py`). After it, the leads of
one heart are brought to agree (`leads.py`, and chapter 09). This file cuts a long recording into
blocks. In the other files, every array begins with an axis of leads, even if there is only one.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike

from ...dsp import blocks, interpolated
from ...qrs.ch10_rhythm import HeartRate, slowed
from ...recording import Indices, Mask, Signal
from ...validation import (
    Range,
    check_fs,
    check_parameters,
    check_signal,
    parameters_of,
    sees_leads,
    validated,
)
from .block import fit_block
from .given import beats_of_each_heart
from .settings import Part, Settings, settings_for
from .table import POINT_FS, samples_per_point

# A long recording is fitted in blocks of so many seconds, which bounds the memory that is needed.
BLOCK = 900.0
# Each has a margin of so many seconds, which holds the beats that its templates need.
MARGIN = 40.0


@dataclass(frozen=True, eq=False)
class Fit:
    """What `fit_baseline` returns."""

    baseline: Signal
    std: Signal
    beats: Indices | tuple[Indices, ...]
    pr_points: Indices | tuple[Indices, ...]
    matched: Mask | tuple[Mask, ...]


def _pieces(
    leads: Signal,
    fs: float,
    heart_rate: float | None,
    given: Indices | None,
    settings: Settings,
    with_std: bool,
) -> Iterator[tuple[slice, Fit]]:
    """Fit samples × leads of one heart in blocks. Yield the samples and the fit of each block.

    A block is fitted with a margin on each side, which is then dropped, so that no seam shows.
    """
    step = samples_per_point(slowed(fs, heart_rate))
    size, margin = (step * round(seconds * POINT_FS) for seconds in (BLOCK, MARGIN))
    for wide, own in blocks(len(leads), size, margin):
        beats = given
        if given is not None:
            beats = given[(given >= wide.start) & (given < wide.stop)] - wide.start
        block = fit_block(leads[wide].T, fs, heart_rate, beats, settings)

        first, stop = own.start - wide.start, own.stop - wide.start
        baseline = block.baseline[:, first:stop].T
        wanted = np.arange(first, stop) if with_std else np.empty(0)
        std = interpolated(block.std, block.at, wanted).T
        inside = (block.beats >= first) & (block.beats < stop)
        beats, pr_points = (wide.start + at[inside] for at in (block.beats, block.pr_points))
        yield own, Fit(baseline, std, beats, pr_points, block.matched[inside])


def _fit(
    signal: Signal,
    fs: float,
    with_std: bool,
    limit: float,
    without: Part,
    joint: bool,
    heart_rate: float | None,
    beats: Any,
) -> Fit:
    """The fit of a checked signal. Without `with_std` its `std` is empty, which saves memory."""
    settings = settings_for(limit, without)
    columns = signal.reshape(len(signal), -1)
    hearts = [slice(None)] if joint else [slice(i, i + 1) for i in range(columns.shape[1])]
    all_given = beats_of_each_heart(beats, len(hearts), len(signal), fs, heart_rate)

    baseline = np.empty(columns.shape)
    std = np.empty((len(columns) if with_std else 0, columns.shape[1]))
    of_each_heart = []
    for leads, given in zip(hearts, all_given):
        of_each_piece = []
        for own, piece in _pieces(columns[:, leads], fs, heart_rate, given, settings, with_std):
            baseline[own, leads], std[own, leads] = piece.baseline, piece.std
            of_each_piece.append((piece.beats, piece.pr_points, piece.matched))
        of_each_heart.append([np.concatenate(parts) for parts in zip(*of_each_piece)])

    # The beats, their PR points and which are matched: as arrays, or with an array for each lead.
    by_beat: Any = of_each_heart[0] if joint or signal.ndim == 1 else zip(*of_each_heart)
    return Fit(baseline.reshape(signal.shape), std.reshape(-1, *signal.shape[1:]), *by_beat)


@validated
@sees_leads
def beat_locked(
    x: Signal,
    fs: float,
    *,
    limit: Annotated[float, Range(0.5, 8, "Hz")] = 5.0,
    without: Part = "nothing",
    joint: bool = False,
    heart_rate: HeartRate = None,
    beats: ArrayLike | None = None,
) -> Signal:
    """Find the baseline with a model: ECG = baseline + template + the beat's own change + noise.

    This is the default method (chapter 07). A beat's template is the mean of similar beats, and
    the variances of the other three are learned from the signal. Zero ends up at the isoelectric
    level. `fit_baseline` also gives the baseline's error bar, and the beats.

    Parameters
    ----------
    x : array_like
        One lead or samples × leads, in any unit.
    fs : float
        The sampling rate, in hertz.
    limit : float
        The fastest wander to follow, in hertz. The baseline is this quick only where the wander
        is. A lower limit keeps more of the heart's changes, and leaves more wander.
    without : str
        A part of the method to leave out, to see its worth. The notes list them.
    joint : bool
        The columns are leads of one heart (chapter 09). They then share their beats, and every
        linear relation among them survives, such as III = II - I.
    heart_rate : float or None
        A rough rate, in beats a minute. It is needed above 200, as for a rat or a mouse. Above
        80, all the method's frequencies rise in proportion to it, `limit` included.
    beats : array_like or None
        The sample index of each beat, in rising order, such as a cardiologist's labels. They are
        used in place of the detector's. A mark may lie anywhere on its QRS complex. One array
        serves all the leads; without `joint`, a tuple with an array for each lead will do too.

    Returns
    -------
    numpy.ndarray
        The baseline, shaped like `x` and in its unit.

    Warns
    -----
    UserWarning
        If the heart seems too fast, and `heart_rate` was not given.

    Notes
    -----
    Under rough wander it takes part of a brief change of the heart for wander, and the reverse.
    The learning of the variances does not converge: it is stopped after four rounds, because each
    further round would remove more wander, and erase more of the heart's changes too.

    These are the values of `without`, beside "nothing", and what each leaves out:

    - "templates": the templates, and with them the changes.
    - "changes": each beat's own change of its ST segment and T wave.
    - "shapes": the choice of similar beats for a template, so that all beats count.
    - "following": the greater weight of nearer beats.
    - "distant beats", or "distant kin": the search for similar beats far away, for a rare beat.
    - "zero": the isoelectric level as zero.
    - "weights": the learning of the noise from the residuals.
    - "unmatched beats", or "strangers": the large noise under a beat that has no template.
    - "adaptation": the learning of the baseline's roughness. The cut-off is 2 Hz, or `limit`.
    - "jumps": the search for electrode jumps.
    - "fallback": the large noise in a stretch with no beats.
    - "directions": with `joint`, the use of the other leads to clear wander from a template.

    References
    ----------
    P. H. C. Eilers, "A perfect smoother", Analytical Chemistry 75(14), 3631–3636, 2003.

    D. J. C. MacKay, "Bayesian interpolation", Neural Computation 4(3), 415–447, 1992.

    Examples
    --------
    >>> from ecgbw import baseline, metrics, simulate
    >>> wander = simulate.wander("breathing")  # 30 s at 360 Hz, 0.5 mV RMS
    >>> found = baseline.beat_locked(simulate.ecg().signal + wander, 360)
    >>> round(metrics.shape_error(wander, found), 2)  # mV
    0.0
    """
    return _fit(x, fs, False, limit, without, joint, heart_rate, beats).baseline


def fit_baseline(x: ArrayLike, fs: float, **parameters: Any) -> Fit:
    """Estimate the baseline by the default method, with its error bar and its beats.

    Parameters
    ----------
    x : array_like
        One lead or samples × leads, in any unit. NaN and infinite samples count as missing.
    fs : float
        The sampling rate, in hertz.
    **parameters
        Those of `ecgbw.baseline.beat_locked`: `limit`, `without`, `joint`, `heart_rate` and
        `beats`.

    Returns
    -------
    Fit
        Its `baseline` is that of `estimate_baseline`. Its `std`, shaped like `x` and in its unit,
        is the standard deviation of the baseline's error: about nine errors in ten lie within two
        of it. It is large in a gap and where there are no beats, 0 for a flat lead, and infinite
        where a lead has no valid sample for many minutes.

        Three arrays have an entry for each beat. `beats` has its sample index, as it was found or
        given. `pr_points` has the sample that stands for its isoelectric level: zero is a mean of
        these levels over the common beats nearby. `matched` is True if it had a template, and
        False if no other beat is like it, so that the baseline under it is a guess. For samples ×
        leads without `joint`, each of the three is a tuple with an array for each lead.

    Raises
    ------
    ValueError
        If the signal, the rate or a parameter cannot be used. The message gives the remedy.

    Notes
    -----
    The error bar cannot see wander that keeps step with the heart, and it is too narrow under
    strong electrode motion. ``docs/results.md`` says how it was calibrated.

    Examples
    --------
    >>> import ecgbw
    >>> record = ecgbw.load("sample", duration=10)
    >>> fit = ecgbw.fit_baseline(record.signal, record.fs)
    >>> corrected = record.signal - fit.baseline
    >>> doubtful = 2 * fit.std > 0.1  # mV: an ST level here may be a small square out
    >>> doubtful.shape
    (3600,)

    The ST level of each beat that had a template, 0.1 s after its R peak:

    >>> st_points = fit.beats + round(0.1 * record.fs)
    >>> usable = fit.matched & (st_points < len(corrected))
    >>> trend = corrected[st_points[usable]] - corrected[fit.pr_points[usable]]
    >>> len(trend) > 10
    True
    """
    fs = check_fs(fs)
    signal = check_signal(x, fs)
    check_parameters(beat_locked, parameters, fs, len(signal) / fs)
    defaults = {name: given.default for name, given in parameters_of(beat_locked).items()}
    return _fit(signal, fs, True, **defaults | parameters)
