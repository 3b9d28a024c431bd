"""What the default method keeps of the heart's own changes, and what `fit_baseline` says."""

import numpy as np
import pytest

import ecgbw
from ecgbw import estimate_baseline, fit_baseline, remove_baseline, simulate
from ecgbw.experiments._changes import shares_kept
from ecgbw.experiments._scoring import real_cases
from ecgbw.qrs import ch10_rhythm

FS = 250


def test_the_shares_kept_on_real_ecg(physionet):
    def mean_kept(size):
        rows = [shares_kept(remove_baseline, c.truth, size * c.wander) for c in real_cases()]
        return [np.mean([row[name] for row in rows]) for name in rows[0]]

    # A ratchet: today's scores, rounded down. Tighten it when the method gets better.
    assert min(mean_kept(0)) > 97
    assert (np.array(mean_kept(1)) > [87, 91, 87, 93]).all()  # alternans, one, three, ten


def share_kept(seed, rms):
    """Of an ST shift or a T wave of any size, on a few beats of any heart, under breathing."""
    rng = np.random.default_rng(seed)
    heart = {"fs": rng.choice([128, 250, 500]), "heart_rate": rng.uniform(50, 110), "seed": seed}
    change = {rng.choice(["st", "taller_t"]): rng.choice([-1, 1]) * rng.uniform(0.1, 0.5)}
    beats = rng.integers(5, 12) + np.arange(rng.integers(1, 9))
    usual, changed = simulate.ecg(**heart), simulate.ecg(**heart, **change, on_beats=beats)
    wander = simulate.wander("breathing", 30, usual.fs, rms=rms, seed=seed)
    before, after = (remove_baseline(v.signal + wander, usual.fs) for v in (usual, changed))
    added = changed.signal - usual.signal
    return (after - before) @ added / (added @ added)


@pytest.mark.parametrize(
    ("rms", "least", "mean"), [(0, 0.95, 0.99), (0.2, 0.83, 0.96), (0.5, 0.72, 0.93)]
)
def test_the_shares_kept_of_simulated_changes(rms, least, mean):
    shares = [share_kept(seed, rms) for seed in range(20)]
    # A ratchet: today's scores, rounded down. Deep breathing is this method's weak case.
    assert min(shares) > least and np.mean(shares) > mean


def test_it_is_the_change_term_that_keeps_a_tall_t_wave():
    wander = simulate.wander("breathing", 30, FS, rms=0.3)  # A calm baseline is stiff anyway.
    x = simulate.ecg(30, FS, taller_t=0.3, on_beats=[17]).signal + wander
    near = slice(10 * FS, 20 * FS)
    assert abs(estimate_baseline(x, FS) - wander)[near].max() < 0.02
    assert abs(estimate_baseline(x, FS, without="changes") - wander)[near].max() > 0.1


def test_a_long_t_wave_after_a_pause_is_kept(physionet):
    baseline = estimate_baseline(ecgbw.load("mitdb/231", start=120, duration=60).signal, 360)
    assert np.ptp(baseline[round(29.4 * 360) : round(30.2 * 360)]) < 0.1


@pytest.mark.parametrize("rms", [0.2, 0.5, 1.0])
def test_the_error_bar_is_calibrated_on_real_wander(physionet, rms):
    errors, stds, inner = [], [], slice(2 * FS, -2 * FS)
    for i, case in enumerate(real_cases()):
        wander = simulate.wander("real", 30, FS, rms=rms, seed=i + 60)  # not the table's pieces
        fit = fit_baseline(case.truth.signal + wander, FS)
        errors.append((fit.baseline - wander)[inner])
        stds.append(fit.std[inner])
    errors, stds = np.concatenate(errors), np.concatenate(stds)
    assert 0.88 < np.mean(abs(errors) < 2 * stds) < 0.98
    tenths = np.array_split(errors[np.argsort(stds)], 10)
    assert rms < 0.5 or np.mean(tenths[-1] ** 2) > 2**2 * np.mean(tenths[0] ** 2)


@pytest.mark.parametrize("fault", ["gap", "short gap", "flat", "noise", "flutter"])
def test_the_error_bar_is_large_where_there_is_nothing_to_go_by(fault):
    x = simulate.ecg(60, FS).signal
    lost = slice(25 * FS, round((25.4 if fault == "short gap" else 37) * FS))
    x[lost] = {
        "flat": 0,
        "noise": simulate.white_noise(12, FS, rms=0.1),
        "flutter": simulate.wander("sine", 12, FS, frequency=3),
    }.get(fault, np.nan)
    std = fit_baseline(x + simulate.wander("breathing", 60, FS), FS).std
    assert np.isfinite(std).all() and np.median(std[lost]) > 5 * np.median(std[: 20 * FS])


def test_with_no_beats_the_error_bar_is_as_large_as_the_signal():
    fit = fit_baseline(simulate.wander("sine", 20, FS, frequency=6, rms=0.3), FS)
    assert len(fit.beats) == 0 and fit.std.min() > 0.2


@pytest.mark.parametrize("scale", [-1, 1e-6, 1e3])
def test_the_error_bar_knows_no_unit(sample, scale):
    usual, scaled = (fit_baseline(v * sample.signal + 7 * v, sample.fs) for v in (1, scale))
    assert np.allclose(scaled.std / abs(scale), usual.std, rtol=1e-4)


def test_the_fit_is_the_default_methods_and_searches_for_beats_once(monkeypatch):
    made = simulate.ecg(30, FS)
    x = made.signal + simulate.wander("breathing", 30, FS)
    x[made.beats[9] - 20 : made.beats[9] + 20] = np.nan
    expected, searches, search = estimate_baseline(x, FS, limit=2), [], ch10_rhythm._search
    monkeypatch.setattr(ch10_rhythm, "_search", lambda *a: searches.append(a) or search(*a))
    fit = fit_baseline(x, FS, limit=2)
    assert np.array_equal(fit.baseline, expected, equal_nan=True) and len(searches) == 1
    assert abs(fit.beats - np.delete(made.beats, 9)).max() <= 1


@pytest.mark.parametrize("joint", [False, True])
def test_several_leads(joint):
    made = simulate.ecg(10, FS)
    x = np.column_stack([made.signal, -2 * made.signal, 0 * made.signal, np.nan * made.signal])
    fit = fit_baseline(x, FS, joint=joint)
    assert np.array_equal(fit.baseline, estimate_baseline(x, FS, joint=joint), equal_nan=True)
    assert np.allclose(fit.std[:, 1], 2 * fit.std[:, 0], rtol=1e-3) and fit.std[:, 0].min() > 0
    assert (fit.std[:, 2] == 0).all() and np.isinf(fit.std[:, 3]).all()
    if joint:
        assert np.array_equal(fit.beats, made.beats)
    else:
        assert [len(beats) for beats in fit.beats] == [len(made.beats)] * 2 + [0, 0]


def test_bad_input_is_refused_as_by_any_method(sample):
    with pytest.raises(ValueError, match="Did you mean 'limit'"):
        fit_baseline(sample.signal, sample.fs, limt=2)
    with pytest.raises(ValueError, match="too short"):
        fit_baseline(sample.signal[:20], sample.fs)


def test_a_blunt_beat_with_no_pr_segment_gets_a_level_baseline():
    neurokit2 = pytest.importorskip("neurokit2")
    x = neurokit2.ecg_simulate(60, sampling_rate=500, noise=0, heart_rate=50, method="simple")
    baseline = estimate_baseline(x, 500)[2000:-2000]
    assert np.ptp(baseline) < 0.01 * np.ptp(x) and abs(baseline).max() < 0.1 * x.max()
