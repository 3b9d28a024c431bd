"""Which columns share a fit, and that the workbench and `clean` agree on any file."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import ndimage

import ecgbw
from ecgbw import Recording, metrics, show, simulate
from ecgbw._correction import correct
from ecgbw._correction._hearts import groups_of
from ecgbw.recording import TWELVE_LEADS
from ecgbw.show._examples import _twelve_leads
from ecgbw.show._workbench import _view
from tools.hearts import table as measured_groups

FS, SECONDS = 250, 40
HEART, OTHER = (simulate.ecg(SECONDS, FS, heart_rate=rate, seed=rate) for rate in (65, 84))
T = np.arange(SECONDS * FS) / FS
WANDER = simulate.wander("breathing", SECONDS, FS)
ONE, TWO = HEART.signal + WANDER, -0.6 * np.roll(HEART.signal, 3) - WANDER
NOISE = simulate.white_noise(SECONDS, FS, rms=0.3)


def bumps(at, width, heights=1.0):
    """A bell of this standard deviation in seconds, at each of these samples."""
    spikes = np.zeros(len(T))
    spikes[at[at < len(T)]] = heights
    return ndimage.gaussian_filter1d(spikes, width * FS) * FS * width + NOISE / 100


STEPS = np.arange(20, len(T), 93)
SENSOR = bumps(STEPS, 0.02, np.random.default_rng(0).uniform(6, 12, len(STEPS)))
COUNTER = np.repeat(np.random.default_rng(4).integers(60, 80, SECONDS), FS) * 1.0
PULSE = bumps(HEART.beats + round(0.25 * FS), 0.1)


def unnamed(*columns):
    names = tuple(f"ch{i}" for i in range(len(columns)))
    return Recording(np.column_stack(columns), FS, "mV", names)


def named(*columns):
    return Recording(np.column_stack(columns), FS, "mV", ("I", "II", "V1", "V2")[: len(columns)])


def in_turn(with_rhythm_strip):
    leads = np.full((len(T), 5), np.nan)
    half = len(T) // 2
    leads[:half, :2] = np.column_stack([ONE, TWO])[:half]
    leads[half:, 2:4] = np.column_stack([TWO, ONE])[half:]
    leads[:, 4] = ONE
    count = 4 + with_rhythm_strip
    return Recording(leads[:, :count], FS, "mV", ("I", "II", "V1", "V2", "V5")[:count])


# Each recording, the columns of each of its hearts, and those that are no ECG.
CASES = {
    "one lead": (Recording(ONE, FS, "mV", "II"), [(0,)], []),
    "two leads": (unnamed(ONE, TWO), [(0, 1)], []),
    "a runner": (unnamed(SENSOR, ONE, -SENSOR, TWO, 2 * SENSOR), [(1, 3)], [0, 2, 4]),
    "a pulse wave": (unnamed(ONE, PULSE), [(0,)], [1]),
    "a pulse wave in step": (unnamed(ONE, bumps(HEART.beats, 0.1)), [(0,)], [1]),
    "two people": (unnamed(ONE, OTHER.signal, TWO), [(0, 2), (1,)], []),
    "two people, named": (named(ONE, OTHER.signal - WANDER), [(0,), (1,)], []),
    "a loose lead": (named(NOISE, ONE, 0 * T, TWO), [(0, 1, 2, 3)], []),
    "an empty column": (unnamed(ONE, np.nan * T, PULSE), [(0, 1)], [2]),
    "a value each second": (unnamed(np.where(T % 1, np.nan, COUNTER), ONE, TWO), [(1, 2)], [0]),
    "a value that is held": (unnamed(ONE, COUNTER, np.floor(T)), [(0,)], [1, 2]),
    "in turn": (in_turn(False), [(0, 1), (2, 3)], []),
    "in turn, with a rhythm strip": (in_turn(True), [(4,), (0, 1), (2, 3)], []),
}
every_case = pytest.mark.parametrize("case", CASES)


@every_case
def test_a_heart_comes_out_of_clean_as_it_would_alone(tmp_path, case):
    record, hearts, others = CASES[case]
    ecgbw.save(record, tmp_path / "a.csv")
    (outcome,) = ecgbw.clean(tmp_path / "a.csv", tmp_path / "b.csv", report=tmp_path / "r.csv")
    x, y = (ecgbw.load(tmp_path / name, lead="all").signal for name in ("a.csv", "b.csv"))
    for heart in hearts:
        alone = ecgbw.remove_baseline(x[:, heart], FS, joint="in turn" not in case)
        np.testing.assert_allclose(y[:, heart], alone, atol=1e-5)
    assert pd.read_csv(tmp_path / "r.csv").heart_rate_bpm[0] == pytest.approx(65, abs=1.5)

    notes, names = " ".join(outcome.notes), np.array(record.leads)
    listed = "; ".join(", ".join(names[list(heart)]) for heart in hearts)
    assert listed in notes.split("Read as")[1]
    no_ecg = re.search(r"look like no ECG.*?: (.*?)\.", notes)
    assert (no_ecg[1] if no_ecg else "") == ", ".join(names[others])


@every_case
@pytest.mark.parametrize(
    ("method", "parameters"),
    [("beat_locked", {}), ("beat_locked", {"limit": 2.0, "joint": False}), ("median", {})],
)
def test_the_screen_the_download_the_code_and_clean_agree(tmp_path, case, method, parameters):
    record, hearts, _ = CASES[case]
    ecgbw.save(record, path := tmp_path / "a.csv")
    (outcome,) = ecgbw.clean(path, tmp_path / "b.csv", method=method, parameters=parameters)
    cleaned, column = ecgbw.load(outcome.output, lead="all").signal, hearts[0][-1]

    bench = show.workbench(str(path))
    assert bench.view.column == hearts[0][0]
    bench.lead.value, bench.controls["method"].value, bench.window.label = column, method, "30 s"
    for name, value in parameters.items():
        if f"_{name}" in bench.controls:  # One lead has no control for joint.
            bench.controls[f"_{name}"].value = value
    bench.saver.leads.click()
    assert bench.saver.download.path.read_bytes() == outcome.output.read_bytes()
    bench.saver.beats.click()
    beats = pd.read_csv(bench.saver.download.path)["sample"].to_numpy()
    assert outcome.notes[1].startswith(f"{len(beats)} beats")
    assert metrics.match_beats(HEART.beats, beats, FS).fn <= 2

    exec(bench.python, names := {})
    np.testing.assert_allclose(names["corrected"].reshape(cleaned.shape), cleaned, atol=1e-5)
    np.testing.assert_array_equal(names["beats"], beats)

    ax = _view.picture_of(bench.study, bench.view)[0].axes[1]
    drawn = {line.get_label(): line.get_data() for line in ax.lines}
    t, trace = drawn[f"{method}, corrected"]
    np.testing.assert_allclose(trace, cleaned[: len(t), column], atol=1e-5)
    np.testing.assert_allclose(drawn["detected beats"][0] * FS, beats[beats < len(t)])

    if len(record.leads) > 1:
        bench.lead.label = "all ECG leads"
        exec(bench.python, names := {})
        np.testing.assert_allclose(names["corrected"], cleaned, atol=1e-5)


@pytest.mark.parametrize("method", ["beat_locked", "polynomial"])
def test_a_window_of_an_hours_recording_is_the_downloads(tmp_path, method):
    x = np.tile(np.column_stack([ONE, TWO]), (90, 1))
    ecgbw.save(Recording(x, FS, "mV", ("I", "II")), path := tmp_path / "hour.hea")
    bench = show.workbench(str(path))
    bench.controls["method"].value, bench.position.value = method, 1805
    t, trace = _view.picture_of(bench.study, bench.view)[0].axes[1].lines[-2].get_data()
    joint = {"joint": True} if method == "beat_locked" else {}
    whole = ecgbw.remove_baseline(ecgbw.load(path, lead="all").signal, FS, method, **joint)
    np.testing.assert_allclose(trace, whole[np.round(t * FS).astype(int), 0], atol=1e-12)


@pytest.mark.parametrize("rate", [50, 65, 90])
def test_twelve_leads_in_four_turns_give_the_hearts_rate(rate):
    heart = simulate.ecg(10, 500, heart_rate=rate, variation=0).signal + 0.3 * WANDER[:5000]
    leads = np.full((5000, 12), np.nan)
    for column in range(12):
        turn = slice(1250 * (column // 3), 1250 * (column // 3 + 1))
        leads[turn, column] = (column - 5.5) * heart[turn]
    found = correct(Recording(leads, 500, "mV", TWELVE_LEADS), "beat_locked", {})
    assert found.beats().heart_rate == pytest.approx(rate, abs=1)
    assert np.array_equal(np.isnan(found.corrected().signal), np.isnan(leads))


def test_joint_overrules_the_beats_and_given_beats_reach_their_leads():
    record = CASES["two people"][0]
    beats = HEART.beats, OTHER.beats, HEART.beats[::2]
    for parameters in ({"joint": True}, {"joint": False}, {"joint": False, "beats": beats}):
        right = ecgbw.remove_baseline(record.signal, FS, **parameters)
        found = correct(record, "beat_locked", parameters).corrected().signal
        np.testing.assert_allclose(found, right, atol=1e-9)


@pytest.mark.parametrize("seed", range(5))
def test_neither_order_nor_gain_nor_offset_changes_which_columns_go_together(seed):
    rng = np.random.default_rng(seed)
    columns, order = np.column_stack([ONE, TWO, OTHER.signal, PULSE, SENSOR]), rng.permutation(5)
    changed = columns[:, order] * rng.choice([-1e3, 1e-3, 7], 5) + rng.uniform(-1e4, 1e4, 5)
    found = {frozenset(order[list(g.columns)]) for g in groups_of(unnamed(*changed.T), None)}
    assert found == {frozenset(own) for own in [(0, 1), (2,), (3,), (4,)]}


def test_real_hearts_are_grouped_as_the_results_page_says(physionet):
    page = (Path(__file__).parents[2] / "docs" / "results.md").read_text(encoding="utf-8")
    for kind, trials, with_names, without in measured_groups().itertuples():
        said = re.search(rf"(?im)^\| {kind}\b[^,|]*\| (\d+) \| (\d+) \| (\d+) \|", page)
        assert list(map(int, said.groups())) == pytest.approx([trials, with_names, without], abs=1)


def test_the_report_points_to_a_stretch_with_no_beats_though_its_std_is_small(tmp_path):
    x = np.where((T > 10) & (T < 17), 0, HEART.signal + (T > 30) * NOISE / 2)
    ecgbw.save(Recording(x, FS, "mV"), tmp_path / "a.csv")
    ecgbw.clean(tmp_path / "a.csv", tmp_path / "b.csv", report=tmp_path / "r.csv")
    assert 10 < pd.read_csv(tmp_path / "r.csv").worst_time_s[0] < 17


def test_the_report_names_the_worst_stretch_and_ranks_alike_in_any_unit(tmp_path):
    twelve = _twelve_leads(20, FS)
    bad = twelve.signal.copy()
    bad[12 * FS : 14 * FS, twelve.leads.index("V2")] += (
        3 * ndimage.uniform_filter1d(NOISE, 25)[:500]
    )
    for name, x, unit in [("clean", twelve.signal, "mV"), ("bad", bad, "mV")]:
        ecgbw.save(Recording(x, FS, unit, twelve.leads), tmp_path / "in" / f"{name}.csv")
        ecgbw.save(Recording(400 * x, FS, lead=twelve.leads), tmp_path / "in" / f"{name}_adc.csv")
    ecgbw.save(Recording(NOISE, FS, "mV"), tmp_path / "in" / "noise.csv")
    ecgbw.clean(tmp_path / "in", tmp_path / "out", report=tmp_path / "r.csv")
    bad, bad_adc, clean, clean_adc, noise = pd.read_csv(tmp_path / "r.csv").itertuples()
    assert bad.worst_lead == bad_adc.worst_lead == "V2" and 12 <= bad.worst_time_s <= 14
    assert noise.worst_relative_std > bad.worst_relative_std > 2 * clean.worst_relative_std
    for one, other in ((bad, bad_adc), (clean, clean_adc)):
        assert one.worst_relative_std == pytest.approx(other.worst_relative_std, rel=0.01)
