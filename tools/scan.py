"""Run `beat_locked` beside a high-pass, and draw the strips on which the two disagree most.

``python -m tools.scan`` takes every record but LUDB's test set, whole, both lead by lead and with
the leads together. In a few minutes it writes pictures and a table to ``build/scan/``. Real records
have no truth, so look at each strip: either method may be the one that is wrong.
"""

import numpy as np
import pandas as pd

import ecgbw
from ecgbw import show
from ecgbw.experiments._records import AWKWARD, LUDB, MITDB, QTDB
from ecgbw.experiments._scoring import Rows, tabulate
from ecgbw.io._workbook import ROOT
from ecgbw.recording import Signal

FOLDER = ROOT / "build" / "scan"
CUTOFF = 0.5  # hertz, of the high-pass
STRIP = 2.0  # seconds that are compared at a time
SHOWN = 3.0  # seconds that are drawn to each side of a strip's middle
ROWS, COLUMNS = 7, 3  # of strips in a picture


def disagreements(x: Signal, ours: Signal, theirs: Signal, fs: float) -> dict[str, Signal]:
    """Three measures for each strip, each as a share of the usual height of a beat.

    - swing: how much more our baseline moves than the high-pass's. We may have erased a wave.
    - left: how much more our corrected signal swings than theirs. We may have left wander in.
    - level: how far apart the two lie on average. Our zero may be in the wrong place.
    """
    length = round(STRIP * fs)
    x, ours, theirs = (
        v[: len(v) // length * length].reshape(-1, length) for v in (x, ours, theirs)
    )
    height = np.median(np.ptp(x - theirs, axis=1))
    return {
        # Where the high-pass's baseline moves too, there is wander, and ours may well move further.
        "swing": (np.ptp(ours, axis=1) - 3 * np.ptp(theirs, axis=1)) / height,
        "left": (np.std(x - ours, axis=1) - 1.5 * np.std(x - theirs, axis=1)) / height,
        "level": abs(np.mean(ours - theirs, axis=1))
        / height
        / (1 + np.ptp(theirs, axis=1) / height),
    }


def worst_strips(name: str) -> Rows:
    """For each lead, each way of correcting it and each measure: the worst strip."""
    record = ecgbw.load(name, lead="all")
    x, fs = record.signal, record.fs
    theirs = ecgbw.estimate_baseline(x, fs, "highpass", cutoff=CUTOFF)
    for joint in (False, True):
        ours = ecgbw.estimate_baseline(x, fs, joint=joint)
        for lead in range(x.shape[1]):
            found = disagreements(x[:, lead], ours[:, lead], theirs[:, lead], fs)
            for measure, sizes in found.items():
                where = {"record": name, "lead": lead, "joint": joint}
                seconds = (sizes.argmax() + 0.5) * STRIP
                yield where | {"measure": measure, "seconds": seconds, "size": sizes.max()}


def draw(measure: str, strips: pd.DataFrame) -> None:
    title = f"The largest {measure}: beat_locked in red, the high-pass in blue, beats as crosses"
    picture, axes = show.figure(title, ROWS, COLUMNS, height=2 * ROWS)
    picture.set_figwidth(6.5 * COLUMNS)
    for ax, strip in zip(axes.flat, strips.itertuples()):
        record = ecgbw.load(strip.record, lead="all")
        x, fs = record.signal[:, strip.lead], record.fs
        fit = ecgbw.fit_baseline(record.signal if strip.joint else x, fs, joint=strip.joint)
        ours, std = (v[:, strip.lead] if strip.joint else v for v in (fit.baseline, fit.std))
        theirs = ecgbw.estimate_baseline(x, fs, "highpass", cutoff=CUTOFF)

        t = np.arange(len(x)) / fs
        near = abs(t - strip.seconds) < SHOWN
        for label, values in {"raw": x, "highpass": theirs, "beat_locked": ours}.items():
            ax.plot(t[near], values[near], color=show.colour(label), lw=0.9)
        band = (ours - 2 * std)[near], (ours + 2 * std)[near]
        ax.fill_between(t[near], *band, color=show.colour("beat_locked"), alpha=0.15, lw=0)
        for marks, marker in ((fit.beats, "kx"), (fit.pr_points, "k.")):
            ax.plot(t[marks[near[marks]]], x[marks[near[marks]]], marker)
        way = "joint" if strip.joint else "alone"
        ax.set_title(f"{strip.record}, lead {strip.lead}, {way}: {strip.size:.2f}")
    picture.savefig(FOLDER / f"{measure}.png")


def main() -> None:
    FOLDER.mkdir(parents=True, exist_ok=True)
    strips = tabulate(worst_strips, [*MITDB, *QTDB, *LUDB, *AWKWARD], "scanning")
    strips = strips.sort_values("size", ascending=False)
    strips.to_csv(FOLDER / "strips.csv", index=False)
    for measure, rows in strips.groupby("measure"):
        draw(measure, rows.drop_duplicates("record"))  # or one bad record would fill the picture
    print(f"The pictures are in {FOLDER}.")


if __name__ == "__main__":
    main()
