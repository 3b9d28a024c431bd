"""What a correction found, as sentences and as the figures of a report."""

from collections.abc import Iterable

import numpy as np

from ..baseline import METHODS
from ..recording import leads_of
from ..validation import parameters_of
from ._beats import LONG_PAUSE, Beats
from ._correct import Correction
from ._doubt import Doubt

COARSE_FS = 20  # hertz: ample for the usual size of a baseline, and light on a day's recording
CAUSES = "it may be noise or a loose lead, but also a true pause or a fast, wide rhythm."
Measures = dict[str, float | str]  # under the report's headings


def about_beats(beats: Beats) -> str:
    """How many beats there are, and how much of the signal has none. Gaps do not count."""
    count = f"{len(beats.at)} beat" + "s" * (len(beats.at) > 1)
    lost, whole = beats.seconds_lost, beats.seconds
    if not len(beats.at):
        return (
            f"No beats in all {whole:.0f} s (100 %). Check that it is an ECG, its rate, "
            f"and any --heart-rate. Then look at it: {CAUSES}"
        )
    if lost:
        return (
            f"{count}, but no beats in {lost:.0f} s of {whole:.0f} s "
            f"({100 * lost / whole:.0f} %). Look there: {CAUSES}"
        )
    return f"{count}, and no stretch of over {LONG_PAUSE:g} s with no beats."


def about_columns(correction: Correction) -> list[str]:
    """Which columns went together, which look like no ECG, and which hold nothing."""
    record, groups, notes = correction.record, correction.groups, []

    def names(columns: Iterable[int]) -> str:
        return ", ".join(record.leads[column] for column in sorted(columns))

    hearts = [group for group in groups if group.is_ecg]
    listed = "; ".join(names(group.columns) for group in hearts)
    if len({group.samples for group in hearts}) > 1:
        notes.append(f"These leads were recorded in turn, and were corrected apart: {listed}.")
    elif len(hearts) > 1:
        notes.append(
            f"These have different beats, and were corrected apart: {listed}. They may be several "
            f"hearts, or a heart and a sensor. The beats counted are {names(hearts[0].columns)}'s."
        )
    elif hearts and len(hearts[0].columns) > 1 and correction.parameters.get("joint"):
        count = len(hearts[0].columns)
        notes.append(f"Its {count} leads were corrected together, as those of one heart: {listed}.")
    if others := [column for group in groups if not group.is_ecg for column in group.columns]:
        notes.append(f"These look like no ECG, and were corrected apart from any: {names(others)}.")
    is_live = [np.fmax.reduce(lead) > np.fmin.reduce(lead) for lead in leads_of(record).T]
    if empty := [column for column, live in enumerate(is_live) if not live]:
        notes.append(f"Flat or missing throughout: {names(empty)}.")
    return notes


def notes_on(correction: Correction, method: str) -> list[str]:
    notes = [about_beats(correction.beats()), *about_columns(correction)]
    notes += {type(finding): str(finding) for finding in correction.findings}.values()  # one each
    ranges = [given.range for given in parameters_of(METHODS[method]).values() if given.range]
    if correction.record.unit != "mV" and any("mV" in usual.unit for usual in ranges):
        notes.append(f"{method} expects millivolts, and the unit is unknown. Give unit= (--unit).")
    return notes


def measures_of(correction: Correction) -> Measures:
    """Each size is that of its worst lead. Gaps do not count, and nor does what is no ECG."""
    record, beats = correction.record, correction.beats()
    found: Measures = {"leads": " ".join(record.leads), "duration_s": record.duration}
    found |= {"unit": record.unit, "no_beats_share": beats.seconds_lost / beats.seconds}
    if beats.heart_rate:
        found["heart_rate_bpm"] = beats.heart_rate

    hearts = [group for group in correction.groups if group.is_ecg] or correction.groups
    columns = [column for group in hearts for column in group.columns]
    step, sizes = max(int(record.fs // COARSE_FS), 1), []
    for baseline, std, *_ in map(correction.lead, columns):
        if (some := (present := np.isfinite(baseline))[::step]).any():
            sizes.append([baseline[::step][some].std()])
            if std is not None:
                sizes[-1] += [np.median(std[::step][some]), std.max(where=present, initial=0)]
    found |= zip(["wander_rms", "usual_std", "largest_std"], map(max, zip(*sizes)))

    if "usual_std" in found:
        doubt = Doubt(correction)
        relative = doubt.relative_std[:, columns]
        cell = relative.max(axis=1).argmax()
        found["worst_relative_std"] = relative.max()
        if len(beats.pauses):  # A stretch with no beats is worse than any std, which may be small.
            first, stop = max(beats.pauses, key=np.ptp)
            cell = min(first + round(LONG_PAUSE / 2 * record.fs), stop - 1) // doubt.step
        place = relative[cell].argmax()
        found["worst_lead"], found["worst_column"] = record.leads[columns[place]], columns[place]
        found["worst_time_s"] = float(cell * doubt.step / record.fs)
    return found
