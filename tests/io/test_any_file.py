"""Properties of the reader, over files that Hypothesis makes. The examples are always the same."""

import datetime
import gzip
import io
import shutil
import sys
import tempfile
from functools import cache
from pathlib import Path

import h5py
import numpy as np
import openpyxl
import pydicom.examples
import pytest
import scipy.io
import test_formats
from hypothesis import given, settings
from hypothesis import strategies as st

import ecgbw
from ecgbw import simulate

seeded = settings(derandomize=True, database=None, deadline=None)
START = datetime.datetime(2024, 3, 1, 23, 59, 59)
CLOCKS = {
    "time_s": lambda t: f"{t:.6f}",
    "Time (ms)": lambda t: f"{1e3 * t:.3f}",
    "t [µs]": lambda t: f"{1e6 * t:.0f}",
    "timestamp": lambda t: f"{START + datetime.timedelta(seconds=t):%Y-%m-%dT%H:%M:%S.%f}",
    "Zeit": lambda t: f"{START + datetime.timedelta(seconds=t):%H:%M:%S.%f}",
    "date time": lambda t: f"{START + datetime.timedelta(seconds=t):%d/%m/%Y %H:%M:%S.%f}",
}
UNITS = {"mV": 1, "µV": 1e3, "uV": 1e3, "V": 1e-3}


@st.composite
def tables(draw):
    """A file's bytes, and the rate, names and samples that it holds."""

    def one_of(*options):
        return draw(st.sampled_from(options))

    fs = one_of(100, 128, 250, 360, 500, 512.5, 1000)
    names = draw(st.lists(st.sampled_from(["I", "II", "aVF", "V5"]), min_size=1, unique=True))
    rng = np.random.default_rng(draw(st.integers(0, 1000)))
    x = rng.normal(draw(st.integers(-3, 3)), 0.5, (draw(st.integers(150, 400)), len(names))).round(
        3
    )
    separator = one_of(",", ";", "\t", "|", ", ", " ")
    quote = one_of("", '"') if separator != " " else ""
    decimal = one_of(".", ",") if quote or "," not in separator else "."
    clock = one_of(None, *(name for name in CLOCKS if separator != " " or " " not in name))
    unit, style = one_of(*UNITS), one_of("{}_{}", "{} [{}]", "{} ({})", "two rows")
    missing = one_of("NaN", "NA", *[""] * (separator != " " and bool(clock)))
    x[draw(st.integers(20, 100)) :][: draw(st.integers(0, 5)), -1] = np.nan

    def number(value):
        return missing if np.isnan(value) else f"{value * UNITS[unit]:.6f}".replace(".", decimal)

    rows = [[number(value) for value in row] for row in x]
    heads = (
        [names, [unit] * len(names)]
        if style == "two rows"
        else [[style.format(n, unit) for n in names]]
    )
    if unit == "V" and style == "{}_{}":
        heads = [[f"{name} [V]" for name in names]]
    if clock:
        stamps = [CLOCKS[clock](n / fs).replace(".", decimal) for n in range(len(x))]
        rows = [[stamp, *row] for stamp, row in zip(stamps, rows)]
        heads = [[first, *row] for first, row in zip([clock, "-"], heads)]
        lost = slice(110, 110 + draw(st.integers(0, 20)))
        x[lost], rows[lost] = np.nan, []
    tail = one_of("", separator)
    lines = [separator.join(quote + cell + quote for cell in row) + tail for row in heads + rows]
    for place in draw(st.lists(st.integers(len(heads), len(lines)), max_size=2)):
        lines.insert(place, one_of("", " ", "# a remark"))
    above = one_of([], ["Ruhe-EKG, Übung 3", ""], ["# exported 2024-03-01"])
    above = above + [f"Sample Rate: {fs} Hz"] * (not clock)
    end = one_of("\n", "\r\n", "\r")
    text = end.join(above + lines) + one_of(end, "")
    content = text.encode(one_of("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"))
    return one_of(bytes, gzip.compress)(content), fs, tuple(names), x


