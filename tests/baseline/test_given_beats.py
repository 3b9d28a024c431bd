"""Steering the default method with `beats`, and checking it by `pr_points` and `matched`."""

import numpy as np
import pytest

import ecgbw
from ecgbw import estimate_baseline, fit_baseline, simulate
from ecgbw.baseline import ch07_beat_locked
from ecgbw.baseline.ch07_beat_locked import block
from ecgbw.metrics import rms_error

FS = 250
HEART = simulate.ecg(30, FS)
WANDER = simulate.wander("breathing", 30, FS)
X = HEART.signal + WANDER


def test_given_beats_are_used_and_none_are_detected(monkeypatch):
    monkeypatch.setattr(block, "rhythm", lambda *a, **k: pytest.fail("it searched for beats"))
    fit = fit_baseline(X, FS, beats=HEART.beats)
    assert np.array_equal(fit.beats, HEART.beats) and rms_error(WANDER, fit.baseline) < 0.01
    assert np.array_equal(estimate_baseline(X, FS, beats=HEART.beats), fit.baseline)


@pytest.mark.parametrize("form", [list, tuple, np.float64, np.uint16, np.int32])
def test_whole_numbers_of_any_type_will_do(form):
    given = form(HEART.beats)
    expected = estimate_baseline(X, FS, beats=HEART.beats)
    assert np.array_equal(estimate_baseline(X, FS, beats=given), expected)


@pytest.mark.parametrize("seed", range(5))
def test_a_mark_may_lie_anywhere_on_its_qrs_complex(seed):
    marks = HEART.beats + np.random.default_rng(seed).integers(-10, 11, len(HEART.beats))  # 40 ms
    fit = fit_baseline(X, FS, beats=marks)
    assert np.array_equal(fit.beats, marks) and rms_error(WANDER, fit.baseline) < 0.01


@pytest.mark.parametrize(
    ("beats", "cause"),
    [
        ([500, 250, 750], "out of order"),
        ([250, 250, 750], "out of order"),
        ([-1, 250], "out of range"),
        ([250, len(X)], "out of range"),
        ([0.8, 1.6, 2.4], "not a whole number"),
        ([250, np.nan], "not a whole number"),
        (np.arange(len(X)) % 200 == 0, "flatnonzero"),
        (["250", "500"], "one row of numbers"),
        (250, "one row of numbers"),
        ([1, 2, 3], "only 4 ms apart"),
        ([[250, 500], [250, 500]], "holds 2 arrays"),
    ],
)
@pytest.mark.parametrize("function", [fit_baseline, estimate_baseline])
def test_bad_beats_are_refused_with_the_cause(function, beats, cause):
    with pytest.raises(ValueError, match=cause):
        function(X, FS, beats=beats)


@pytest.mark.parametrize("beats", [[], [1000], [0, len(X) - 1]])
def test_with_few_beats_each_is_unmatched(beats):
    fit = fit_baseline(X, FS, beats=beats)
    assert list(fit.beats) == beats and len(fit.pr_points) == len(beats) and not fit.matched.any()
    assert np.isfinite(fit.baseline).all()


def test_a_fits_own_beats_can_be_given_back_lead_by_lead():
    leads = np.column_stack([X, simulate.ecg(30, FS, heart_rate=90).signal])
    fit = fit_baseline(leads, FS)
    again = fit_baseline(leads, FS, beats=fit.beats)
    assert len(fit.beats[0]) < len(fit.beats[1]) == len(fit.pr_points[1]) == len(fit.matched[1])
    assert np.allclose(again.baseline, fit.baseline, atol=0.005)


def test_each_beat_of_a_long_recording_is_reported_once(monkeypatch):
    monkeypatch.setattr(ch07_beat_locked, "BLOCK", 7.0)
    fit = fit_baseline(X, FS, beats=HEART.beats)
    assert np.array_equal(fit.beats, HEART.beats)
    assert abs(fit.pr_points - HEART.pr).max() < 0.03 * FS


def test_beats_belong_to_one_whole_recording(tmp_path):
    with pytest.raises(ValueError, match="Stream cannot take beats"):
        ecgbw.Stream(FS, beats=HEART.beats)
    with pytest.raises(ValueError, match="one recording"):
        ecgbw.clean(["sample", "other.csv"], tmp_path, parameters={"beats": HEART.beats})
    record = ecgbw.load("sample", duration=20)
    given = {"beats": ecgbw.detect_qrs(record.signal, record.fs)[::2]}
    ecgbw.clean("sample", tmp_path / "a.csv", parameters=given, duration=20, lead=0)
    expected = ecgbw.remove_baseline(record.signal, record.fs, **given)
    assert np.allclose(ecgbw.load(tmp_path / "a.csv").signal, expected, atol=1e-4)


@pytest.mark.parametrize("seed", range(10))
def test_the_pr_points_lie_on_the_isoelectric_level_and_give_the_st_trend(seed):
    rng = np.random.default_rng(seed)
    fs, rate = rng.choice([128, 250, 1000]), rng.uniform(45, 130)
    made = simulate.ecg(60, fs, heart_rate=rate, st=0.2, episode=(20, 60), seed=seed)
    x = made.signal + simulate.wander("breathing", 60, fs, rms=0.2, seed=seed)
    fit = fit_baseline(x, fs, beats=made.beats)
    before = (fit.beats - fit.pr_points) / fs
    assert ((before > 0.03) & (before < 0.12)).all() and fit.matched[1:-1].all()
    assert abs(made.signal[fit.pr_points]).max() < 0.02

    corrected, owners = x - fit.baseline, np.searchsorted(fit.beats, made.st) - 1
    trend = corrected[made.st] - corrected[fit.pr_points[owners]]
    assert abs(trend - made.signal[made.st])[1:-1].max() < 0.05


def test_a_beat_like_no_other_is_unmatched():
    made = simulate.ecg(30, FS, ventricular_every=25)
    fit = fit_baseline(made.signal, FS, beats=made.beats)
    assert list(np.flatnonzero(~fit.matched)) == [24]
