"""Parts of the papers that are no baseline method or detector by themselves."""

from .baseline._emd import decompose
from .baseline._gradient import GradientStream
from .baseline._imfs import emd_denoise, hilbert_spectrum
from .baseline._packets import best_basis, wavelet_likeness

__all__ = [
    "GradientStream",
    "best_basis",
    "decompose",
    "emd_denoise",
    "hilbert_spectrum",
    "wavelet_likeness",
]
