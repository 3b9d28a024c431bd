"""Run many independent jobs through joblib."""

import sys
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

T = TypeVar("T")


def spread(job: Callable[[Any], T], items: Iterable[Any], label: str) -> list[T]:
    """Return ``[job(item) for item in items]``, with a progress bar in a terminal.

    The jobs run wherever ``joblib.parallel_config`` says: by default one after another,
    on all cores under the ``ecgbw`` command, or on a cluster.
    """
    import joblib
    from tqdm import tqdm

    jobs = [joblib.delayed(job)(item) for item in items]
    results = joblib.Parallel(return_as="generator")(jobs)
    return list(tqdm(results, label, len(jobs), disable=not sys.stderr.isatty()))
