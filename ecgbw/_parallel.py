"""Run many independent jobs through joblib."""

import sys
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

T = TypeVar("T")


def spread(job: Callable[[Any], T], items: Iterable[Any], label: str) -> list[T]:
    """Return ``[job(item) for item in items]``, with a progress bar unless in a notebook.

    The jobs run wherever ``joblib.parallel_config`` says: by default one after another,
    on all cores under the ``ecgbw`` command, or on a cluster.
    """
    import joblib
    from tqdm import tqdm

    jobs = [joblib.delayed(job)(item) for item in items]
    results = joblib.Parallel(n_jobs=None if jobs[1:] else 1, return_as="generator")(jobs)
    quiet = len(jobs) < 2 or type(sys.stderr).__module__.startswith("ipykernel")
    pause = 0.1 if sys.stderr.isatty() else 30  # a log file needs few updates
    return list(tqdm(results, label, len(jobs), disable=quiet, mininterval=pause))
