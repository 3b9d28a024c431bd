"""Writing: `save`, `clean` and the command."""

import csv
import os
import re
import subprocess
import sys
import threading
import warnings
from dataclasses import replace

import edfio
import joblib
import matplotlib
import numpy as np
import pandas as pd
import pydicom.examples
import pyedflib
import pytest
import wfdb
from PIL import Image

import ecgbw
from ecgbw import Recording, simulate
from ecgbw.cli import main
from ecgbw.experiments._accuracy import rhythm_cases
from ecgbw.experiments._scoring import cleaner, score_cases
from ecgbw.io import _write
from ecgbw.validation import gaps_of

every_format = pytest.mark.parametrize("suffix", [".csv", ".edf", ".hea"])


def two_leads(fs=360.0, unit="mV", names=("II", "V5"), seconds=5.3):
    x = simulate.ecg(seconds, fs).signal + simulate.wander("breathing", seconds, fs)
    x = np.column_stack([x, -0.5 * x]) * (1 if unit == "mV" else 2000)
    x[:7, 0] = x[100:160] = x[-3:, 1] = np.nan
    return Recording(x, fs, unit, names)


@pytest.fixture
def raw(tmp_path):
    ecgbw.save(two_leads(), tmp_path / "raw.csv")
    return tmp_path / "raw.csv"


@every_format
@pytest.mark.parametrize("fs", [100, 360, 512.5, 976.5625, 1000 / 3, 1000, 8000])
@pytest.mark.parametrize("unit", ["mV", "unknown"])
def test_what_is_saved_is_read_back(tmp_path, suffix, fs, unit):
    record = two_leads(fs, unit)
    ecgbw.save(record, tmp_path / f"a{suffix}")
    again = ecgbw.load(tmp_path / f"a{suffix}", lead="all")
    assert (again.lead, again.unit) == (record.lead, unit)
    assert again.fs == pytest.approx(fs, rel=2e-7)
    np.testing.assert_allclose(again.signal, record.signal, atol=3e-5 * np.nanmax(record.signal))


@every_format
@pytest.mark.parametrize(
    "name", ["adc", "-aVR", "=1+1", "1", "a,b;c", "resp", "ecg_V", "i", "time"]
)
def test_one_lead_of_any_name_is_read_back(tmp_path, suffix, name):
    record = Recording(two_leads().signal[:, 0], 360, "unknown", name)
    ecgbw.save(record, tmp_path / f"a{suffix}")
    again = ecgbw.load(tmp_path / f"a{suffix}", lead=0)
    assert (again.lead, again.unit, again.fs) == (name, "unknown", 360)


@every_format
def test_small_signals_on_a_large_offset_keep_their_detail(tmp_path, suffix):
    counts = 8_388_608 + np.round(200 * simulate.ecg(5).signal)
    ecgbw.save(Recording(counts, 360), tmp_path / f"a{suffix}")
    assert np.abs(ecgbw.load(tmp_path / f"a{suffix}").signal - counts).max() < 0.5


@pytest.mark.parametrize("format", ["csv", "wfdb"])
def test_names_in_any_script_stay_apart_and_the_reading_is_reported(tmp_path, format):
    for name in ("甲", "乙"):
        ecgbw.save(two_leads(), tmp_path / f"{name}.csv")
        (outcome,) = ecgbw.clean(tmp_path / f"{name}.csv", tmp_path / "out.2024", format=format)
        assert "lead II, V5, 5.3 s at 360 Hz, unit mV, 130 samples missing" in outcome.notes[0]
    assert len({path.stem for path in (tmp_path / "out.2024").glob("[!.]*")}) == 2


def test_other_programs_read_the_files(tmp_path):
    record = two_leads()
    for suffix in (".csv", ".edf", ".hea"):
        ecgbw.save(record, tmp_path / f"a{suffix}")
    np.testing.assert_allclose(pd.read_csv(tmp_path / "a.csv").iloc[:, 1:], record.signal, 1e-6)
    np.testing.assert_allclose(wfdb.rdsamp(str(tmp_path / "a"))[0], record.signal, atol=1e-4)
    theirs = edfio.read_edf(tmp_path / "a.edf").signals[0].data[: len(record.signal)]
    np.testing.assert_allclose(theirs, np.nan_to_num(record.signal[:, 0]), atol=1e-4)


