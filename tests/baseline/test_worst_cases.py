"""Inputs on which the default method must not be much worse than a plain high-pass."""

import warnings

import numpy as np
import pytest
from scipy import signal

from ecgbw import detect_qrs, estimate_baseline, fit_baseline, load, remove_baseline, simulate
from ecgbw.baseline.ch07_beat_locked.jumps import find_jumps
from ecgbw.baseline.ch07_beat_locked.settings import Settings
from ecgbw.dsp import block_means
from ecgbw.experiments._calm import shares_of_beats
from ecgbw.experiments._changes import errors_and_shares
from ecgbw.experiments._patients import patient_cases, pieces
from ecgbw.experiments._records import labels
from ecgbw.metrics import match_beats
from tools import hard_cases

FS = 250


def test_electrodes_that_come_off_spoil_nothing_before(physionet):
    assert hard_cases.electrodes_off() < 3  # µV


@pytest.mark.parametrize("seed", range(12))
def test_no_artefact_spoils_what_is_over_ten_seconds_away(seed):
    rng, leads = np.random.default_rng(seed), (1, 2, 3)[seed % 3]
    heart = simulate.ecg(70, FS, heart_rate=rng.uniform(50, 110), seed=seed).signal
    wander = np.transpose([simulate.wander("breathing", 70, FS, seed=seed + i) for i in (0, 50)])
    mixing = np.array([[1, 0, -1], [0, 1, 1]])[:, :leads]  # A third lead is a sum of the two.
    x, wander = (np.outer(heart, [1, -0.6]) + wander) @ mixing, wander @ mixing

    start = rng.uniform(20, 45)
    away = abs(np.arange(len(x)) / FS - start - 2.5) - 2.5  # seconds from the artefact
    inside = (np.count_nonzero(away < 0), leads)
    artefact = np.ones(inside) if seed % 2 else rng.standard_normal(inside)
    spoilt = x.copy()
    spoilt[away < 0] = rng.choice([10, 400]) * artefact

    usual, found = (estimate_baseline(v, FS, joint=True) - wander for v in (x, spoilt))
    far = away > hard_cases.CLEAR
    assert np.sqrt(np.mean(found[far] ** 2)) < np.sqrt(np.mean(usual[far] ** 2)) + 0.005


def test_ventricular_beats_that_the_detector_misses_are_kept(physionet):
    record = load("mitdb/214", lead=1)
    beats = np.round(np.array([239.56, 342.32]) * record.fs).astype(np.intp)
    corrected = remove_baseline(record.signal, record.fs)
    assert shares_of_beats(record, corrected, beats).min() > 0.8


@pytest.mark.parametrize(("name", "lead"), [("mitdb/214", 1), ("mitdb/223", 0), ("mitdb/119", 0)])
def test_so_are_those_that_are_hidden_from_it(physionet, name, lead):
    lost = hard_cases.hidden_beats(name, lead)
    assert len(lost) > 20 and lost.max() < 50 and lost.mean() < 10  # percent


def test_paced_beats_do_not_make_the_baseline_swing(physionet):
    assert hard_cases.paced_swing() < 400  # µV; a ratchet


def test_zero_is_not_taken_inside_a_paced_complex(physionet):
    assert hard_cases.paced_zero() < 30  # µV


def test_paced_beats_with_no_one_peak_are_found(physionet):
    record, (at, symbols) = load("ludb/93", lead="i"), labels("ludb/93", "ii")
    found = detect_qrs(record.signal, record.fs)
    assert match_beats(at[symbols == "N"], found, record.fs).fn == 0 and len(found) < 12


def test_zero_does_not_swing_between_the_crests_and_troughs_of_ventricular_flutter(physionet):
    assert hard_cases.flutter_zero() < 110  # µV; a ratchet


