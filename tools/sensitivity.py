"""Halve and double each constant of `beat_locked`, and see which score changes most.

``python -m tools.sensitivity`` writes ``data/sensitivity.csv``, in about ten minutes. It leaves out
LUDB's test set, on which nothing may be chosen.
"""

import ast
import inspect
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import MISSING, fields
from functools import cache
from unittest.mock import patch

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import ecgbw
from ecgbw import simulate
from ecgbw.baseline.ch07_beat_locked import given
from ecgbw.baseline.ch07_beat_locked.settings import WITHOUT, Settings
from ecgbw.experiments._accuracy import rhythm_cases
from ecgbw.experiments._changes import errors_and_shares, shares_kept
from ecgbw.experiments._jumps import jump_cases
from ecgbw.experiments._patients import patient_cases
from ecgbw.experiments._records import LUDB, QTDB
from ecgbw.experiments._scoring import Case, errors, real_cases
from ecgbw.experiments._twelve import _elevations_kept
from ecgbw.experiments._ventricular import events
from ecgbw.io._workbook import ROOT
from ecgbw.recording import Signal

from . import hard_cases

PACKAGE = "ecgbw.baseline.ch07_beat_locked"
MODULES = [module for name, module in sys.modules.items() if name.startswith(PACKAGE)]
VENTRICULAR = ("mitdb/205", "mitdb/223")  # between them: lone beats, frequent ones and runs
FS = 250
# Microvolts or percent. It is added to both scores before they are compared, so that a change in
# one that is nearly zero does not pass for a large one.
FLOOR = 1.0


def constants() -> dict[str, float | tuple[float, ...]]:
    """Every named number that the method's files define, but for the rules on given beats."""
    found = {f.name: f.default for f in fields(Settings) if f.default is not MISSING}
    for module in (m for m in MODULES if m is not given):
        for line in ast.parse(inspect.getsource(module)).body:
            name = ast.unparse(line.targets[0]) if isinstance(line, ast.Assign) else ""
            if name.isidentifier() and name.isupper():
                found[name] = getattr(module, name)
    return found


def awkward() -> Iterator[tuple[str, Signal, Signal]]:
    """What the real segments lack: a name, the true ECG, and what spoils it."""
    heart, wander = simulate.ecg(40, FS).signal, simulate.wander("real", 40, FS, rms=0.3)
    t = np.arange(len(heart)) / FS
    middle = abs(t - 20) < 8
    yield "no beats", np.where(middle, simulate.wander("sine", 40, FS, frequency=5), heart), wander
    yield "flutter", np.where(middle, simulate.wander("sine", 40, FS, frequency=3), heart), wander
    yield "gaps", np.where(t % 7 < 0.9, np.nan, heart), wander
    yield "hum", heart + simulate.mains(40, FS, rms=0.3), wander
    yield "noise", heart + simulate.white_noise(40, FS, rms=0.15), wander


@cache
def material() -> tuple[list[Case], list[Case], list[Case], list[ecgbw.Recording]]:
    real, jumps = (
        [case for case in cases if case.tags["record"] in QTDB[::2]]
        for cases in (real_cases(), jump_cases())
    )
    return real, jumps, list(rhythm_cases(seeds=2)), [ecgbw.load(name) for name in VENTRICULAR]


def hard_scores() -> dict[str, float]:
    """The worst cases, which a mean over the usual ones hides."""
    rough = [errors_and_shares(ecgbw.remove_baseline, c.truth, c.wander) for c in _patients()]
    return {
        "patients' wander, ST": np.mean([row["st"] for row in rough]),
        "patients' wander, most lost of three": 100 - min(row["three"] for row in rough),
        "electrodes off": hard_cases.electrodes_off(),
        "most lost of a hidden beat": hard_cases.hidden_beats("mitdb/214", 1).max(),
        "paced, swing": hard_cases.paced_swing(),
        "paced, zero": hard_cases.paced_zero(),
        "ventricular flutter, zero": hard_cases.flutter_zero(),
        "quick wander": hard_cases.quick_wander(),
        "lost of a sudden ST elevation": hard_cases.sudden_elevation().mean(),
    }


