"""The quick forms of shared filters, against a library's."""

import numpy as np
import pytest
from scipy import ndimage

from ecgbw import dsp


@pytest.mark.parametrize("seed", range(20))
def test_a_boxcar_is_scipys_uniform_filter(seed):
    rng = np.random.default_rng(seed)
    x, width = rng.random((rng.integers(1, 4), rng.integers(1, 40))), 2 * rng.integers(6) + 1
    assert np.allclose(dsp.boxcar(x, width), ndimage.uniform_filter1d(x, width, mode="nearest"))


@pytest.mark.parametrize("seed", range(20))
def test_adding_up_slopes_is_interpolation(seed):
    rng = np.random.default_rng(seed)
    at = np.cumsum(rng.integers(2, 20, 30)) - 25.0
    curves, length = rng.random((2, 30)), rng.integers(3, 400)
    expected = [np.interp(np.arange(length), at, curve) for curve in curves]
    assert np.allclose(dsp.at_every_sample(curves, at, length), expected)
