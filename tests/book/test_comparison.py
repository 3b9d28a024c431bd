"""What the prose of chapter 06 says of the saved tables. If one fails, rewrite its sentence."""

import numpy as np
import pandas as pd
import pytest

from ecgbw import experiments

PAPERS = ["kaiser", "gradient", "wavelet_packet", "emd", "som"]
CHANGES = ["alternans", "one", "three", "ten"]


def with_margin(scores, row, score):
    return scores.loc[row, [score, f"{score}_margin"]].tolist()


def test_the_ranking():
    saved, ranking = experiments.table("accuracy"), experiments.compare()
    assert (saved["segment"].nunique(), saved["record"].nunique()) == (50, 31)
    assert ranking.loc[PAPERS, "shape"].min() > ranking.loc["highpass", "shape"]
    assert (ranking.loc["gradient"] < ranking.loc["highpass"])[["total", "st"]].all()
    assert (ranking[["total", "shape", "st"]].idxmin() == "beat_locked").all()
    four = ranking.loc[["highpass", "highpass_pr", "mean_beat", "beat_locked"]]
    assert list(four["total"].round()) == [101, 52, 30, 26]
    assert list(four["total_margin"].round()) == [13, 6, 5, 3]


def test_other_wanders():
    patients = experiments.table("patients").assign(wander="patients")
    rows = pd.concat([experiments.table("wanders"), patients])
    scores = experiments.over_records(rows, ["total", "st"], by=["method", "wander"])
    said = {
        ("beat_locked", "real"): [17, 2],
        ("beat_locked", "patients"): [37, 5],
        ("highpass_pr", "patients"): [65, 10],
        ("highpass_pr", "real"): [23, 4],
        ("beat_locked", "motion"): [173, 19],
        ("mean_beat", "motion"): [174, 14],
    }
    for row, figures in said.items():
        assert with_margin(scores, row, "total") == pytest.approx(figures, abs=0.6)
    assert scores["total"].unstack()["breathing"].idxmin() == "beat_locked"
    assert scores["st"].unstack()["motion"].min() > 200


def test_what_each_method_erases():
    kept = experiments.compare(on="changes")
    assert (kept.loc["onset_spline", CHANGES].round() == 100).all()
    assert kept.loc["beat_locked", [f"{name}_quiet" for name in CHANGES]].min() > 98
    said = {"mean_beat": [50, 2], "beat_locked": [87, 3], "highpass": [94, 1]}
    for method, figures in said.items():
        assert with_margin(kept, method, "three") == pytest.approx(figures, abs=0.5)
    ahead = kept.loc["beat_locked", CHANGES] > kept.loc["highpass", CHANGES]
    assert list(ahead) == [True, True, False, False]
    assert 45 < experiments.table("kept").query("method == 'beat_locked'")["three"].min() < 55


def test_error_against_what_is_kept():
    trade = experiments.table("trade").set_index(["wander", "method", "setting"]).sort_index()
    curves = trade.loc["patients"]
    ours, quick = curves.loc["beat_locked", "limit=5"], curves.loc["mean_beat", "cutoff=3"]
    assert quick["total"] < ours["total"] and round(quick["three"]) == 18
    assert curves.loc["beat_locked"].drop("without=changes")["three"].min() > 90

    rival, highpass = curves.loc["mean_beat"].sort_values("three"), curves.loc["highpass_pr"]
    keeping_as_much = np.interp(ours["three"], rival["three"], rival["total"])
    assert keeping_as_much == pytest.approx(highpass.loc["cutoff=0.67", "total"], rel=0.1)
    assert highpass["total"].idxmin() == "cutoff=0.8"

    least = experiments.table("patients").groupby("method")["three"].min()
    assert least[["beat_locked", "highpass"]].round().tolist() == [44, 86]
    motion = trade.loc["motion", "total"]
    assert motion["mean_beat", "cutoff=5"] < 0.6 * motion["beat_locked", "limit=5"]


def test_hard_rhythms():
    episode = experiments.table("rhythms").query("rhythm == 'ST episode'")
    harm = episode.set_index("method")["st_quiet"]
    assert min(harm["median"], harm["mean_beat"]) > 10 * harm["highpass"]


def test_real_ventricular_beats():
    wide = experiments.compare(on="ventricular")
    for kind, records in {"lone": 23, "run": 12, "frequent": 24}.items():
        assert wide[kind].idxmin() == wide[f"{kind}_quiet"].idxmin() == "beat_locked"
        assert wide[f"{kind}_records"].max() == records
    assert 10 < wide.loc["highpass", "lone_large"] < 11
    assert 0.5 < wide.loc["beat_locked", "lone_large"] < 1.5


def test_electrode_jumps():
    assert list(experiments.compare(on="jumps").index[:2]) == ["beat_locked", "median"]


def test_the_delay():
    shape = experiments.table("delay").pivot(index="delay", columns="method", values="shape")
    controls = shape.loc[np.inf]
    assert shape.loc[0.5, "beat_locked"] < controls.drop("beat_locked").min()
    assert shape.loc[1.0, "gradient"] == pytest.approx(controls["gradient"], rel=0.02)


def test_the_pulse():
    offset = experiments.table("pulse").set_index("method")["offset"]
    assert offset["median"] == 0 and offset["beat_locked"] > 100


def test_finding_beats():
    counts = experiments.table("detection_effect")
    der = experiments.pooled(counts, ["method", "detector"])["DER"].unstack()
    assert np.ptp(der["rhythm"]) < 0.1


def test_the_cost():
    seconds = experiments.table("speed").set_index("method")["seconds"]
    assert seconds["beat_locked"] > 2 * seconds["neurokit2"]
