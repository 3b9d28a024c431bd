"""The network in NumPy, and the examples that it is trained on. `test_contract.py` has the rest."""

import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from scipy import signal

import ecgbw
from ecgbw import experiments, metrics, simulate
from ecgbw.baseline import ch11_unet, unet
from ecgbw.baseline.ch11_unet import RATE, first_guess, network
from ecgbw.dsp import resample
from ecgbw.experiments._records import QTDB
from tools.train import examples

IN_PYTORCH = Path(__file__).with_name("unet_in_pytorch.npz")  # `python -m tools.train` writes it.


def spoilt(seconds, fs):
    return simulate.ecg(seconds, fs).signal + simulate.wander("breathing", seconds, fs)


def test_it_gives_what_pytorch_gave():
    record = ecgbw.load("sample", duration=21)
    x, _ = resample(record.signal, record.fs, RATE)
    with np.load(IN_PYTORCH) as saved:
        expected = saved["outputs"]
    assert expected.std() > 0.02  # millivolts: the network does something
    assert np.allclose(network(x - first_guess(x)), expected, rtol=0, atol=1e-5)
    assert np.allclose(unet(x, RATE), first_guess(x) + expected, rtol=0, atol=1e-5)


def test_the_weights_are_small_and_no_pickle():
    assert ch11_unet.WEIGHTS.stat().st_size < 600_000
    with np.load(ch11_unet.WEIGHTS, allow_pickle=False) as layers:
        assert {taps.dtype for taps in layers.values()} == {np.dtype(np.float16)}


@pytest.mark.parametrize(("layer", "stride"), [("entry", 4), ("encoder.1.first", 1), ("down.2", 2)])
def test_a_layer_is_a_sum_of_fir_filters(layer, stride):
    taps = ch11_unet.weights()[layer]
    z = np.random.default_rng(0).standard_normal((64, taps.shape[1]))
    padded = np.pad(z, [((len(taps) - stride) // 2,) * 2, (0, 0)])
    expected = [
        signal.correlate(padded, one, "valid")[::stride, 0] for one in taps.transpose(2, 0, 1)
    ]
    assert np.allclose(ch11_unet.convolution(z, layer, stride), np.transpose(expected), atol=1e-5)


@pytest.mark.parametrize("gain", [1e-6, 1e-3, 200, 1e9])
def test_any_unit_gives_the_same(gain):
    x = spoilt(10, 360)
    assert np.allclose(unet(gain * x, 360) / gain, unet(x, 360), rtol=0, atol=1e-5)


@pytest.mark.parametrize("fs", [100, 128, 250, 976.5625, 4000])
def test_any_rate_gives_nearly_the_same(fs):
    found = np.interp(
        np.arange(20 * 500) / 500, np.arange(round(20 * fs)) / fs, unet(spoilt(20, fs), fs)
    )
    assert metrics.rms_error(unet(spoilt(20, 500), 500), found) < 0.01


@pytest.mark.parametrize("fs", [50, 128, 360])
@pytest.mark.parametrize("seed", range(3))
def test_an_artefact_changes_nothing_over_nine_seconds_away(fs, seed):
    rng, x = np.random.default_rng(seed), spoilt(60, fs)
    away = abs(np.arange(len(x)) / fs - rng.uniform(20, 40)) - 5  # seconds from the artefact
    ruined = np.where(away < 0, 400 + 100 * rng.standard_normal(len(x)), x)
    moved = abs(unet(ruined, fs) - unet(x, fs))
    assert moved[away > 9].max() < 1e-5 and moved[away < 0].max() > 100


@pytest.mark.parametrize("fs", [125, 360])
def test_blocks_leave_no_seam(fs, monkeypatch):
    x = spoilt(70, fs)
    whole = unet(x, fs)
    monkeypatch.setattr(ch11_unet, "BLOCK", 20 * ch11_unet.COARSEST)
    assert np.allclose(unet(x, fs), whole, rtol=0, atol=1e-5)


def test_a_long_recording_needs_little_more_memory_than_its_result():
    x = np.tile(spoilt(60, 360), 180)
    tracemalloc.start()
    unet(x, 360)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 2 * x.nbytes


def test_ventricular_flutter_is_not_taken_for_wander(physionet):
    flutter = ecgbw.load("mitdb/207", lead="all", start=1545, duration=60)
    waves = ecgbw.remove_baseline(flutter.signal, flutter.fs, "highpass", cutoff=1.5)
    corrected = ecgbw.remove_baseline(flutter.signal, flutter.fs, "unet")
    assert (np.sum(corrected * waves, axis=0) > 0.85 * np.sum(waves**2, axis=0)).all()


def test_a_readers_function_named_unet_takes_the_place_of_the_books(monkeypatch):
    def level(x, fs):
        return np.zeros(len(x))

    few = experiments.cases("simulated")[:2]
    monkeypatch.setattr("ecgbw.experiments._compare.cases", lambda on: few)
    table = experiments.compare(on="simulated", unet=level, twin=level)
    assert table.loc["unet"].equals(table.loc["twin"])
    with pytest.raises(ValueError, match="one of the book's methods"):
        experiments.compare(on="simulated", median=level)


def test_the_training_shares_no_patient_with_the_benchmark():
    excerpts = {name.replace("qtdb/sel", "mitdb/") for name in QTDB}
    assert not excerpts & {*examples.TRAINING, *examples.VALIDATION}
    assert not {*examples.TRAINING} & {*examples.VALIDATION}
    assert {"mitdb/201", "mitdb/202"} <= {*examples.TRAINING}  # They are one patient.


@pytest.fixture(scope="module")
def stock():
    heart = simulate.ecg(30, RATE)
    noise = np.array([simulate.wander("breathing", 40, RATE, seed=seed) for seed in (0, 1)])
    return examples.Stock([examples.Heart(heart.signal[None], heart.beats)], noise, noise)


def test_an_example_is_seeded_and_its_twin_differs_by_the_heart_alone(stock):
    for seed in range(40):
        plain, changed, wander = examples.example(np.random.default_rng(seed), stock)
        assert np.array_equal(plain, examples.example(np.random.default_rng(seed), stock)[0])
        heart, _ = examples.random_heart(np.random.default_rng(seed), stock)
        known = np.isfinite(wander)
        assert np.isfinite([plain, changed]).all()
        assert np.allclose((plain - wander)[known], heart[known])
        assert np.mean(changed == plain) > 0.5  # A change leaves the PR and TP segments alone.


def test_training_is_seeded_and_its_weights_give_the_same_in_numpy(stock, tmp_path, monkeypatch):
    torch = pytest.importorskip("torch", reason="needs the extra: pip install '.[train]'")
    from tools.train import __main__ as training

    monkeypatch.setattr(training, "STEPS", 5)
    monkeypatch.setattr(training, "WARM_UP", 1)
    batch = training.batch_of(np.random.default_rng(1), stock, 1)
    outputs = []
    for _ in range(2):
        torch.manual_seed(training.SEED)
        twin = training.trained(stock, batch)
        twin.save(tmp_path / "weights.npz")
        outputs.append(twin(batch[0])[0].detach().numpy())
    assert np.array_equal(*outputs) and outputs[0].std() > 1e-3

    monkeypatch.setattr(ch11_unet, "WEIGHTS", tmp_path / "weights.npz")
    monkeypatch.setattr(ch11_unet, "weights", ch11_unet.weights.__wrapped__)
    assert np.allclose(network(batch[0][0].numpy()), outputs[0], rtol=0, atol=1e-6)
