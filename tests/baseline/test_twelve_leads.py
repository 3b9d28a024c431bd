"""Several leads of one heart: `joint=True`, the sheet, and what `clean` does with them."""

import numpy as np
import pytest
from PIL import Image

import ecgbw
from ecgbw import remove_baseline, show, simulate
from ecgbw.cli import main
from ecgbw.experiments._scoring import cleaner
from ecgbw.experiments._twelve import score_records
from ecgbw.recording import TWELVE_LEADS
from ecgbw.show._examples import _twelve_leads
from ecgbw.simulate import ELECTRODES, lead_matrix

FS, V3 = 500, TWELVE_LEADS.index("V3")
TRUTH = _twelve_leads(10, FS).signal


def wandering(seed=0, fastest=0.8):
    hertz = np.random.default_rng(seed).uniform(0.1, fastest, ELECTRODES)
    moved = [simulate.wander("breathing", 10, FS, rms=0.3, frequency=f, seed=seed) for f in hertz]
    return TRUTH + (lead_matrix() @ moved).T


def broken(y):
    """The largest breach of the four relations among the limb leads, in millivolts."""
    i, ii, iii, avr, avl, avf = y.T[:6]
    breaches = [iii - ii + i, avr + (i + ii) / 2, avl - i + ii / 2, avf - ii + i / 2]
    return np.nanmax(np.abs(breaches))


def error(y, leads=slice(None)):
    return np.sqrt(np.nanmean((y - TRUTH)[:, leads] ** 2))


def test_accuracy_on_ludb(physionet):
    ways = {"joint": cleaner("beat_locked", joint=True), "alone": cleaner("beat_locked")}
    rows = score_records(ways, draw=1)  # other wander than the saved table's
    scores = ["total", "shape", "st", "total_quiet"]
    sums = rows[scores].mul(rows["leads"], axis=0).groupby(rows["method"]).sum()
    assert rows["leads"].sum() == 2 * 84
    # A ratchet: today's scores, rounded up. Tighten it when the method gets better.
    assert (sums.loc["joint"] / sums.loc["alone"] < [0.84, 0.87, 0.89, 1.0]).all()
    assert rows.query("method == 'joint'")["einthoven"].max() < 1


@pytest.mark.parametrize("seed", range(5))
def test_the_relations_survive_and_the_error_falls(seed):
    x = wandering(seed)
    joint, alone = remove_baseline(x, FS, joint=True), remove_baseline(x, FS)
    assert broken(joint) < 1e-9 and broken(alone) > 1e-3 and error(joint) < error(alone)


@pytest.mark.parametrize("seed", range(5))
def test_any_linear_relation_survives_gaps_and_jumps(seed):
    rng = np.random.default_rng(seed)
    free, mixing = wandering(seed)[:, 6:9], rng.standard_normal((3, 2))
    free[rng.integers(1000, 4000) :, 0] += 2
    x = np.column_stack([free, free @ mixing + [5, -70]])
    x[500:800, 4] = x[2000:2300] = x[4000:4400, 1] = np.nan
    y = remove_baseline(x, FS, joint=True)
    assert np.array_equal(np.isnan(y), np.isnan(x))
    assert np.nanmax(np.abs(y[:, 3:] - y[:, :3] @ mixing)) < 1e-9


@pytest.mark.parametrize("fault", ["flat", "missing", "gap", "noise", "hum", "other heart", "µV"])
def test_one_bad_lead_does_not_spoil_the_rest(fault):
    x, rest = wandering(), np.arange(12) != V3
    healthy = error(remove_baseline(x, FS, joint=True), rest)
    x[:, V3] = {
        "flat": 3.0,
        "missing": np.nan,
        "gap": np.where(abs(np.arange(len(x)) - 2000) < 1000, np.nan, x[:, V3]),
        "noise": simulate.white_noise(10, FS, rms=5),
        "hum": simulate.mains(10, FS, rms=5),
        "other heart": simulate.ecg(10, FS, heart_rate=97, seed=5).signal,
        "µV": 1000 * x[:, V3],
    }[fault]
    y = remove_baseline(x, FS, joint=True)
    assert error(y, rest) < 1.3 * healthy and broken(y) < 1e-9
    assert np.array_equal(np.isnan(y), np.isnan(x))


