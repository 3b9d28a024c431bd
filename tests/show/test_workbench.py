"""Chapter 08's workbench, without a browser. test_chapters.py drives its controls on the sample."""

import re
import shutil

import edfio
import numpy as np
import pandas as pd
import pytest
import wfdb

import ecgbw
from ecgbw import show, simulate
from ecgbw._correction._beats import Beats
from ecgbw._drawing._strip import INNER, LEFT, RULES, at_depth
from ecgbw._drawing._style import WIDTH
from ecgbw.show._workbench import _download, _upload, _view
from ecgbw.show._workbench._overview import overview

FS = 250
X = simulate.ecg(12, FS).signal + 0.5


def upload(bench, *paths, sizes=None):
    """Play the browser's part."""
    asked, button = [], bench.opener.upload
    button.send = asked.append
    sizes = sizes or [path.stat().st_size for path in paths]
    files = [{"name": path.name, "size": size} for path, size in zip(paths, sizes)]
    button._receive(None, {"ticket": 1, "files": files}, [])
    while asked:
        assert bench.study is None and bench.saver.download.path is None
        want = asked.pop()
        piece = paths[want["file"]].read_bytes()[want["start"] : want["stop"]]
        button._receive(None, {"ticket": want["ticket"]}, [piece])


def download(bench, button, folder):
    """Likewise."""
    sent, widget, content = [], bench.saver.download, b""
    widget.send = lambda message, buffers=(): sent.append((message, buffers))
    button.click()
    offer, start = sent[-1][0]["offer"], 0
    while start is not None:
        widget._receive(None, {"view": 1, "offer": offer, "start": start}, [])
        message, (piece,) = sent[-1]
        content, start = content + piece, message["next"]
    (folder / message["name"]).write_bytes(content)
    return folder / message["name"]


@pytest.fixture(scope="module")
def three_leads(tmp_path_factory):
    """Ten minutes with breathing beside them, a gap in one lead and another in all."""
    heart, path = simulate.ecg(600, FS), tmp_path_factory.mktemp("files") / "it's mine.csv"
    wander = simulate.wander("breathing", 600, FS)
    i, ii = heart.signal + wander, 0.6 * np.roll(heart.signal, 2) - wander
    leads = pd.DataFrame({"Resp": wander, "I (mV)": i, "II (mV)": ii, "III (mV)": ii - i})
    leads.iloc[5000:5400, 2] = leads.iloc[20_000:21_000] = np.nan
    leads.insert(0, "time (s)", np.arange(len(i)) / FS)
    leads.to_csv(path, index=False, float_format="%.4f")
    return str(path)


def test_an_upload_that_fails_withdraws_the_old_file_and_blocks_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(_upload, "PIECE", 1000)
    ecgbw.save(ecgbw.Recording(X, FS, "mV", "II"), path := tmp_path / "a.csv")
    bench = show.workbench()
    for size, message in ((201 * 2**20, "at most 200 MB"), (10**6, "could not read")):
        bench.saver.leads.click()
        assert bench.saver.download.path
        upload(bench, path, sizes=[size])
        assert message in bench.report.value and not (bench.study or bench.saver.download.path)
        upload(bench, path)
        assert np.allclose(bench.study.leads[:, 0], X)


def test_a_bids_table_is_uploaded_with_its_json(tmp_path):
    np.savetxt(table := tmp_path / "sub-01_physio.tsv.gz", np.column_stack([-X, X]), delimiter="\t")
    about = tmp_path / "sub-01_physio.json"
    about.write_text(f'{{"SamplingFrequency": {FS}, "Columns": ["cardiac", "ecg"]}}')
    upload(bench := show.workbench(), about, table)
    assert bench.study.record.leads == ("ecg",) and np.allclose(bench.study.leads[:, 0], X)
    assert about.name not in bench.report.value


