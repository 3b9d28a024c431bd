"""What chapters 06 and 11, and "Other tests" in the results, say of the saved tables.

If one of these fails, rewrite its sentence.
"""

import re

import nbformat
import numpy as np
import pandas as pd
import pytest
from scipy import ndimage

import ecgbw
from ecgbw import experiments
from ecgbw.experiments import _assignment, _rivals
from ecgbw.experiments._scoring import cleaner
from tools.refresh import NOTEBOOKS

PAPERS = ["kaiser", "gradient", "wavelet_packet", "emd", "som"]


def with_margin(scores, row, score):
    return scores.loc[row, [score, f"{score}_margin"]].tolist()


def test_the_ranking():
    saved, ranking = experiments.table("accuracy"), experiments.compare()
    assert (saved["segment"].nunique(), saved["record"].nunique()) == (50, 31)
    assert ranking.loc[PAPERS, "shape"].min() > ranking.loc["highpass", "shape"]
    assert ranking.loc[PAPERS, "shape"].max() < 1.25 * ranking.loc["highpass", "shape"]
    assert round(ranking.loc["highpass_pr", "total"] - ranking.loc["highpass_hr", "total"]) == 5
    assert (ranking[["total", "shape", "st"]].idxmin() == "beat_locked").all()
    four = ranking.loc[["highpass", "highpass_pr", "mean_beat", "beat_locked"]]
    assert list(four["total"].round()) == [101, 52, 30, 26]
    assert list(four["total_margin"].round()) == [13, 6, 5, 3]


def test_other_wanders():
    rows = experiments.table("wanders")
    scores = experiments.over_records(rows, ["total", "st"], by=["method", "wander"])
    said = {
        ("beat_locked", "real"): [17, 2],
        ("highpass_pr", "real"): [23, 4],
    }
    for row, figures in said.items():
        assert with_margin(scores, row, "total") == pytest.approx(figures, abs=0.6)
    motion = scores["st"].unstack()["motion"]
    assert motion.drop("unet").min() > 200 and round(motion["unet"]) == 68


def test_the_network_beside_the_default():
    def share(rows, score, summary="mean"):
        figures = rows.groupby("method")[score].agg(summary)
        return figures["unet"] / figures["beat_locked"]

    both = pd.concat(map(experiments.table, ["wanders", "unseen_noise"]))
    under = dict(list(both.groupby("wander")))
    patients = experiments.table("patients")
    assert share(under["motion"], "total") < 0.5
    assert 0.7 < share(under["unfiltered motion"], "total") < 0.8
    for fair in (patients, under["nstdb/ma"]):
        assert 0.8 < share(fair, "total") < 1 and 0.7 < share(fair, "st") < 0.8
        assert share(fair, "total", "max") < 0.6
    for calm in (under["none"], under["real"], experiments.table("accuracy")):
        assert share(calm, "total") > 1.2
    assert all(
        0.93 < share(patients, change) < 1 for change in ("alternans", "one", "three", "ten")
    )
    twelve = experiments.table("twelve_leads").query("part == 'test'")
    tested = experiments.over_records(twelve, ["total"], weight="leads").round()
    assert with_margin(tested, "unet", "total") == [35, 4]
    worst = under["none"].query("method == 'unet'").nlargest(1, "total")
    assert worst["record"].item() == "qtdb/sele0704"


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
    assert curves.loc["highpass_hr", "total"].idxmin() == "share=0.7"


def test_hard_rhythms():
    episode = experiments.table("rhythms").query("rhythm == 'ST episode'")
    harm = episode.set_index("method")["st_quiet"]
    assert min(harm["median"], harm["mean_beat"]) > 10 * harm["highpass"]


def test_real_ventricular_beats():
    wide = experiments.compare(on="ventricular")
    for kind, records in {"lone": 23, "run": 12, "frequent": 24}.items():
        for errors in (wide[kind], wide[f"{kind}_quiet"]):
            assert set(errors.nsmallest(2).index) == {"beat_locked", "unet"}
        assert wide[f"{kind}_records"].max() == records


def test_electrode_jumps():
    total = experiments.compare(on="jumps")["total"].round()
    assert total.index[0] == "beat_locked"
    assert list(total[["highpass", "median", "unet", "beat_locked"]]) == [147, 75, 31, 28]


def test_the_delay():
    shape = experiments.table("delay").pivot(index="delay", columns="method", values="shape")
    controls = shape.loc[np.inf]
    assert shape.loc[0.5, "beat_locked"] < controls.drop("beat_locked").min()
    assert ((shape.loc[0] - shape.loc[0.5]) > (shape.loc[0.5] - controls)).all()


def test_the_sweep_and_the_ends():
    sines = experiments.table("wander_sweep").query("sweep == 'frequency'")
    left = sines.pivot(index="value", columns="method", values="shape") / 500
    assert left.loc[0.3, "highpass"] < 0.04 and left.loc[1.0, "highpass"] > 0.95
    assert round(left.loc[1.5, "beat_locked"], 1) == 0.5
    ends = experiments.table("edges").pivot(index="distance", columns="method", values="shape")
    assert (ends.idxmax() == 0).all() and (ends.loc[1] < 1.2 * ends.loc[4]).all()


def test_the_pulse():
    offset = experiments.table("pulse").set_index("method")["offset"]
    failing = ["highpass", "kaiser", "moving_average", "savgol", "adaptive", "beat_locked"]
    assert offset["median"] == 0 and offset[failing].min() > 100


def test_finding_beats():
    counts = experiments.table("detection_effect")
    der = experiments.pooled(counts, ["method", "detector"])["DER"].unstack()
    assert np.ptp(der["rhythm"]) < 0.1
    assert list(der.loc[["none", "highpass", "beat_locked"], "template"].round()) == [29, 3, 2]


def function_of(chapter, name):
    """The last function of that name in a chapter's code or its solutions."""
    sources = [cell.source for cell in nbformat.read(NOTEBOOKS[chapter], 4).cells]
    source = [source for source in sources if f"def {name}(" in source][-1]
    names = {"np": np, "ndimage": ndimage, "ecgbw": ecgbw, "fs": 250}
    exec(re.sub(r"(?s).*```python|```.*", "", source), names)
    return names[name]


def test_the_following_filter_of_chapter_00_is_the_rival_but_for_its_zero():
    x = ecgbw.load("sample", duration=30).signal  # Any rate will do for this.
    y, _ = function_of(0, "following")(x)
    assert np.ptp(x - _rivals.highpass_hr(x, 250) - y) < 1e-9


@pytest.mark.parametrize("seed", [100, 101])
def test_the_solution_passes_the_assignment_and_the_exercise_before_it_does_not(physionet, seed):
    trials = list(_assignment._real_trials(np.random.default_rng(seed)))

    def score(method):
        return np.mean([_assignment.scores(cleaner(method), trial)["score"] for trial in trials])

    needed = 0.9 * score(_rivals.highpass_pr)
    assert score(function_of(6, "my_method")) < needed < score(function_of(6, "recentred"))
