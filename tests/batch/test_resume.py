"""Batches that are stopped and resumed, and the report on them."""

import csv
import os
import re
import shutil
import subprocess
import sys
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ecgbw
from ecgbw import Recording, simulate
from ecgbw._batch import _clean
from ecgbw.cli import main

needs_links = pytest.mark.skipif(
    sys.platform == "win32", reason="Windows lets only administrators make symbolic links"
)


def patient(path, seconds=3):
    """Each patient is known by the length of the recording."""
    ecgbw.save(Recording(simulate.ecg(seconds).signal, 360, "mV"), path, overwrite=True)
    return path


def clean(sources, output, **options):
    return ecgbw.clean(sources, output, **{"method": "median"} | options)


def resume(sources, output, **options):
    return clean(sources, output, skip_done=True, **options)


def assert_each_has_its_own(outcomes):
    for outcome in outcomes:
        assert ecgbw.load(outcome.output).duration == ecgbw.load(outcome.source).duration


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def test_a_patient_who_is_added_gets_no_other_patients_result(tmp_path, out):
    a, b, c = (patient(tmp_path / "ward" / n / "ecg.csv", 2 + i) for i, n in enumerate("abc"))
    clean([b, c], out)
    outcomes = resume([a, b, c], out)
    assert [outcome.skipped for outcome in outcomes] == [False, True, True]
    assert outcomes[0].output == out / "a" / "ecg_clean.csv"
    assert_each_has_its_own(outcomes)


def test_a_study_that_grows_leaves_no_second_output_of_anyone(tmp_path, out):
    names = ["p1/day1/ecg.csv", "p1/day2/ecg.csv", "p2/day1/ecg.csv", "p1/day1/ecg.edf"]
    sources = [patient(tmp_path / name, 2 + i) for i, name in enumerate(names)]
    for count in range(1, 5):
        outcomes = resume(sources[:count], out)
        assert [outcome.skipped for outcome in outcomes] == [True] * (count - 1) + [False]
        assert_each_has_its_own(outcomes)
    assert len(list(out.rglob("*.csv"))) == 4


@needs_links
def test_a_link_that_now_leads_to_another_patient_is_another_source(tmp_path, out):
    for seconds, day in enumerate(("monday", "tuesday"), 2):
        (tmp_path / "today").unlink(missing_ok=True)
        (tmp_path / "today").symlink_to(patient(tmp_path / day / "a.csv", seconds).parent)
        (outcome,) = resume(tmp_path / "today", out)
    assert ecgbw.load(outcome.output).duration == 3
    assert ecgbw.load(out / "a_clean.csv").duration == 2


def test_an_output_that_is_replaced_keeps_no_picture_of_the_old_one(tmp_path, out):
    clean(patient(tmp_path / "one" / "a.csv", 2), out, plot=True)
    (outcome,) = clean(patient(tmp_path / "two" / "a.csv", 3), out, overwrite=True)
    assert re.search("replaces the output of .*one", outcome.notes[-1])
    assert [path.name for path in out.glob("[!.]*")] == ["a_clean.csv"]
    assert list(asdict(outcome)) == ["source", "output", "error", "notes", "skipped"]


def test_no_name_depends_on_the_order(tmp_path):
    names = ["x/data/a.csv", "y/data/a.csv", "x/data/a.edf", "z/a b.csv", "z/a_b.csv", "z/A_b.csv"]
    for i, name in enumerate(names):
        patient(tmp_path / name, 2 + i)
    count = len(list(tmp_path.rglob("*.*")))  # one less on a disk that knows no letter case
    for given in (names[:count], ["x/data", "y/data", "z", "x/data/a.csv"]):
        found = set()
        for order in (
            given,
            given[::-1],
            *(np.random.default_rng(0).permuted([given] * 3, axis=1)),
        ):
            shutil.rmtree(tmp_path / "out", ignore_errors=True)
            outcomes = clean([tmp_path / name for name in order], tmp_path / "out")
            assert_each_has_its_own(outcomes)
            found.add(frozenset((outcome.source, outcome.output) for outcome in outcomes))
        assert len(found) == 1
        assert len({str(outcome.output).lower() for outcome in outcomes}) == count


def test_another_sources_output_is_not_replaced_even_by_its_name(tmp_path, out):
    patient(tmp_path / "one" / "ecg.csv", 2), patient(tmp_path / "two" / "ecg.csv", 3)
    clean(tmp_path / "one", out)
    before = contents(out)
    (outcome,) = resume([tmp_path / "two" / "ecg.csv"], out / "ecg_clean.csv")
    assert re.search("is the output of .*one", outcome.error) and contents(out) == before