def test_a_lead_name_stays_text_in_a_spreadsheet(tmp_path):
    ecgbw.save(two_leads(names=("=SUM(A1)", "x;@y")), tmp_path / "a.csv")
    line = (tmp_path / "a.csv").read_text().splitlines()[0]
    for separator in ",;":
        assert not any(
            c.startswith(tuple("=+-@")) for c in next(csv.reader([line], delimiter=separator))
        )


def test_what_a_format_cannot_hold_is_said(tmp_path):
    record = two_leads(names=("ECG Ableitung für Übung", "V5"))
    for suffix in (".edf", ".hea"):
        with pytest.warns(UserWarning, match="cannot hold.*name"):
            ecgbw.save(record, tmp_path / f"a{suffix}")


@every_format
def test_an_input_is_never_replaced_and_another_file_only_when_asked(tmp_path, suffix):
    source, other = tmp_path / f"in{suffix}", tmp_path / f"other{suffix}"
    for path in (source, other):
        ecgbw.save(two_leads(), path)
    for path in _write.targets(source):
        (tmp_path / f"link{path.suffix}").hardlink_to(path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for target in [*_write.targets(source), tmp_path / f"link{suffix}"]:
        with pytest.raises(ValueError, match="is an input"):
            ecgbw.clean(source, target, overwrite=True)
        with pytest.raises(ValueError, match="is an input"):
            ecgbw.save(ecgbw.load(source), target, overwrite=True)
    with pytest.raises(FileExistsError, match="overwrite"):
        ecgbw.clean(source, other)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
    ecgbw.clean(source, other, overwrite=True)
    assert other.read_bytes() != before[other]


def test_one_output_never_replaces_another_input(raw, tmp_path):
    earlier = ecgbw.clean(raw, tmp_path)[0].output
    (tmp_path / ".raw_clean.csv.ecgbw").unlink()  # so that it may be a recording
    first, second = ecgbw.clean([raw, earlier], tmp_path, overwrite=True)
    assert "is an input" in first.error and second.error is None


def test_a_failed_write_leaves_the_old_file_and_nothing_else(raw, tmp_path, monkeypatch):
    def fail_half_way(record, path):
        path.write_text("half")
        raise OSError("No space left on device")

    before = raw.read_bytes()
    monkeypatch.setitem(_write.WRITERS, ".csv", fail_half_way)
    with pytest.raises(OSError, match="No space"):
        ecgbw.save(two_leads(), raw, overwrite=True)
    assert list(tmp_path.iterdir()) == [raw] and raw.read_bytes() == before


def test_the_command_gives_a_corrected_file_and_a_picture(raw, tmp_path):
    out = tmp_path / "new" / "out.csv"
    assert (
        main(["clean", str(raw), "-o", str(out), "--method", "median", "--lead", "1", "--plot"])
        == 0
    )
    right = ecgbw.remove_baseline(two_leads().signal[:, 1], 360, "median")
    np.testing.assert_allclose(ecgbw.load(out).signal, right, atol=1e-5)
    assert np.asarray(Image.open(out.with_suffix(".png"))).std() > 10


def test_a_batch_carries_on_lists_its_failures_and_fails(raw, tmp_path, capsys):
    (tmp_path / "b").mkdir()
    ecgbw.save(two_leads(250), tmp_path / "b" / "raw.hea")
    (tmp_path / "bad.txt").write_text("1\n5\n2\n" * 300)
    inputs = [tmp_path / "bad.txt", raw, tmp_path / "gone.csv", tmp_path / "b" / "raw.*"]
    assert main(["clean", *map(str, inputs), "-o", str(tmp_path / "out"), "--format", "edf"]) == 1
    said = capsys.readouterr().err
    assert all(
        text in said for text in ("4/4", "2 of 4 inputs failed", "--fs", "gone.csv is not there")
    )
    outputs = [tmp_path / "out" / folder / "raw_clean.edf" for folder in (tmp_path.name, "b")]
    assert [ecgbw.load(path).fs for path in outputs] == [360, 250]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["sample", "-o", "a.xlsx"], ".csv, .edf or .hea"),
        (["sample", "mitdb/100", "-o", "a.csv"], "must be a folder"),
        (["sample", "-o", "a.csv", "--method", "best"], "Unknown method"),
        (["sample", "-o", "a.csv", "--format", "edf"], "Drop the format"),
        (["sample", "-o", "a b.hea"], "cannot hold the name"),
    ],
)
def test_a_bad_command_writes_nothing(tmp_path, monkeypatch, capsys, arguments, message):
    monkeypatch.chdir(tmp_path)
    assert main(["clean", *arguments]) == 1
    assert message in capsys.readouterr().err and not list(tmp_path.iterdir())


