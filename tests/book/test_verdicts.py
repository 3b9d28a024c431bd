"""What the verdicts of chapters 01 to 05, and the text before them, say of the saved tables.

A verdict's numbers are computed in its chapter. These tests hold its label and its words. If one
fails, rewrite that verdict.
"""

import numpy as np
import pytest

from ecgbw import experiments

USUAL, HEAVY = 0.1, 0.5  # millivolts RMS
RIVALS = ["highpass", "moving_average", "polynomial", "savgol"]
both_sizes = pytest.mark.parametrize("size", [USUAL, HEAVY])


def by_record(name, **trial):
    """The rows of one trial, indexed by record."""
    rows = experiments.table(name)
    for column, value in trial.items():
        rows = rows[rows[column] == value]
    assert rows["record"].is_unique and len(rows) > 20
    return rows.set_index("record")


def contest(ours, theirs):
    """Chapter 00's word for two columns of errors."""
    wins, losses = sum(ours < theirs), sum(ours > theirs)
    return "ahead" if wins >= 2 * losses else "behind" if losses >= 2 * wins else "tie"


def most(flags):
    return flags.mean() >= 2 / 3


def removed_up_to(method, setting, size):
    """The highest frequency of which the median record has at most a fifth left."""
    left = by_record("wander_left", method=method, setting=setting, size=size).loc[:, "0.1":]
    return max(float(hertz) for hertz, share in left.median().items() if share <= 20)


def heights(method, setting, size=0):
    return by_record("heights_kept", method=method, setting=setting, size=size)[["R", "ST", "T"]]


def is_kept(shares):
    return abs(shares.median() - 100) <= 10


@both_sizes
def test_the_frequencies_up_to_which_each_method_removes_wander(size):
    assert removed_up_to("kaiser", 0.5, size) == removed_up_to("wavelet_packet", 8, size) == 0.4
    assert removed_up_to("gradient", 0.2, size) == 1 and removed_up_to("gradient", 1, size) == 0.4
    for method, setting, share in [("kaiser", 0.5, 50), ("wavelet_packet", 8, 33)]:
        left = by_record("wander_left", method=method, setting=setting, size=size)
        assert left["0.5"].median() == pytest.approx(share, abs=2)


def detector(size, **changed):
    usual = {"threshold": 0.3, "noise": 0, "width": 0.15, "refractory": 0.3, "wavelet": "db6"}
    return by_record("wavelet_strips", size=size, **(usual | changed))


@both_sizes
def test_chapter_01(size):
    for transition in (0.25, 0.5, 1):
        assert most(by_record("kaiser_strips", size=size, transition=transition)["recorded"] <= 20)

    others = [{"threshold": 0.1}, {"width": 0.1}, {"width": 0.2}, {"noise": 0.05}]
    for changed in [{}, *others]:
        errors = detector(size, **changed)[["A3", "D1-D3", "control"]]
        assert most(errors <= 1).all() and ((errors <= 1) == (errors == 0)).all(axis=None)
    for threshold in (0.2, 0.3, 0.4):
        assert not most(detector(size, noise=0.1, threshold=threshold)[["A3", "D1-D3"]] <= 1).any()
    for threshold in (0.1, 0.3):
        errors = by_record("wavelet_long", lead=0, size=size, threshold=threshold)["A3"]
        assert most(errors <= 1) == (threshold == 0.1)


def test_chapter_01_heavy_wander_changes_the_detector_little():
    usual, heavy = (sum(detector(size)["A3"] == 0) for size in (USUAL, HEAVY))
    assert abs(heavy - usual) <= 2


@both_sizes
@pytest.mark.parametrize("order", [4, 6, 12, 20])
def test_chapter_01_resemblance_brings_no_accuracy(size, order):
    likeness = by_record("wavelet_resemblance")
    assert most(likeness[f"sym{order}"] > likeness[f"db{order}"])
    for width in (0.15, 0):
        db, sym = (detector(size, width=width, wavelet=f"{kin}{order}") for kin in ("db", "sym"))
        assert sum(sym["D1-D3"] <= 1) < sum(db["D1-D3"] <= 1) + 3


@both_sizes
@pytest.mark.parametrize("reading", ["A3", "D1-D3"])
def test_chapter_01_the_detector_is_as_accurate_with_db6_as_with_sym6(size, reading):
    db, sym = (sum(detector(size, wavelet=name)[reading] <= 1) for name in ("db6", "sym6"))
    assert abs(db - sym) <= 2


def test_chapter_02_ratio_index():
    default = by_record("gradient_peaks", wander="own", window=1)[RIVALS].max(axis=1)
    for window, factor in [(0.15, 3.5), (0.2, 2.7)]:
        ours = by_record("gradient_peaks", wander="own", window=window)["gradient"]
        assert (ours / default).median() == pytest.approx(factor, abs=0.1)
    for _, ratios in experiments.table("gradient_peaks").groupby(["wander", "window"]):
        assert most(ratios["gradient"] > ratios[[*RIVALS, "control"]].max(axis=1))


