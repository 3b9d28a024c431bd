import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching
from wfdb.processing import compare_annotations

from ecgbw import metrics


def test_signal_scores_on_a_case_worked_on_paper():
    truth, guess = [1, 3, 1, 3, np.nan], [2, 4, 2, 2, 9]  # errors 1, 1, 1, -1
    assert metrics.rms_error(truth, guess) == 1
    assert metrics.shape_error(truth, guess) == pytest.approx(0.75**0.5)
    assert metrics.prd(truth, guess) == pytest.approx(100)
    assert metrics.snr(truth, guess) == pytest.approx(10 * np.log10(5))
    assert metrics.snr(truth, truth) == np.inf


def test_st_shift_ignores_an_offset_and_sees_a_tilt():
    error = 5 + 0.01 * np.arange(100)
    assert np.allclose(metrics.st_shift(np.zeros(100), error, [10, 50], [30, 60]), [0.2, 0.1])


def test_ratio_index_by_hand():
    x = np.full(300, -0.1)
    x[[100, 202]] = 2, -4
    assert metrics.ratio_index(x, [100, 200], 100) == pytest.approx(30)


def test_rates_by_hand():
    score = metrics.BeatScore(6, 1, 0) + metrics.BeatScore(2, 1, 2)
    assert (score.se, score.ppv, score.der) == (80, 80, 40)
    assert metrics.match_beats([10, 500], [], 360) == metrics.BeatScore(0, 0, 2)


@pytest.mark.parametrize("seed", range(20))
def test_matching_agrees_with_wfdb(seed):
    rng = np.random.default_rng(seed)
    truth = np.cumsum(rng.integers(200, 400, 100))
    kept = truth[rng.random(100) > 0.1]
    found = np.unique(np.r_[kept + rng.integers(-70, 70, len(kept)), rng.integers(0, truth[-1], 9)])
    theirs = compare_annotations(truth, found, 55)  # its window excludes its bound
    assert metrics.match_beats(truth, found, 360) == metrics.BeatScore(
        theirs.tp, theirs.fp, theirs.fn
    )


@pytest.mark.parametrize("seed", range(20))
def test_matching_finds_as_many_pairs_as_there_can_be(seed):
    truth, found = np.random.default_rng(seed).integers(0, 2000, (2, 30))
    near = csr_array(abs(truth[:, None] - found) <= 54)
    assert metrics.match_beats(truth, found, 360).tp == sum(maximum_bipartite_matching(near) >= 0)


def test_mismatched_input_is_refused():
    with pytest.raises(ValueError, match="same stretch"):
        metrics.prd(np.ones(5), np.ones((5, 1)))
    with pytest.raises(ValueError, match="seconds"):
        metrics.match_beats([0.8, 1.6], [288], 360)
