"""The rows of ``make bench`` for reading files and cleaning batches."""

import shutil
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
import wfdb
from scipy.signal import resample_poly

import ecgbw
from ecgbw.experiments._speed import timings
from ecgbw.recording import Signal

Row = tuple[str, str, str]  # the work, what was measured, and against what

FS = 360
TWELVE = ["I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6"]
PTB_XL = 21_799  # records, each of twelve leads and 10 s


def peak_bytes(work: Callable[[], object]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def tables(x: Signal) -> Iterator[tuple[str, pd.DataFrame, dict[str, str]]]:
    """An hour of ECG in several dialects: a name, the table, and how it is written."""
    x = np.tile(x, 2)
    t = np.arange(len(x)) / FS
    stamps = pd.Series(pd.Timestamp("2024-03-01 23:00") + pd.to_timedelta(t, "s"))
    iso = stamps.dt.strftime("%Y-%m-%dT%H:%M:%S.%f")
    plain = pd.DataFrame({"time_s": t.round(6), "ecg_mV": x})
    yield "one column", pd.DataFrame({"ECG (mV) fs=360": x}), {}
    yield "time and one lead", plain, {}
    yield "semicolons, lost rows", plain[t % 600 < 590], {"sep": ";", "decimal": ","}
    yield "twelve leads", pd.DataFrame({"time_s": t.round(6)} | dict.fromkeys(TWELVE, x)), {}
    yield "ISO time stamps", pd.DataFrame({"time": iso, "ecg_mV": x}), {}
    yield "clock times", pd.DataFrame({"time": iso.str[11:], "ecg_mV": x}), {}


def text(x: Signal, folder: Path) -> Iterator[Row]:
    path = folder / "table.csv"
    for name, table, dialect in tables(x):
        table.to_csv(path, index=False, **dialect)
        ours = partial(ecgbw.load, path)
        t = timings({"ours": ours, "pandas": partial(pd.read_csv, path, **dialect)}, 7)
        ratio, memory = t["ours"] / t["pandas"], peak_bytes(ours) / ours().signal.nbytes
        yield (
            f"1 h of CSV: {name}",
            f"{t['ours']:.2f} s",
            f"{ratio:.1f} × `read_csv`; memory {memory:.1f} × the lead",
        )


def holter(x: Signal, folder: Path) -> Iterator[Row]:
    """An EDF of 48 hours and three leads, made by repeating the data records of half an hour."""
    path = folder / "holter.edf"
    leads = np.column_stack([x[: 1800 * FS]] * 3)
    ecgbw.save(ecgbw.Recording(leads, FS, "mV", ("I", "II", "V1")), path)
    content = path.read_bytes()
    size, records = int(content[184:192]), int(content[236:244])  # of the header; and their number
    with path.open("wb") as file:
        file.write(content[:236] + b"%-8d" % (96 * records) + content[244:size])
        file.writelines([content[size:]] * 96)
    stretch = partial(ecgbw.load, path, start=47 * 3600, duration=10)
    seconds, peak = timings({"ours": stretch}, 3)["ours"], peak_bytes(stretch)
    yield (
        "10 s of a 48-hour EDF",
        f"{1e3 * seconds:.0f} ms, {peak / 1e6:.1f} MB",
        f"a file of {path.stat().st_size / 1e6:.0f} MB",
    )


def batch(x: Signal, folder: Path) -> Iterator[Row]:
    """Records of PTB-XL's size, a thousand to a folder as there, cleaned on two cores."""
    leads = np.column_stack([resample_poly(x[: 10 * FS], 100, FS)] * 12)
    wfdb.wrsamp("a", 100, ["mV"] * 12, TWELVE, leads, fmt=["16"] * 12, write_dir=str(folder))
    header, each = (folder / "a.hea").read_text(), []
    counts = (20, 200, 2000)  # the first only starts the workers
    for count in counts:
        for i in range(count):
            path = folder / f"in{count}" / str(i // 1000) / f"r{i}.hea"
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(header.replace("a.dat", f"r{i}.dat"))
            shutil.copy(folder / "a.dat", path.with_suffix(".dat"))
        start = time.perf_counter()
        with joblib.parallel_config(n_jobs=2):
            outcomes = ecgbw.clean(folder / f"in{count}", folder / f"out{count}")
        each.append((time.perf_counter() - start) / count)
        assert [outcome.error for outcome in outcomes] == [None] * count
    _, few, many = each
    yield (
        f"`clean`, {counts[2]} twelve-lead records",
        f"{1e3 * many:.0f} ms each, so {many * PTB_XL / 60:.0f} min for PTB-XL",
        f"{many / few:.2f} × the time each for {counts[1]}",
    )


def rows(x: Signal) -> Iterator[Row]:
    for part in (text, holter, batch):
        with tempfile.TemporaryDirectory() as folder:
            yield from part(x, Path(folder))
