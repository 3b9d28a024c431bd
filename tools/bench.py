"""``make bench``: each speed target beside its rival, in one run. It needs the recordings."""

import platform
import tempfile
import time
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
from PyEMD import EMD

import ecgbw
from ecgbw import metrics, simulate
from ecgbw.experiments._live import streamed
from ecgbw.experiments._rivals import neurokit_clean, sleepecg_beats
from ecgbw.experiments._speed import timings
from tools import bench_files, lab
from tools.refresh import NOTEBOOKS

FS = 360
# Resolves with the milliseconds from the next key press to the next picture's being decoded.
WATCH = """image => { window.drawn = new Promise(resolve => {
    let pressed;
    const once = {once: true, capture: true};
    document.addEventListener('keydown', () => pressed = performance.now(), once);
    image.addEventListener('load', () => resolve(performance.now() - pressed), once);
}) }"""
LOG_LOADS = (
    "image => { window.loads = []; image.onload = () => window.loads.push(performance.now()) }"
)


def row(work, measured, against, target, met):
    print(f"| {work} | {measured} | {against} | {target} | {'yes' if met else 'NO'} |", flush=True)


def beside(work, ours, theirs, rival, most):
    measured = f"{1e3 * ours:.0f} ms"
    if most >= 1:
        against, target = f"{ours / theirs:.1f} × {rival}", f"at most {most} ×"
    else:
        against, target = f"{theirs / ours:.0f} × faster than {rival}", f"{1 / most:.0f} ×"
    row(work, measured, f"{against} ({1e3 * theirs:.0f} ms)", target, ours <= most * theirs)


def half_an_hour(x):
    jobs = {name: partial(ecgbw.remove_baseline, x, FS, name) for name in ecgbw.METHODS}
    jobs |= {"rival": partial(neurokit_clean, x, FS), "sleepecg": partial(sleepecg_beats, x, FS)}
    t = timings(jobs | {"detector": partial(ecgbw.detect_qrs, x, FS)}, 11)
    for name, most in (("beat_locked", 4), ("gradient", 1), ("highpass", 1)):
        beside(f"`{name}`, 30 min", t[name], t["rival"], "`ecg_clean`", most)
    beside("`detect_qrs`, 30 min", t["detector"], t["sleepecg"], "sleepecg", 3)
    slowest = max(ecgbw.METHODS, key=t.get)
    row(
        "the slowest method, 30 min",
        f"{t[slowest]:.2f} s",
        f"`{slowest}`",
        "under 3 s",
        t[slowest] < 3,
    )


def twelve_leads():
    leads = ecgbw.load("ludb/10", lead="all")
    x, fs = leads.signal, leads.fs
    jobs = {"ours": partial(ecgbw.remove_baseline, x, fs, joint=True)}
    t = timings(jobs | {"theirs": lambda: [neurokit_clean(lead, fs) for lead in x.T]}, 41)
    work = "`beat_locked`, 10 s of twelve leads, joint"
    beside(work, t["ours"], t["theirs"], "twelve calls of `ecg_clean`", 1)


def live(x):
    minute = x[: 60 * FS]
    t = timings({name: partial(streamed, minute, FS, name, 1.0) for name in ecgbw.METHODS}, 1)
    slowest = max(t, key=t.get)
    row(
        "`Stream`, one lead at a delay of 1 s",
        f"`beat_locked` {60 / t['beat_locked']:.0f} × faster than real time",
        f"the slowest, `{slowest}`, {60 / t[slowest]:.0f} ×",
        "at least 20 ×",
        60 / t[slowest] >= 20,
    )


def slow_libraries(x):
    strip = x[: 10 * FS]
    t = timings(
        {"ours": partial(ecgbw.remove_baseline, strip, FS, "emd"), "theirs": lambda: EMD()(strip)},
        3,
    )
    beside("`emd`, 10 s", t["ours"], t["theirs"], "EMD-signal's defaults", 1 / 20)
    wander = simulate.wander("real", 60, FS)
    minute = simulate.ecg(60, FS).signal + wander
    ways = {
        way: partial(ecgbw.estimate_baseline, minute, FS, "som", training=way)
        for way in ("batch", "online")
    }
    t = timings(ways, 3)
    beside("`som`, 60 s", t["batch"], t["online"], "MiniSom", 1 / 50)
    ours, theirs = (1e3 * metrics.shape_error(wander, way()) for way in ways.values())
    row(
        "its shape error",
        f"{ours:.0f} µV",
        f"MiniSom {theirs:.0f} µV",
        "as accurate",
        ours <= 1.02 * theirs,
    )


