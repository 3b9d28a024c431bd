"""The formats that are no table, written by other libraries or byte by byte."""

import copy
import gzip
import re
import struct
import sys
import tomllib
import tracemalloc
import zipfile
from pathlib import Path
from types import SimpleNamespace

import edfio
import h5py
import numpy as np
import pydicom.examples
import pyedflib
import pytest
import scipy.io
import wfdb

import ecgbw
from ecgbw import simulate
from ecgbw.io import _channel
from ecgbw.io._formats import _archives, _edf_writer, _wfdb, _wfdb_labels

FS = 250
COUNTS = np.round(200 * simulate.ecg(4, FS).signal).astype("<i2")
X = COUNTS / 200
T = np.arange(len(X)) / FS


def assert_right(record, x=X, unit="mV", fs=FS):
    assert (record.fs, record.unit) == (fs, unit)
    np.testing.assert_allclose(record.signal, x, atol=1e-4)


def write_wfdb(folder, first="rec 2 250 1000", unit="mV"):
    (folder / "rec_a.dat").write_bytes((COUNTS // 2).tobytes())
    (folder / "rec_b.dat").write_bytes(np.where(T == 1, -32768, COUNTS).astype("<i2").tobytes())
    lines = [first, "rec_a.dat 16 1/mmHg 16 0 0 0 0 ABP", f"rec_b.dat 16 200/{unit} 16 0 0 0 0 II"]
    (folder / "rec.hea").write_text("\n".join(lines) + "\n", encoding="utf-8")
    return np.where(T == 1, np.nan, X)


@pytest.mark.parametrize("name", ["rec", "rec.hea", "rec_b.dat"])
@pytest.mark.parametrize("first", ["rec 2 250 1000", "rec 2 250"])
def test_wfdb_with_two_signal_files_and_an_invalid_sample(tmp_path, name, first):
    right = write_wfdb(tmp_path, first)
    assert_right(ecgbw.load(tmp_path / name), right)
    assert_right(ecgbw.load(tmp_path / name, start=0.5, duration=1), right[125:375])


@pytest.mark.parametrize("unit", ["uV", "µV", "μV"])
def test_wfdb_in_microvolts(tmp_path, unit):
    right = write_wfdb(tmp_path, unit=unit)
    assert_right(ecgbw.load(tmp_path / "rec"), right / 1000)


def test_wfdb_that_claims_more_than_it_holds(tmp_path):
    right = write_wfdb(tmp_path, f"rec 2 250 {10**13}")
    with pytest.raises(ValueError, match="claims 10,000,000,000,000 samples, and it holds 1,000"):
        ecgbw.load(tmp_path / "rec")
    assert_right(ecgbw.load(tmp_path / "rec", strict=False), right)
    (tmp_path / "rec_a.dat").unlink()
    with pytest.raises(FileNotFoundError, match="rec_a.dat is missing"):
        ecgbw.load(tmp_path / "rec", strict=False)


def test_wfdb_with_two_samples_a_frame(tmp_path):
    (tmp_path / "r.dat").write_bytes(COUNTS.tobytes())
    (tmp_path / "r.hea").write_text("r 1 125 500\nr.dat 16x2 200/mV 16 0 0 0 0 ECG\n")
    assert_right(ecgbw.load(tmp_path / "r", start=0.004), X[1:])


def test_wfdb_in_segments(tmp_path):
    scale = {"fmt": ["16"], "adc_gain": [200], "baseline": [0], "write_dir": str(tmp_path)}
    for name, part in (("a", X[:400]), ("b", X[400:])):
        wfdb.wrsamp(name, FS, ["mV"], ["II"], part[:, None], **scale)
    (tmp_path / "r.hea").write_text("r/2 1 250 1000\na 400\nb 600\n")
    assert_right(ecgbw.load(tmp_path / "r"))


@pytest.fixture
def edf(tmp_path):
    signals = [
        edfio.EdfSignal(np.sin(np.arange(400.0)), 100, label="EEG C3", physical_dimension="uV"),
        edfio.EdfSignal(1000 * X, FS, label="EKG", physical_dimension="uV"),
    ]
    patient = edfio.Patient(name="Zyx")
    edfio.Edf(signals, patient=patient, annotations=[]).write(tmp_path / "a.EDF")
    return tmp_path / "a.EDF"


def test_edf_picks_the_ecg_at_its_own_rate(edf):
    assert_right(ecgbw.load(edf))
    assert ecgbw.load(edf, lead="all").lead == ("EKG",) and ecgbw.load(edf, lead=0).fs == 100


def test_edf_with_a_break(edf):
    content = edf.read_bytes().replace(b"EDF+C", b"EDF+D")
    edf.write_bytes(content.replace(b"+3\x14", b"+5\x14").replace(b"+2\x14", b"+4\x14"))
    assert_right(ecgbw.load(edf), np.insert(X, 2 * FS, np.full(2 * FS, np.nan)))


def test_edf_cut_off(edf):
    edf.write_bytes(edf.read_bytes()[:-100])
    with pytest.raises(ValueError, match="claims 4 data records, and it holds 3"):
        ecgbw.load(edf)
    assert_right(ecgbw.load(edf, strict=False), X[: 3 * FS])


@pytest.mark.parametrize(
    "variables",
    [
        {"ecg": X, "Fs": FS, "beats": np.arange(5), "resp": np.sin(T)},
        {"data": np.array([T, X])},
        {"ecg": {"data": X, "fs": FS}, "resp": {"data": np.sin(T[::5]), "fs": 50}},
        {"signal": X, "fs_ecg": FS, "fs_ppg": 100, "ecg_beats": np.array([5, 90, 300])},
        {"study": {"t": T[:, None], "signal": X[:, None]}},
    ],
)
def test_plain_matlab(tmp_path, variables):
    scipy.io.savemat(tmp_path / "a.mat", variables)
    assert_right(ecgbw.load(tmp_path / "a.mat"), unit="unknown")


def test_physiobank_matlab(tmp_path):
    val = np.where(T == 1, -32768, COUNTS + 1024).astype("i2")
    scipy.io.savemat(tmp_path / "a.mat", {"val": val}, format="4")
    with pytest.raises(ValueError, match="fs="):
        ecgbw.load(tmp_path / "a.mat")
    info = "val has 1 row and 1000 columns\nSampling frequency: 250 Hz\n1\tMLII\t200\t1024\tmV\n"
    (tmp_path / "a.info").write_text(info)
    assert_right(ecgbw.load(tmp_path / "a.mat"), np.where(T == 1, np.nan, X))
    (tmp_path / "a.info").write_text(info.replace("1000", "2000"))
    with pytest.raises(ValueError, match="another signal"):
        ecgbw.load(tmp_path / "a.mat")


@pytest.mark.parametrize("array", [X, X[None], np.array([X, -X]), np.column_stack([T, X])])
def test_npy(tmp_path, array):
    np.save(tmp_path / "a.npy", array)
    assert_right(ecgbw.load(tmp_path / "a.npy", fs=FS, unit="mV"))


def test_npy_that_is_cut_off_or_pickled(tmp_path):
    np.save(tmp_path / "a.npy", X)
    (tmp_path / "a.npy").write_bytes((tmp_path / "a.npy").read_bytes()[:-8])
    np.save(tmp_path / "b.npy", np.array([{}], dtype=object))
    for name in ("a.npy", "b.npy"):
        with pytest.raises(ValueError, match="cut off, or no plain NumPy array"):
            ecgbw.load(tmp_path / name, fs=FS)


@pytest.mark.parametrize("suffix", [".edf", ".mat", ".npy", ".xlsx", ".hea", ".dat", ".csv"])
def test_rubbish_under_any_name_gets_a_message(tmp_path, suffix):
    path = tmp_path / f"a{suffix}"
    for content in (b"", b"hello\n", np.random.default_rng(0).bytes(3000)):
        path.write_bytes(content)
        with pytest.raises(ValueError, match=rf"Cannot load .*a\{suffix}: "):
            ecgbw.load(path, fs=FS)


def test_a_file_beyond_the_limit_is_refused_unread(tmp_path, monkeypatch):
    monkeypatch.setattr("ecgbw.io._channel.MAX_BYTES", 100)
    np.save(tmp_path / "a.npy", X)
    with pytest.raises(ValueError, match="too large.*split it"):
        ecgbw.load(tmp_path / "a.npy", fs=FS)


def one_signal(
    folder, first="r 1 250 1000", line="r.dat 16 200/mV 16 0 0 0 0 II", encoding="utf-8"
):
    (folder / line.split()[0]).write_bytes(COUNTS.tobytes())
    (folder / "r.hea").write_text(f"{first}\n{line}\n", encoding=encoding)
    return folder / "r.hea"


@pytest.mark.parametrize(
    "first",
    [
        "r 1 250 1000 2015-03-02 08:10:00",
        "r.mat 1 250 1000 02-Mar-2020 08:10:00",
        "r 1 250/1000(5) 1000 25:61:00 31/31/0000",
        "# Åland\n\nr\t1\t250\t0",
        "Größe 1 250",
    ],
)
@pytest.mark.parametrize("scale", ["200/mV", "200.0(0)/mv", "0.2(0.0)/µV", "2e5/V"])
@pytest.mark.parametrize("encoding", ["utf-8", "latin-1"])
def test_wfdb_metadata_stops_no_read_and_changes_no_unit(tmp_path, first, scale, encoding):
    (tmp_path / "Gre.dat").write_bytes(bytes(2000))  # the same name, less what is not ASCII
    header = one_signal(tmp_path, first, f"Größe.dat 16x1+0 {scale} 16 0 0 0 0 II", encoding)
    assert_right(ecgbw.load(header))


def test_wfdb_says_what_it_assumes(tmp_path):
    record = ecgbw.load(one_signal(tmp_path, "r 1", "r.dat 16 0"))
    assert_right(record)
    assert "250 Hz is assumed" in record.notes[1] and "gain of 0" in record.notes[2]


@pytest.mark.parametrize("format", ["16", "24", "32", "80", "212", "516"])
def test_wfdb_reads_as_its_library_does(tmp_path, format):
    counts = np.column_stack([COUNTS // 3, -COUNTS // 4, COUNTS // 5]).astype(int)
    scale = {"fmt": [format] * 3, "adc_gain": [50, 100, 7.5], "baseline": [0, 9, -4]}
    wfdb.wrsamp(
        "r", FS, ["mV"] * 3, ["I", "II", "V1"], d_signal=counts, write_dir=tmp_path, **scale
    )
    theirs = wfdb.rdrecord(str(tmp_path / "r")).p_signal
    assert_right(ecgbw.load(tmp_path / "r", lead="all", start=1.004), theirs[251:])


def test_wfdb_format_8_from_the_middle(tmp_path):
    header = one_signal(tmp_path, line="r.dat 8 200 12 0 40 0 0 II")
    (tmp_path / "r.dat").write_bytes(np.diff(COUNTS, prepend=COUNTS[0]).astype("i1").tobytes())
    assert_right(ecgbw.load(header, start=0.44), (X - X[0] + 0.2)[110:])


def test_wfdb_segments_may_be_null_or_differ_in_unit_and_order(tmp_path):
    scale = {"fmt": ["16"] * 2, "baseline": [0] * 2, "write_dir": str(tmp_path)}
    both = np.column_stack([X, -X])
    wfdb.wrsamp("a", FS, ["mV"] * 2, ["II", "V1"], both[:400], adc_gain=[200] * 2, **scale)
    wfdb.wrsamp(
        "b", FS, ["uV"] * 2, ["V1", "II"], 1e3 * both[500:, ::-1], adc_gain=[0.2] * 2, **scale
    )
    (tmp_path / "all.hea").write_text("all 2 250 0\n~ 0 1/mV 0 0 0 0 0 II\n~ 0 1/mV 0 0 0 0 0 V1\n")
    both[400:500] = np.nan
    for head in ("r/3 2 250 1000\n", "r/4 2 250 1000\nall 0\n"):
        (tmp_path / "r.hea").write_text(f"{head}a 400\n~ 100\nb 500\n")
        assert_right(ecgbw.load(tmp_path / "r", lead="all", start=1), both[250:])
    (tmp_path / "b.hea").write_text((tmp_path / "b.hea").read_text().replace("/uV", "/adu"))
    with pytest.raises(ValueError, match="units that cannot be converted"):
        ecgbw.load(tmp_path / "r")


@pytest.mark.parametrize("seed", range(5))
def test_annotations_read_as_the_library_reads_them(tmp_path, seed):
    rng = np.random.default_rng(seed)
    at, symbols = np.cumsum(rng.integers(1, 3000, 200)), rng.choice(list("NVA/~+[]()tpfQ|x"), 200)
    extras = {
        "aux_note": list(rng.choice(["", "(N", "(AFIB"], 200)),
        "chan": rng.integers(0, 2, 200),
    }
    wfdb.wrann("r", "atr", at, list(symbols), write_dir=str(tmp_path), **extras)
    theirs, ours = wfdb.rdann(str(tmp_path / "r"), "atr"), _wfdb_labels.read(tmp_path / "r.atr")
    assert list(ours[0]) == list(theirs.sample) and list(ours[1]) == theirs.symbol


def test_labels_keep_their_own_clock_and_bad_ones_cost_only_themselves(tmp_path):
    header, labels = one_signal(tmp_path), tmp_path / "r.atr"
    wfdb.wrann("r", "atr", np.array([400, 2000]), ["N", "V"], fs=1000, write_dir=str(tmp_path))
    good = labels.read_bytes()
    assert list(ecgbw.load(header).beats) == [100, 500]
    for bad in (good[:-3], b"", b"<html>Not found</html>", np.random.default_rng(0).bytes(900)):
        labels.write_bytes(bad)
        record = ecgbw.load(header)
        assert_right(record)
        assert record.beats is None and ".atr was left out" in record.notes[-1]
    labels.write_bytes(good.replace(b"time resolution", b"some other note"))  # wfdb never returns
    assert_right(ecgbw.load(header))


@pytest.mark.parametrize(
    ("kind", "name"), [(pyedflib.FILETYPE_EDFPLUS, "a.edf"), (pyedflib.FILETYPE_BDFPLUS, "a.bdf")]
)
def test_edf_and_bdf_from_another_library(tmp_path, kind, name):
    top = 2**23 if name == "a.bdf" else 2**15
    scale = {"physical_min": -2, "physical_max": 2, "digital_min": -top, "digital_max": top - 1}
    headers = pyedflib.highlevel.make_signal_headers(["Cz", "ECG"], "mV", FS, **scale)
    about = {"annotations": [[1, -1, "caf?"]]}
    pyedflib.highlevel.write_edf(str(tmp_path / name), [-X, X], headers, about, file_type=kind)
    content = bytearray((tmp_path / name).read_bytes().replace(b"caf?", b"caf\xe9"))
    content[168:184] = b"no date, no time"
    (tmp_path / name).write_bytes(content)
    assert_right(ecgbw.load(tmp_path / name))
    assert_right(ecgbw.load(tmp_path / name, start=0.9, duration=1.3), X[225:550])


@pytest.mark.parametrize(
    "labels",
    [
        ["F4", "C3", "O1"],
        ["Fp1-F7", "T3", "X1"],
        ["EEG Fpz-Cz", "Aux"],
        ["A1", "D1", "D12"],
        ["ArmEMG"],
    ],
)
def test_no_brain_or_muscle_is_taken_for_the_heart(tmp_path, labels):
    signals = [edfio.EdfSignal(X, FS, label=label, physical_dimension="mV") for label in labels]
    edfio.Edf(signals).write(tmp_path / "a.edf")
    with pytest.raises(ValueError, match="lead="):
        ecgbw.load(tmp_path / "a.edf")
    heart = edfio.EdfSignal(-X, FS, label="EEG EKG1-REF", physical_dimension="mV")
    edfio.Edf([*signals, heart]).write(tmp_path / "a.edf")
    assert_right(ecgbw.load(tmp_path / "a.edf", lead="all"), -X[:, None])


def test_a_stretch_of_an_edf_costs_only_its_own_samples(tmp_path):
    long = np.tile(X, 5000)
    ecgbw.save(ecgbw.Recording(long[:-7], FS, "mV"), tmp_path / "a.edf")
    tracemalloc.start()
    record = ecgbw.load(tmp_path / "a.edf", start=4000, duration=4)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_right(record)
    assert peak < long.nbytes / 20


def test_an_edf_that_breaks_off_for_days_is_read_only_in_stretches(tmp_path):
    room = [edfio.EdfAnnotation(0, None, "room for a longer time")]
    signals = [edfio.EdfSignal(X, FS, label="ECG", physical_dimension="mV")]
    content = edfio.Edf(signals, annotations=room).to_bytes().replace(b"EDF+C", b"EDF+D")
    (tmp_path / "a.edf").write_bytes(content.replace(b"+3\x14\x14\0\0\0\0\0", b"+259200\x14\x14"))
    with pytest.raises(ValueError, match="mostly gaps.*start="):
        ecgbw.load(tmp_path / "a.edf")
    assert_right(ecgbw.load(tmp_path / "a.edf", start=259200), X[750:])


def test_npz_with_its_rate_and_an_object_that_stays_pickled(tmp_path):
    np.savez_compressed(tmp_path / "a.npz", ecg=X, fs=FS, units="mV", about={"name": "Zyx"})
    assert_right(ecgbw.load(tmp_path / "a.npz"))


BIOPAC = {"data": np.column_stack([np.roll(X, 50), 1000 * X]), "isi": 4.0, "isi_units": "ms"}
BIOPAC |= {"labels": np.array(["EMG100C", "Chest  "]), "units": np.array(["mV", "uV"])}


def test_biopac_matlab(tmp_path):
    scipy.io.savemat(tmp_path / "a.mat", BIOPAC)
    assert_right(ecgbw.load(tmp_path / "a.mat", lead="all"), X[:, None])


def test_matlab_7_3(tmp_path):
    with h5py.File(tmp_path / "a.mat", "w", userblock_size=512) as file:
        for name, value in BIOPAC.items():
            array = np.atleast_1d(value)
            if is_text := array.dtype.kind == "U":
                array = np.array([list(map(ord, text)) for text in array], np.uint16)
            file[name] = np.atleast_2d(array).T
            file[name].attrs["MATLAB_class"] = np.bytes_("char" if is_text else "double")
    assert_right(ecgbw.load(tmp_path / "a.mat"))


@pytest.mark.parametrize("layout", ["attributes", "table"])
def test_hdf5_gives_its_ecg_and_nothing_of_its_patient(tmp_path, layout):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        group = file.create_group("Zyx_Wvu")
        file.attrs["born"], group["name"] = 1971, "Zyx Wvu"
        if layout == "table":
            group["rows"] = np.rec.fromarrays([T, X], names="time_s,ecg_mV")
        else:
            group["resp"], group["ecg"] = np.sin(T), 1000 * X
            group["ecg"].attrs.update({"sampling_rate": FS, "unit": "µV"})
            group["resp"].attrs.update({"sampling_rate": 25, "unit": "V"})
    record = ecgbw.load(tmp_path / "a.h5")
    assert_right(record)
    assert not re.search("Zyx|Wvu|1971", f"{record.lead} {record.notes}")


def test_counts_with_a_gain_are_not_taken_for_millivolts(tmp_path):
    np.savez(tmp_path / "a.npz", ecg=COUNTS, fs=FS, unit="mV", gain=200)
    assert_right(ecgbw.load(tmp_path / "a.npz"), COUNTS, "unknown")


def test_dicom_is_what_pydicom_reads_and_no_output_names_its_patient(tmp_path):
    dataset = copy.deepcopy(pydicom.examples.waveform)
    dataset.PatientName = dataset.WaveformSequence[0].MultiplexGroupLabel = "Zyx^Wvu"
    dataset.save_as(tmp_path / "IM0001")
    record = ecgbw.load(tmp_path / "IM0001", lead="all")
    assert_right(record, dataset.waveform_array(0) / 1000, fs=1000)
    assert record.lead[:4] == ("I", "II", "III", "aVR")
    for suffix in (".csv", ".edf", ".hea"):
        (outcome,) = ecgbw.clean(tmp_path / "IM0001", tmp_path / f"out{suffix}", method="median")
        assert b"Zyx" not in outcome.output.read_bytes() + str(outcome.notes).encode()
    with pytest.raises(ValueError, match="no DICOM waveform"):
        ecgbw.load(pydicom.examples.get_path("ct"))


def acq(channels):
    """An AcqKnowledge 3.8 file of 16-bit channels, by BIOPAC's application note 156."""
    head = bytearray(2976)
    struct.pack_into("<hiihhhd", head, 0, 0, 42, len(head), len(channels), 0, 0, 1000 / FS)
    for name, unit in channels:
        own = bytearray(256)
        struct.pack_into("<ih40s", own, 0, len(own), 1, name.encode())
        struct.pack_into("<20sidd", own, 68, unit.encode(), len(X), 1 / 200, 0)
        struct.pack_into("<h", own, 250, 1)
        head += own
    head += struct.pack("<hh", 4, 0) + struct.pack("<hh", 2, 2) * len(channels)
    return bytes(head) + np.column_stack([-COUNTS, COUNTS]).tobytes() + bytes(100)


def test_acq(tmp_path):
    content = acq([("EMG (30 - 500 Hz)", "mV"), ("ECG (.05 - 150 Hz)", "mV")])
    (tmp_path / "a.acq").write_bytes(content)
    assert_right(ecgbw.load(tmp_path / "a.acq"))
    (tmp_path / "a.acq").write_bytes(content[:-1000])
    with pytest.raises(ValueError, match="cut off"):
        ecgbw.load(tmp_path / "a.acq")


@pytest.mark.parametrize(
    ("library", "name"),
    [("h5py", "a.h5"), ("bioread", "a.acq"), ("pydicom", "a.dcm"), ("ecgdatakit", "a.scp")],
)
def test_without_the_extra_the_message_names_it(tmp_path, monkeypatch, library, name):
    monkeypatch.setitem(sys.modules, library, None)
    (tmp_path / name).write_bytes(b"\1" * 200)
    monkeypatch.delitem(sys.modules, "ipykernel.kernelapp", raising=False)
    with pytest.raises(ValueError, match=r"ecgbw\[formats\]") as error:
        ecgbw.load(tmp_path / name)
    pip, wanted = str(error.value).split("Install it: ")[1].split(" install ")
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text("utf-8"))
    assert wanted.strip('"') in project["project"]["optional-dependencies"]["formats"]
    assert library in wanted and sys.executable in pip and pip.endswith(" -m pip")


@pytest.mark.parametrize(
    ("platform", "python", "pip"),
    [
        ("linux", "/my env/python", "'/my env/python' -m pip"),
        ("win32", r"C:\env\python.exe", r"C:\env\python.exe -m pip"),
        ("win32", r"C:\my env\python.exe", r'"C:\my env\python.exe" -m pip'),
    ],
)
def test_the_hint_suits_the_shell_or_the_notebook(monkeypatch, platform, python, pip):
    running = SimpleNamespace(platform=platform, executable=python, modules={})
    monkeypatch.setattr(_channel, "sys", running)
    assert _channel.pip().endswith(pip)
    running.modules["ipykernel.kernelapp"] = None
    assert _channel.pip() == "%pip"


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def test_archives(tmp_path, edf):
    (tmp_path / "a.edf.gz").write_bytes(gzip.compress(edf.read_bytes()))
    assert_right(ecgbw.load(tmp_path / "a.edf.gz"))
    one_signal(tmp_path)
    members = {f"Zyx/{name}": (tmp_path / name).read_bytes() for name in ("r.hea", "r.dat")}
    members |= {"__MACOSX/Zyx/._r.hea": b"\0\5", "README.txt": "Hello", "../escaped.png": "x"}
    record = ecgbw.load(zipped(tmp_path / "a.zip", members))
    assert_right(record)
    assert "Zyx" not in str(record.notes)
    with pytest.raises(ValueError, match="holds 2 recordings"):
        ecgbw.load(zipped(tmp_path / "a.zip", members | {"b.edf": edf.read_bytes()}))


def test_the_size_limit_holds_for_what_a_file_unpacks_to(tmp_path, monkeypatch):
    monkeypatch.setattr("ecgbw.io._channel.MAX_BYTES", 100_000)
    text, zeros = b"0\n1\n2\n" * 100_000, np.zeros(100_000)
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(text))
    zipped(tmp_path / "a.zip", {"a.csv": text})
    np.savez_compressed(tmp_path / "a.npz", ecg=zeros)
    scipy.io.savemat(tmp_path / "a.mat", {"ecg": zeros}, do_compression=True)
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("ecg", data=zeros, compression="gzip")
    for path in tmp_path.iterdir():
        with pytest.raises(ValueError, match="too large.*unpacked"):
            ecgbw.load(path, fs=FS)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b'<?xml version="1.0"?><Export>1,2,3</Export>', "none of GE MUSE XML.*DICOM"),
        ('<?xml version="1.0"?><restingecgdata/>'.encode("utf-16"), "Philips"),
        (b"XDF:\1\2" + bytes(99), "XDF.*pyxdf"),
        (b"ALIVE\0\0\0" + bytes(99), "Kardia.*EDF"),
        (b"RIFF\1\2\3\4WAVEfmt " + bytes(99), "WAV.*scipy"),
    ],
)
def test_formats_that_we_do_not_read_are_named_whatever_the_ending(tmp_path, content, message):
    (tmp_path / "a.ecg").write_bytes(content)
    with pytest.raises(ValueError, match=message):
        ecgbw.load(tmp_path / "a.ecg")