def test_batches_and_experiments_run_on_a_dask_cluster(raw, tmp_path, distributed):
    trials, cases = [({}, cleaner("median"))], list(rhythm_cases("breathing", 1))
    options = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "n_workers": 2,
        "threads_per_worker": 1,
    }
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        with distributed.get_task_stream(client) as stream, joblib.parallel_config("dask"):
            outcomes = ecgbw.clean([raw, "sample", tmp_path / "gone"], tmp_path / "out")
            scores = score_cases(trials, cases)
        assert len(stream.data) >= 2
    assert [outcome.error is None for outcome in outcomes] == [True, True, False]
    assert outcomes[0].output.read_bytes() == ecgbw.clean(raw, tmp_path)[0].output.read_bytes()
    assert scores.equals(score_cases(trials, cases))


@pytest.mark.parametrize(
    "fs", [130.02, 360, *np.random.default_rng(0).uniform(100, 1000, 20).round(2)]
)
def test_another_library_reads_our_edf_at_any_rate(tmp_path, fs):
    record = two_leads(fs, seconds=60)
    with warnings.catch_warnings(action="ignore"):  # that the rate is rounded
        ecgbw.save(record, tmp_path / "a.edf")
    with pyedflib.EdfReader(str(tmp_path / "a.edf")) as file:
        assert file.getSampleFrequency(1) == pytest.approx(fs, rel=1e-6)
        theirs = file.readSignal(1)[: len(record.signal)]
        onsets, durations, texts = file.readAnnotations()
    np.testing.assert_allclose(theirs, np.nan_to_num(record.signal[:, 1]), atol=1e-4)
    assert (onsets[texts == "ecgbw gap: lead V5"][0] * fs).round() == 100


def test_our_wfdb_is_what_its_format_says(tmp_path):
    wide = np.tile(np.array([-32768, 0, 32767, 5], dtype=np.int16), 100)
    ecgbw.save(Recording(wide, 360), tmp_path / "a.hea")
    scale = (tmp_path / "a.hea").read_text().splitlines()[1].split()[2]
    gain, zero = map(float, re.match(r"(.*)\((.*)\)", scale).groups())
    counts = np.fromfile(tmp_path / "a.dat", "<i2")
    assert np.abs((counts - zero) / gain - wide).max() < 1


def version_1_edf(path, record):
    """As the first release wrote it: zeros, under marks that count leads and samples."""
    fs, length, signals, marks = record.fs, len(record.signal), [], []
    for i, (name, x) in enumerate(zip(record.leads, record.signal.T)):
        for first, last in gaps_of(np.isnan(x)):
            text = f"ecgbw gap: signal {i}, samples {first} to {last}"
            marks.append(
                edfio.EdfAnnotation(round(first / fs, 6), round((last - first) / fs, 6), text)
            )
        filled = np.pad(np.nan_to_num(x), (0, -length % round(fs)))
        signals.append(edfio.EdfSignal(filled, fs, label=name, physical_dimension="mV"))
    marks.append(edfio.EdfAnnotation(round(length / fs, 6), None, f"ecgbw end: {length} samples"))
    edfio.Edf(signals, annotations=marks).write(path)


