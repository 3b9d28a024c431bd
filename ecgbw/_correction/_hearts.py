"""Which columns of a recording are leads of one heart, and so may share a fit.

A file may hold pulse waves, a motion sensor or a second person beside the ECG, and their names
often do not say so. The beats do: each lead of a heart repeats a sharp wave at that heart's beats.
``docs/results.md`` says how often this is right.
"""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from ..dsp import around, butterworth
from ..io._names import is_ecg
from ..qrs import detect_qrs
from ..qrs.ch10_rhythm import SLOWEST_WAVE, slowed
from ..qrs.ch10_rhythm._1_candidates import BAND, BELOW_NYQUIST, NOTHING
from ..recording import Indices, Mask, Recording, Signal, leads_of
from ..validation import MIN_SECONDS, collect_findings, prepare

# A long recording is judged on so many stretches of so many seconds, spread from end to end.
STRETCHES, STRETCH = 10, 20.0
# The waves are compared within so many seconds of a beat, which holds even a wide QRS complex.
REACH = 0.15
# An ECG changes more often than this near a beat. A counter or a marker changes once or twice.
FEWEST_CHANGES = 5
# With fewer beats than this, nothing can be said to repeat.
FEWEST_BEATS = 3
# At its heart's beats, a lead's waves correlate with their mean by more than this. Others give 0.
ALIKE = 0.5
# A pulse wave has under 1 % of its power in the band of the QRS complex. A paced beat has over 3 %.
SHARP = 0.02
# Breathing alone changes the height of a QRS complex by this share, so less counts for little.
LEAST_VARIATION = 0.03
# A second heart needs this clarity. A loose electrode has about 50, and most ECG leads over 200.
CLEAR = 100
# Beats of several shapes vary in height. So a named lead's need only be more prominent, or sharper,
# than a loose electrode's artefacts.
PROMINENT, VERY_SHARP = 24, 0.27
# The ECG is usually the first column, so a later one is preferred only if so many times as clear.
CLEARER = 4
# Of a lead's own beats, at least this share lie near those of another lead of its heart.
COINCIDING = 0.6


@dataclass(frozen=True)
class Group:
    """Columns that were recorded together, and are corrected together."""

    columns: tuple[int, ...]
    samples: range  # the time in which they were recorded
    is_ecg: bool = True
    is_usable: bool = True  # A column with hardly a sample suits no method, and is left as it is.

    def of(self, record: Recording) -> Signal:
        """Its samples × leads, which are copied only if the recording has other columns too."""
        leads = leads_of(record)
        return leads if len(self.columns) == leads.shape[1] else leads[:, self.columns]

    def overlaps(self, other: "Group") -> bool:
        """Whether they share more than half of the shorter one's time."""
        ours, theirs = self.samples, other.samples
        shared = min(ours.stop, theirs.stop) - max(ours.start, theirs.start)
        return 2 * shared > min(len(ours), len(theirs))


@dataclass(frozen=True)
class Waves:
    """What a column shows at some beats."""

    likeness: float = 0.0  # the usual correlation of a wave with the mean of the others
    sharpness: float = 0.0  # the share of the median wave's power that lies in the QRS band
    prominence: float = 0.0  # the usual height of a wave, over the usual level in that band
    variation: float = 0.0  # the share by which a wave's height differs from the usual one

    @property
    def clarity(self) -> float:
        """Heartbeats stand out, look alike and keep their height. Steps and artefacts do less."""
        return self.prominence * self.likeness / (self.variation + LEAST_VARIATION)


class Column:
    """One column, with the beats that are found in it alone."""

    def __init__(self, x: Signal, name: str, fs: float, heart_rate: float | None) -> None:
        x, missing = prepare(x, fs)
        x = x - x[0]  # A large offset would cost precision.
        self.is_named, self._fs = is_ecg(name), slowed(fs, heart_rate)
        self._is_live = ~missing & np.ptp(x).astype(bool)
        self._changes = np.diff(x, prepend=x[0]) != 0
        self._whole = butterworth(x, self._fs, SLOWEST_WAVE, order=2)
        edges = BAND[0], min(BAND[1], BELOW_NYQUIST * self._fs)
        self._band = butterworth(x, self._fs, edges, order=2)
        self._detect = partial(detect_qrs, x, fs, heart_rate=heart_rate)

    @cached_property
    def beats(self) -> Indices:
        with collect_findings():  # The correction itself will tell of a heart that is too fast.
            beats = self._detect()
        return beats[self._is_live[beats]]

    @cached_property
    def own(self) -> Waves:
        return self.waves_at(self.beats)

    def waves_at(self, beats: Indices) -> Waves:
        beats, reach = beats[self._is_live[beats]], round(REACH * self._fs)
        if len(beats) < FEWEST_BEATS:
            return Waves()
        if np.median(around(self._changes, beats, reach, reach).sum(axis=1)) < FEWEST_CHANGES:
            return Waves()
        waves, wholes = (around(x, beats, reach, reach) for x in (self._band, self._whole))
        shapes = _of_length_one(waves)
        others = _of_length_one(shapes.sum(axis=0) - shapes)
        heights = np.ptp(waves, axis=1) + NOTHING
        level = np.median(abs(self._band[self._is_live])) + NOTHING
        return Waves(
            likeness=float(np.median(np.sum(shapes * others, axis=1))),
            sharpness=np.median(waves, axis=0).var() / (np.median(wholes, axis=0).var() + NOTHING),
            prominence=float(np.median(heights) / level),
            variation=float(np.median(abs(np.log(heights / np.median(heights))))),
        )

    def shows(self, beats: Indices) -> bool:
        """Whether it is a lead of the heart that has these beats."""
        waves = self.waves_at(beats)
        repeats = waves.likeness > ALIKE and waves.sharpness > SHARP
        if not repeats or self.is_named or len(self.beats) < FEWEST_BEATS:
            return repeats
        # A pulse wave repeats with the heart too, and a runner may take two steps to each beat.
        distances = abs(self.beats[:, None] - beats).min(axis=1)
        coinciding = np.mean(distances < REACH * self._fs)
        return self.own.sharpness > SHARP and bool(coinciding > COINCIDING)

    @property
    def is_clear(self) -> bool:
        """Whether its own beats are enough to show a heart, beside one that is known already."""
        is_no_artefact = self.own.prominence > PROMINENT or self.own.sharpness > VERY_SHARP
        return self.own.clarity > CLEAR or (self.is_named and is_no_artefact)

    @property
    def score(self) -> float:
        """The higher it is, the likelier this is an ECG."""
        return self.own.clarity * self.own.sharpness