def a_day(x):
    day = np.tile(x, 48)
    for name, work in (("beat_locked", ecgbw.remove_baseline), ("detect_qrs", ecgbw.detect_qrs)):
        halves = timings(
            {"day": partial(work, day, FS), "parts": lambda f=work: [f(x, FS) for _ in range(48)]},
            2,
        )
        ratio = halves["day"] / halves["parts"]
        row(
            f"`{name}`, 24 h",
            f"{halves['day']:.1f} s",
            f"{ratio:.2f} × the time per sample for 30 min",
            "at most 1.5 ×",
            ratio <= 1.5,
        )
        tracemalloc.start()
        work(day, FS)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        row(
            "its peak memory",
            f"{peak / 1e6:.0f} MB",
            f"{peak / day.nbytes:.1f} × the input",
            "at most 4 ×",
            peak <= 4 * day.nbytes,
        )


def response(page, figure):
    """The median milliseconds from a key press on a figure's first slider to the new picture."""
    image, handle = figure.locator("img"), figure.locator(".noUi-handle").first
    image.scroll_into_view_if_needed()
    handle.focus()
    at_top = handle.get_attribute("aria-valuenow") == handle.get_attribute("aria-valuemax")
    times = []
    for key in ["ArrowRight", "ArrowLeft"][:: -1 if at_top else 1] * 5:
        image.evaluate(WATCH)
        page.keyboard.press(key)
        times.append(
            page.evaluate(
                "Promise.race([window.drawn, new Promise(r => setTimeout(r, 2000, null))])"
            )
        )
    times = [ms for ms in times if ms is not None]  # a step may leave the picture as it was
    return np.median(times) if times else None


def lag_after_a_drag(page, figure):
    """Milliseconds from the end of a long, quick drag to the last picture."""
    image, handle = figure.locator("img"), figure.locator(".noUi-handle").first
    handle.scroll_into_view_if_needed()
    image.evaluate(LOG_LOADS)
    box = handle.bounding_box()
    page.mouse.move(box["x"] + 5, box["y"] + 5)
    page.mouse.down()
    page.mouse.move(box["x"] + 150, box["y"] + 5, steps=100)
    page.mouse.up()
    released = page.evaluate("performance.now()")
    page.wait_for_timeout(5000)
    return page.evaluate("window.loads.at(-1)") - released


def in_the_browser():
    run_all, responses = {}, {}
    with tempfile.TemporaryDirectory() as folder, lab.jupyterlab(Path(folder)) as open_notebook:
        for path in NOTEBOOKS:
            page, chapter = open_notebook(path.name), path.name[:2]
            start = time.perf_counter()
            lab.run_all(page)
            run_all[chapter] = time.perf_counter() - start
            page.wait_for_timeout(1500)
            figures = lab.live_figures(page).filter(has=page.locator(".noUi-handle")).all()
            for number, figure in enumerate(figures, 1):
                if taken := response(page, figure):
                    responses[f"chapter {chapter}, control {number}"] = taken
            if chapter == "00":
                lag = lag_after_a_drag(page, figures[1])
            page.close()
    worst, usual = max(responses, key=responses.get), np.median(list(responses.values()))
    row(
        f"slider to figure, {len(responses)} figures",
        f"median {usual:.0f} ms",
        f"slowest figure {responses[worst]:.0f} ms",
        "median under 250 ms",
        usual < 250,
    )
    row(
        "last figure after a 100-step drag",
        f"{lag:.0f} ms",
        "the explorer",
        "no queue",
        lag < 3 * responses["chapter 00, control 2"],
    )
    worst = max(run_all, key=run_all.get)
    row(
        "Run All, slowest chapter",
        f"{run_all[worst]:.0f} s",
        f"chapter {worst}",
        "under 30 s",
        run_all[worst] < 30,
    )


if __name__ == "__main__":
    print(f"Python {platform.python_version()}, NumPy {np.__version__}, {platform.machine()}\n")
    print("| work | measured | against | target | met |\n| --- | --- | --- | --- | --- |")
    signal = ecgbw.load("mitdb/100").signal
    half_an_hour(signal)
    twelve_leads()
    for part in (live, slow_libraries, a_day):
        part(signal)
    for cells in bench_files.rows(signal):
        row(*cells)
    if lab.CHROMIUM:
        in_the_browser()
    else:
        print("\nThe browser's rows need chromium on PATH, or ECGBW_CHROMIUM.")
