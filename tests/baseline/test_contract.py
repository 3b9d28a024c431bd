"""The input rules, for every method in METHODS."""

from functools import partial, wraps

import numpy as np
import pandas as pd
import pytest

import ecgbw
from ecgbw import estimate_baseline, remove_baseline, simulate
from ecgbw.baseline import beat_locked, highpass
from ecgbw.metrics import rms_error, shape_error
from ecgbw.validation import parameters_of

FS = 250
every_method = pytest.mark.parametrize("name", ecgbw.METHODS)


def spoilt(fs=FS, seconds=20, seed=0):
    truth = simulate.ecg(seconds, fs, seed=seed).signal
    return truth, truth + simulate.wander("breathing", seconds, fs, frequency=0.12, seed=seed)


@every_method
def test_the_function_and_both_routes_by_name_agree_and_repeat(name):
    _, x = spoilt()
    baseline = estimate_baseline(x, FS, name)
    assert baseline.dtype == np.float64 and baseline.shape == x.shape
    assert np.array_equal(baseline, getattr(ecgbw.baseline, name)(x, FS))
    assert np.array_equal(x - baseline, remove_baseline(x, FS, name))
    assert ecgbw.METHODS[name].__doc__


@every_method
def test_any_container_gives_the_same_and_is_left_untouched(name):
    counts = np.round(spoilt(seconds=6)[1] * 200)[:-1]  # an odd length
    expected = estimate_baseline(counts.copy(), FS, name)
    frozen = counts.copy()
    frozen.flags.writeable = False
    series = pd.Series(counts, index=np.arange(len(counts))[::-1])
    strided = np.repeat(counts, 2)[::2]
    for x in (list(counts), series, counts.astype("i2"), counts.astype("f4"), frozen, strided):
        assert np.array_equal(estimate_baseline(x, FS, name), expected)
        remove_baseline(x, FS, name)
        assert np.array_equal(x, counts)


@every_method
def test_gaps_stay_gaps_and_spoil_nothing_else(name):
    truth, x = spoilt(seconds=30)
    holed = x.copy()
    on_a_peak = 3000 + np.argmax(truth[3000:3300])
    holed[:40] = holed[-25:] = holed[on_a_peak : on_a_peak + FS] = np.nan
    holed[[1000, 5000]] = np.inf, -np.inf
    before = holed.copy()
    y = remove_baseline(holed, FS, name)
    assert np.array_equal(holed, before, equal_nan=True)
    assert np.array_equal(np.isnan(y), ~np.isfinite(holed)) and not np.isinf(y).any()
    assert rms_error(truth, y) < 1.1 * rms_error(truth, remove_baseline(x, FS, name)) + 0.01


@every_method
def test_flat_lines_and_offsets(name):
    assert not remove_baseline(np.full(1000, 0.7), FS, name).any()
    _, x = spoilt()
    assert np.allclose(remove_baseline(x + 300, FS, name), remove_baseline(x, FS, name), atol=1e-6)


@every_method
@pytest.mark.parametrize("fs", [100, 128.5, 360, 976.5625, 8000])
def test_defaults_remove_wander_at_any_rate(name, fs):
    truth, x = spoilt(fs)
    inner = slice(round(2 * fs), -round(2 * fs))
    assert shape_error(truth[inner], remove_baseline(x, fs, name)[inner]) < 0.15


@every_method
def test_leads_are_treated_one_by_one(name):
    a, b = spoilt(seconds=6)[1], spoilt(seconds=6, seed=1)[1]
    y = remove_baseline(np.column_stack([a, b, np.full_like(a, np.nan)]), FS, name)
    assert np.allclose(y[:, 0], remove_baseline(a, FS, name))
    assert np.allclose(y[:, 1], remove_baseline(b, FS, name))
    assert np.isnan(y[:, 2]).all()


@every_method
@pytest.mark.parametrize("seed", range(6))
def test_any_allowed_length_of_anything_gives_a_bounded_baseline(name, seed):
    rng = np.random.default_rng(seed)
    fs = rng.uniform(50, 1200)
    n = int(np.ceil(fs * [0.5, 0.7, 1.3, 2.9, 5, 11][seed]))
    spike = np.arange(n) == rng.integers(n)
    for x in (rng.standard_normal(n), np.linspace(0, 1, n), 1.0 * spike, spoilt(fs, 12)[1][:n]):
        assert np.abs(remove_baseline(x, fs, name)).max() <= 2.5 * np.ptp(x)


@every_method
def test_every_parameter_works_at_both_ends_of_its_range(name):
    _, x = spoilt(seconds=5)
    for key, parameter in parameters_of(ecgbw.METHODS[name]).items():
        usual = parameter.range
        values = [usual.low, usual.high] if usual else list(parameter.choices)
        for value in values + [None] * parameter.optional:
            assert np.isfinite(estimate_baseline(x, FS, name, **{key: value})).all()
        if usual:
            for bad in (-1, np.nan, "1"):
                with pytest.raises(ValueError, match=key):
                    estimate_baseline(x, FS, name, **{key: bad})


