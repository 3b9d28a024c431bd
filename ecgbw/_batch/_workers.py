"""Run many independent jobs through joblib."""

import sys
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from tqdm import tqdm

T = TypeVar("T")


def progress(label: str, total: int, results: Iterable[T]) -> Iterable[T]:
    """The results as they come, with a progress bar unless in a notebook."""
    quiet = total < 2 or type(sys.stderr).__module__.startswith("ipykernel")
    pause = 0.1 if sys.stderr.isatty() else 30  # a log file needs few updates
    return tqdm(results, label, total, disable=quiet, mininterval=pause)


def _paired(job: Callable[[Any], T], item: Any) -> tuple[Any, T]:
    return item, job(item)


def parallel_map(job: Callable[[Any], T], items: Iterable[Any], label: str) -> list[T]:
    """Return ``[job(item) for item in items]``, with a progress bar.

    The jobs run wherever ``joblib.parallel_config`` says: by default one after another,
    on all cores under the ``ecgbw`` command, or on a cluster.
    """
    import joblib

    calls = [joblib.delayed(job)(item) for item in items]
    return list(progress(label, len(calls), joblib.Parallel(return_as="generator")(calls)))


def map_through_crashes(
    job: Callable[[Any], T], crashed: Callable[[Any], T], items: Iterable[Any]
) -> Iterator[tuple[Any, T]]:
    """Yield each item with its result once that is ready, for a `job` that may kill its worker.

    A dead worker takes the others' unreported results with it, so what is left runs again. The
    oldest such item runs alone first. If that kills its worker too, it gets `crashed`.
    """
    import joblib

    waiting, alone = dict.fromkeys(items), False
    workers = 1 if len(waiting) < 2 else None
    while waiting:
        batch = list(waiting)[:1] if alone else list(waiting)
        # In batches of one, no result waits for another's.
        parallel = joblib.Parallel(workers, return_as="generator_unordered", batch_size=1)
        try:
            for item, result in parallel(joblib.delayed(_paired)(job, item) for item in batch):
                del waiting[item]
                yield item, result
            alone = False
        except Exception as error:
            # joblib's and Dask's names for it. Dask need not be imported to ask.
            if type(error).__name__ not in ("TerminatedWorkerError", "KilledWorker"):
                raise
            if alone:
                del waiting[batch[0]]
                yield batch[0], crashed(batch[0])
            alone = not alone
