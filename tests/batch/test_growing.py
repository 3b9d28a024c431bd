"""A study that grows, moves or changes keeps one output for each source, and loses none."""

import json
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest
from test_resume import assert_each_has_its_own, clean, contents, patient, resume

import ecgbw
from ecgbw._batch import _job


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def lengths(out, aside=False):
    """The patients who have an output in its place; or else those whose output was set aside."""
    paths = [p for p in out.rglob("*_clean.*") if p.suffix in (".csv", ".hea")]
    return sorted(ecgbw.load(p).duration for p in paths if ("replaced" in p.parts) == aside)


def as_version_1(out):
    for path in out.rglob(".*.ecgbw"):
        record = json.loads(path.read_text())
        record.pop("depth", None)
        path.unlink()
        path.write_text(json.dumps(record))


@pytest.mark.parametrize("is_old", [False, True])
def test_a_ward_that_joins_or_leaves_gives_no_patient_a_second_output(tmp_path, out, is_old):
    a, b, c = (patient(tmp_path / ward / "p1.csv", 2 + i).parent for i, ward in enumerate("abc"))
    for given, done in [([a], 0), ([a, b], 1), ([b], 1), ([c], 0), ([c, b, a], 3)]:
        outcomes = resume(given, out)
        assert sum(outcome.skipped for outcome in outcomes) == done
        assert_each_has_its_own(outcomes)
        if is_old:
            as_version_1(out)
    assert lengths(out) == [2, 3, 4] and not lengths(out, aside=True)


@pytest.mark.parametrize("resumed_between", [False, True])
def test_a_study_is_renamed_and_then_a_file_is_changed(tmp_path, out, resumed_between):
    for seconds, name in enumerate(["a b.csv", "a_b.csv", "c.csv", "c.edf"], 2):
        patient(tmp_path / "old" / name, seconds)
    clean(tmp_path / "old", out)
    new = (tmp_path / "old").rename(tmp_path / "new")
    if resumed_between:
        assert all(outcome.skipped for outcome in resume(new, out))
    patient(new / "c.csv", 9)
    assert_each_has_its_own(resume(new, out))
    assert lengths(out) == [2, 3, 5, 9] and lengths(out, aside=True) == [4]


@pytest.mark.parametrize("format", ["csv", "wfdb"])
@pytest.mark.parametrize("how", ["skip_done", "overwrite"])
def test_the_next_patient_on_a_card_leaves_the_last_ones_result(tmp_path, out, how, format):
    for seconds in (2, 3, 4):
        card = patient(tmp_path / "card" / "ECG001.csv", seconds).parent
        (outcome,) = clean(card, out, format=format, **{how: True})
    assert lengths(out) == [4] and lengths(out, aside=True) == [2, 3]
    assert ecgbw.load(outcome.notes[-1].split("is now ")[1][:-1]).duration == 3


@pytest.mark.filterwarnings("ignore:The source of")
@pytest.mark.parametrize("seed", range(8))
def test_no_history_of_a_study_loses_or_doubles_an_output(tmp_path, out, seed):
    """Each step adds, changes or renames a file, or renames a ward, and then some are cleaned."""
    rng, study, cleaned = np.random.default_rng(seed), tmp_path / "study", set()
    patient(study / "a" / "p.csv", 1)
    for step in range(2, 14):
        files = sorted(study.glob("*/*"))
        file, kind = files[rng.integers(len(files))], rng.integers(5)
        if kind < 3:
            patient(study / rng.choice(list("abc")) / rng.choice(["p.csv", "p.edf", "q.csv"]), step)
        elif kind == 3:
            file.rename(file.with_stem(f"renamed{step}"))
        else:
            file.parent.rename(study / f"ward{step}")
        ways = [[study], sorted(study.iterdir()), sorted(study.glob("*/*"))]
        outcomes = resume(ways[rng.integers(3)], out)
        assert_each_has_its_own(outcomes)
        cleaned |= {ecgbw.load(outcome.source).duration for outcome in outcomes}
        assert {*lengths(out), *lengths(out, aside=True)} == cleaned
        assert all(o.output.name.startswith(Path(o.source).stem) for o in outcomes)
        assert len(lengths(out)) == len(outcomes)


def test_the_next_patient_in_another_format_leaves_nothing_of_the_last_in_place(tmp_path, out):
    for seconds, format in ((2, "csv"), (3, "edf")):
        resume(patient(tmp_path / "card" / "E.csv", seconds).parent, out, format=format, plot=True)
    assert sorted(path.name for path in out.glob("E*")) == ["E_clean.edf", "E_clean.png"]
    assert sorted(path.name for path in out.glob("replaced/1/E*")) == ["E_clean.csv", "E_clean.png"]


def test_wards_are_moved_and_changed_at_once(tmp_path, out):
    a, b = (patient(tmp_path / "s" / ward / "p.csv", 2 + i).parent for i, ward in enumerate("ab"))
    clean(a, out), resume([a, b], out)
    moved = (tmp_path / "s").rename(tmp_path / "moved")
    patient(moved / "a" / "p.csv", 9)
    assert_each_has_its_own(resume(moved, out))
    assert lengths(out) == [3, 9] and lengths(out, aside=True) == [2]


