"""Chapter 06: how far wander, and its removal, move two things that a cardiologist measures."""

import numpy as np
import pandas as pd

from .. import metrics
from ..dsp import around, boxcar, odd_samples
from ..recording import Signal
from ._patients import patient_cases
from ._rivals import contenders
from ._scoring import EDGE, Cleaner, Truth, by_name, real_cases, score_cases

METHODS = ("beat_locked", "mean_beat", "highpass_pr", "highpass", "neurokit2", "unet")
USUAL = 0.1  # millivolts RMS of real wander
SMOOTHING = 0.04  # seconds: a mean this long rids a T wave's slope of noise
T_REACH = 0.5  # of the median interval: the T wave peaks within this of the ST point
FALL = 0.12  # seconds after its peak, within which a T wave falls most steeply
LATEST_END = 0.25  # seconds after its peak, by when a T wave has ended
LOWEST_T = 0.1  # millivolts: the end of a lower T wave cannot be measured


def t_ends(x: Signal, truth: Truth) -> Signal:
    """The end of each T wave of `x` by the tangent method, in seconds after the wave's peak.

    That is where the tangent at its steepest fall crosses its own beat's PR level. The wave's
    sign and the place of its peak are those of the true mean beat. The result is NaN if it is low.
    """
    fs, pr, st = truth.fs, truth.pr, truth.st
    x, true = (boxcar(v, odd_samples(SMOOTHING, fs)) for v in (x, truth.signal))
    reach = round(T_REACH * np.median(np.diff(st)))
    mean_wave = np.mean(around(true, st, 0, reach) - true[pr, None], axis=0)
    peak = abs(mean_wave).argmax()
    if abs(mean_wave[peak]) < LOWEST_T or peak == 0:  # At 0, it is a shifted ST segment.
        return np.full(len(st), np.nan)

    falls = np.sign(mean_wave[peak]) * (around(x, st + peak, 0, round(FALL * fs)) - x[pr, None])
    slopes = np.gradient(falls, axis=1)
    beats, steepest = np.arange(len(st)), slopes.argmin(axis=1)
    descent = np.maximum(-slopes[beats, steepest], np.finfo(float).eps)
    return np.clip((steepest + falls[beats, steepest] / descent) / fs, 0, LATEST_END)


def _measured(clean: Cleaner, truth: Truth, wander: Signal) -> dict[str, float]:
    """The error of one beat's QT interval in ms, and of the ST level over all the beats in µV."""
    corrected, edge = clean(truth.signal + wander, truth.fs), round(EDGE * truth.fs)
    inner = (truth.pr >= edge) & (truth.st < len(corrected) - edge)
    moved = t_ends(corrected, truth) - t_ends(truth.signal, truth)
    shifts = metrics.st_shift(truth.signal, corrected, truth.pr[inner], truth.st[inner])
    return {"qt": 1e3 * np.mean(abs(moved[inner])), "st_trend": 1e3 * abs(np.mean(shifts))}


def clinical() -> pd.DataFrame:
    cleaners = {"none": lambda x, fs: x} | {name: contenders()[name] for name in METHODS}
    wanders = {"usual": real_cases(rms=USUAL), "patients": patient_cases(), "heavy": real_cases()}
    tables = [
        score_cases(by_name(cleaners), cases, quiet=False, measure=_measured).assign(wander=name)
        for name, cases in wanders.items()
    ]
    return pd.concat(tables, ignore_index=True).drop(columns="patient")