@settings(seeded, max_examples=400)
@given(tables())
def test_any_table_in_the_accepted_dialects_reads_back_right(table):
    content, fs, names, x = table
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "a.csv").write_bytes(content)
        record = ecgbw.load(Path(folder, "a.csv"), lead="all")
    assert (record.lead, record.unit) == (names, "mV")
    assert record.fs == pytest.approx(fs, rel=1e-5)
    np.testing.assert_allclose(record.signal, x, atol=1e-9)


@cache
def good_files():
    """A small file of each format, by name."""
    x = simulate.ecg(2.3, 250).signal
    x[100:120] = np.nan
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for ending in ("csv", "edf", "hea"):
            ecgbw.save(ecgbw.Recording(x, 250, "mV"), folder / f"a.{ending}")
        (folder / "a.atr").write_bytes(b"\x64\x04\x64\x04\0\0")
        np.save(folder / "a.npy", x)
        np.savez_compressed(folder / "a.npz", ecg=x, fs=250)
        scipy.io.savemat(folder / "b.mat", test_formats.BIOPAC, do_compression=True)
        with h5py.File(folder / "a.h5", "w") as file:
            file["ecg"], file["fs"] = x, 250
        book = openpyxl.Workbook()
        for row in [["time_s", "ecg"], *zip(np.arange(90) / 250, x)]:
            book.active.append(row)
        book.save(folder / "a.xlsx")
        shutil.copy(pydicom.examples.get_path("waveform"), folder / "a.dcm")
        files = {path.name: path.read_bytes() for path in sorted(folder.iterdir())}
    files["a.csv.gz"] = gzip.compress(files["a.csv"], mtime=0)
    files["a.zip"] = test_formats.zipped(io.BytesIO(), {"a.csv": files["a.csv"]}).getvalue()
    files["a.acq"] = test_formats.acq([("EMG", "mV"), ("ECG", "mV")])
    return files


damage = st.tuples(
    st.one_of(st.floats(0, 1), st.integers(0, 700)),  # a share of the way, or a byte of the header
    st.integers(0, 9),  # how many bytes go
    st.one_of(
        st.binary(max_size=9), st.sampled_from([b'"', b"9" * 9, b"-", b"e999", b"\n", b"\0"])
    ),
)


@pytest.mark.parametrize("name", good_files())
@settings(seeded, max_examples=40)
@given(st.lists(damage, max_size=3), st.one_of(st.none(), st.floats(0, 1)), st.booleans())
def test_a_cut_or_garbled_file_gives_a_reading_or_a_clear_error(name, changes, cut, strict):
    content = bytearray(good_files()[name])
    for where, length, new in changes:
        at = round(where * len(content)) if isinstance(where, float) else where
        content[at : at + (length or len(new))] = new
    content = content if cut is None else content[: round(cut * len(content))]
    with tempfile.TemporaryDirectory() as folder:
        for companion in ("a.hea", "a.dat"):
            Path(folder, companion).write_bytes(good_files()[companion])
        Path(folder, name).write_bytes(content)
        path = Path(folder, "a.hea" if name == "a.atr" else name)
        try:
            record = ecgbw.load(path, strict=strict, fs=250 if name == "a.npy" else None)
        except ValueError as error:
            assert str(error).startswith(f"Cannot load {path}: ") and len(str(error)) < 1000
            assert name != "a.atr"
        else:
            assert record.signal.dtype == float and len(record.signal) < 100_000


@pytest.mark.parametrize("name", good_files())
def test_an_error_holds_no_file_open(tmp_path, name):
    """A notebook keeps its last error, and Windows cannot replace a file that is open or mapped."""
    for own in {name, "a.hea", "a.dat"}:
        (tmp_path / own).write_bytes(good_files()[own])
    with pytest.raises(ValueError) as kept:
        ecgbw.load(tmp_path / name, lead="no such lead")
    if sys.platform == "linux":  # which would delete it all the same, but lists a process's files
        opened = [str(link.resolve()) for link in Path("/proc/self/fd").iterdir()]
        assert str(tmp_path) not in f"{opened} {Path('/proc/self/maps').read_text()}"
    shutil.rmtree(tmp_path)
    assert name in str(kept.value)
