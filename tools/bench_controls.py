"""The rows of ``make bench`` for the live figures: in the kernel, and in JupyterLab."""

import ast
import contextlib
import io
import itertools
import json
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import numpy as np
from playwright.sync_api import Locator, Page

import ecgbw
from ecgbw import show
from ecgbw.experiments._speed import timings
from ecgbw.recording import Signal
from ecgbw.show._live import Live, _holder

from . import lab
from .bench_files import FS, Row
from .drive import as_new
from .refresh import NOTEBOOKS

STEPS = 10  # of a slider, to and fro
# Resolves with the milliseconds from the next key press to the next picture's being decoded.
WATCH = """image => { window.drawn = new Promise(resolve => {
    let pressed;
    const once = {once: true, capture: true};
    document.addEventListener('keydown', () => pressed = performance.now(), once);
    image.addEventListener('load', () => resolve(performance.now() - pressed), once);
}) }"""
DRAWN = "Promise.race([window.drawn, new Promise(r => setTimeout(r, 2000, null))])"
LOG_LOADS = (
    "image => { window.loads = []; image.onload = () => window.loads.push(performance.now()) }"
)


def live_figures(path: Path) -> list[Live]:
    """Run a chapter's code here, and keep what would have been displayed as a live figure."""
    shown, names = [], {}
    for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            code = ast.parse("".join(cell["source"]))
            last = code.body.pop().value if isinstance(code.body[-1], ast.Expr) else ast.Constant(0)
            with (
                contextlib.redirect_stdout(io.StringIO()),
                contextlib.redirect_stderr(io.StringIO()),
            ):
                exec(compile(code, path.name, "exec"), names)
                shown.append(eval(ast.unparse(last), names))
    return [thing for thing in shown if isinstance(thing, Live)]


def in_the_kernel() -> Iterator[Row]:
    repainted, built = [], []
    for panel in itertools.chain(*map(live_figures, NOTEBOOKS)):
        controls = map(_holder, panel.controls.values())
        slider: Any = next((c for c in controls if not isinstance(c, widgets.Dropdown)), None)
        if slider is not None:
            step = slider.step if slider.value < slider.max else -slider.step
            values = itertools.cycle([slider.value + step, slider.value])
            move = partial(lambda s, v: setattr(s, "value", next(v)), slider, values)
            t = timings({"ours": move, "anew": partial(as_new, panel)}, STEPS)
            repainted.append(1e3 * t["ours"])
            built.append(1e3 * t["anew"])
    ours, anew = np.median(repainted), np.median(built)
    yield (
        f"slider to figure in the kernel, {len(built)} figures",
        f"median {ours:.0f} ms, slowest {max(repainted):.0f} ms",
        f"{ours / anew:.2f} × building each figure anew ({anew:.0f} ms)",
    )


def a_day(x: Signal) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        day = np.tile(np.column_stack([x, np.roll(x, 3)]), (48, 1))
        ecgbw.save(ecgbw.Recording(day, FS, "mV", ("I", "II")), path := Path(folder, "day.edf"))
        start = time.perf_counter()
        bench: Any = show.workbench(str(path))
        opening = time.perf_counter() - start
    places = itertools.count(3000, 7000)  # seconds, so far apart that nothing is remembered
    jump = timings({"jump": lambda: bench._go_to(next(places))}, STEPS)["jump"]
    turn = timings({"turn": bench.later.click}, STEPS)["turn"]
    yield (
        "the workbench, 24 h of two leads in EDF",
        f"{1e3 * jump:.0f} ms for a jump, {1e3 * turn:.0f} ms for the next window",
        f"{opening:.0f} s to open",
    )


def response(page: Page, figure: Locator) -> float | None:
    """The median milliseconds from a key press on a figure's first slider to the new picture."""
    image, handle = figure.locator("> img"), figure.locator(".noUi-handle").first
    image.scroll_into_view_if_needed()
    handle.focus()
    at_top = handle.get_attribute("aria-valuenow") == handle.get_attribute("aria-valuemax")
    times = []
    for key in ["ArrowRight", "ArrowLeft"][:: -1 if at_top else 1] * (STEPS // 2):
        image.evaluate(WATCH)
        page.keyboard.press(key)
        times.append(page.evaluate(DRAWN))
    times = [ms for ms in times if ms is not None]  # a step may leave the picture as it was
    return float(np.median(times)) if times else None


def lag_after_a_drag(page: Page, figure: Locator) -> float:
    """Milliseconds from the end of a long, quick drag to the last picture."""
    image, handle = figure.locator("> img"), figure.locator(".noUi-handle").first
    handle.scroll_into_view_if_needed()
    image.evaluate(LOG_LOADS)
    box = handle.bounding_box()
    page.mouse.move(box["x"] + 5, box["y"] + 5)
    page.mouse.down()
    page.mouse.move(box["x"] + 150, box["y"] + 5, steps=100)
    page.mouse.up()
    released = page.evaluate("performance.now()")
    page.wait_for_timeout(5000)
    return max(page.evaluate("window.loads.at(-1)") - released, 0)


def in_the_browser() -> Iterator[Row]:
    run_all, responses = {}, {}
    with tempfile.TemporaryDirectory() as folder, lab.jupyterlab(Path(folder)) as open_notebook:
        for path in NOTEBOOKS:
            page, chapter = open_notebook(path.name), path.name[:2]
            start = time.perf_counter()
            lab.run_all(page)
            run_all[chapter] = time.perf_counter() - start
            page.wait_for_timeout(1500)
            figures = lab.live_figures(page).filter(has=page.locator(".noUi-handle")).all()
            for number, figure in enumerate(figures):
                if taken := response(page, figure):
                    responses[chapter, number] = taken
            if chapter == "00":
                lag = lag_after_a_drag(page, figures[1])
            page.close()
    times = list(responses.values())
    yield (
        f"key press to figure in the browser, {len(times)} figures",
        f"median {np.median(times):.0f} ms",
        f"the slowest figure, {max(times):.0f} ms",
    )
    yield (
        "the explorer's last figure after a drag of 100 steps",
        f"{lag:.0f} ms",
        f"one step, {responses['00', 1]:.0f} ms",
    )
    slowest = max(run_all, key=run_all.get)
    yield (
        f"Run All, chapter {slowest}, the slowest",
        f"{run_all[slowest]:.0f} s",
        f"the median chapter, {np.median(list(run_all.values())):.0f} s",
    )


def rows(x: Signal) -> Iterator[Row]:
    if lab.CHROMIUM:
        yield from in_the_browser()
    else:
        print("The browser's rows need chromium on PATH, or ECGBW_CHROMIUM.", file=sys.stderr)
    yield from in_the_kernel()
    yield from a_day(x)