@pytest.mark.parametrize("write", [version_1_edf, lambda path, record: ecgbw.save(record, path)])
@pytest.mark.parametrize(("start", "stop"), [(0, 6), (2, 6), (1, 4)])
@pytest.mark.parametrize("kept", [[0, 1], [0], [1]])
def test_gaps_stay_put_when_another_program_crops_or_drops(tmp_path, write, start, stop, kept):
    record = two_leads()
    record.signal[900:950, 0] = record.signal[1200:1290, 1] = np.nan
    write(tmp_path / "a.edf", record)
    edf = edfio.read_edf(tmp_path / "a.edf", lazy_load_data=False)
    edf.slice_between_seconds(start, stop)
    edf.drop_signals([i for i in (0, 1) if i not in kept])
    edf.write(tmp_path / "b.edf")
    again = ecgbw.load(tmp_path / "b.edf", lead="all").signal
    np.testing.assert_allclose(again, record.signal[360 * start : 360 * stop, kept], atol=1e-4)


def test_a_gap_that_is_cropped_in_two_is_still_a_gap(tmp_path):
    record = two_leads()
    record.signal[500:1300] = np.nan
    ecgbw.save(record, tmp_path / "a.edf")
    edf = edfio.read_edf(tmp_path / "a.edf", lazy_load_data=False)
    edf.slice_between_seconds(2, 5)
    edf.write(tmp_path / "b.edf")
    np.testing.assert_allclose(
        ecgbw.load(tmp_path / "b.edf").signal, record.signal[720:1800, 0], atol=1e-4
    )


@every_format
def test_the_input_is_spared_after_a_change_of_folder(tmp_path, monkeypatch, suffix):
    ecgbw.save(two_leads(), tmp_path / f"a{suffix}")
    monkeypatch.chdir(tmp_path)
    record = ecgbw.load(f"a{suffix}")
    monkeypatch.chdir(tmp_path.parent)
    with pytest.raises(ValueError, match="is an input"):
        ecgbw.save(replace(record, signal=-record.signal), tmp_path / f"a{suffix}", overwrite=True)


@pytest.fixture
def ward(tmp_path):
    for name in ("a/one.hea", "a/two.csv", "a/two.edf", "b/c/one.edf", ".hidden/x.csv"):
        ecgbw.save(two_leads(), tmp_path / "ward" / name)
    for name in ("README.txt", "SHA256SUMS.txt", "a/one.atr", "photo.png"):
        (tmp_path / "ward" / name).write_text("no recording")
    return tmp_path / "ward"


def tree(folder):
    return sorted(
        p.relative_to(folder).as_posix() for p in folder.rglob("[!.]*_clean*") if p.is_file()
    )


MIRRORED = ["a/one_clean.csv", "a/two_csv_clean.csv", "a/two_edf_clean.csv", "b/c/one_clean.csv"]


@pytest.mark.parametrize("output", ["../out", "inside", "."])
def test_a_folder_is_mirrored_and_a_second_run_does_only_what_is_left(ward, output, capsys):
    out = (ward / output).resolve()
    outcomes = ecgbw.clean(ward, out)
    assert tree(out) == MIRRORED and [outcome.error for outcome in outcomes] == [None] * 4
    assert all("exists" in outcome.error for outcome in ecgbw.clean(ward, out))
    (out / MIRRORED[1]).unlink()
    written = (out / MIRRORED[0]).stat().st_mtime_ns
    assert main(["clean", str(ward), "-o", str(out), "--skip-done", "--jobs", "1"]) == 0
    assert "3 of 4 inputs were done" in capsys.readouterr().out
    assert tree(out) == MIRRORED and (out / MIRRORED[0]).stat().st_mtime_ns == written


def test_several_folders_stay_apart(ward, tmp_path):
    ecgbw.clean([ward / "a", ward / "b"], tmp_path / "out")
    assert tree(tmp_path / "out") == MIRRORED


