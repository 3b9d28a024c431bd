"""JSON, and tables with a recording in one cell: refused whatever the arguments, or read right."""

import gzip
import json
import pathlib
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
import yaml
from test_formats import zipped

import ecgbw
from ecgbw import simulate
from ecgbw.io._folders import NO_RECORDING, recordings_in

FS = 250
X = np.round(1000 * simulate.ecg(12, FS).signal).astype(int) - 300
SAMPLES = X.tolist()
ARGUMENTS = [{}, {"strict": False}, {"fs": FS}, {"strict": False, "fs": FS, "lead": "all"}]
LEADS = {"fs": FS, "leads": {"I": SAMPLES, "II": SAMPLES}}
PACKETS = [json.dumps({"t": i, "samples": p}) for i, p in enumerate(X.reshape(12, -1).tolist())]
JSON = {
    "on one line": json.dumps(LEADS),
    "with no spaces": json.dumps(LEADS, separators=",:"),
    "pretty": json.dumps(LEADS, indent=2),
    "pretty and short": json.dumps({"ecg": SAMPLES[:500]}, indent=0),
    "a pretty list": json.dumps(SAMPLES, indent=1),
    "nested lists": json.dumps([SAMPLES, SAMPLES]),
    "pairs": json.dumps(list(enumerate(SAMPLES))),
    "records": json.dumps([{"t": t, "v": v} for t, v in enumerate(SAMPLES)], indent=1),
    "a packet to a line": "\n".join(PACKETS),
    "a record to a line": "\n".join(
        json.dumps({"t": t, "v": v, "q": 1}) for t, v in enumerate(SAMPLES)
    ),
    "a list to a line": "\n".join(json.dumps([t, v, -v]) for t, v in enumerate(SAMPLES)),
    "as Python prints it": str(LEADS),
    "in a script": "// exported\nvar data = " + json.dumps(LEADS, indent=1),
    "cut off": json.dumps(LEADS)[:-2000],
}


def assert_refused(path, cause):
    for arguments in ARGUMENTS:
        with pytest.raises(ValueError, match=cause) as error:
            ecgbw.load(path, **arguments)
        assert "--" not in str(error.value).removeprefix(f"Cannot load {path}")
    return str(error.value)


def listed(separator, x=X):
    return separator.join(map(str, x))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("layout", JSON)
def test_json_is_refused_by_name(tmp_path, layout, encoding):
    (tmp_path / "a.txt").write_text(JSON[layout], encoding)
    assert_refused(tmp_path / "a.txt", "it is JSON")


def test_yaml_is_refused_with_a_remedy_that_works(tmp_path):
    path, out = tmp_path / "a.txt", tmp_path / "a.npz"
    path.write_text(yaml.dump({"samples": SAMPLES, "version": 2}))
    remedy = assert_refused(path, "it is YAML").partition("rate: ")[2]
    names = {"yaml": yaml, "numpy": np, "open": pathlib.Path.read_text}
    exec(remedy, names | {"IN": path, "OUT": out, "RATE": FS})
    np.testing.assert_array_equal(ecgbw.load(out).signal, X)


def test_json_in_an_archive(tmp_path):
    (tmp_path / "a.gz").write_bytes(gzip.compress(JSON["pretty"].encode()))
    assert_refused(tmp_path / "a.gz", "it is JSON")
    members = {"a.json": JSON["pretty"], "README.txt": "Hello"}
    assert_refused(zipped(tmp_path / "a.zip", members), "it is JSON")
    beside = zipped(tmp_path / "b.zip", members | {"b.csv": listed("\n")})
    np.testing.assert_array_equal(ecgbw.load(beside, fs=FS).signal, X)


def test_the_remedy_for_json_works(tmp_path):
    path, out = tmp_path / "a.json", tmp_path / "a.npz"
    path.write_text(json.dumps({"samples": SAMPLES}))
    whole, by_line = re.search(
        r"rate: (.*)\. If .* take (.*)", assert_refused(path, "JSON")
    ).groups()
    names = {"json": json, "pathlib": pathlib, "numpy": np, "pandas": pd, "IN": path, "OUT": out}
    names["RATE"] = FS
    exec(whole, names)
    np.testing.assert_array_equal(ecgbw.load(out).signal, X)
    path.write_text(JSON["a packet to a line"])
    exec(f"{by_line}; {whole.partition('; ')[2]}", names)
    np.testing.assert_array_equal(ecgbw.load(out).signal, X)


