"""The helpers through which a chapter gets its records, gives its verdicts and marks answers."""

import numpy as np
import pandas as pd
import pytest

import ecgbw
from ecgbw import show
from ecgbw.show import _examples, _text


@pytest.fixture
def said(monkeypatch):
    texts = []
    for module in (_text, _examples):
        monkeypatch.setattr(module, "say", texts.append)
    return texts


def test_verdicts_come_in_rows_of_three_or_of_four(said):
    show.verdicts(("claim", "theirs", "beyond"))
    show.verdicts(("claim", "1 %", "2 %", "partly"))
    assert "beyond them" in said[0] and said[0].endswith("| claim | theirs | beyond |")
    assert said[1].endswith("| claim | 1 % | 2 % | **partly** |")
    with pytest.raises(ValueError, match="three texts in every row"):
        show.verdicts(("a", "b", "c"), ("a", "b", "c", "d"))


def test_examples_are_the_strips_that_were_asked_for(physionet, said):
    strips = show.examples([("mitdb/100", 5), ("mitdb/101", 60)], leads=[0, 1], duration=3)
    last = ecgbw.load("mitdb/101", lead=1, start=60, duration=3)
    assert [strip.source for strip in strips] == ["mitdb/100"] * 2 + ["mitdb/101"] * 2
    assert np.array_equal(strips[-1].signal, last.signal) and not said


def test_missing_examples_are_announced_once_and_name_themselves(said, monkeypatch):
    monkeypatch.setattr(_examples, "_unavailable", {"ludb/10"})
    strips = show.examples([("ludb/10", 0), ("ludb/20", 0)], leads=["i", "ii"], fs=500)
    assert len(said) == 1 and "`ludb/10` is not on this computer" in said[0]
    assert [(strip.source, strip.fs) for strip in strips] == [("simulation", 500)] * 4
    assert not np.array_equal(strips[0].signal, strips[1].signal)


def test_a_missing_episode_is_announced_and_its_stand_in_has_an_episode(said, monkeypatch):
    monkeypatch.setattr(_examples, "_unavailable", {"qtdb/sele0112"})
    record = show.example("qtdb/sele0112", lead="all", start=600, duration=300, fs=250)
    assert "the simulation stands in" in said[0] and record.signal.shape == (75_000, 2)
    st_points = ecgbw.detect_qrs(record.signal, 250)[:-1] + 25
    assert record.signal[st_points[[0, -1]], 0] == pytest.approx([0, 1], abs=0.02)


def doubles(function):
    assert function(3) != -6, "The sign is wrong."
    return function(3) == 6


@pytest.mark.parametrize(
    ("answer", "mark"),
    [
        (lambda x: 2 * x, "Correct."),
        (..., "Not solved yet."),
        (lambda x: ..., "Not solved yet."),
        (lambda x: x, "Not quite. Multiply."),
        (lambda x: -2 * x, "Not quite. The sign is wrong."),
        (lambda x: None, "Not quite. Your function gave nothing back. Does it lack its `return`?"),
        (6, "Not quite. Multiply. (The check could not use your answer: 'int' object is not"),
    ],
)
def test_an_answer_is_marked_and_a_likely_mistake_is_named(capsys, answer, mark):
    show.check(answer, doubles, "Multiply.")
    assert capsys.readouterr().out.startswith(mark)


def test_a_curve_over_records_is_their_median_in_a_band_of_the_middle_ones():
    index = pd.MultiIndex.from_product([[1, 2], list("abcdefghijk")], names=["size", "record"])
    errors = [*range(10), 1000, *range(20, 31)]
    (ax,) = show.curves("", pd.DataFrame({"error": errors}, index), x="x", y="y").axes
    assert ax.lines[0].get_xydata().tolist() == [[1, 5], [2, 25]]
    assert set(ax.collections[0].get_paths()[0].vertices[:, 1]) == {1, 9, 21, 29}