def test_the_work_for_a_file_does_not_grow_with_the_batch(raw, tmp_path, monkeypatch):
    def looks_at_files(count):
        for i in range(count):
            ecgbw.save(two_leads(seconds=1), tmp_path / str(count) / f"{i}.csv")
        ecgbw.clean(tmp_path / str(count), tmp_path / f"out{count}", method="median")
        looks = []
        with monkeypatch.context() as patch:
            patch.setattr(os, "stat", lambda *a, _=os.stat, **k: looks.append(1) or _(*a, **k))
            out, report = tmp_path / f"out{count}", tmp_path / f"{count}.csv"
            ecgbw.clean(tmp_path / str(count), out, method="median", overwrite=True, report=report)
        return len(looks) / count

    assert 1 < looks_at_files(40) < 1.1 * looks_at_files(5)


class Fatal(dict):
    """Parameters that kill the worker which is given a file named "fatal"."""

    def keys(self):
        if "fatal" in getattr(sys._getframe(1).f_locals.get("record"), "source", ""):
            os._exit(1)
        return super().keys()

    def __iter__(self):
        return iter(super().keys())


def test_a_killed_worker_costs_only_its_own_file(tmp_path, monkeypatch):
    names = ["a", "b", "c_fatal", "d", "e", "f"]
    for name in names:
        ecgbw.save(two_leads(), tmp_path / "in" / f"{name}.csv")
    monkeypatch.setenv("PYTHONPATH", os.path.dirname(__file__))  # for the workers to find Fatal
    with joblib.parallel_config(n_jobs=2):
        outcomes = ecgbw.clean(tmp_path / "in", tmp_path / "out", parameters=Fatal(limit=5))
    assert [bool(outcome.error) for outcome in outcomes] == ["fatal" in name for name in names]
    assert "killed" in outcomes[2].error and len(os.listdir(tmp_path / "out")) == 2 * 5


def test_the_printed_notes_survive_a_code_page(tmp_path):
    ecgbw.save(two_leads(), tmp_path / "心电.csv")
    command = [sys.executable, "-m", "ecgbw", "clean", "心电.csv", "-o", "out"]
    windows = os.environ | {"PYTHONIOENCODING": "cp1252"}
    report = subprocess.run(command, cwd=tmp_path, env=windows, capture_output=True, check=True)
    assert rb"\u5fc3\u7535.csv -> " in report.stdout


def test_a_folder_includes_dicom_files_without_an_ending(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "IM0001").write_bytes(pydicom.examples.get_path("waveform").read_bytes())
    (tmp_path / "in" / "RECORDS").write_text("IM0001\n")
    (outcome,) = ecgbw.clean(tmp_path / "in", tmp_path / "out")
    assert len(ecgbw.load(outcome.output, lead="all").leads) == 12


def test_the_notes_say_how_much_had_no_beats_and_name_the_heart_rate(tmp_path, capsys):
    def report(x, fs, *flags):
        ecgbw.save(ecgbw.Recording(x, fs, "mV"), tmp_path / "in.csv", overwrite=True)
        command = [
            "clean",
            str(tmp_path / "in.csv"),
            "-o",
            str(tmp_path / "out.csv"),
            "--overwrite",
        ]
        assert main([*command, *flags]) == 0
        return capsys.readouterr().out

    x, noise = ecgbw.simulate.ecg(60).signal, ecgbw.simulate.white_noise(60, rms=0.3)
    assert "70 beats, and no stretch" in report(x, 360)
    assert "No beats in all 60 s" in report(noise, 360, "--method", "median")
    share = re.search(r"no beats in \d+ s of 120 s \((\d+) %\)", report(np.append(x, noise), 360))
    assert 45 <= int(share[1]) <= 52
    assert report(x, 2000).count("Give heart_rate=") == 1
    assert "70 beats, and no stretch" in report(x, 2000, "--heart-rate", "400")


