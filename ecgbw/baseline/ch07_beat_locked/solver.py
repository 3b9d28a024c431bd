"""The most probable baseline and change, when all the variances are given.

With no change allowed, this is the penalised smoother of Whittaker (1922) and Eilers (2003).
"""

import numpy as np
from scipy import linalg

from ...recording import Signal

# Two points of a change of the ST segment and T wave are alike within about so many seconds.
CORRELATION_TIME = 0.25


def _solved(bands: Signal, known: Signal) -> Signal:
    """Solve symmetric equations. The last axis of `bands` runs outwards from their diagonal."""
    # The leads are solved as one long curve: nothing in the bands ties one to the next.
    columns = bands.reshape(known.size, -1).T
    options = {"overwrite_ab": True, "overwrite_b": True, "lower": True, "check_finite": False}
    return linalg.solveh_banded(columns, known.ravel(), **options).reshape(known.shape)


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
        first, middle, last = self._taps
        self._squares = first**2, middle**2, last**2
        self._products = first * middle, middle * last, first * last
        self._correlation = np.exp(-1 / (rate * CORRELATION_TIME))

    def second_differences(self, curve: Signal) -> Signal:
        """One for each point. Each end, which has none, gets its neighbour's."""
        first, middle, last = self._taps
        inner = first * curve[:, :-2] + middle * curve[:, 1:-1] + last * curve[:, 2:]
        return np.concatenate([inner[:, :1], inner, inner[:, -1:]], axis=1)

    def _bands(self, noise: Signal, roughness: Signal) -> tuple[Signal, Signal, Signal]:
        """What ties each baseline value to itself, to the next, and to the one after that."""
        squares, products, stiffness = self._squares, self._products, 1 / roughness[:, 1:-1]
        itself, to_next, to_second = 1 / noise, np.zeros(noise.shape), np.zeros(noise.shape)
        itself[:, :-2] += stiffness * squares[0]
        itself[:, 1:-1] += stiffness * squares[1]
        itself[:, 2:] += stiffness * squares[2]
        to_next[:, :-2] = stiffness * products[0]
        to_next[:, 1:-1] += stiffness * products[1]
        to_second[:, :-2] = stiffness * products[2]
        return itself, to_next, to_second

    def smooth(self, remainder: Signal, noise: Signal, roughness: Signal) -> Signal:
        """The baseline with no change and no curvature. Every array is leads × points."""
        return _solved(np.stack(self._bands(noise, roughness), axis=-1), remainder / noise)

    def solve(
        self,
        remainder: Signal,
        noise: Signal,
        curvature: Signal,
        roughness: Signal,
        size: Signal,
    ) -> tuple[Signal, Signal]:
        """The baseline and the change. Every array is leads × points."""
        (first, middle, last), rho = self._taps, self._correlation
        weight = 1 / noise

        # b[..., k] ties each baseline value to the unknown k places on; u[..., k] likewise.
        bands = np.zeros((*remainder.shape, 2, 5))
        b, u = bands[:, :, 0], bands[:, :, 1]
        b[..., 0], b[..., 2], b[..., 4] = self._bands(noise, roughness)
        b[..., 1] = weight * size
        u[..., 0] = weight * size**2 + (1 + rho**2) / (1 - rho**2)  # u is 0 past the ends
        u[:, :-1, 2] = -rho / (1 - rho**2)

        known = np.stack([weight * remainder, weight * size * remainder], axis=-1)
        pull = (curvature / roughness)[:, 1:-1]
        known[:, :-2, 0] += pull * first
        known[:, 1:-1, 0] += pull * middle
        known[:, 2:, 0] += pull * last
        found = _solved(bands, known)
        return found[..., 0], size * found[..., 1]
