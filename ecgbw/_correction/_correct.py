"""From a recording, a method and its parameters to the baseline, its error bar and the beats."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..baseline import METHODS, estimate_baseline, fit_baseline
from ..baseline.ch07_beat_locked.given import beats_of_each_heart
from ..qrs import detect_qrs
from ..recording import Indices, Recording, Signal, leads_of
from ..validation import collect_findings, parameters_of
from ._beats import Beats
from ._hearts import Group, groups_of


class Estimate(NamedTuple):
    """What a method found. Only the default method gives more than the baseline."""

    baseline: Signal
    std: Signal | None = None
    pr_points: Indices | tuple[Indices, ...] | None = None  # a tuple for leads that were apart
    beats: Indices | tuple[Indices, ...] | None = None

    def part(self, samples: slice, column: int) -> Estimate:
        """Some samples of one lead, with the PR points counted from the first of them."""
        baseline, std = (
            None if v is None else v.reshape(len(v), -1)[samples, column] for v in self[:2]
        )
        points = self.pr_points[column] if isinstance(self.pr_points, tuple) else self.pr_points
        if points is not None:
            points = points[(points >= samples.start) & (points < samples.stop)] - samples.start
        return Estimate(np.asarray(baseline), std, points)


def estimate(x: Signal, fs: float, method: str, parameters: Mapping[str, Any]) -> Estimate:
    if method != "beat_locked":
        return Estimate(estimate_baseline(x, fs, method, **parameters))
    fit = fit_baseline(x, fs, **parameters)
    return Estimate(fit.baseline, fit.std, fit.pr_points, fit.beats)


class Correction:
    """What `correct` returns. Its `findings` are the warnings about the signal."""

    def __init__(self, record: Recording, groups: list[Group], heart_rate: float | None) -> None:
        self.record, self.groups, self.heart_rate = record, groups, heart_rate
        self.parameters: dict[str, Any] = {}  # what the method was given, for each group alike
        self.estimates: dict[Group, Estimate] = {}
        self.findings: list[Warning] = []
        self._beats: dict[Group, Beats] = {}

    @property
    def has_std(self) -> bool:
        return self.estimates[self.groups[0]].std is not None

    def group_of(self, column: int) -> Group:
        return next(group for group in self.groups if column in group.columns)

    def lead(self, column: int, samples: slice | None = None) -> Estimate:
        """The result for one column, or for some of its samples."""
        group, whole = self.group_of(column), slice(0, len(self.record.signal))
        return self.estimates[group].part(samples or whole, group.columns.index(column))

    def turns(self, column: int | None = None) -> list[Group]:
        """The groups whose beats are a column's: its own, and any recorded at other times."""
        turns = [self.groups[0] if column is None else self.group_of(column)]
        for group in self.groups:
            if not any(group.overlaps(other) for other in turns):
                turns.append(group)
        return sorted(turns, key=lambda group: group.samples.start)

    def beats(self, column: int | None = None) -> Beats:
        """Those of a column's heart; or of the recording's first, which is the likeliest ECG."""
        return Beats.joined([self._beats_in(group) for group in self.turns(column)])

    def has_fitted_beats(self, group: Group) -> bool:
        """Whether the method gave beats for the group as a whole. If not, the detector must."""
        return isinstance(self.estimates[group].beats, np.ndarray)

    def _beats_in(self, group: Group) -> Beats:
        if group not in self._beats:
            start, fs = group.samples.start, self.record.fs
            x, at = group.of(self.record)[start : group.samples.stop], self.estimates[group].beats
            if not group.is_usable:
                at = np.empty(0, dtype=np.intp)
            elif not self.has_fitted_beats(group):
                with collect_findings() as findings:
                    at = detect_qrs(x, fs, heart_rate=self.heart_rate)
                self.findings += findings
            missing = np.all([~np.isfinite(lead) for lead in x.T], axis=0)
            self._beats[group] = Beats.of(np.asarray(at), missing, start, fs)
        return self._beats[group]

    def corrected(self, in_place: bool = False) -> Recording:
        """The recording less its baseline. In place, that takes no memory, but spoils `record`."""
        leads = leads_of(self.record) if in_place else leads_of(self.record).copy()
        for column in range(leads.shape[1]):
            leads[:, column] -= self.lead(column).baseline
        return replace(self.record, signal=leads.reshape(self.record.signal.shape))


def correct(
    record: Recording,
    method: str,
    parameters: Mapping[str, Any],
    heart_rate: float | None = None,
    groups: list[Group] | None = None,
) -> Correction:
    """Correct every column, from end to end, and the leads of each heart together.

    `groups` are those of an earlier correction of this recording, which saves finding them again.
    The parameter ``joint=True`` overrules them: it says that all the columns are of one heart.
    """
    heart_rate = parameters.get("heart_rate", heart_rate)
    if parameters.get("joint"):
        groups = [Group(tuple(range(len(record.leads))), range(len(record.signal)))]
    correction = Correction(record, groups or groups_of(record, heart_rate), heart_rate)
    # Leads that were recorded in turn have a few beats each, and gain nothing from a joint fit.
    is_one_turn = len({group.samples for group in correction.groups}) == 1
    known, takes = {"joint": is_one_turn, "heart_rate": heart_rate}, parameters_of(METHODS[method])
    correction.parameters = {k: v for k, v in known.items() if v and k in takes} | {**parameters}

    with collect_findings() as correction.findings:
        for group in correction.groups:
            own = correction.parameters
            if not group.is_usable:
                correction.estimates[group] = Estimate(0 * group.of(record))  # NaN in its gaps
                continue
            # Without joint, the caller may give each lead its own beats.
            if own.get("beats") is not None and not own.get("joint"):
                sizes = len(record.leads), len(record.signal)
                given = beats_of_each_heart(own["beats"], *sizes, record.fs, heart_rate)
                own = own | {"beats": tuple(given[column] for column in group.columns)}
            correction.estimates[group] = estimate(group.of(record), record.fs, method, own)
    return correction