def test_a_stretch_with_no_beats_is_not_flatly_blamed_on_a_lead(tmp_path):
    x = simulate.ecg(30).signal
    for name, signal in (("some", np.append(x, 0 * x)), ("none", 0 * x)):
        ecgbw.save(Recording(signal, 360, "mV"), tmp_path / "in" / f"{name}.csv")
    for outcome in ecgbw.clean(tmp_path / "in", tmp_path / "out"):
        assert "loose lead" in outcome.notes[1] and "fast, wide rhythm" in outcome.notes[1]


def test_leads_that_are_not_joint_lack_beats_only_where_all_do(tmp_path):
    heart = simulate.ecg(60)
    x = np.column_stack([heart.signal, heart.signal])
    x[10 * 360 : 20 * 360, 0] = 0
    x[40 * 360 : 50 * 360] = np.nan  # which is a gap, and does not count
    ecgbw.save(Recording(x, 360, "mV", ("I", "II")), tmp_path / "a.csv")
    (outcome,) = ecgbw.clean(tmp_path / "a.csv", tmp_path / "b.csv", parameters={"joint": False})
    count = re.match(r"(\d+) beats, and no stretch", outcome.notes[1])
    assert abs(int(count[1]) - np.isfinite(x[heart.beats, 1]).sum()) <= 1


def test_on_threads_a_finding_stays_with_its_own_file(tmp_path, monkeypatch):
    x = simulate.ecg(20).signal
    for name, fs in (("human", 360), ("rat", 2000)):
        ecgbw.save(Recording(x, fs, "mV"), tmp_path / "in" / f"{name}.csv")
    both_here = threading.Barrier(2, timeout=60)

    def in_step(*arguments, **options):
        """Neither file is searched before both have begun, and neither ends before the other."""
        both_here.wait()
        beats = ecgbw.detect_qrs(*arguments, **options)
        both_here.wait()
        return beats

    monkeypatch.setattr("ecgbw._correction._correct.detect_qrs", in_step)
    with joblib.parallel_config("threading", n_jobs=2):
        human, rat = ecgbw.clean(tmp_path / "in", tmp_path / "out", method="median")
    assert human.error is None and "heart_rate=" not in " ".join(human.notes)
    assert "heart_rate=" in " ".join(rat.notes)


@pytest.mark.parametrize("suffix", [".edf", ".hea"])
@pytest.mark.parametrize("seconds", [5.3, 600])
def test_a_disk_that_fills_within_the_last_bytes_is_noticed(tmp_path, suffix, seconds):
    resource = pytest.importorskip("resource", reason="needs a limit on the size of files")
    record = Recording(simulate.ecg(seconds).signal, 360, "mV")
    ecgbw.save(record, tmp_path / f"a{suffix}")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (max(map(len, before.values())) - 10, limits[1]))
    try:
        with pytest.raises(OSError):
            ecgbw.save(record, tmp_path / f"a{suffix}", overwrite=True)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize("suffix", [".edf", ".hea"])
def test_detail_that_16_bits_lose_is_said(tmp_path, suffix):
    x = simulate.ecg(20).signal + np.linspace(0, 100, 7200)
    with warnings.catch_warnings(action="error", category=UserWarning):
        ecgbw.save(Recording(x, 360, "mV"), tmp_path / f"drift{suffix}")
    x = simulate.ecg(20).signal
    x[1000:1050] = 10_000
    with pytest.warns(UserWarning, match="16 bits cannot hold the detail.*CSV") as caught:
        ecgbw.save(Recording(x, 360, "mV"), tmp_path / f"burst{suffix}")
    said = re.search(r"only (\d+) levels", str(caught.pop(UserWarning).message))
    levels = np.unique(ecgbw.load(tmp_path / f"burst{suffix}").signal[2000:])
    assert abs(int(said[1]) - len(levels)) <= 1


