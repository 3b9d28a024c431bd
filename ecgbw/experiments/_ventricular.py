"""Chapters 06 and 07: how far each method bends the baseline under real ventricular beats."""

from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np
import pandas as pd

from .. import simulate
from ..dsp import around
from ..io import load
from ..recording import Indices, Recording, Signal
from ._records import MITDB, NORMAL, VENTRICULAR, beat_labels
from ._rivals import Others, contenders
from ._scoring import Cleaner, Rows, cleaner, over_records, tabulate

SKIPPED = 4  # beats at each end of a record
LONGEST = 4.0  # seconds from an event's first beat to its last
LEAST_PAUSE = 0.55  # seconds to the next beat, so that its PR segment is clear of the T wave
PR_LEAD, PR_WIDTH = 0.08, 0.02  # seconds before a label, and over which the level is a mean
MAX_SCATTER = 0.025  # millivolts of the four PR levels about their line
SCORED = (0.1, 0.5)  # seconds before the first beat, and after the last
ALONE = 20.0  # seconds to the nearest other ventricular beat, for a beat to be lone
LARGE = 150  # microvolts: an error of one and a half small squares
KINDS = ["lone", "run", "frequent"]
# The parts that rare beats need. The last two are "distant beats" and "unmatched beats", under the
# names by which readers' copies of chapter 07 look up their rows.
ABLATED = ("nothing", "shapes", "distant kin", "strangers")


@dataclass(frozen=True)
class Event:
    """Ventricular beats between normal ones, whose PR levels give the true baseline: `line`."""

    kind: str
    span: Indices
    pr: Indices
    line: Signal

    def error(self, baseline: Signal) -> float:
        """The largest bend, in microvolts. An offset that the neighbours share is forgiven."""
        offset = np.mean(baseline[self.pr] - np.polyval(self.line, self.pr))
        distance = baseline[self.span] - np.polyval(self.line, self.span)
        return 1e3 * float(np.abs(distance - offset).max())


def events(record: Recording) -> list[Event]:
    """The events in one whole lead of an MIT-BIH record."""
    (at, symbols), fs = beat_labels(record.source), record.fs
    wide, normal = np.isin(symbols, VENTRICULAR), np.isin(symbols, NORMAL)
    found = []
    for first, after in np.flatnonzero(np.diff(wide, prepend=False, append=False)).reshape(-1, 2):
        if first < SKIPPED or after > len(at) - SKIPPED:
            continue
        last, neighbours = after - 1, [first - 2, first - 1, after, after + 1]
        brief = at[last] - at[first] <= LONGEST * fs
        if not (normal[neighbours].all() and brief and at[after] - at[last] >= LEAST_PAUSE * fs):
            continue
        pr, half = at[neighbours] - round(PR_LEAD * fs), int(PR_WIDTH * fs / 2)
        levels = around(record.signal, pr, half, half).mean(axis=1)
        line = np.polyfit(pr, levels, 1)
        if np.std(levels - np.polyval(line, pr)) > MAX_SCATTER:
            continue
        alone = np.count_nonzero(abs(at[wide] - at[first]) <= ALONE * fs) == 1
        kind = "run" if last > first else "lone" if alone else "frequent"
        span = np.arange(at[first] - round(SCORED[0] * fs), at[last] + round(SCORED[1] * fs))
        found.append(Event(kind, span, pr, line))
    return found


def _one_lead(cleaners: dict[str, Cleaner], source: tuple[str, int]) -> Rows:
    name, lead = source
    record = load(name, lead=lead)
    if not (found := events(record)):
        return
    wander = simulate.wander("real", record.duration, record.fs, seed=lead)
    for method, clean in cleaners.items():
        quiet, noisy = (record.signal - clean(record.signal + w, record.fs) for w in (0, wander))
        for event in found:
            tags = {"method": method, "record": name, "kind": event.kind}
            yield tags | {"error": event.error(noisy), "error_quiet": event.error(quiet)}


def score_events(cleaners: dict[str, Cleaner], records: list[str] = MITDB) -> pd.DataFrame:
    """For each method, record and kind of event: the count, and the mean errors."""
    rows = tabulate(partial(_one_lead, cleaners), product(records, (0, 1)), "ventricular beats")
    rows["part"] = np.where(rows["record"].isin(MITDB[::2]), "tuning", "held out")
    rows["large_quiet"] = rows["error_quiet"] > LARGE
    return rows.groupby(["method", "part", "kind", "record"], as_index=False).agg(
        events=("error", "size"),
        error=("error", "mean"),
        error_quiet=("error_quiet", "mean"),
        large_quiet=("large_quiet", "sum"),
    )


def by_kind(rows: pd.DataFrame) -> pd.DataFrame:
    """Pool the rows of `score_events`: one row for each method, best on lone beats first."""
    rows = rows.assign(error_large=100 * rows["large_quiet"] / rows["events"])
    scores = ["error", "error_quiet", "error_large"]
    table = over_records(rows, scores, ["method", "kind"], "events").unstack()
    table = table.rename(columns={"records": "error_records"}).reindex(columns=KINDS, level="kind")
    table.columns = [score.replace("error", kind) for score, kind in table.columns]
    table["records"] = rows.groupby("method")["record"].nunique()
    return table.sort_values("lone_quiet")


def ventricular(others: Others = None) -> pd.DataFrame:
    return score_events(others or contenders())


def ventricular_ablation() -> pd.DataFrame:
    rows = score_events({part: cleaner("beat_locked", without=part) for part in ABLATED})
    return rows.rename(columns={"method": "without"})
