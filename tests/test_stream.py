"""`Stream`: any method, block by block."""

import tracemalloc
from functools import partial

import numpy as np
import pytest

import ecgbw
from ecgbw import Stream, estimate_baseline, simulate
from ecgbw.experiments._live import streamed
from ecgbw.experiments._scoring import real_cases, score_cases

FS = 250
WANDER = simulate.wander("breathing", 12, FS)
X = simulate.ecg(12, FS).signal + WANDER


def through(stream, x, seed=0, cuts=40):
    """Push `x` in uneven blocks, some empty, and check the delay after each."""
    places = np.sort(np.random.default_rng(seed).integers(len(x), size=cuts))
    answers, pushed = [], 0
    for block in np.split(x, places):
        answers.append(stream.push(block))
        pushed += len(block)
        assert sum(map(len, answers)) == max(pushed - round(stream.delay * FS), 0)
    return np.concatenate([answer for answer in [*answers, stream.flush()] if len(answer)])


@pytest.mark.parametrize("name", ecgbw.METHODS)
def test_any_method_gives_the_same_whatever_the_blocks(name):
    stream = Stream(FS, name)
    baseline = through(stream, X)
    assert np.array_equal(baseline, through(stream, X, seed=1, cuts=2))
    whole = estimate_baseline(X, FS, name)
    assert np.std((baseline - WANDER)[2 * FS :]) < np.std((whole - WANDER)[2 * FS :]) + 0.05


@pytest.mark.parametrize("delay", [0, 0.1, 0.5, 1, 3, 20])
def test_any_delay_sees_no_further_and_leaves_no_step(delay):
    baseline = through(Stream(FS, delay=delay), X)
    changed = X + (np.arange(len(X)) >= 8 * FS)
    sure = max(round((8 - delay) * FS), 0)
    assert np.array_equal(through(Stream(FS, delay=delay), changed)[:sure], baseline[:sure])
    steepest = np.abs(np.diff(WANDER)).max()
    assert np.abs(np.diff(baseline[FS:])).max() < (2 if delay >= 0.5 else 12) * steepest


def test_a_window_within_the_delay_gives_what_the_whole_signal_gives():
    baseline = through(Stream(FS, "median", delay=1), X)
    assert np.allclose(baseline, estimate_baseline(X, FS, "median"))


def test_gaps_stay_gaps_however_long():
    x = np.concatenate([np.full(FS, np.nan), X, np.full(30 * FS, np.nan), X])
    x[5 * FS] = np.inf
    baseline = through(Stream(FS), x)
    assert np.array_equal(np.isfinite(baseline), np.isfinite(x))
    assert np.std((baseline[-len(X) :] - WANDER)[3 * FS :]) < 0.03


def test_leads_functions_long_windows_and_single_samples():
    other = np.roll(WANDER, FS) - X
    y = through(Stream(FS, joint=True), np.column_stack([X, other, X + other]))
    assert np.allclose(y[FS:, 0] + y[FS:, 1], y[FS:, 2])
    assert np.isfinite(through(Stream(FS, "moving_average", window=8), X)).all()
    stream = Stream(FS, lambda x, fs: x, delay=0.5)
    answers = [stream.push(value) for value in X[:500]]
    assert np.allclose(np.concatenate([*answers, stream.flush()])[FS:], X[FS:500])
    assert len(stream.flush()) == 0


def test_memory_does_not_grow():
    stream, held = Stream(FS, "highpass"), []
    tracemalloc.start()
    for _ in range(20):
        stream.push(X)
        held.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert held[-1] - held[4] < X.nbytes * 3


def test_a_fast_heart_is_warned_of_once():
    with pytest.warns(UserWarning, match="heart_rate=") as said:
        Stream(2000).push(simulate.ecg(40, 360).signal)
    assert [warning.filename for warning in said] == [__file__]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"delay": -1}, "0 to 60 seconds"),
        ({"delay": 360}, "0 to 60 seconds"),
        ({"method": "hipass"}, "Did you mean 'highpass'"),
        ({"limt": 2}, "Did you mean 'limit'"),
    ],
)
def test_bad_arguments_are_refused_at_once(arguments, message):
    with pytest.raises(ValueError, match=message):
        Stream(FS, **arguments)


def test_a_bad_block_is_refused_and_loses_nothing():
    stream = Stream(FS)
    with pytest.raises(ValueError, match="Transpose"):
        stream.push(np.zeros((2, 500)))
    first = stream.push(X[:1000])
    for block in (np.zeros((10, 2)), ["a"], np.zeros((4, 2, 2))):
        with pytest.raises(ValueError, match="block"):
            stream.push(block)
    answer = np.concatenate([first, stream.push(X[1000:]), stream.flush()])
    assert np.array_equal(answer, through(Stream(FS), X))


@pytest.mark.slow
def test_accuracy_at_a_delay_of_one_second(physionet):
    trial = partial(streamed, method="beat_locked", delay=1.0)
    rows = score_cases([({}, trial)], real_cases(), quiet=False)
    # A ratchet: today's scores, rounded up. Tighten it when the method gets better.
    assert (rows[["total", "shape", "st"]].mean() < [32, 30.2, 34.1]).all()


def test_a_function_with_open_keywords_gets_its_own_arguments():
    def by_name(x, fs, **options):
        return ecgbw.baseline.highpass(x, fs, **options)

    expected = through(Stream(FS, "highpass", cutoff=1.5), X)
    assert np.allclose(through(Stream(FS, by_name, cutoff=1.5), X), expected)


@pytest.mark.parametrize(
    ("name", "parameters"),
    [("beat_locked", {"joint": True}), ("emd", {"sifts": 2}), ("moving_average", {"window": 5.0})],
)
def test_a_partial_equals_its_keywords(name, parameters):
    x = np.column_stack([X, X[::-1]])[: 6 * FS]
    expected = through(Stream(FS, name, **parameters), x)
    method = partial(ecgbw.METHODS[name], **parameters)
    assert np.array_equal(through(Stream(FS, method), x), expected)


def test_a_partials_keywords_are_checked_before_any_signal_arrives():
    with pytest.raises(ValueError, match="Nyquist"):
        Stream(FS, partial(ecgbw.baseline.highpass, cutoff=200))
    with pytest.raises(ValueError, match="Did you mean 'joint'"):
        Stream(FS, partial(ecgbw.baseline.beat_locked, jiont=True))


def test_a_partial_may_have_a_keyword_named_method():
    method = partial(estimate_baseline, method="median")
    assert np.allclose(through(Stream(FS, method), X), through(Stream(FS, "median"), X))