def test_a_file_that_needs_help_gets_it_and_the_next_file_starts_afresh(tmp_path):
    np.savetxt(tmp_path / "bare.txt", X)
    ecgbw.save(ecgbw.Recording(X, 500, "mV", "II"), tmp_path / "pair.hea")
    bench = show.workbench()
    upload(bench, tmp_path / "bare.txt")
    assert "the box “rate”" in bench.report.value and "--fs" not in bench.report.value
    assert "sampling rate" in bench.report.value and bench.image.layout.display == "none"
    assert bench.opener.details.selected_index == 0
    assert str(tmp_path.parent.parent) not in bench.report.value
    bench.saver.leads.click()
    assert bench.saver.download.path is None
    bench.opener.fs.value, bench.opener.lists["unit"].value = "250", "V"
    assert bench.problem is None and np.allclose(bench.study.leads[:, 0], 1000 * X)
    assert 'load("bare.txt", fs=250.0, unit="V")' in bench.python
    upload(bench, tmp_path / "pair.dat", tmp_path / "pair.hea")
    assert bench.study.fs == 500 and np.allclose(bench.study.leads[:, 0], X, atol=1e-4)


def test_every_way_of_reading_gives_a_figure_or_a_message(tmp_path):
    ecgbw.save(ecgbw.Recording(X, FS, "mV", "II"), tmp_path / "a.csv")
    bench = show.workbench(str(tmp_path / "a.csv"))
    for field in bench.opener.lists.values():
        for index in reversed(range(len(field.options))):
            field.index = index
            assert field.index == index
            assert (bench.problem is None) == ("Read as" in bench.report.value)
    for field in (bench.opener.fs, bench.opener.heart_rate):
        for text, message in (("x", "plain number"), ("-3", "positive|usable")):
            field.value = text
            assert re.search(message, bench.report.value) and bench.study is None
        field.value = ""
    assert bench.problem is None


def test_the_list_has_every_signal_and_one_that_is_no_ecg_can_be_read(three_leads):
    bench = show.workbench(three_leads)
    assert [name for name, _ in bench.lead.options] == ["Resp", "I", "II", "III", "all ECG leads"]
    assert bench.lead.label == "I"
    first = bench.study
    bench.lead.label = "III"
    assert bench.study is first and bench.view.column == 2
    bench.position.value, bench.lead.label = 100, "Resp"
    assert bench.study.record.leads == ("Resp",) and bench.view.span == (95, 105)
    bench.lead.label = "all ECG leads"
    assert bench.study.record.leads == ("I", "II", "III") and bench.view.column is None


def test_a_file_with_no_ecg_by_name_offers_its_signals(tmp_path):
    table = pd.DataFrame({"time (s)": np.arange(len(X)) / FS, "Resp": 0 * X, "EMG": X})
    table.to_csv(tmp_path / "odd.csv", index=False)
    bench = show.workbench(str(tmp_path / "odd.csv"))
    assert "none of its signals" in bench.report.value and bench.lead.value is None
    bench.lead.label = "EMG"
    assert bench.problem is None and np.allclose(bench.study.leads[:, 0], X)


def test_leads_that_do_not_fit_together_open_one_at_a_time(tmp_path):
    table = pd.DataFrame({"time (s)": np.arange(len(X)) / FS, "I (mV)": X, "II": 200 * X})
    table.to_csv(tmp_path / "odd.csv", index=False)
    with pytest.raises(ValueError, match="do not all have a unit"):
        ecgbw.load(tmp_path / "odd.csv", lead="all")
    bench = show.workbench(str(tmp_path / "odd.csv"))
    assert "by itself" in bench.report.value
    saved = set()
    for name, unit in (("II", "unknown"), ("I", "mV")):
        bench.lead.label = name
        assert (bench.study.record.leads, bench.study.record.unit) == ((name,), unit)
        saved.add(download(bench, bench.saver.leads, tmp_path).name)
    assert saved == {"odd_signal0_clean.csv", "odd_signal1_clean.csv"}


def test_a_slow_signal_is_refused_with_no_advice_that_would_misread_the_ecg(tmp_path):
    signals = [edfio.EdfSignal(X, FS, label="II"), edfio.EdfSignal(X[::25], 10, label="Resp")]
    edfio.Edf(signals).write(tmp_path / "a.edf")
    bench = show.workbench(str(tmp_path / "a.edf"))
    bench.lead.label = "Resp"
    assert "Choose another signal" in bench.report.value and "rate" not in bench.report.value
    bench.lead.label, bench.opener.fs.value = "II", "500"
    assert "500 Hz, in place of its own 250 Hz" in bench.report.value


