"""WFDB, EDF, MATLAB and NumPy files, written by other libraries or byte by byte."""

import edfio
import numpy as np
import pytest
import scipy.io
import wfdb

import ecgbw
from ecgbw import simulate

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
    monkeypatch.setattr("ecgbw.io._open.MAX_BYTES", 100)
    np.save(tmp_path / "a.npy", X)
    with pytest.raises(ValueError, match="too large.*split it"):
        ecgbw.load(tmp_path / "a.npy", fs=FS)
