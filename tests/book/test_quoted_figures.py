"""The README and the results page must quote the saved tables as they stand."""

from itertools import product
from pathlib import Path

import pytest

from ecgbw import experiments
from ecgbw.experiments import over_records, table
from tools.train.examples import TRAINING

ROOT = Path(__file__).resolve().parents[2]
README = (ROOT / "README.md").read_text(encoding="utf-8")
RESULTS = (ROOT / "docs/results.md").read_text(encoding="utf-8")
METHODS = ["beat_locked", "unet", "mean_beat", "highpass_pr", "highpass", "neurokit2"]
IN_README = [method for method in METHODS if method != "highpass"]
CHANGES = ["alternans", "one", "three", "ten"]
MAIN_WANDERS = ["real", "patients", "accuracy"]  # the usual one, the patients' and the heavy one


def trials(wander):
    """A kind of wander in the table "wanders", or a table of its own."""
    rows = table("wanders").query("wander == @wander")
    return rows if len(rows) else table(wander)


def with_margin(means, score):
    return f"{means[score]:.0f} ± {means[f'{score}_margin']:.0f}"


def with_worst(rows, methods, scores, worst="max"):
    """Some cells of a row: the mean, its margin and the worst trial."""
    cells = []
    for method in methods:
        for score in scores:
            own = rows[rows["method"] == method].dropna(subset=score)
            means = over_records(own, [score]).iloc[0]
            cells.append(f"{with_margin(means, score)} ({own[score].agg(worst):.0f})")
    return " | ".join(cells).replace("-", "\N{MINUS SIGN}")


@pytest.mark.parametrize("score", ["total", "st"])
@pytest.mark.parametrize("wander", [*MAIN_WANDERS, "none", "breathing", "motion", "jumps"])
def test_the_errors(wander, score):
    assert with_worst(trials(wander), METHODS, [score]) in RESULTS
    if wander in MAIN_WANDERS or (wander, score) == ("motion", "total"):
        assert with_worst(trials(wander), IN_README, [score]) in README


@pytest.mark.parametrize("wander", MAIN_WANDERS)
def test_the_paired_differences(wander):
    rows, scores = trials(wander), ["total", "st"]
    rows = rows.assign(trial=rows.groupby("method").cumcount())
    rows = rows.set_index(["method", "record", "trial"])[scores]
    differences = rows.sub(rows.loc["beat_locked"]).reset_index().sort_values("trial")
    assert with_worst(differences, ["mean_beat", "highpass_pr"], scores, "min") in RESULTS


def test_what_is_kept():
    patients = table("patients")
    for rows, method in [*product([table("kept")], METHODS[:2]), *product([patients], METHODS)]:
        three = rows.loc[rows["method"] == method, "three"]
        halved = f"{(three < 50).sum()} of {len(three)}"
        assert f"{with_worst(rows, [method], CHANGES, 'min')} | {halved}" in RESULTS
    for change in ("one", "three"):
        assert with_worst(patients, IN_README, [change], "min") in README
    one = patients.query("method == 'beat_locked'")["one"]
    assert f"in {(one < 50).sum()} trials of {len(one)}" in RESULTS


def test_the_points_on_the_curves():
    trade = table("trade").set_index(["method", "setting", "wander"])[["total", "st", "three"]]
    rows = [point.droplevel([0, 1]) for _, point in trade.groupby(["method", "setting"])]
    lines = [" | ".join(f"{v:.0f}" for v in r.loc[["patients", "motion"]].stack()) for r in rows]
    assert sum(f"| {line} |" in RESULTS for line in lines) == 8


def test_the_clinical_measurements():
    shown = ["beat_locked", "unet", "mean_beat", "highpass", "neurokit2", "none"]
    for _, rows in table("clinical").groupby("wander"):
        assert with_worst(rows, shown, ["qt"]) in RESULTS
        assert with_worst(rows, shown, ["st_trend"]) in RESULTS
    qt = table("clinical").query("wander == 'patients'").groupby("method")["qt"].mean()
    assert f"by {qt['beat_locked']:.0f} ms after it, and by {qt['highpass']:.0f} ms" in README


def test_the_calm_ventricular_beats():
    counts = table("calm_ventricular").groupby("beats")[["halved", "events"]].sum()
    for halved, events in counts.loc[["detected", "hidden"]].to_numpy():
        assert f"| {halved} of {events:,} |" in RESULTS


def test_the_networks_own_tables():
    for _, rows in table("unseen_noise").groupby("wander"):
        assert with_worst(rows, METHODS[:4], ["total"]) in RESULTS
        assert with_worst(rows, METHODS[:4], ["st"]) in RESULTS
    counts = table("calm_unet").groupby("record")[["halved", "events"]].sum()
    assert "{} of MIT-BIH's {:,}".format(*counts.sum()) in RESULTS
    assert f"{counts.loc['mitdb/207', 'halved']} of those are in record 207" in RESULTS
    assert f"have {counts.drop(TRAINING, errors='ignore')['events'].sum()} of the beats" in RESULTS


def test_the_other_work():
    def cells(means, score, methods):
        return " | ".join(with_margin(means.loc[method], score) for method in methods)

    rivals = ["mean_beat", "highpass_pr", "median", "unet"]
    wide = experiments.compare(on="ventricular")
    assert cells(wide, "lone_quiet", ["beat_locked", *rivals]) in RESULTS
    twelve = over_records(table("twelve_leads").query("part == 'test'"), ["total"], weight="leads")
    assert cells(twelve, "total", ["beat_locked, joint", *rivals]) in RESULTS
    for method in ("beat_locked", "beat_locked, joint", "mean_beat", "unet"):
        assert cells(twelve, "total", [method]) in README
    live = table("delay").query("delay == 1").set_index("method")["total"]
    assert f"is {live['beat_locked']:.0f} µV" in RESULTS
    for _, bar in table("error_bar").iterrows():
        errors = f"{bar['error_smallest']:.0f} | {bar['error_largest']:.0f}"
        assert f"{with_margin(bar, 'within')} | {errors}" in RESULTS


def test_the_detectors():
    counts = table("detectors")
    for part in ("first lead", "first lead, held out", "second lead", "ludb, test"):
        der = experiments.pooled(counts[counts["part"].str.contains(part)], "detector")["DER"]
        assert " | ".join(f"{value:.2f}" for value in der) in RESULTS