@pytest.mark.parametrize(
    "change", ["input", "method", "fs", "parameters", "version", "empty", "png"]
)
@pytest.mark.parametrize("format", ["csv", "wfdb"])
def test_only_what_the_record_proves_is_skipped(tmp_path, out, monkeypatch, change, format):
    source, options = patient(tmp_path / "a.hea"), {"format": format, "plot": change == "png"}
    (first,) = clean([source], out, **options)
    assert resume([source], out, **options)[0].skipped
    if change == "input":  # of the same size and date, and not the file that was named
        samples, status = source.with_suffix(".dat"), source.with_suffix(".dat").stat()
        samples.write_bytes(samples.read_bytes()[2:] + b"\0\0")
        os.utime(samples, ns=(status.st_atime_ns, status.st_mtime_ns))
    elif change == "version":
        monkeypatch.setattr(ecgbw, "__version__", "99")
    elif change == "empty":
        first.output.write_bytes(b"")
    elif change == "png":
        first.output.with_suffix(".png").unlink()
    else:
        options[change] = {"method": "highpass", "fs": 400, "parameters": {"first": 0.25}}[change]
    (again,) = resume([source], out, **options)
    assert not again.skipped and again.error is None
    assert resume([source], out, **options)[0].skipped


def test_a_study_that_is_copied_whole_is_still_done_for_python_and_the_command(tmp_path, capsys):
    clean(patient(tmp_path / "old" / "in" / "a.csv").parent, tmp_path / "old" / "out")
    new = shutil.copytree(tmp_path / "old", tmp_path / "new", copy_function=shutil.copyfile)
    command = ["clean", str(new / "in"), "-o", str(new / "out"), "--method=median", "--skip-done"]
    assert main(command) == 0 and "1 of 1 inputs were done" in capsys.readouterr().out


def test_an_output_of_an_earlier_release_is_skipped_as_unverified(tmp_path, out, capsys):
    source = patient(tmp_path / "a.csv")
    before = contents(patient(out / "a_clean.csv").parent)
    assert main(["clean", str(source), "-o", str(out), "--skip-done"]) == 0
    assert "unverified" in capsys.readouterr().out and contents(out) == before


@pytest.mark.parametrize("own", ["a_clean.png", "a_clean.csv"])
def test_resuming_replaces_no_file_of_the_users(tmp_path, out, own):
    source = patient(tmp_path / "a.csv")
    clean([source], out)
    (out / own).write_text("mine")
    before = contents(out)
    (outcome,) = resume([source], out, plot=True)
    assert f"{own} exists" in outcome.error and contents(out) == before


def test_a_recording_that_is_named_like_an_output_is_listed_and_kept(tmp_path, capsys):
    for name in ("a.csv", "a_clean.csv", "b.csv"):
        patient(tmp_path / name)
    (tmp_path / "scan.bin").write_text("?")
    kept = (tmp_path / "a_clean.csv").read_bytes()
    for _ in range(2):  # the second time, b_clean.csv is there too, and may be replaced
        assert main(["clean", str(tmp_path), "-o", str(tmp_path), "--overwrite", "--jobs=1"]) == 1
        said = capsys.readouterr()
        assert "a_clean.csv is an input" in said.err and "1 of 2 inputs failed" in said.err
        assert re.search("Passed over.*a_clean.csv", said.out) and "scan.bin" in said.out
    assert (tmp_path / "a_clean.csv").read_bytes() == kept


@needs_links
def test_bad_folders_and_links_stop_no_batch(tmp_path, out, monkeypatch):
    ward = patient(tmp_path / "ward" / "a.csv").parent
    patient(ward / "locked" / "b.csv")
    for name, target in {"gone.hea": "lost", "gone": "lost", "loop": "."}.items():
        (ward / name).symlink_to(target)

    def scandir(path, real=os.scandir):  # permissions would not stop root
        if str(path).endswith("locked"):
            raise PermissionError(13, "Permission denied", path)
        return real(path)

    monkeypatch.setattr(os, "scandir", scandir)
    with pytest.warns(UserWarning, match="link to a folder.*loop"):
        outcomes = clean(ward, out)
    failed = {Path(outcome.source).name: bool(outcome.error) for outcome in outcomes}
    too_long = tmp_path / ("x" * 300)  # to look for it raises, as in a locked folder
    assert [bool(o.error) for o in resume([too_long, ward / "a.csv"], out)] == [True, False]
    assert failed == {"a.csv": False, "gone": True, "gone.hea": True, "locked": True}


def test_ctrl_c_loses_no_outcome(tmp_path, out, monkeypatch, capsys):
    def stopping(job, options, real=_clean.do):
        if job.name.endswith("c.csv"):
            raise KeyboardInterrupt
        return real(job, options)

    (patient(tmp_path / "in" / "a.csv").parent / "b.csv").write_text("no table")
    patient(tmp_path / "in" / "c.csv")
    monkeypatch.setattr(_clean, "do", stopping)
    report = tmp_path / "r.csv"
    assert (
        main(["clean", str(tmp_path / "in"), "-o", str(out), "--jobs=1", f"--report={report}"])
        == 130
    )
    said = capsys.readouterr()
    assert "a.csv -> " in said.out and "b.csv: " in said.err and "after 2 of 3" in said.err
    assert list(pd.read_csv(report).status) == ["cleaned", "failed"]


KILLED_AT_A_RENAME = """
import os, sys, ecgbw
def replace(*paths, real=os.replace, count=[int(sys.argv[1])]):
    count[0] -= 1
    return real(*paths) if count[0] >= 0 else os._exit(9)
os.replace = replace
ecgbw.clean("in", "out", method="median", format="wfdb")
"""