def test_half_a_record_and_a_second_file_are_told_of(tmp_path):
    for name, fs in (("pair.hea", FS), ("a.csv", FS), ("b.csv", 2 * FS)):
        ecgbw.save(ecgbw.Recording(X, fs, "mV", "II"), tmp_path / name)
    bench = show.workbench()
    for half in ("pair.hea", "pair.dat"):
        upload(bench, tmp_path / half)
        assert "in the same upload" in bench.report.value and "ecgbw-" not in bench.report.value
    upload(bench, tmp_path / "pair.hea", tmp_path / "pair.dat")
    assert bench.study and "Also" not in bench.report.value
    upload(bench, tmp_path / "a.csv", tmp_path / "b.csv")
    assert "Also uploaded: b.csv" in bench.report.value
    bench.opener.path.value = "b.csv"
    assert bench.study.fs == 2 * FS


def test_the_beats_are_not_passed_off_as_the_files_labels(tmp_path):
    ecgbw.save(ecgbw.Recording(X, FS, "mV", "II"), tmp_path / "a.hea")
    wfdb.wrann("a", "atr", np.array([100, 900]), ["N", "N"], write_dir=str(tmp_path))
    bench = show.workbench(str(tmp_path / "a.hea"))
    assert len(bench.study.record.beats) == 2 < len(bench.study.default.beats().at)
    assert "reference beats are not used" in bench.report.value


def test_the_rate_is_the_mean_when_every_other_beat_is_early():
    at = np.cumsum(np.resize([50, 150], 10))
    assert Beats.of(at, np.zeros(1000, bool), 0, 100).heart_rate == pytest.approx(60 * 9 / 9.5)


@pytest.mark.parametrize(
    ("typed", "fs"), [("1,000", 1000), ("1.024", 1024), ("512,5", 512.5), ("62.500", 62.5)]
)
def test_a_rate_is_understood_as_people_type_it(tmp_path, typed, fs):
    np.savetxt(tmp_path / "bare.txt", X)
    bench = show.workbench(str(tmp_path / "bare.txt"))
    bench.opener.fs.value = typed
    assert bench.study.fs == fs


def test_the_words_are_those_that_a_person_would_write(tmp_path):
    ecgbw.save(ecgbw.Recording(X, FS, "mV", "Lead I"), tmp_path / "a.csv")
    bench = show.workbench(str(tmp_path / "a.csv"))
    bench.controls["method"].value = "highpass"
    bench.controls["_cutoff"].value = 0.4000000000000001
    assert "cutoff=0.4)" in bench.python
    assert _view.picture_of(bench.study, bench.view)[0].texts[0].get_text() == "a.csv, Lead I"
    assert "lead Lead" not in bench.report.value


@pytest.mark.parametrize("second", [5, 98.7, 543.2])
@pytest.mark.parametrize("gain", [1, 6])
def test_no_time_labels_overlap_on_one_beat(tmp_path, second, gain):
    ecgbw.save(ecgbw.Recording(gain * np.tile(X, 50), FS, "mV"), tmp_path / "a.edf")
    bench = show.workbench(str(tmp_path / "a.edf"))
    bench.window.label, bench.position.value = "one beat", second
    for bench.paper.value in (False, True):
        picture = _view.picture_of(bench.study, bench.view)[0]
        picture._repr_png_()
        boxes = [
            label.get_window_extent()
            for ax in picture.axes
            for label in ax.get_xticklabels()
            if ax.get_xlim()[0] <= label.get_position()[0] <= ax.get_xlim()[1]
        ]
        assert len(boxes) >= 3 and all(a.x1 + 4 < b.x0 for a, b in zip(boxes, boxes[1:]))


