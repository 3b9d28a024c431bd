"""Step 5: the most probable baseline and change, when all the variances are given.

With no change allowed, this is the penalised smoother of Whittaker (1922) and Eilers (2003).
"""

import numpy as np
from scipy import linalg

from ...recording import Signal

CORRELATION_TIME = 0.25  # seconds: a change of the ST segment and T wave is about this smooth


class Solver:
    """For a `remainder` y, it finds the baseline b and the change c = size · u that minimise

        Σ (y - b - c)² / noise  +  Σ (b's second difference - curvature)² / roughness
        +  Σ (u's innovation)².

    The curve u is autoregressive, with a variance of 1: each point is rho times the last, plus a
    fresh random part. That part, scaled to a variance of 1, is its innovation. This gives chapter
    07's exponential covariance. The unknowns are ordered b0, u0, b1, u1 and so on. Each equation
    then has only near neighbours in it, so the work grows only with the length.
    """

    def __init__(self, at: Signal, rate: float) -> None:
        """The points lie `at` these places, in units of their usual spacing, 1 / `rate`."""
        left, right = np.diff(at)[:-1], np.diff(at)[1:]
        # The three weights of a second difference. They are (1, -2, 1) where the spacing is even.
        self._taps = 2 / (left * (left + right)), -2 / (left * right), 2 / (right * (left + right))
        self._correlation = np.exp(-1 / (rate * CORRELATION_TIME))

    def second_differences(self, curve: Signal) -> Signal:
        """One for each point. Each end, which has none, gets its neighbour's."""
        first, middle, last = self._taps
        inner = first * curve[:, :-2] + middle * curve[:, 1:-1] + last * curve[:, 2:]
        return np.concatenate([inner[:, :1], inner, inner[:, -1:]], axis=1)

    def solve(
        self,
        remainder: Signal,
        noise: Signal,
        curvature: Signal,
        roughness: Signal,
        size: Signal | float,
    ) -> tuple[Signal, Signal]:
        """The baseline and the change. Every array is leads × points."""
        (first, middle, last), rho = self._taps, self._correlation
        weight, stiffness = 1 / noise, 1 / roughness[:, 1:-1]

        # b[..., k] ties each baseline value to the unknown k places on; u[..., k] likewise.
        bands = np.zeros((*remainder.shape, 2, 5))
        b, u = bands[:, :, 0], bands[:, :, 1]
        diagonal = weight.copy()
        diagonal[:, :-2] += stiffness * first**2
        diagonal[:, 1:-1] += stiffness * middle**2
        diagonal[:, 2:] += stiffness * last**2
        b[..., 0] = diagonal
        b[..., 1] = weight * size
        b[:, :-2, 2] = stiffness * first * middle
        b[:, 1:-1, 2] += stiffness * middle * last
        b[:, :-2, 4] = stiffness * first * last
        u[..., 0] = weight * size**2 + (1 + rho**2) / (1 - rho**2)  # u is 0 past the ends
        u[:, :-1, 2] = -rho / (1 - rho**2)

        # The leads are solved as one long curve: nothing above ties one to the next.
        known = np.stack([weight * remainder, weight * size * remainder], axis=-1)
        pull = stiffness * curvature[:, 1:-1]
        known[:, :-2, 0] += pull * first
        known[:, 1:-1, 0] += pull * middle
        known[:, 2:, 0] += pull * last
        options = {"overwrite_ab": True, "lower": True, "check_finite": False}
        found = linalg.solveh_banded(bands.reshape(-1, 5).T, known.ravel(), **options)
        found = found.reshape(known.shape)
        return found[..., 0], size * found[..., 1]