@pytest.mark.parametrize("size", [0, USUAL, HEAVY])
@pytest.mark.parametrize("rival", RIVALS)
def test_chapter_02_detection(size, rival):
    shortest, short, longer, default = (
        by_record("gradient_errors", size=size, window=window, threshold=0.3)
        for window in (0.15, 0.2, 0.3, 1)
    )
    at_shortest = contest(shortest["gradient"], shortest[rival])
    assert at_shortest == ("tie" if rival == "highpass" else "behind")
    assert contest(short["gradient"], default[rival]) == "ahead"
    assert contest(short["gradient"], short[rival]) == "tie"
    assert contest(longer["gradient"], longer[rival]) == "ahead"
    assert default["highpass"].sum() <= default[rival].sum()
    assert short["gradient"].nlargest(5).sum() > short["gradient"].sum() / 2


def test_chapter_02_our_own_detector_reaches_the_papers_error_rate():
    counts = experiments.table("detectors").query("part.str.startswith('mitdb, first lead')")
    assert experiments.pooled(counts, "detector").loc["ecgbw", "DER"] < 0.28


@both_sizes
def test_chapter_02_wander_and_waves(size):
    left = by_record("wander_left", method="gradient", setting=0.2, size=size).loc[:, "0.1":]
    assert left.max(axis=None) <= 20
    with_wander, without = (heights("gradient", 0.2, s).median() for s in (size, 0))
    assert abs(with_wander - without).max() < 2 and with_wander["ST"] < 0
    assert is_kept(heights("gradient", 1, size)).all()


def test_chapter_03():
    rows = experiments.table("packets_records")
    of_paper = rows.query("drift != 'recorded'")
    assert of_paper.query("level == 8")["left"].max() < 1.5 and rows["prd"].min() > 1
    assert all(is_kept(heights("wavelet_packet", 8, size)).all() for size in (0, USUAL, HEAVY))
    assert (abs(heights("wavelet_packet", 8).loc["mitdb/108"] - 100) <= 10).all()

    of_108 = of_paper.query("record == 'mitdb/108'")
    for score in ("prd", "st"):
        errors = of_108.pivot_table(score, "size", "level")
        assert errors.idxmin(axis=1).tolist() == [9, 9, 9, 8, 8, 8]
        assert errors.loc[2, 9] == pytest.approx(errors.loc[2, 8], rel=0.1)
    for size, word in [(USUAL, "tie"), (0.3, "ahead"), (HEAVY, "ahead"), (1, "behind")]:
        recorded = rows[(rows["drift"] == "recorded") & (rows["size"] == size)]
        errors = recorded.pivot_table("prd", "record", "level")
        assert contest(errors[8], errors.drop(columns=8).min(axis=1)) == word


def test_chapter_03_a_prd_against_the_methods_own_output_favours_level_6():
    rows = experiments.table("packets_prd")
    of_chapter = rows.query("approximation == 'remove' and threshold == 'none'")
    assert of_chapter.groupby("level")["own_inner"].mean().idxmin() == 6


def spectra(method, setting, wander="own"):
    return by_record("emd_spectra", method=method, setting=setting, wander=wander)


def test_chapter_04_the_stop():
    assert [most(spectra("emd", stop)["fall"] >= 14) for stop in (5, 6, 7)] == [True, True, False]
    usual = by_record("wander_left", method="emd", setting=6, size=USUAL)
    assert 45 < usual["recorded"].median() < 55
    for size in (0, USUAL, HEAVY):
        assert is_kept(heights("emd", 5, size)).tolist() == [True, False, False]
        assert is_kept(heights("emd", 6, size)).all()
    assert (heights("emd, 30 sifts", 6, USUAL).median()[["ST", "T"]] < 60).all()


def test_chapter_04_the_median_has_both_faults_only_when_wide_and_under_heavy_wander():
    both_faults = []
    for wander, size in [("own", 0), ("usual", USUAL), ("heavy", HEAVY)]:
        for stop, width in [(s, w) for s in (5, 6) for w in (0.1, 0.2, 0.3, 0.6, 1, 2)]:
            falls = spectra("median", width, wander)["fall"], spectra("emd", stop, wander)["fall"]
            waves = heights("median", width, size)["T"], heights("emd", stop, size)["T"]
            if most(falls[0] < falls[1]) and most(waves[0] < waves[1]):
                both_faults.append((wander, stop, width))
        assert most(heights("emd", 5, size)["T"] < heights("median", 1, size)["T"])
    assert both_faults == [("heavy", 6, 2)]