@cache
def _patients() -> list[Case]:
    return patient_cases()[::4]


def scores() -> dict[str, float]:
    """Errors in microvolts, or percentages lost. For each of them, less is better."""
    real, jumps, rhythms, records = material()
    rows = []
    for case in real:
        truth, x = case.truth, case.truth.signal + case.wander
        fit = ecgbw.fit_baseline(x, FS)
        quiet = errors(truth, ecgbw.remove_baseline(truth.signal, FS))["total"]
        outside = 100 * np.mean(abs(fit.baseline - case.wander) > 2 * fit.std)
        rows.append(errors(truth, x - fit.baseline) | {"no wander": quiet, "outside": outside})
    for case in real[::2]:
        kept = shares_kept(ecgbw.remove_baseline, case.truth, case.wander)
        rows.append({f"lost of {name}": 100 - kept[name] for name in ("alternans", "three", "ten")})
    for case in [*jumps, *rhythms]:
        corrected = ecgbw.remove_baseline(case.truth.signal + case.wander, FS)
        rows.append({case.tags.get("rhythm", "jumps"): errors(case.truth, corrected)["total"]})
    for record in records:
        baseline = ecgbw.estimate_baseline(record.signal, record.fs)
        rows += [{f"ventricular, {event.kind}": event.error(baseline)} for event in events(record)]
    for name, truth, wander in awkward():
        error = ecgbw.estimate_baseline(truth + wander, FS) - wander
        rows.append({name: 1e3 * np.sqrt(np.nanmean(error**2))})
    leads = ecgbw.load("ludb/50", lead="all")
    calm = ecgbw.estimate_baseline(leads.signal, leads.fs, "highpass", cutoff=0.3)
    for draw in range(6):
        moved = [simulate.wander("real", 10, leads.fs, seed=37 * (9 * draw + i)) for i in range(9)]
        wander = (simulate.lead_matrix() @ moved).T
        baseline = ecgbw.estimate_baseline(leads.signal + wander, leads.fs, joint=True)
        rows.append({"twelve leads": 1e3 * np.mean((baseline - wander - calm).std(axis=0))})
    for name in LUDB[:5]:
        rows += [{"lost of a local ST": 100 * abs(1 - r["kept"])} for r in _elevations_kept(name)]
    return pd.DataFrame(rows).mean().to_dict() | hard_scores()


def scores_with(name: str, factor: float) -> dict[str, float] | None:
    """None if the method cannot run with that value."""
    value = constants()[name]
    scaled = tuple(factor * v for v in value) if isinstance(value, tuple) else factor * value
    scaled = round(scaled) if isinstance(value, int) else scaled
    with ExitStack() as changes:
        changes.enter_context(
            patch.dict(WITHOUT["nothing"], {name: scaled} if name.islower() else {})
        )
        for module in (m for m in MODULES if name.isupper() and hasattr(m, name)):
            changes.enter_context(patch.object(module, name, scaled))
        try:
            return scores()
        except (ValueError, IndexError):
            return None


def main() -> None:
    usual = pd.Series(scores())
    trials = [(name, factor) for name in constants() for factor in (0.5, 2)]
    found = Parallel(-1, backend="multiprocessing")(delayed(scores_with)(*t) for t in trials)
    rows = []
    for (name, factor), scored in zip(trials, found):
        row = {"constant": name, "value": constants()[name], "factor": factor}
        if scored is None:
            rows.append(row | {"worst": "it cannot run"})
            continue
        percent = (100 * ((pd.Series(scored) + FLOOR) / (usual + FLOOR) - 1)).round(1)
        row |= {"worst": percent.idxmax(), "worst_percent": percent.max()}
        rows.append(row | {"best": percent.idxmin(), "best_percent": percent.min()})
    pd.DataFrame(rows).to_csv(ROOT / "data" / "sensitivity.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    main()