def test_an_empty_lead_is_said_to_be_so_and_its_python_runs(tmp_path):
    table = pd.DataFrame(np.column_stack([np.arange(len(X)) / FS, np.nan * X, X, 2 * X]))
    table.to_csv(
        tmp_path / "a.csv", header=["time (s)", "I", "II", "II"], index=False, na_rep="NaN"
    )
    bench = show.workbench(str(tmp_path / "a.csv"))
    assert [name for name, _ in bench.lead.options][:3] == ["I", "II (signal 1)", "II (signal 2)"]
    assert "samples here are missing" in bench.caption.value
    exec(bench.python, names := {})
    assert np.isnan(names["corrected"][:, 0]).all()


@pytest.mark.parametrize("lead", ["II", "all ECG leads", "Resp"])
@pytest.mark.parametrize("method", ["beat_locked", "median"])
def test_the_python_repeats_what_is_on_screen(three_leads, lead, method):
    bench = show.workbench(three_leads)
    bench.lead.label, bench.controls["method"].value, bench.position.value = lead, method, 361.3
    bench.controls["_limit" if method == "beat_locked" else "_second"].value = 0.9

    *steps, last = re.split(r"\n(?=show\.plot)", bench.python)
    exec(steps[0], names := {})
    theirs, (ours, _) = eval(last, names), _view.picture_of(bench.study, bench.view)
    assert len(ours.axes) == len(theirs.axes) == 3
    for shown, repeated in zip(ours.axes, theirs.axes):
        assert shown.get_xlim() == repeated.get_xlim() == (356.3, 366.3)
        lines = [line for line in shown.lines if line.get_label() != "in doubt"]
        assert len(lines) == len(repeated.lines)
        assert len(shown.collections) == len(repeated.collections)  # the bands
        for one, other in zip(lines, repeated.lines):
            inside = [
                xy[abs(xy[:, 0] - 361.3) < 4.99] for xy in (one.get_xydata(), other.get_xydata())
            ]
            assert np.allclose(*inside, rtol=0, atol=1e-9)


def test_a_click_on_the_overview_goes_there_and_the_buttons_turn_the_page(three_leads):
    bench = show.workbench(three_leads)
    for across, span in (((LEFT + INNER / 4) / WIDTH, (145, 155)), (1, (590, 600)), (0, (0, 10))):
        bench.overview._receive(None, {"across": across}, [])
        assert bench.view.span == span
    bench.later.click()
    assert bench.view.span == (10, 20)
    bench.window.label, seen, beats = "one beat", [], bench.study.default.beats().at
    for button in [bench.later] * 4 + [bench.earlier]:
        button.click()
        left, right = FS * np.array(bench.view.span)
        (beat,) = np.flatnonzero((beats >= left) & (beats < right))
        seen.append(beat)
    assert list(np.diff(seen)) == [1, 1, 1, -1]


def test_the_overview_gives_the_true_rate_and_the_true_size_of_the_wander(tmp_path):
    x = np.concatenate([simulate.ecg(60, FS, heart_rate=r, variation=0).signal for r in (60, 90)])
    x[60 * FS :] += simulate.wander("sine", 60, FS, rms=0.4, frequency=0.2)
    ecgbw.save(ecgbw.Recording(x, FS, "mV"), tmp_path / "a.csv")
    study = show.workbench(str(tmp_path / "a.csv")).study
    axes = overview(study, [0]).axes
    rates, sizes = (np.interp([30, 90], *ax.lines[0].get_data()) for ax in axes)
    assert np.allclose(rates, [60, 90], atol=1) and np.allclose(sizes, [0, 0.4], atol=0.02)


@pytest.mark.parametrize("window", ["one beat", "2.5 s", "10 s"])
@pytest.mark.parametrize("lead", ["II", "all ECG leads"])
def test_the_papers_squares_are_square_and_no_trace_leaves_it(three_leads, window, lead):
    bench = show.workbench(three_leads)
    bench.lead.label, bench.window.label, bench.paper.value = lead, window, True
    picture, remark = _view.picture_of(bench.study, bench.view)
    for ax in picture.axes:
        wide, high = np.diff(ax.transData.transform([(0, 0), (0.04, 0.1)]), axis=0)[0]
        assert wide == pytest.approx(high) and at_depth(ax, RULES) and not remark
        low, top = ax.get_ylim()
        assert all(low <= min(y) and max(y) <= top for y in (n.get_ydata() for n in ax.lines))