@pytest.mark.parametrize("count", [1, 3, 30])
@pytest.mark.parametrize("around", ['"{}"', "'{}'", "[{}]", '"[{}]"', "{{{}}}", "{}"])
@pytest.mark.parametrize("inner", [",", ", ", ";", " ", "|"])
@pytest.mark.parametrize("row", ["2024-01-02T08:00:00,ecg,250,{},,", "7;250;{};61", "7\t{}"])
def test_a_recording_in_one_cell(tmp_path, row, inner, around, count):
    if around == "{}" and inner in row:
        return  # nothing then marks the cell
    lines = [row.format(around.format(listed(inner, np.roll(X, i)[:900]))) for i in range(count)]
    heading = re.sub(r"[^,;\t]+", "field", row)
    (tmp_path / "a.csv").write_text("\n".join([heading, *lines]) + "\n")
    assert_refused(tmp_path / "a.csv", "other fields|one sample to a row")


def test_fields_that_only_their_headings_tell_from_the_samples(tmp_path):
    (tmp_path / "a.csv").write_text(f"id,hertz,seconds,samples\n7,250,12,{listed(',')}\n")
    assert_refused(tmp_path / "a.csv", "in one cell")


def test_one_recording_among_rows_of_other_kinds(tmp_path):
    lines = [f"{i},pulse,{60 + i % 9}," for i in range(300)]
    lines[5] = f'5,ecg,70,"{listed(",")}"'
    (tmp_path / "a.csv").write_text("\n".join(["when,kind,value,samples", *lines]))
    assert_refused(tmp_path / "a.csv", "in one cell")


def test_a_packet_in_one_cell_of_each_row(tmp_path):
    rows = [[i / 25, 60 + i % 7, listed(",", x)] for i, x in enumerate(X.reshape(-1, 10))]
    pd.DataFrame(rows, columns=["time", "value", "samples"]).to_csv(tmp_path / "a.csv")
    assert_refused(tmp_path / "a.csv", "in one cell")


@pytest.mark.parametrize("count", [1, 30])
def test_a_recording_in_one_cell_of_a_spreadsheet(tmp_path, count):
    book = openpyxl.Workbook()
    for row in [["id", "value", "samples"], *([i, 60 + i % 7, listed(",")] for i in range(count))]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    assert_refused(tmp_path / "a.xlsx", "in one cell")


def test_leads_are_not_laid_end_to_end(tmp_path):
    for separator, cause in (("\n", "one below another"), (",", "other fields")):
        (tmp_path / "a.csv").write_text(listed(separator, ["I", *X, "II", *X]))
        assert_refused(tmp_path / "a.csv", cause)


PLAIN = {
    "bracketed": json.dumps(SAMPLES),
    "twice bracketed": json.dumps([SAMPLES]),
    "a bracketed lead to a line": f"[{SAMPLES},\n{SAMPLES}]",
    "as texts": json.dumps(list(map(str, SAMPLES))),
    "one cell, copied out": f'"{listed(",")}"',
    "a heading and a cell": f'ECG,"{listed(",")}"',
    "assigned": f"ecg = {SAMPLES}",
    "labelled": f"ECG: {listed(',')}",
    "below a header in JSON": json.dumps({"device": {"gain": [1]}}) + "\n" + listed("\n"),
    "a list below a header": json.dumps({"device": "a"}) + f"\n{SAMPLES}",
    "below a long list": f"weights,{listed(' ')}\n" + listed("\n"),
    "beside short lists": "ecg;acc\n" + "\n".join(f"{x};[1, 2, 3]" for x in X),
}


@pytest.mark.parametrize("layout", PLAIN)
def test_what_is_clear_is_read(tmp_path, layout):
    (tmp_path / "a.json").write_text(PLAIN[layout] + "\n")
    np.testing.assert_array_equal(ecgbw.load(tmp_path / "a.json", fs=FS).signal, X)


def test_one_damaged_sample_on_a_line_is_only_missing(tmp_path):
    (tmp_path / "a.csv").write_text(listed(",", [*X[:99], "ERR", *X[100:]]))
    with pytest.raises(ValueError, match="strict=False"):
        ecgbw.load(tmp_path / "a.csv", fs=FS)
    x = ecgbw.load(tmp_path / "a.csv", fs=FS, strict=False).signal
    np.testing.assert_array_equal(x, np.where(np.arange(len(X)) == 99, np.nan, X))


def test_a_folder_s_recordings_count_even_if_they_will_be_refused(tmp_path):
    counted = {"a.json": JSON["pretty"], "b.jsonl": JSON["a packet to a line"], "c.xdf": "XDF:"}
    counted |= {"d.csv": "1", "samples.tsv": "1", "p1_stim.tsv": "1", "sub-01_ecg.tsv": "1"}
    others = {"settings.json": '{"fs": 250}', "d.json": json.dumps({"beats": SAMPLES})}
    for name, text in (counted | others).items():
        (tmp_path / name).write_text(text)
    found = recordings_in(tmp_path)
    assert {path.name for path in found.recordings} == set(counted)
    assert found.passed_over == {tmp_path / name: NO_RECORDING for name in others}