def test_an_ecg_borrows_neither_rate_nor_unit_from_another_signal(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["ecg"], file["belt"] = X, np.tile(X, 3)
        file["belt"].attrs.update(fs=3 * FS, unit="V")
    np.savez(tmp_path / "a.npz", ecg=X, belt=np.tile(X, 3), fs_belt=3 * FS)
    for name in ("a.h5", "a.npz"):
        with pytest.raises(ValueError, match="does not state its sampling rate"):
            ecgbw.load(tmp_path / name)
        assert_right(ecgbw.load(tmp_path / name, fs=FS), unit="unknown")


def test_the_name_of_a_matrix_rules_its_columns_in_or_out(tmp_path):
    both = np.column_stack([X, -X])
    scipy.io.savemat(tmp_path / "a.mat", {"EMG": 2 * both, "ECG": both, "fs": FS})
    assert_right(ecgbw.load(tmp_path / "a.mat", lead="all"), both, "unknown")


def test_counts_stored_as_floats_are_not_taken_for_volts(tmp_path):
    np.savez(tmp_path / "a.npz", ecg=COUNTS.astype(float), fs=FS, gain=5, unit="uV")
    assert_right(ecgbw.load(tmp_path / "a.npz"), COUNTS, "unknown")


@pytest.mark.parametrize("name", ["doe_jane_19540312", "ecg_Doe", "ECG jane doe 1954-03-12"])
def test_a_variable_named_after_a_person_is_not_repeated(tmp_path, name):
    np.savez(tmp_path / "a.npz", **{name: X}, fs=FS)
    record = ecgbw.load(tmp_path / "a.npz", lead=name)
    assert_right(record, unit="unknown")
    assert not re.search("jane|doe|1954", f"{record.lead} {record.notes}", re.I)


def test_a_challenge_header_over_a_mat_that_was_saved_again(tmp_path):
    (tmp_path / "a.hea").write_text("a 1 250 1000\na.mat 16+24 200/mV 16 0 0 0 0 II\n")
    scipy.io.savemat(tmp_path / "a.mat", {"val": COUNTS}, format="4")
    assert_right(ecgbw.load(tmp_path / "a.hea"))
    for val, version in ((COUNTS, "5"), (COUNTS.astype(float), "4")):
        scipy.io.savemat(tmp_path / "a.mat", {"val": val}, format=version)
        with pytest.raises(ValueError, match="not stored as its header says"):
            ecgbw.load(tmp_path / "a.hea")


def test_beats_marked_in_each_lead_count_once(tmp_path):
    write_wfdb(tmp_path)
    ticks = np.array([100, 102, 400, 403, 700, 701])
    wfdb.wrann("rec", "qrs", ticks, ["N"] * 6, chan=np.tile([0, 1], 3), write_dir=str(tmp_path))
    assert list(ecgbw.load(tmp_path / "rec").beats) == [100, 400, 700]


def test_a_gap_mark_without_its_lead_is_reported(tmp_path):
    ecgbw.save(ecgbw.Recording(np.where(T < 1, np.nan, X), FS, "mV", "II"), tmp_path / "a.edf")
    edf = edfio.read_edf(tmp_path / "a.edf")
    edf.signals[0].label = "ECG II"
    edf.write(tmp_path / "b.edf")
    assert any("renamed" in note for note in ecgbw.load(tmp_path / "b.edf").notes)


def test_an_archive_that_unpacks_as_no_ecg_does_is_refused_early(tmp_path, monkeypatch):
    monkeypatch.setattr(_archives, "ANY_RATIO", 2**20)
    content = b"0\n" * 10_000_000
    # Its end is cut off, which would be the error if it were unpacked that far.
    (tmp_path / "a.gz").write_bytes(gzip.compress(content)[:-100])
    for path in (tmp_path / "a.gz", zipped(tmp_path / "a.zip", {"a.csv": content})):
        with pytest.raises(ValueError, match="over 100 times its size.*unpack it yourself"):
            ecgbw.load(path, fs=FS)


def test_a_header_with_no_signals_says_so(tmp_path):
    (tmp_path / "r.hea").write_text("r 0 250 1000\n")
    with pytest.raises(ValueError, match="lists no signal"):
        ecgbw.load(tmp_path / "r.hea")


@pytest.mark.parametrize(("writer", "name"), [(_edf_writer, "a.edf"), (_wfdb, "a.hea")])
def test_writing_takes_under_four_times_a_lead(tmp_path, writer, name):
    long = np.tile(np.where(T == 1, np.nan, X), 1000)[:-7]
    writer.write(ecgbw.Recording(X, FS, "mV"), tmp_path / name)  # so that no import is counted
    tracemalloc.start()
    writer.write(ecgbw.Recording(long, FS, "mV"), tmp_path / name)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3.5 * long.nbytes
    assert_right(ecgbw.load(tmp_path / name), long)