def test_where_paper_would_mislead_it_says_why_there_is_none(three_leads):
    bench = show.workbench(three_leads)
    bench.paper.value, bench.window.label = True, "1 min"
    assert "at most 10 s" in bench.caption.value
    bench.window.label = "5 s"
    for unit, words in (("unknown", "needs millivolts"), ("V", "Check the unit")):
        bench.opener.lists["unit"].value = unit
        assert words in bench.caption.value


@pytest.mark.parametrize("x", [X[:150], 0 * X, np.where(np.arange(len(X)) > 300, np.nan, X)])
def test_a_scrap_a_flat_line_and_a_long_gap_can_be_looked_at(tmp_path, x):
    ecgbw.save(ecgbw.Recording(x, FS, "mV"), tmp_path / "a.csv")
    bench = show.workbench(str(tmp_path / "a.csv"))
    bench.paper.value, bench.position.value = True, bench.position.max
    for bench.window.index in (0, 1, 8):
        bench.later.click()
        assert bench.problem is None


def test_a_fast_heart_is_told_of_and_its_rate_reaches_the_beats_and_the_method(tmp_path):
    heart = simulate.ecg(120, FS, heart_rate=70)
    ecgbw.save(ecgbw.Recording(heart.signal, 6 * FS, "mV"), tmp_path / "rat.csv")
    bench = show.workbench(str(tmp_path / "rat.csv"))
    assert "in the box “heart rate”" in bench.report.value
    bench.opener.heart_rate.value = "400"
    assert abs(len(bench.study.default.beats().at) - len(heart.beats)) <= 1
    assert "heart_rate=400" in bench.python and "the box" not in bench.report.value


def test_loading_shows_its_progress(three_leads):
    bench, shares = show.workbench(), []
    bench.bar.observe(lambda change: shares.append(change.new), "value")
    bench.opener.path.value = three_leads
    assert len(shares) > 3 and shares == [*sorted(shares[:-1]), 0]
    assert bench.bar.layout.display == "none"


@pytest.mark.parametrize("suffix", [".csv", ".edf", ".hea"])
def test_the_download_is_every_lead_and_never_stale(three_leads, tmp_path, monkeypatch, suffix):
    monkeypatch.setattr(_download, "PIECE", 100_000)
    bench = show.workbench(three_leads)
    bench.saver.format.value, bench.controls["_limit"].value = suffix, 2.0
    path = download(bench, bench.saver.leads, tmp_path)
    if suffix == ".hea":
        shutil.unpack_archive(path, tmp_path)
    raw, back = (ecgbw.load(p, lead="all") for p in (three_leads, path.with_suffix(suffix)))
    right = ecgbw.remove_baseline(raw.signal, FS, joint=True, limit=2.0)
    assert back.leads == raw.leads and np.allclose(back.signal, right, atol=1e-4, equal_nan=True)
    bench.position.value = 50
    assert bench.saver.download.path
    bench.controls["_limit"].value = 3.0
    assert bench.saver.download.path is None


def test_the_beats_come_down_with_no_interval_across_a_gap(three_leads, tmp_path):
    bench = show.workbench(three_leads)
    table = pd.read_csv(download(bench, bench.saver.beats, tmp_path))
    beats = ecgbw.fit_baseline(ecgbw.load(three_leads, lead="all").signal, FS, joint=True).beats
    assert list(table["sample"]) == list(beats) and np.allclose(table["time_s"], beats / FS)
    assert list(np.flatnonzero(table["rr_s"].isna())) == [0, np.searchsorted(beats, 21_000)]
    assert table["rr_s"].max() < 1.2


def test_a_files_own_words_are_never_reworded(tmp_path):
    names = {"time (s)": np.arange(len(X)) / FS, "Resp {fs}": X, "EMG fs= (--fs)": X}
    pd.DataFrame(names).to_csv(tmp_path / "odd.csv", index=False)
    report = show.workbench(str(tmp_path / "odd.csv")).report.value
    assert "the list “lead”" in report and "Resp {fs}" in report and "EMG fs= (--fs)" in report
