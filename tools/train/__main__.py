"""Fit the network to the examples, and write its weights and what the tests compare them with."""

import time

import numpy as np
import torch
from torch import Tensor

import ecgbw
from ecgbw.baseline.ch11_unet import COARSEST, RATE, WEIGHTS, first_guess
from ecgbw.dsp import resample
from ecgbw.io._workbook import ROOT

from . import examples
from .examples import LENGTH, Stock, example, stock_of
from .network import Network

OUTPUTS = ROOT / "tests" / "baseline" / "unet_in_pytorch.npz"

SEED = 0
STEPS = 40_000
BATCH = 8  # pairs of examples in a step
STEADINESS = 2.0  # the weight of the second loss: more of it keeps more, and leaves more wander
LEARNING_RATE, WEIGHT_DECAY = 0.004, 0.01  # of Muon, which trains all layers but the last
EXIT_LEARNING_RATE = 0.002  # of AdamW, for the last layer, which has too few outputs for Muon
WARM_UP = 100  # steps in which the learning rates rise. They then fall to zero in a straight line.
LARGEST_GRADIENT = 1.0  # so that one odd batch cannot throw the weights far
TINY = 1e-3  # millivolts: it keeps the slope of an RMS finite where the error is zero
REPORT_EVERY, VALIDATION_BATCH = 2000, 400  # steps, and pairs of examples

Batch = tuple[Tensor, Tensor]


def batch_of(rng: np.random.Generator, stock: Stock, size: int) -> Batch:
    """The inputs and the right outputs: `size` plain examples, and then their changed twins."""
    length = LENGTH - rng.integers(COARSEST)  # A recording may end anywhere on the network's grid.
    plain, changed, wander = zip(*(example(rng, stock) for _ in range(size)))
    noisy, wander = np.array(plain + changed)[:, :length], np.array(2 * wander)[:, :length]
    guess = np.array([first_guess(x) for x in noisy])
    return torch.tensor(noisy - guess).float(), torch.tensor(wander - guess).float()


def _mean_rms(error: Tensor) -> Tensor:
    return (error.square().mean(dim=1) + TINY**2).sqrt().mean()


def losses(network: Network, batch: Batch) -> tuple[Tensor, Tensor]:
    """The baseline's error, and how far a change of the heart's own moves the baseline."""
    inputs, right = batch
    error = (network(inputs) - right.nan_to_num()) * right.isfinite()  # A gap is not scored.
    plain, changed = error.chunk(2)
    return _mean_rms(error), _mean_rms(changed - plain)


def trained(stock: Stock, validation: Batch) -> Network:
    rng, network = np.random.default_rng(SEED), Network()
    inner = [weight for weight in network.parameters() if weight is not network.exit.weight]
    optimisers = [
        torch.optim.Muon(inner, LEARNING_RATE, WEIGHT_DECAY),
        torch.optim.AdamW([network.exit.weight], EXIT_LEARNING_RATE),
    ]
    schedules = [
        torch.optim.lr_scheduler.LambdaLR(o, lambda n: min((n + 1) / WARM_UP, 1 - n / STEPS))
        for o in optimisers
    ]
    began, recent = time.monotonic(), []
    for step in range(1, STEPS + 1):
        error, moved = losses(network, batch_of(rng, stock, BATCH))
        network.zero_grad()
        (error + STEADINESS * moved).backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), LARGEST_GRADIENT)
        for part in (*optimisers, *schedules):
            part.step()

        recent.append((error.item(), moved.item()))
        if step % REPORT_EVERY == 0:
            with torch.no_grad():
                figures = 1e3 * np.array([*np.mean(recent, axis=0), *losses(network, validation)])
            print(
                f"step {step} of {STEPS}, {(time.monotonic() - began) / 60:.0f} min. Losses in µV:",
                "training {:.1f} and {:.1f}, validation {:.1f} and {:.1f}".format(*figures),
                flush=True,
            )
            recent = []
    return network


def save_outputs(network: Network) -> None:
    """Note what PyTorch makes of some real ECG, so that a test without it can check NumPy."""
    record = ecgbw.load("sample", duration=21)
    x, _ = resample(record.signal, record.fs, RATE)
    with torch.no_grad():
        outputs = network(torch.tensor(x - first_guess(x)).float()[None])[0]
    np.savez(OUTPUTS, outputs=outputs.numpy())


def main() -> None:
    torch.set_num_threads(1)  # With more, the order of the sums would vary, and the weights too.
    torch.manual_seed(SEED)
    unseen = stock_of(examples.VALIDATION, *examples.VALIDATION_NOISE)
    validation = batch_of(np.random.default_rng(SEED), unseen, VALIDATION_BATCH)
    network = trained(stock_of(examples.TRAINING, *examples.TRAINING_NOISE), validation)
    network.save(WEIGHTS)
    save_outputs(network)


if __name__ == "__main__":
    main()