@pytest.mark.parametrize("second", [0, 30, 59])
def test_a_burst_of_dropouts_does_not_swell_an_edf(tmp_path, second):
    x = simulate.ecg(60).signal
    ecgbw.save(Recording(x, 360, "mV"), tmp_path / "whole.edf")
    x[360 * second : 360 * second + 360 : 2] = np.nan
    ecgbw.save(Recording(x, 360, "mV"), tmp_path / "a.edf")
    assert (tmp_path / "a.edf").stat().st_size < 1.3 * (tmp_path / "whole.edf").stat().st_size
    np.testing.assert_allclose(ecgbw.load(tmp_path / "a.edf").signal, x, atol=1e-4)
    with pyedflib.EdfReader(str(tmp_path / "a.edf")) as file:
        onsets = file.readAnnotations()[0]
    np.testing.assert_array_equal(np.round(360 * onsets), np.flatnonzero(np.isnan(x)))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"overwite": True}, "Unknown argument 'overwite'. Did you mean 'overwrite'"),
        ({"duraton": 3}, "Did you mean 'duration'"),
        ({"source": "sample"}, "Unknown argument 'source'"),
        ({"joint": False}, r"Give parameters=\{'joint': False\}"),
        ({"parameters": {"jiont": False}}, "Did you mean 'joint'"),
        ({"method": "highpass", "parameters": {"cutoff": -1}}, "positive number"),
    ],
)
def test_a_wrong_argument_is_refused_before_any_file_is_tried(raw, tmp_path, arguments, message):
    with pytest.raises(ValueError, match=message):
        ecgbw.clean([raw, "sample"], tmp_path / "out", report=tmp_path / "r.csv", **arguments)
    assert os.listdir(tmp_path) == [raw.name]


def test_a_parameter_that_one_file_cannot_bear_fails_only_that_file(raw, tmp_path):
    ecgbw.save(two_leads(fs=100), tmp_path / "slow.csv")
    options = {"method": "highpass", "parameters": {"cutoff": 60}}
    slow, usual = ecgbw.clean([tmp_path / "slow.csv", raw], tmp_path / "out", **options)
    assert "Nyquist" in slow.error and usual.error is None


STYLE_TRIAL = """
import sys, joblib, matplotlib, ecgbw
from matplotlib.figure import Figure

def settings():
    return dict(matplotlib.rcParams.copy().items())

def watched(picture, path):
    sizes.append(matplotlib.rcParams["font.size"])
    save(picture, path)
    sizes.append(matplotlib.rcParams["font.size"])

matplotlib.rcParams["font.size"] = 20
before, sizes, save, Figure.savefig = settings(), [], Figure.savefig, watched
with joblib.parallel_config("threading", n_jobs=3):
    outcomes = ecgbw.clean("in", "out", method="median", plot=True)
assert [outcome.error for outcome in outcomes] == [None] * 3
assert settings() == before and sizes == [9.5] * 6
exec(sys.argv[1])
assert matplotlib.rcParams["font.size"] == 9.5
"""


@pytest.mark.parametrize("later", ["import ecgbw.show", "from ecgbw import show"])
def test_a_picture_is_in_the_books_style_and_leaves_the_callers_alone(tmp_path, later):
    for name in "abc":
        ecgbw.save(two_leads(), tmp_path / "in" / f"{name}.csv")
    subprocess.run([sys.executable, "-c", STYLE_TRIAL, later], cwd=tmp_path, check=True)


def test_a_picture_that_fails_leaves_the_callers_style_alone(raw, tmp_path, monkeypatch):
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda picture, path: 1 / 0)
    with matplotlib.rc_context({"font.size": 20}):
        (outcome,) = ecgbw.clean([raw], tmp_path / "out", plot=True)
        assert "ZeroDivisionError" in outcome.error and matplotlib.rcParams["font.size"] == 20


def test_importing_show_while_another_thread_draws_still_sets_the_style(raw, tmp_path):
    trial = """
import threading, matplotlib, ecgbw
from matplotlib.figure import Figure

importer = threading.Thread(target=__import__, args=["ecgbw.show"])

def slowly(picture, path):
    importer.start()
    importer.join(3)
    path.touch()

Figure.savefig = slowly
ecgbw.clean("raw.csv", "out.csv", method="median", plot=True)
importer.join()
assert matplotlib.rcParams["font.size"] == 9.5
"""
    subprocess.run([sys.executable, "-c", trial], cwd=tmp_path, check=True)
