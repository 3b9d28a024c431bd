import numpy as np
import pytest

from ecgbw import detect_qrs, remove_baseline, simulate
from ecgbw.metrics import match_beats
from ecgbw.qrs import _DETECTORS

every_detector = pytest.mark.parametrize("name", _DETECTORS)


@every_detector
@pytest.mark.parametrize("fs", [100, 128.5, 360, 1000, 8000])
def test_known_beats_are_found_at_any_rate(name, fs):
    made = simulate.ecg(20, fs)
    x = made.signal + simulate.wander("breathing", 20, fs) + simulate.white_noise(20, fs)
    if name == "template":
        x = remove_baseline(x, fs, "gradient", window=0.2)
    found = detect_qrs(x, fs, name)
    assert found.dtype == np.int64 and (np.diff(found) > 0).all()
    assert match_beats(made.beats, found, fs, tolerance=0.03).der == 0


@every_detector
def test_a_gap_costs_only_its_own_beats(name):
    made = simulate.ecg(40)
    x = made.signal + 300
    start, stop = made.beats[[10, 22]] + 170
    x[start:stop] = np.nan
    outside = made.beats[(made.beats < start) | (made.beats >= stop)]
    assert match_beats(outside, detect_qrs(x, made.fs, name), made.fs).der == 0


@every_detector
def test_flat_short_and_bad_input(name):
    assert len(detect_qrs(np.ones(1000), 360, name)) == 0
    one_beat = simulate.ecg(0.7)
    assert match_beats(one_beat.beats, detect_qrs(one_beat.signal, 360, name), 360).der == 0
    with pytest.raises(ValueError, match="Pass one"):
        detect_qrs(np.ones((1000, 2)), 360, name)
    with pytest.raises(ValueError, match="Unknown .* parameter"):
        detect_qrs(np.ones(1000), 360, name, nonsense=1)
