"""`ecgbw.baseline.ch11_unet.network` in PyTorch, which can work out its gradients.

A signal here is examples × channels × 1 × time. It is an image of one row, because PyTorch's
convolutions of images are much quicker on a CPU than those of signals.
"""

from itertools import pairwise
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import conv2d, interpolate, pad, relu

from ecgbw.baseline.ch11_unet import COARSEST, STRIDE

WIDTHS = (24, 32, 48, 64, 64)  # channels at each level: as many as fit in 500 kB of weights
TAPS = 5  # of each filter in a residual block


class Convolution(nn.Module):
    """A layer with no bias. Its taps are kept as one matrix, which the optimiser Muon needs."""

    def __init__(self, inputs: int, outputs: int, length: int, stride: int = 1) -> None:
        super().__init__()
        self.shape, self.stride = (outputs, 1, length, inputs), stride
        self.padding = (length - stride) // 2
        bound = (length * inputs) ** -0.5  # PyTorch's usual size for a layer's first weights
        self.weight = nn.Parameter(torch.empty(outputs, length * inputs).uniform_(-bound, bound))

    def forward(self, z: Tensor) -> Tensor:
        taps = self.weight.view(self.shape).permute(0, 3, 1, 2)
        return conv2d(z, taps, stride=(1, self.stride), padding=(0, self.padding))


def _upsampled(z: Tensor, factor: int) -> Tensor:
    return interpolate(z, scale_factor=(1, factor), mode="bilinear")


class ResidualBlock(nn.Module):
    def __init__(self, width: int) -> None:
        super().__init__()
        self.first = Convolution(width, width, TAPS)
        self.second = Convolution(width, width, TAPS)

    def forward(self, z: Tensor) -> Tensor:
        return z + self.second(relu(self.first(relu(z))))


class Network(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        steps = list(pairwise(WIDTHS))
        self.entry = Convolution(1, WIDTHS[0], 3 * STRIDE, STRIDE)
        self.encoder = nn.ModuleList(ResidualBlock(width) for width in WIDTHS)
        self.down = nn.ModuleList(Convolution(upper, lower, 4, stride=2) for upper, lower in steps)
        self.up = nn.ModuleList(Convolution(lower, upper, 1) for upper, lower in steps)
        self.decoder = nn.ModuleList(ResidualBlock(width) for width in WIDTHS[:-1])
        self.exit = Convolution(WIDTHS[0], 1, 3)
        nn.init.zeros_(self.exit.weight)  # So training starts from the first guess alone.

    def forward(self, rest: Tensor) -> Tensor:
        """The wander that is still in `rest`. Both are examples × time."""
        length = rest.shape[1]
        z = pad(rest, (0, -length % COARSEST))[:, None, None]
        z = self.encoder[0](self.entry(z).contiguous(memory_format=torch.channels_last))

        above = []
        for down, block in zip(self.down, self.encoder[1:]):
            above.append(z)
            z = block(down(z))
        for up, block in zip(self.up[::-1], self.decoder[::-1]):
            z = block(above.pop() + _upsampled(up(z), 2))
        return _upsampled(self.exit(z), STRIDE)[:, 0, 0, :length]

    def save(self, path: Path) -> None:
        """Round the weights to 16 bits, here too, and write them as `ch11_unet` reads them."""
        self.half().float()
        layers = {
            name: layer.weight.detach().view(layer.shape)[:, 0].permute(1, 2, 0).half().numpy()
            for name, layer in self.named_modules()
            if isinstance(layer, Convolution)
        }
        np.savez(path, **layers)
