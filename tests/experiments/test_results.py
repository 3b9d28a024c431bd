"""The saved result tables."""

import sys

import pandas as pd
import pytest

from ecgbw.cli import main
from ecgbw.experiments import _TABLES, _accuracy, _saved
from ecgbw.experiments._scoring import cleaner


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in _TABLES if name != "speed"])
def test_the_saved_table_is_what_the_code_computes(physionet, name):
    assert main(["reproduce", "--check", name]) == 0


@pytest.mark.parametrize("table", [_accuracy.accuracy, _accuracy.kept, _accuracy.jumps])
@pytest.mark.parametrize("name", ["beat_locked", "unet"])
def test_our_own_methods_rows_in_the_headline_tables_are_up_to_date(physionet, table, name):
    saved = _saved.read(table.__name__).query("method == @name").reset_index(drop=True)
    fresh = table({name: cleaner(name)})
    # The tables were made on Linux. With Windows' libraries, one error is 6.1 µV for 6.2.
    assert _saved.differences(saved, fresh, 0.002 if sys.platform == "linux" else 0.02) == []


def test_reproduce_writes_a_table_and_notices_a_change(tmp_path, monkeypatch, capsys):
    fresh = pd.DataFrame({"method": ["a", "b"], "fn": [3, 4], "total": [30.0, 1 / 3]})
    monkeypatch.setitem(_TABLES, "toy", lambda: fresh)
    monkeypatch.setattr(_saved, "FOLDER", tmp_path)
    assert main(["reproduce", "toy"]) == main(["reproduce", "--check", "toy"]) == 0
    fresh.loc[0, ["fn", "total"]] = 4, 30.2
    assert main(["reproduce", "--check", "toy"]) == 1
    report = capsys.readouterr().out
    assert "line 2, fn: saved 3, computed 4" in report and "computed 30.2" in report


def test_the_check_says_that_it_skips_the_times(monkeypatch, capsys):
    monkeypatch.setitem(_TABLES, "speed", lambda: pytest.fail("there is nothing to compare"))
    assert main(["reproduce", "--check", "speed"]) == 0
    said = capsys.readouterr().out
    assert "speed: skipped" in said and "as saved" not in said