@pytest.mark.parametrize(
    ("name", "first", "last", "most"),
    [("mitdb/106", 741.7, 741.9, 0.26), ("mitdb/104", 395.3, 395.45, 0.12)],
)
def test_a_few_beats_that_match_only_each_other_do_not_drift(physionet, name, first, last, most):
    record = load(name, lead="all")
    corrected = remove_baseline(record.signal, record.fs, joint=True)[:, 1]
    before_the_beat = corrected[round(first * record.fs) : round(last * record.fs)]
    assert abs(before_the_beat.mean()) < most  # mV; a ratchet, since zero would be right


def test_real_atrial_flutter_is_not_called_a_fast_heart(physionet):
    record = load("ludb/103", lead="all")
    with warnings.catch_warnings(action="error"):
        fit_baseline(record.signal, record.fs)


@pytest.mark.parametrize("rate", [240, 300, 340])
def test_nor_is_a_sawtooth(rate):
    t = np.arange(10 * FS) / FS
    flutter = 0.2 * signal.sawtooth(2 * np.pi * rate / 60 * t, width=0.7)
    with warnings.catch_warnings(action="error"):
        detect_qrs(flutter + simulate.white_noise(10, FS, rms=0.005), FS)


def test_a_brief_st_depression_survives_the_wander_of_patients(physionet):
    sizes = [wander.std() for _, wander in pieces(FS)]
    assert (len(sizes), round(np.median(sizes), 2)) == (54, 0.27)  # as by a separate harness
    rows = [errors_and_shares(remove_baseline, c.truth, c.wander) for c in patient_cases()]
    assert len(rows) == 150 and sum(row["three"] < 50 for row in rows) <= 2
    # A ratchet: today's scores, rounded up.
    assert np.mean([row["total"] for row in rows]) < 38
    assert np.mean([row["st"] for row in rows]) < 48


def test_a_sudden_st_change_under_breathing_is_no_jump():
    for seed in range(300):
        rng = np.random.default_rng(seed)
        rate, st = rng.uniform(50, 110), rng.choice([-1, 1]) * rng.uniform(0.2, 0.7)
        x = simulate.ecg(heart_rate=rate, st=st, on_beats=range(8, 9 + seed % 4), seed=seed).signal
        x = x + simulate.wander("breathing", 30, seed=seed, rms=rng.choice([0.2, 0.5, 1]))
        assert find_jumps(x[None], block_means(x[None], 18), 360, 18, Settings.least_jump) == []


def test_most_of_a_large_and_sudden_st_elevation_is_kept():
    lost = hard_cases.sudden_elevation()
    assert lost.max() < 45 and lost.mean() < 16  # percent; a ratchet


@pytest.mark.parametrize("name", ["qtdb/sele0112", "qtdb/sele0116"])
def test_a_real_st_episode_is_kept(physionet, name):
    """Over thirty beats wander cancels, so the raw signal gives the true step from PR to ST."""
    record = load(name)
    fit = fit_baseline(record.signal, record.fs)
    st, pr = fit.beats[:-1] + round(0.12 * record.fs), fit.pr_points[:-1]
    raw, corrected = (
        np.convolve(v[st] - v[pr], np.full(30, 1 / 30), "valid")
        for v in (record.signal, record.signal - fit.baseline)
    )
    assert np.ptp(raw) > 0.15 and abs(corrected - raw).max() < 0.05


def test_quick_wander_with_no_slow_part_is_followed():
    assert hard_cases.quick_wander() < 30  # µV, of 100


@pytest.mark.parametrize("limit", [0.5, 1.0, 1.4])
def test_a_fixed_cut_off_keeps_to_the_limit(limit):
    heart, sway = simulate.ecg(30, FS).signal, simulate.wander("sine", 30, FS, frequency=1.7)
    found = estimate_baseline(heart + 0.2 * sway, FS, without="adaptation", limit=limit)
    gain = 1 / (1 + (1.7 / limit) ** 4)  # of a penalised smoother
    assert found @ sway / (0.2 * sway @ sway) == pytest.approx(gain, abs=0.1)
