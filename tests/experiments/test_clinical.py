"""The tangent method, on a T wave whose end is known."""

from types import SimpleNamespace

import numpy as np
import pytest

from ecgbw.experiments._clinical import t_ends

FS, HEIGHT, FALL = 500, 0.4, 0.1  # hertz; and a triangular T wave's millivolts and seconds


def triangles(sign):
    starts, phase = FS * np.arange(10), np.arange(10 * FS) % FS / FS
    x = sign * np.interp(phase, [0.4 - FALL, 0.4, 0.4 + FALL], [0, HEIGHT, 0])
    return SimpleNamespace(signal=x, fs=FS, pr=starts + FS // 10, st=starts + FS // 4)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_triangle_ends_at_its_foot_whatever_the_offset(sign):
    truth = triangles(sign)
    assert np.allclose(t_ends(truth.signal + 3, truth), FALL)


def test_a_drift_moves_the_end_as_geometry_says():
    truth, drift = triangles(1), 0.2  # millivolts a second
    found = t_ends(truth.signal + drift * np.arange(10 * FS) / FS, truth)
    assert np.allclose(found, (HEIGHT + drift * 0.3) / (HEIGHT / FALL - drift))


def test_a_low_t_wave_is_not_measured():
    truth = triangles(0.1)
    assert np.isnan(t_ends(truth.signal, truth)).all()
