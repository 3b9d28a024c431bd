"""The measures by which the papers are judged, each against a known answer."""

import numpy as np
import pytest
from scipy import signal

import ecgbw
from ecgbw import simulate
from ecgbw.experiments import _claims, table
from ecgbw.experiments._claims._measures import heights, share_left
from ecgbw.experiments._claims._records import by_record

FS = 360


@pytest.mark.parametrize("hertz", [0.3, 0.5, 0.67, 1.0])
def test_the_wander_that_a_linear_filter_leaves_is_its_gain(hertz):
    x = simulate.ecg(120, FS).signal
    sine = simulate.wander("sine", 120, FS, rms=0.1, frequency=hertz)
    without, with_sine = (ecgbw.remove_baseline(v, FS, "highpass") for v in (x, x + sine))
    _, (one_pass,) = signal.freqz(*signal.butter(4, 0.67, "highpass", fs=FS), [hertz], fs=FS)
    left = share_left(without, with_sine, sine, FS)
    assert left == pytest.approx(100 * abs(one_pass) ** 2, abs=1)


def beats_of_boxes(r, st, t):
    """Ten beats whose waves are flat-topped, with the given heights, and their R peaks."""
    since = np.arange(10 * FS) % FS / FS - 0.3  # seconds from the R peak
    x = r * (abs(since) < 0.02) + st * (abs(since - 0.1) < 0.04) + t * (abs(since - 0.3) < 0.05)
    return x, np.arange(10) * FS + round(0.3 * FS)


@pytest.mark.parametrize("seed", range(5))
def test_each_height_is_taken_from_the_pr_level_whichever_way_the_wave_points(seed):
    rng = np.random.default_rng(seed)
    sizes = rng.uniform(0.15, 1, 3) * rng.choice([-1, 1], 3)
    shares, offsets = rng.uniform(-0.5, 1.5, 3), rng.normal(size=2)
    (before, beats), (after, _) = beats_of_boxes(*sizes), beats_of_boxes(*(sizes * shares))
    kept = heights(before + offsets[0], after + offsets[1], beats, FS)
    assert [kept["R"], kept["ST"], kept["T"]] == pytest.approx(100 * shares)


def test_a_wave_that_is_too_low_to_measure_has_no_share():
    x, beats = beats_of_boxes(r=1, st=0.05, t=0.3)
    kept = heights(x, x, beats, FS)
    assert np.isnan(kept["ST"]) and kept["T"] == 100


def test_a_record_with_many_strips_counts_once():
    errors = {"busy": [1.0, 2.0, 2.0, 3.0, 900.0], "quiet": [7.0]}

    def rows_for(name):
        return ({"size": 0.1, "error": error} for error in errors[name])

    assert by_record(rows_for, errors, ["size"])["error"].tolist() == [2, 7]
    means = by_record(rows_for, errors, ["size"], averaged=["error"])["error"]
    assert means.tolist() == pytest.approx([np.mean(each) for each in errors.values()])


@pytest.mark.parametrize("name", [compute.__name__ for compute in _claims.TABLES])
def test_every_record_has_every_trial_at_usual_and_at_heavy_wander(name):
    rows = table(name)
    real = rows[~rows["record"].str.startswith("simulation")]
    assert real["record"].value_counts().nunique() == 1
    if "size" in rows:
        assert {0.1, 0.5} <= set(rows["size"])
    elif "wander" in rows:
        assert {"usual", "heavy"} <= set(rows["wander"])