def test_files_with_the_same_bytes_each_have_an_output(tmp_path, out):
    for name in "ab":
        (outcome,) = resume([patient(tmp_path / f"{name}.csv")], out)
        assert outcome.output == out / f"{name}_clean.csv" and not outcome.skipped


@pytest.mark.parametrize("is_old", [False, True])
def test_outputs_that_were_put_elsewhere_on_purpose_are_left_alone(tmp_path, out, is_old):
    sources = [patient(tmp_path / "a.csv", 2), patient(tmp_path / "b.csv", 3)]
    clean(sources, out / "median"), clean(sources[0], out / "mine.csv")
    if is_old:
        as_version_1(out)
    before = contents(out)
    assert [o.output.parent for o in resume(sources, out, method="highpass")] == [out, out]
    assert before.items() <= contents(out).items()


def test_outputs_and_reports_among_the_inputs_are_not_cleaned_again(tmp_path):
    study = patient(tmp_path / "s" / "a.csv").parent
    for name in ("one", "two"):
        assert len(clean(study, study / name, report=study / name / "report.csv")) == 1
    for _ in range(2):
        assert len(resume(sorted(study.glob("*.csv")), study)) == 1
    (again,) = clean(study / "one", tmp_path / "again")  # unless they are all that is asked for
    assert again.output.name == "a_clean_clean.csv"


@pytest.mark.parametrize("separator", ",;")
def test_a_remark_in_the_report_is_kept(tmp_path, out, separator):
    study, report = patient(tmp_path / "s" / "a.csv", 2).parent, tmp_path / "report.csv"
    clean(study, out, report=report), resume(study, out, report=report)
    assert not (tmp_path / "replaced").exists()
    table = pd.read_csv(report).assign(seen="exclude, señor", notes="my own words")
    table[["seen", *table.columns[:-1]]].to_csv(
        report, index=False, sep=separator, encoding="cp1252"
    )
    edited = report.read_bytes()
    patient(study / "b.csv", 3)
    for _ in range(2):
        with pytest.warns(UserWarning, match="remarks. It is now .*replaced"):
            resume(study, out, report=report)
        assert list(pd.read_csv(report).seen.fillna("")) == ["exclude, señor", ""]
    assert (tmp_path / "replaced" / "1" / "report.csv").read_bytes() == edited
    moved = study.rename(tmp_path / "moved")
    for seconds, kept in ((2, True), (4, False)):  # The second is another patient, of that name.
        patient(moved / "a.csv", seconds)
        with pytest.warns(UserWarning, match="remarks"):
            resume(moved, out, report=report)
        assert pd.read_csv(report).seen.notna()[0] == kept


def test_a_report_of_version_1_is_known_and_a_remark_beyond_its_columns_is_kept(tmp_path, out):
    source, report = patient(tmp_path / "a.csv"), tmp_path / "report.csv"
    clean([source], out, method="highpass")
    header = "source,output,status,leads,duration_s,heart_rate_bpm,no_beats_share,wander_rms,"
    header += "usual_std,largest_std,unit,notes"
    report.write_text(f"{header}\n{source}{',' * 12}look again\n", "utf-8-sig")
    with pytest.warns(UserWarning, match="remarks"):
        resume([source], out, report=report)
    table = pd.read_csv(report)
    assert ",".join(table.columns).startswith(header) and list(table.remarks) == ["look again"]


def test_a_second_run_spares_the_scratch_folder_of_one_that_is_going(tmp_path, out, monkeypatch):
    source = patient(tmp_path / "a.csv")

    def write_and_meet_another_run(record, path, real=_job._write.write):
        lost = real(record, path)
        command = ["clean", source, "-o", out, "--method=median", "--skip-done"]
        subprocess.run([sys.executable, "-m", "ecgbw", *command], check=True)
        return lost

    monkeypatch.setattr(_job._write, "write", write_and_meet_another_run)
    assert_each_has_its_own(resume([source], out))


@pytest.mark.skipif(sys.platform == "win32", reason="Windows ends a process without a signal")
def test_no_worker_outlives_a_run_that_is_told_to_stop(tmp_path, out):
    first = patient(tmp_path / "in" / "0.edf", 600)
    for number in range(1, 200):
        shutil.copy(first, first.with_stem(str(number)))
    command = [sys.executable, "-m", "ecgbw", "clean", first.parent, "-o", out, "--jobs=2"]
    with psutil.Popen(command, stdout=subprocess.DEVNULL) as run:
        while not list(out.glob("*.csv")) and run.poll() is None:
            time.sleep(0.05)
        workers = run.children(recursive=True)
        run.send_signal(signal.SIGTERM)
    left = psutil.wait_procs(workers, timeout=5)[1]
    assert workers and all(worker.status() == psutil.STATUS_ZOMBIE for worker in left)
    assert run.returncode == 130 and not list(out.glob(".ecgbw-*"))


@pytest.mark.skipif(sys.platform != "win32", reason="elsewhere the dot hides a file")
def test_the_records_are_hidden_in_explorer(tmp_path, out):
    for _ in range(2):
        clean(patient(tmp_path / "a.csv"), out, overwrite=True)
    hidden = {p.name for p in Path(out).iterdir() if p.stat().st_file_attributes & 2}
    assert hidden == {".a_clean.csv.ecgbw"}
