"""What `clean` measures in a recording, for the report, and what it says of it."""

import numpy as np

from ..recording import Indices, Recording, Signal, leads_of

LONG_PAUSE = 4.0  # seconds: a heart seldom waits longer, so beats may have been lost
LONGEST_HARMLESS = 0.05  # seconds of missing samples: too few to hide a QRS complex
COARSE_FS = 20  # hertz: ample for the usual size of a baseline, and light on a day's recording
CAUSES = "it may be noise or a loose lead, but also a true pause or a fast, wide rhythm."
Measures = dict[str, float | str]  # under the report's headings


def about_beats(record: Recording, beats: Indices | tuple[Indices, ...]) -> tuple[str, Measures]:
    """How many beats there are, and how much of the signal has none. Gaps do not count.

    Of leads with beats of their own, it gives the highest count, and the stretches where all lack.
    """
    each = beats if isinstance(beats, tuple) else (beats,)
    missing = np.flatnonzero(~np.isfinite(leads_of(record)).any(axis=1))
    edges = np.unique(np.concatenate([[0, len(record.signal)], *each]))
    pauses = np.diff(edges - np.searchsorted(missing, edges)) / record.fs
    most, whole = max(each, key=len), pauses.sum()
    lost = pauses[pauses > LONG_PAUSE].sum()
    measures: Measures = {"no_beats_share": lost / whole if len(most) else 1.0}

    intervals = np.diff(most) / record.fs
    spans_a_gap = np.diff(np.searchsorted(missing, most)) > LONGEST_HARMLESS * record.fs
    if len(intervals := intervals[~spans_a_gap & (intervals <= LONG_PAUSE)]):
        measures["heart_rate_bpm"] = 60 / intervals.mean()

    count = f"{len(most)} beat" + "s" * (len(most) > 1)
    if not len(most):
        note = (
            f"No beats in all {whole:.0f} s (100 %). Check that it is an ECG, its rate, "
            f"and any --heart-rate. Then look at it: {CAUSES}"
        )
    elif lost:
        note = (
            f"{count}, but no beats in {lost:.0f} s of {whole:.0f} s "
            f"({100 * lost / whole:.0f} %). Look there: {CAUSES}"
        )
    else:
        note = f"{count}, and no stretch of over {LONG_PAUSE:g} s with no beats."
    return note, measures


def are_simultaneous(record: Recording) -> bool:
    """Whether at some moment every lead has a sample, but for those that never do."""
    valid = np.isfinite(leads_of(record))
    return bool(valid[:, valid.any(axis=0)].all(axis=1).any())


def about_leads(record: Recording) -> list[str]:
    """A note on the leads that hold nothing, if there are any."""
    leads = leads_of(record)
    live = np.fmax.reduce(leads) > np.fmin.reduce(leads)
    empty = [name for name, is_live in zip(record.leads, live) if not is_live]
    return [f"Flat or missing throughout: lead {', '.join(empty)}."] if empty else []


def about_baseline(record: Recording, baseline: Signal, std: Signal | None) -> Measures:
    """The size of the wander and of the error bar, each in its worst lead. Gaps do not count."""
    step = max(int(record.fs // COARSE_FS), 1)
    wander = np.ma.masked_invalid(baseline[::step].reshape(-1, len(record.leads)))
    found = {"wander_rms": wander.std(axis=0).max()}
    if std is not None:
        errors = np.ma.masked_array(std[::step].reshape(wander.shape), wander.mask)
        found["usual_std"] = np.ma.median(errors, axis=0).max()
        found["largest_std"] = std.max(where=np.isfinite(baseline), initial=0)
    return {name: float(value) for name, value in found.items() if value is not np.ma.masked}