@pytest.mark.parametrize(
    ("wander", "score", "word"),
    [
        ("own", "snr", "ahead"),
        ("usual", "snr", "ahead"),
        ("heavy", "snr", "tie"),
        ("own", "of_powers", "behind"),
    ],
)
def test_chapter_04_snr(wander, score, word):
    assert contest(-spectra("emd", 6, wander)[score], -spectra("median", 1, wander)[score]) == word
    rows = experiments.table("emd_spectra").query("wander == @wander")
    medians = rows.groupby(["method", "setting"])[["fall", score]].median()
    assert medians[score].idxmax() == medians["fall"].idxmin()


@pytest.mark.parametrize(
    ("size", "against", "word"),
    [
        (0, "noisy", "behind"),
        (0, "clean", "tie"),
        (USUAL, "noisy", "behind"),
        (HEAVY, "noisy", "tie"),
    ],
)
def test_chapter_04_white_noise(size, against, word):
    emd, median = (
        by_record("emd_white_noise", size=size, input_snr=0, method=method, setting=setting)
        for method, setting in [("emd", 6), ("median", 1)]
    )
    assert contest(-emd[against], -median[against]) == word


def test_chapter_04_fig_8():
    rows = experiments.table("emd_white_noise").query("size == 0")
    medians = rows.groupby(["method", "setting", "input_snr"])[["noisy", "clean"]].median()
    assert np.ptp(medians.loc["emd", 5]["noisy"]) < 2
    assert np.ptp(medians.loc["emd", 6]["noisy"].loc[:10]) < 2.5  # in heavy noise
    assert medians.loc["median", 1]["clean"].is_monotonic_increasing
    assert medians.loc["median", 1]["noisy"].is_monotonic_decreasing


def test_chapter_05_ventricular_beats():
    rows = experiments.table("som_ventricular").query("method == 'onset_spline'")
    for _, bends in rows.groupby(["size", "setting"]):
        assert most(bends["ventricular"] > bends["normal"])
    words = {(0, 0.3): "tie", (USUAL, 0.3): "tie", (HEAVY, 0.3): "ahead", (0, 0.45): "ahead"}
    for (size, reach), word in words.items():
        theirs = by_record("som_ventricular", size=size, method="onset_spline", setting=0.1)
        ours = by_record("som_ventricular", size=size, method="som", setting=reach)
        assert contest(ours["ventricular"], theirs["ventricular"]) == word


def errors_of(method, piece, size, wander="recorded", **reach):
    return by_record("som_records", method=method, piece=piece, size=size, wander=wander, **reach)


@pytest.mark.parametrize(
    ("piece", "score", "wander", "size", "word"),
    [
        ("strip", "shape", "recorded", USUAL, "tie"),
        ("strip", "shape", "recorded", 0.3, "ahead"),
        ("strip", "shape", "recorded", HEAVY, "ahead"),
        ("strip", "shape", "12 breaths", USUAL, "behind"),
        ("strip", "shape", "12 breaths", HEAVY, "behind"),
        ("strip", "total", "recorded", USUAL, "behind"),
        ("strip", "total", "recorded", HEAVY, "behind"),
        ("strip", "st", "recorded", USUAL, "behind"),
        ("strip", "st", "recorded", 0.3, "ahead"),
        ("strip", "st", "recorded", HEAVY, "ahead"),
        ("strip", "st", "12 breaths", HEAVY, "behind"),
        ("beat", "st", "recorded", USUAL, "behind"),
        ("beat", "st", "12 breaths", HEAVY, "ahead"),
    ],
)
def test_chapter_05_the_map_against_the_splines(piece, score, wander, size, word):
    method = "som, 1:40" if piece == "strip" else "som, 1:10"
    ours = errors_of(method, piece, size, wander, reach=0.3)[score]
    assert contest(ours, errors_of("onset_spline", piece, size, wander)[score]) == word
    assert ours.median() < errors_of("spline", piece, size, wander)[score].median()


def test_chapter_05_the_reach():
    stiff = errors_of("som, 1:40", "strip", USUAL, reach=0.45)["st"]
    assert contest(stiff, errors_of("onset_spline", "strip", USUAL)["st"]) == "ahead"
    assert errors_of("som, 1:40", "strip", 0, reach=0.1)["st"].min() > 25
    assert errors_of("som, 1:10", "beat", 0, reach=0.3)["st"].median() > 25


@both_sizes
def test_chapter_05_density(size):
    methods = ["som, 1:40", "som, 1:10", "som, without density", "control: Gaussian"]
    dense, finer, sparse, plain = (errors_of(m, "strip", size, reach=0.3) for m in methods)
    assert contest(dense["total"], sparse["total"]) == "ahead"
    assert plain["total"].median() == pytest.approx(dense["total"].median(), abs=3)
    assert finer["shape"].median() == pytest.approx(dense["shape"].median(), abs=3)
