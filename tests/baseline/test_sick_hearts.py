"""The default method on rare beats and electrode jumps."""

import numpy as np
import pytest

from ecgbw import estimate_baseline, experiments, load, simulate
from ecgbw.baseline.ch07_beat_locked.jumps import find_jumps
from ecgbw.baseline.ch07_beat_locked.settings import Settings
from ecgbw.dsp import block_means
from ecgbw.experiments._jumps import jump_cases
from ecgbw.experiments._scoring import cleaner, score_cases
from ecgbw.experiments._ventricular import KINDS, by_kind, score_events

FS = 360


@pytest.mark.slow
def test_real_ventricular_beats(physionet):
    rows = score_events({name: cleaner(name) for name in ("highpass", "beat_locked")})
    assert list(rows.groupby("kind")["events"].sum()[KINDS] / 2) == [115, 118, 2810]
    table = by_kind(rows).iloc[:, :9]
    # This row was first measured by a separate harness.
    assert np.allclose(table.loc["highpass"], [109, 135, 124, 83, 99, 93, 10, 18, 14], atol=1)
    # A ratchet: today's scores, rounded up. Tighten it when the method gets better.
    assert (table.loc["beat_locked"] < [83, 99, 68, 36, 61, 35, 1, 4, 1]).all()


def test_a_readers_function_is_ranked_on_the_ventricular_beats(physionet):
    copy = lambda x, fs: estimate_baseline(x, fs, "moving_average")  # noqa: E731
    table = experiments.compare(on="ventricular", copy=copy)
    assert np.allclose(table.loc["copy"], table.loc["moving_average"], rtol=1e-3)


def test_jumps_on_real_ecg(physionet):
    rows = score_cases([({}, cleaner("beat_locked"))], jump_cases(), quiet=False)
    # A ratchet: today's scores, rounded up. Tighten it when the method gets better.
    assert (rows[["total", "shape", "st"]].mean() < 35).all()


@pytest.mark.parametrize("seed", range(30))
def test_a_jump_anywhere_in_a_beat_is_followed(seed):
    rng = np.random.default_rng(seed)
    fs = rng.choice([128, 250, 500, 1000])
    made = simulate.ecg(20, fs, seed=seed, heart_rate=rng.uniform(50, 110))
    since = np.arange(len(made.signal)) / fs - rng.uniform(5, 15)
    rising = np.clip(since / rng.uniform(0.004, 0.04), 0, 1)
    jump = rng.choice([-1.5, 0.8]) * rising * np.exp(-np.maximum(since, 0) / rng.uniform(1, 5))
    error = estimate_baseline(made.signal + jump, fs) - jump
    assert np.abs(error[abs(since) > 0.1]).max() < 0.15


def jumps_in(x):
    return find_jumps(x[None], block_means(x[None], 18), FS, 18, Settings.least_jump)


@pytest.mark.parametrize("every", [2, 3, 25])
def test_a_wide_beat_is_no_jump(every):
    assert jumps_in(simulate.ecg(60, ventricular_every=every).signal) == []


@pytest.mark.parametrize("number", [102, 104, 107, 217])
def test_a_paced_beat_is_no_jump(physionet, number):
    record = load(f"mitdb/{number}")
    at_beats = [j for j in jumps_in(record.signal) if abs(record.beats - j.middle).min() < 0.1 * FS]
    # A ratchet: today's count.
    assert len(at_beats) <= 2  # of some 2000, and these records have real jumps too


@pytest.mark.parametrize(("name", "start", "stop"), [("231", 147, 149), ("205", 297, 305)])
def test_the_baseline_stays_out_of_rare_beats_and_runs(physionet, name, start, stop):
    baseline = estimate_baseline(load(f"mitdb/{name}").signal, FS)
    assert np.ptp(baseline[start * FS : stop * FS]) < 0.25
