"""Chapter 03: Afroz et al.'s wavelet packets."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Annotated, Literal

import numpy as np
import pywt
from numpy.typing import ArrayLike
from scipy import signal, special

from ..recording import Signal
from ..validation import Range, validated


def _tree(x: ArrayLike, wavelet: str, level: int) -> pywt.WaveletPacket:
    if wavelet not in pywt.wavelist(kind="discrete"):
        raise ValueError(f"Unknown wavelet {wavelet!r}. Use one of PyWavelets', such as 'db4'.")
    return pywt.WaveletPacket(np.array(x, dtype=float), wavelet, "symmetric", maxlevel=level)


def _cheapest(node: pywt.Node, level: int) -> tuple[list[str], float]:
    """The leaves under `node` whose coefficients have the least Shannon entropy, and that."""
    whole = float(special.entr(node.data**2).sum())
    if node.level == level:
        return [node.path], whole
    (low, low_cost), (high, high_cost) = (_cheapest(node[half], level) for half in "ad")
    if low_cost + high_cost < whole:
        return low + high, low_cost + high_cost
    return [node.path], whole


def best_basis(x: ArrayLike, wavelet: str = "db4", level: int = 8) -> list[str]:
    """Find the wavelet packet basis with the least Shannon entropy (chapter 03).

    Parameters
    ----------
    x : array_like
        One lead with no gaps, in any unit.
    wavelet : str
        The name of a discrete wavelet in PyWavelets.
    level : int
        The depth of the tree.

    Returns
    -------
    list of str
        The path of each node, such as ``"aad"``: "a" for an approximation, and "d" for a detail.

    References
    ----------
    R. R. Coifman and M. V. Wickerhauser, "Entropy-based algorithms for best basis selection",
    IEEE Transactions on Information Theory 38(2), 713–718, 1992.
    """
    return _cheapest(_tree(np.divide(x, np.linalg.norm(np.asarray(x))), wavelet, level), level)[0]


def wavelet_likeness(beat: ArrayLike, wavelets: Iterable[str]) -> dict[str, float]:
    """Measure how much each wavelet resembles a beat (chapter 01).

    Parameters
    ----------
    beat : array_like
        The samples of one beat, in any unit.
    wavelets : iterable of str
        Names of discrete wavelets in PyWavelets.

    Returns
    -------
    dict
        Each wavelet's greatest correlation with the beat, from 0 to 1, over shifts and widths.
    """
    shape = np.asarray(beat, dtype=float) - np.mean(np.asarray(beat))
    shape /= np.linalg.norm(shape)
    found = {}
    for name in wavelets:
        psi = pywt.Wavelet(name).wavefun(level=8)[1]
        widths = np.geomspace(8, 4 * len(shape), 80).astype(int)
        copies = (np.interp(np.linspace(0, len(psi) - 1, n), range(len(psi)), psi) for n in widths)
        found[name] = max(
            float(np.abs(signal.correlate(shape, copy)).max() / np.linalg.norm(copy))
            for copy in copies
            if copy.any()
        )
    return found


def _leaves(tree: pywt.WaveletPacket, level: int, basis: str) -> list[pywt.Node]:
    """The detail nodes of a basis that splits the approximation all the way down."""
    if basis == "level":
        return tree.get_level(level)[1:]
    branches = [tree["a" * depth + "d"] for depth in range(level)]
    return [tree[path] for branch in branches for path in _cheapest(branch, level)[0]]


def _rebuild(node: pywt.Node, changed: dict[str, Signal], wavelet: str) -> Signal:
    """Transform back from the nodes in `changed`; a branch with none of them is as it was."""
    if node.path in changed:
        return changed[node.path]
    if not any(path.startswith(node.path) for path in changed):
        return node.data
    low, high = (_rebuild(node[half], changed, wavelet) for half in "ad")
    return pywt.idwt(low, high, wavelet)[: len(node.data)]


@validated
def wavelet_packet(
    x: Signal,
    fs: float,
    *,
    cutoff: Annotated[float, Range(0.1, 3, "Hz")] = 0.7,
    level: Annotated[int | None, Range(4, 10)] = None,
    wavelet: str = "db4",
    approximation: Literal["remove", "keep"] = "remove",
    threshold: Literal["none", "hard", "soft"] = "none",
    scope: Literal["tree", "node", "all"] = "tree",
    basis: Literal["best", "level"] = "best",
) -> Signal:
    """Find the baseline as the lowest branch of a wavelet packet tree (chapter 03).

    Parameters
    ----------
    x : array_like
        One lead or samples × leads, in any unit.
    fs : float
        The sampling rate, in hertz.
    cutoff : float
        The top of the approximation's band, in hertz. A tree offers only fs / 2, fs / 4 and so
        on, so the signal is resampled to put one of them there.
    level : int or None
        Use this depth at the signal's own rate, in place of `cutoff`.
    wavelet : str
        The name of a discrete wavelet in PyWavelets.
    approximation : {"remove", "keep"}
        Whether the lowest node is removed from the corrected signal, or kept in it.
    threshold : {"none", "hard", "soft"}
        How the other nodes are thresholded, at (max - mean) / 2 of the coefficients' magnitudes.
    scope : {"tree", "node", "all"}
        Which coefficients set the threshold: those of all the other nodes, each node's own, or
        every one, the approximation's included.
    basis : {"best", "level"}
        Threshold the nodes of the entropy best basis, or all those of the last level.

    Returns
    -------
    numpy.ndarray
        The baseline, shaped like `x` and in its unit.

    Notes
    -----
    Departures from the paper:

    - Its section 4.4 is ``approximation="keep", threshold="hard", scope="all"``. Under a large
      drift no detail passes that threshold, so what it rebuilds is the approximation: an estimate
      of the drift. We take that as the baseline, and leave out the threshold.
    - It fixes ``level=8``, which means 0 to 0.7 Hz only at 360 Hz. We derive the level.

    References
    ----------
    Afroz, Z. A. Jaffery and K. Ahmad, "ECG Baseline Drift Elimination Using Wavelet Packets
    Transform", Australian Journal of Basic and Applied Sciences 8(3), 459–466, 2014.

    R. R. Coifman and M. V. Wickerhauser, "Entropy-based algorithms for best basis selection",
    IEEE Transactions on Information Theory 38(2), 713–718, 1992.

    Examples
    --------
    >>> from ecgbw import baseline, metrics, simulate
    >>> wander = simulate.wander("breathing")  # 30 s at 360 Hz, 0.5 mV RMS
    >>> found = baseline.wavelet_packet(simulate.ecg().signal + wander, 360, level=8)
    >>> round(metrics.shape_error(wander, found), 2)  # mV
    0.05
    """
    if level is None:
        depth = max(round(np.log2(fs / cutoff)) - 1, 1)
        steps = np.linspace(0, len(x) - 1, max(round(len(x) * cutoff * 2 ** (depth + 1) / fs), 2))
    elif level > 16:
        raise ValueError(f"level={level} is deeper than any ECG needs. Use 4 to 10, or cutoff.")
    else:
        depth, steps = level, np.arange(len(x), dtype=float)
    scale = np.linalg.norm(x)  # entropy is defined on coefficients of unit total energy
    tree = _tree(np.interp(steps, np.arange(len(x)), x / scale), wavelet, depth)
    lowest = tree["a" * depth]
    changed = {lowest.path: np.zeros_like(lowest.data)} if approximation == "remove" else {}
    if threshold != "none":
        nodes = _leaves(tree, depth, basis)
        counted = [lowest, *nodes] if scope == "all" else nodes
        together = np.abs(np.concatenate([node.data for node in counted]))
        for node in nodes:
            sizes = np.abs(node.data) if scope == "node" else together
            changed[node.path] = _shrink(node.data, (sizes.max() - sizes.mean()) / 2, threshold)
    removed = tree.data - _rebuild(tree, changed, wavelet)
    return scale * np.interp(np.arange(len(x)), steps, removed)


def _shrink(coefficients: Signal, limit: float, kind: str) -> Signal:
    return pywt.threshold(coefficients, limit, kind) if limit > 0 else coefficients