@pytest.mark.parametrize("renames", [1, 3])
def test_what_a_killed_run_left_is_cleared_and_finished(tmp_path, out, renames):
    patient(tmp_path / "in" / "a.csv")
    run = subprocess.run([sys.executable, "-c", KILLED_AT_A_RENAME, str(renames)], cwd=tmp_path)
    assert run.returncode == 9 and list(out.glob(".ecgbw-*"))
    anothers, stale = out / ".ecgbw-of-another-computer", out / ".ecgbw-of-last-year"
    anothers.mkdir(), stale.mkdir()
    os.utime(stale, (0, 0))
    assert_each_has_its_own(resume(tmp_path / "in", out, format="wfdb"))
    assert list(out.glob(".ecgbw-*")) == [anothers]


def test_a_job_that_a_cluster_runs_twice_finds_no_false_clash(tmp_path, out, monkeypatch):
    def twice(job, options, real=_clean.do):
        real(job, options)
        return real(job, options)

    monkeypatch.setattr(_clean, "do", twice)
    assert_each_has_its_own(clean([patient(tmp_path / "a.csv")], out, format="wfdb"))


def test_the_dask_example_in_the_docs_runs_as_a_script(tmp_path, distributed):
    page = (Path(__file__).parents[2] / "docs" / "files.md").read_text(encoding="utf-8")
    (example,) = [code for code in re.findall(r"```python\n(.*?)```", page, re.S) if "dask" in code]
    (tmp_path / "example.py").write_text(example)
    patient(tmp_path / "study" / "a.csv", 2), patient(tmp_path / "study" / "b.csv", 3)
    subprocess.run([sys.executable, "example.py"], cwd=tmp_path, check=True, timeout=300)
    assert ecgbw.load(tmp_path / "cleaned" / "b_clean.edf").duration == 3


def test_the_report_has_the_known_truth_and_ranks_the_noisy_record_first(tmp_path, out):
    heart = simulate.ecg(60, heart_rate=80).signal
    wander = 0.5 * np.sin(2 * np.pi * 0.2 * np.arange(len(heart)) / 360)
    noise = simulate.white_noise(30, rms=0.3)
    signals = {
        "calm": heart,
        "noisy": np.append(heart[: len(noise)], noise),
        "sway": heart + wander,
    }
    for name, x in signals.items():
        record = Recording(np.column_stack([0.1 * x, x]), 360, "mV", ("I", "II"))
        ecgbw.save(record, tmp_path / "in" / f"{name}.csv")
    (tmp_path / "in" / "bad.csv").write_text("no table")
    report = tmp_path / "in" / "report.csv"  # among the inputs, of which it must not become one
    ecgbw.clean(tmp_path / "in", out, report=report)
    first = pd.read_csv(report)
    bad, calm, noisy, sway = first.itertuples()
    assert bad.status == "failed" and "no table" in bad.notes and pd.isna(bad.output)
    assert (calm.status, calm.leads, calm.duration_s, calm.unit) == ("cleaned", "I II", 60, "mV")
    assert list(first.heart_rate_bpm[1:]) == pytest.approx([80] * 3, abs=1.5)
    assert list(first.no_beats_share[1:]) == pytest.approx([0, 0.5, 0], abs=0.03)
    assert calm.wander_rms < 0.01 and sway.wander_rms == pytest.approx(wander.std(), rel=0.03)
    assert noisy.largest_std > 3 * sway.largest_std >= 3 * sway.usual_std > 0

    ecgbw.clean(tmp_path / "in", out, report=report, skip_done=True)
    again = pd.read_csv(report)
    assert list(again.status) == ["failed"] + ["skipped"] * 3
    assert again.drop(columns="status").equals(first.drop(columns="status"))


def test_text_in_the_report_stays_text(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {name: f"'{name}" for name in ["=1+1.csv", " -x.csv", "007", "3-12", "SEP12"]}
    names["@a;=b.csv"] = "'@a;'=b.csv"
    if sys.platform != "win32":  # which allows no such name
        names['é"\n=y.csv'] = 'é" =y.csv'
    for name in names:
        patient(tmp_path / "a.csv").rename(name)
    clean(list(names), "out", report="r.csv")
    with open("r.csv", encoding="utf-8-sig", newline="") as file:
        assert [row["source"] for row in csv.DictReader(file)] == list(names.values())


def test_the_report_replaces_nothing_that_it_should_not(tmp_path, out):
    source, mine = patient(tmp_path / "a.csv"), patient(tmp_path / "mine.csv")
    before = contents(tmp_path)
    for report, options, message in [
        (source, {"overwrite": True}, "is an input"),
        (out / "a_clean.csv", {}, "of its own"),
        (mine, {"skip_done": True}, "exists"),
    ]:
        with pytest.raises((ValueError, FileExistsError), match=message):
            clean([source], out, report=report, **options)
    assert contents(tmp_path) == before
    with pytest.raises(FileNotFoundError):
        clean(tmp_path / "gone.csv", out, report=tmp_path / "r.csv")
    assert list(pd.read_csv(tmp_path / "r.csv").status) == ["failed"]