def test_an_st_elevation_in_one_lead_alone_is_kept():
    made = simulate.ecg(10, FS)
    raised = simulate.ecg(10, FS, st=0.2).signal - made.signal
    x = wandering(fastest=0.3)  # under quicker wander part of it is lost: see `twelve_st`
    before = remove_baseline(x, FS, joint=True)
    x[:, V3] += raised
    change = remove_baseline(x, FS, joint=True) - before
    st = (change[made.st] - change[made.pr]).mean(axis=0)
    assert st[V3] > 0.17 and np.abs(np.delete(st, V3)).max() < 0.02


@pytest.mark.parametrize("seed", range(8))
def test_any_length_of_anything_gives_a_bounded_baseline(seed):
    rng = np.random.default_rng(seed)
    n = round(FS * [0.5, 0.7, 1.3, 2.9, 5, 7, 9, 10][seed])
    for x in (rng.standard_normal((n, 3)), wandering(seed)[:n], np.outer(TRUTH[:n, 0], [1, 1, 0])):
        assert np.abs(remove_baseline(x, FS, joint=True)).max() <= 2.5 * np.ptp(x)


def test_one_lead_is_the_same_joint_or_not():
    x = wandering()[:, 1]
    assert np.array_equal(remove_baseline(x, FS, joint=True), remove_baseline(x, FS))
    assert np.array_equal(remove_baseline(x[:, None], FS, joint=True)[:, 0], remove_baseline(x, FS))


def test_the_sheet_puts_each_lead_in_its_place():
    levels = np.tile(np.arange(12) / 100, (10 * FS, 1))
    record = ecgbw.Recording(
        levels[:, ::-1], FS, "mV", tuple(n.upper() for n in TWELVE_LEADS[::-1])
    )
    traces = [line for line in show.sheet(record).axes[0].lines if len(line.get_xdata()) > 10]
    found = [(line.get_xdata()[0], line.get_ydata()[0]) for line in traces]
    expected = [(2.5 * (i // 3), i / 100 - 3 * (i % 3)) for i in range(12)] + [(0, 0.01 - 9)]
    assert np.allclose(found, expected)
    with pytest.raises(ValueError, match="lead='all'"):
        show.sheet(ecgbw.load("sample"))


def test_clean_corrects_the_leads_together_and_draws_the_sheet(tmp_path, capsys):
    raw, out = tmp_path / "raw.csv", tmp_path / "out.csv"
    record = ecgbw.Recording(wandering(), FS, "mV", TWELVE_LEADS)
    ecgbw.save(record, raw)
    assert main(["clean", str(raw), "-o", str(out), "--plot"]) == 0
    assert broken(ecgbw.load(out, lead="all").signal) < 1e-4
    assert "12 leads were corrected together" in capsys.readouterr().out
    drawn = Image.open(out.with_suffix(".png")).size
    assert np.allclose(drawn, 100 * show.sheet(record).get_size_inches(), atol=1)
    ecgbw.clean(raw, out, overwrite=True, parameters={"joint": False})
    assert broken(ecgbw.load(out, lead="all").signal) > 1e-3


def test_the_workbench_draws_on_all_leads(tmp_path):
    ecgbw.save(ecgbw.Recording(wandering(), FS, "mV", TWELVE_LEADS), tmp_path / "raw.csv")
    bench = show.workbench(str(tmp_path / "raw.csv"))
    bench.lead.label = "V3"
    x = ecgbw.load(tmp_path / "raw.csv", lead="all").signal
    expected = ecgbw.estimate_baseline(x, FS, joint=True)[:, V3]
    shown = bench.study.correction(bench.view.recipe).lead(bench.view.column).baseline
    assert np.allclose(shown, expected, atol=1e-6)
