"""``make bench``: the table of speeds in docs/results.md. It needs the recordings.

Name some parts, as in ``python -m tools.bench controls``, to run only those.
"""

import platform
import sys
from collections.abc import Iterator
from functools import partial

import numpy as np
from PyEMD import EMD

import ecgbw
from ecgbw import metrics, simulate
from ecgbw.experiments._live import streamed
from ecgbw.experiments._rivals import neurokit_clean, sleepecg_beats
from ecgbw.experiments._speed import timings
from ecgbw.recording import Signal

from . import bench_controls, bench_files
from .bench_files import FS, Row, peak_bytes


def beside(work: str, ours: float, theirs: float, rival: str) -> Row:
    far_ahead = theirs > 10 * ours
    ratio = f"{theirs / ours:.0f} × faster than" if far_ahead else f"{ours / theirs:.1f} ×"
    return work, f"{1e3 * ours:.0f} ms", f"{ratio} {rival} ({1e3 * theirs:.0f} ms)"


def half_an_hour(x: Signal) -> Iterator[Row]:
    jobs = {name: partial(ecgbw.remove_baseline, x, FS, name) for name in ecgbw.METHODS}
    jobs |= {"rival": partial(neurokit_clean, x, FS), "sleepecg": partial(sleepecg_beats, x, FS)}
    t = timings(jobs | {"detector": partial(ecgbw.detect_qrs, x, FS)}, 11)
    for name in ("beat_locked", "gradient", "highpass"):
        yield beside(f"`{name}`, 30 min", t[name], t["rival"], "`ecg_clean`")
    yield beside("`unet`, 30 min", t["unet"], t["beat_locked"], "`beat_locked`")
    slowest = max(ecgbw.METHODS, key=t.get)
    yield beside(f"`{slowest}`, the slowest, 30 min", t[slowest], t["rival"], "`ecg_clean`")
    yield beside("`detect_qrs`, 30 min", t["detector"], t["sleepecg"], "sleepecg")


def twelve_leads() -> Iterator[Row]:
    leads = ecgbw.load("ludb/10", lead="all")
    x, fs = leads.signal, leads.fs
    jobs = {"ours": partial(ecgbw.remove_baseline, x, fs, joint=True)}
    t = timings(jobs | {"theirs": lambda: [neurokit_clean(lead, fs) for lead in x.T]}, 41)
    work = "`beat_locked`, 10 s of twelve leads, joint"
    yield beside(work, t["ours"], t["theirs"], "twelve calls of `ecg_clean`")


def live(x: Signal) -> Iterator[Row]:
    minute = x[: 60 * FS]
    t = timings({name: partial(streamed, minute, FS, name, 1.0) for name in ecgbw.METHODS}, 1)
    slowest = max(t, key=t.get)
    for name in dict.fromkeys(["beat_locked", "unet", slowest]):
        work = f"`Stream` of `{name}`{', the slowest' * (name == slowest)}, 60 s at a delay of 1 s"
        yield work, f"{t[name]:.1f} s", f"{60 / t[name]:.0f} × faster than real time"


def slow_libraries(x: Signal) -> Iterator[Row]:
    strip = x[: 10 * FS]
    ours = partial(ecgbw.remove_baseline, strip, FS, "emd")
    t = timings({"ours": ours, "theirs": lambda: EMD()(strip)}, 3)
    yield beside("`emd`, 10 s", t["ours"], t["theirs"], "EMD-signal's defaults")
    wander = simulate.wander("real", 60, FS)
    minute = simulate.ecg(60, FS).signal + wander
    ways = {
        way: partial(ecgbw.estimate_baseline, minute, FS, "som", training=way)
        for way in ("batch", "online")
    }
    t = timings(ways, 3)
    yield beside("`som`, 60 s", t["batch"], t["online"], "MiniSom")
    errors = [1e3 * metrics.shape_error(wander, way()) for way in ways.values()]
    yield "`som`, 60 s: shape error", f"{errors[0]:.0f} µV", f"MiniSom {errors[1]:.0f} µV"


def a_day(x: Signal) -> Iterator[Row]:
    day = np.tile(x, 48)
    works = {name: partial(ecgbw.remove_baseline, method=name) for name in ("beat_locked", "unet")}
    for name, work in (works | {"detect_qrs": ecgbw.detect_qrs}).items():
        whole = partial(work, day, FS)
        t = timings({"day": whole, "parts": lambda f=work: [f(x, FS) for _ in range(48)]}, 2)
        ratio, peak = t["day"] / t["parts"], peak_bytes(whole)
        yield f"`{name}`, 24 h", f"{t['day']:.1f} s", f"{ratio:.2f} × 48 runs on 30 min"
        memory = f"{peak / 1e6:.0f} MB", f"{peak / day.nbytes:.1f} × the input"
        yield f"`{name}`, 24 h: peak memory", *memory


def methods(x: Signal) -> Iterator[Row]:
    for part in (half_an_hour(x), twelve_leads(), live(x), slow_libraries(x), a_day(x)):
        yield from part


PARTS = {"methods": methods, "files": bench_files.rows, "controls": bench_controls.rows}

if __name__ == "__main__":
    print(f"Python {platform.python_version()}, NumPy {np.__version__}, {platform.machine()}\n")
    print("| work | measured | against |\n| --- | --- | --- |")
    signal = ecgbw.load("mitdb/100").signal
    for part in sys.argv[1:] or PARTS:
        for row in PARTS[part](signal):
            print("|", " | ".join(row), "|", flush=True)