def _of_length_one(rows: Signal) -> Signal:
    return rows / (np.linalg.norm(rows, axis=1, keepdims=True) + NOTHING)


def _excerpt(x: Signal, fs: float) -> Signal:
    length = round(STRETCH * fs)
    if len(x) <= STRETCHES * length:
        return x
    starts = np.linspace(0, len(x) - length, STRETCHES, dtype=np.intp)
    return np.concatenate([x[start : start + length] for start in starts])


def _by_beats(columns: dict[int, Column]) -> list[list[int]]:
    """The columns that share their beats. Each list begins with its clearest."""
    found: list[list[int]] = []
    left = sorted(columns, key=lambda n: (columns[n].is_named, columns[n].score), reverse=True)
    while left:
        first, best = left[0], columns[left[0]]
        has_beats = best.own.sharpness > SHARP
        own = [n for n in left if n == first or (has_beats and columns[n].shows(best.beats))]
        left = [n for n in left if n not in own]
        if found and best.is_named and not best.is_clear:
            found[0] += own  # It is noisy or loose, and still a lead of the first heart.
        else:
            found.append(own)
    return found


def _groups(columns: dict[int, Column], samples: range) -> list[Group]:
    """The groups of one turn. The ECG that is most likely to be meant comes first."""
    first, *others = columns.values()
    if all(column.shows(first.beats) for column in [first, *others]):  # which is usual, and quick
        return [Group(tuple(columns), samples)]
    found = _by_beats(columns)
    best = columns[found[0][0]]

    def is_rival(own: list[int]) -> bool:
        clearest = columns[own[0]]
        return clearest.is_named == best.is_named and CLEARER * clearest.score >= best.score

    main = min(filter(is_rival, found), key=min, default=found[0])
    groups = []
    for own in sorted(found, key=lambda own: (own is not main, min(own))):
        clearest = columns[own[0]]
        has_qrs = clearest.own.sharpness > SHARP and (own is main or clearest.is_clear)
        groups.append(Group(tuple(sorted(own)), samples, clearest.is_named or has_qrs))
    return groups


def _turns(valid: Mask, columns: list[int], fs: float) -> dict[range, list[int]]:
    """The columns that were recorded in each turn, longest turn first. Most files have one."""
    turns: dict[range, list[int]] = {}
    for column in columns:
        own = valid[:, column]
        turns.setdefault(range(own.argmax(), len(own) - own[::-1].argmax()), []).append(column)
    shared = min(turn.stop for turn in turns) - max(turn.start for turn in turns)
    if shared >= MIN_SECONDS * fs:  # For some time, all of them were being recorded.
        return {range(len(valid)): columns}
    return dict(sorted(turns.items(), key=lambda turn: -len(turn[0])))


def groups_of(record: Recording, heart_rate: float | None) -> list[Group]:
    """Each column in one group. The first group is the likeliest to be the ECG that is meant."""
    leads, fs, groups = leads_of(record), record.fs, []
    valid, every, whole = np.isfinite(leads), range(leads.shape[1]), range(len(leads))
    counts = np.array([np.count_nonzero(own) for own in valid.T])
    usable = [n for n in every if counts[n] >= MIN_SECONDS * fs]
    if len(every) == 1 or not usable:
        return [Group(tuple(every), whole)]
    for samples, numbers in _turns(valid, usable, fs).items():
        excerpt = _excerpt(leads[samples.start : samples.stop], fs)
        columns = {n: Column(excerpt[:, n], record.leads[n], fs, heart_rate) for n in numbers}
        groups += _groups(columns, samples)
    first, *others = sorted(groups, key=lambda group: not group.is_ecg)
    # An empty column gets no weight in a fit, so it may go with any.
    first = replace(first, columns=tuple(n for n in every if n in first.columns or not counts[n]))
    for sparse in (n for n in every if counts[n] and n not in usable):
        others.append(Group((sparse,), first.samples, is_ecg=False, is_usable=False))
    return [first, *others]