@every_method
@pytest.mark.parametrize(
    ("x", "fs", "message"),
    [
        (np.arange(20.0), FS, r"too short: 0.08 s.*at least 0.5 s"),
        ([], FS, "empty"),
        (np.full(500, np.nan), FS, "NaN"),
        (np.zeros((2, 500)), FS, "Transpose"),
        (np.zeros((500, 2, 2)), FS, "3 dimensions"),
        (["a"] * 500, FS, "real numbers"),
        (np.ones(500) * 1j, FS, "complex"),
        *[(np.arange(500.0), fs, "hertz") for fs in (0, -1, np.nan, np.inf, None, "250", 0.004)],
    ],
)
def test_bad_input_names_its_cause(name, x, fs, message):
    for call in (ecgbw.METHODS[name], lambda x, fs: remove_baseline(x, fs, name)):
        with pytest.raises(ValueError, match=message):
            call(x, fs)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "hipass"}, "Did you mean 'highpass'"),
        ({"method": "highpass", "cutof": 1}, "Did you mean 'cutoff'"),
        ({"method": "highpass", "cutoff": 200}, "Nyquist frequency, 125 Hz"),
        ({"method": "highpass", "order": 2.5}, "whole number"),
        ({"method": "highpass", "zero_phase": "no"}, "not a choice"),
        ({"method": "moving_average", "window": 360}, "seconds, not samples"),
        ({"method": partial(highpass, cutof=1)}, "highpass parameter.*Did you mean 'cutoff'"),
        ({"method": partial(highpass, order=2), "cutof": 1}, "highpass parameter 'cutof'"),
        ({"method": partial(lambda x, fs, share: x, shar=1)}, "Did you mean 'share'"),
        ({"method": lambda x, fs: x[1:]}, "one value per sample"),
    ],
)
def test_bad_arguments_name_their_remedy(arguments, message):
    with pytest.raises(ValueError, match=message):
        remove_baseline(spoilt()[1], FS, **arguments)


def test_masked_samples_are_missing_and_a_recording_is_refused(sample):
    masked = np.ma.masked_greater(sample.signal, 2)
    assert np.array_equal(np.isnan(remove_baseline(masked, sample.fs)), masked.mask)
    with pytest.raises(ValueError, match="record.signal"):
        remove_baseline(sample, sample.fs)


def test_a_plain_function_gets_the_rules_too():
    x = np.r_[np.nan, np.arange(500.0)]
    baseline = estimate_baseline(x, FS, lambda x, fs: np.full(len(x), x.max()))
    assert np.isnan(baseline[0]) and np.allclose(baseline[1:], 499)


def test_a_bad_value_is_told_the_usual_ones():
    with pytest.raises(ValueError, match="positive number. Usual values are 0.05 to 2 Hz"):
        estimate_baseline(spoilt()[1], FS, "highpass", cutoff=-1)


def test_a_function_with_open_keywords_gets_its_own_arguments():
    def share(x, fs, *, sign: bool = False, **options):
        return (-x if sign else x) * options["share"]

    def passed_on(*arguments, **options):
        return share(*arguments, **options)

    def unnamed(*arguments, share):
        return arguments[0] * share

    @wraps(lambda x, fs: x)
    def decorated(x, fs, **options):
        return x * options["share"]

    x = spoilt()[1]
    for method in (share, passed_on, unnamed, decorated):
        assert np.allclose(estimate_baseline(x, FS, method, share=0.5), (x + x.mean()) / 2)
    with pytest.raises(ValueError, match="sign='no' is not a choice"):
        estimate_baseline(x, FS, share, share=0.5, sign="no")


def test_a_function_that_does_not_say_what_it_takes_gets_its_arguments():
    class Compiled:
        @property
        def __signature__(self):
            raise ValueError("no signature found")

        def __call__(self, x, fs, share):
            return x * share

    x = spoilt()[1]
    assert np.allclose(estimate_baseline(x, FS, Compiled(), share=1), x)


@pytest.mark.parametrize("call", [estimate_baseline, remove_baseline])
def test_a_partial_equals_its_keywords(call):
    x = np.column_stack([spoilt(seed=seed)[1] for seed in (0, 1)])
    jointly = partial(beat_locked, joint=True, limit=2)
    jointly.__name__ = "jointly"  # Python merges nested partials unless one has attributes.
    expected = call(x, FS, joint=True, limit=2)
    assert not np.allclose(expected, call(x, FS, limit=2))
    assert np.array_equal(call(x, FS, jointly), expected)

    expected = call(x, FS, joint=True, limit=3)
    assert np.array_equal(call(x, FS, partial(jointly, limit=3)), expected)
    assert np.array_equal(call(x, FS, partial(jointly, limit=4), limit=3), expected)


def test_a_partial_may_hold_a_functions_first_argument():
    x = spoilt()[1]
    method = partial(lambda share, x, fs, gain: share * gain * x, 0.5, gain=2)
    assert np.allclose(estimate_baseline(x, FS, method), x)
