"""Files that must stay in step with each other."""

import json
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import nbformat
import yaml

import ecgbw
from ecgbw import experiments, metrics, show, simulate, steps
from ecgbw.cli import main
from ecgbw.experiments._records import EVERYTHING
from ecgbw.qrs import _DETECTORS
from ecgbw.show._explorer import RECORDS
from ecgbw.validation import parameters_of
from tools import fingerprint
from tools.refresh import NOTEBOOKS

ROOT = Path(__file__).resolve().parents[2]


def test_environment_yml_matches_pyproject():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    extras = {"pip", "--editable .", "python" + project["requires-python"].lstrip(">")}
    assert {*conda, *pip["pip"]} == {*project["dependencies"], *extras}
    assert all(">=" in dependency for dependency in project["dependencies"])


def test_fetch_gets_every_record_that_a_chapter_names():
    text = " ".join([*RECORDS, *(path.read_text(encoding="utf-8") for path in NOTEBOOKS)])
    assert set(re.findall(r"\b(?:mit|lu|qt|nst)db/\w+", text)) <= set(EVERYTHING)


def pages(folder):
    for path in [*folder.glob("*.md"), *folder.glob("docs/*.md"), *folder.glob("data/*.md")]:
        yield path, path.read_text(encoding="utf-8")
    for path in [*folder.glob("*.ipynb"), *folder.glob("notebooks/*.ipynb")]:
        cells = nbformat.read(path, 4).cells
        yield path, "\n".join(c.source for c in cells if c.cell_type == "markdown")


def test_no_link_is_dead_here_or_in_a_readers_copy(tmp_path):
    main(["lab", str(tmp_path), "--copy-only"])
    links = [
        (path, target)
        for path, text in [*pages(ROOT), *pages(tmp_path)]
        for target in re.findall(r"\]\((?!https?:)([\w./-]+\.\w+)(?:#[\w-]+)?\)", text)
    ]
    assert len(links) > 80
    assert [link for link in links if not (link[0].parent / link[1]).exists()] == []


def test_every_link_into_a_page_names_one_of_its_headings():
    docs = {path: text for path, text in pages(ROOT) if path.suffix == ".md"}
    headings = {
        (path, re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-"))
        for path, text in docs.items()
        for heading in re.findall(r"^#+ (.*)", text, re.M)
    }
    links = {
        ((path.parent / target).resolve() if target else path, heading)
        for path, text in pages(ROOT)
        for target, heading in re.findall(r"\]\(([\w./]+\.md|)#([^)]+)\)", text)
        if target or path in docs
    }
    assert len(links) > 15 and links - headings == set()


def test_every_link_into_a_chapter_names_one_of_its_headings():
    chapters = {path: text for path, text in pages(ROOT) if path.suffix == ".ipynb"}
    # JupyterLab and GitHub both make a heading's address by putting hyphens for its spaces.
    headings = {
        (path.name, heading.replace(" ", "-"))
        for path, text in chapters.items()
        for heading in re.findall(r"^#+ (.*)", text, re.M)
    }
    links = {
        (Path(target).name or path.name, heading)
        for path, text in pages(ROOT)
        for target, heading in re.findall(r"\]\(([\w./]+\.ipynb|)#([^)]+)\)", text)
        if target or path in chapters
    }
    assert len(links) > 50 and links - headings == set()


def test_the_guide_puts_each_chapter_after_those_that_it_needs():
    guide = (ROOT / "docs/teaching.md").read_text(encoding="utf-8")
    rows = re.findall(r"(?m)^\| (\d+) \| \[(\d\d) .*?\) \|([\d, ]*)\|", guide)
    chapter_of = {int(number): chapter for number, chapter, _ in rows}
    needs = {int(number): set(map(int, re.findall(r"\d+", text))) for number, _, text in rows}
    assert set(chapter_of.values()) == {path.name[:2] for path in NOTEBOOKS}
    for number, chapter in chapter_of.items():
        opening = nbformat.read(NOTEBOOKS[int(chapter)], 4).cells[0].source
        (paragraph,) = re.findall(r"(?m)^You need.*", opening)
        linked = set(re.findall(r"\]\((\d\d)_", paragraph))
        assert linked == {chapter_of[needed] for needed in needs[number]} - {chapter}, chapter
        assert all(needed < number for needed in needs[number])
    short = set(map(int, re.findall(r"\d+", re.search(r"short course, (.*?)\.", guide)[1])))
    assert short and all(needs[number] <= short for number in short)


def test_the_citation_is_of_this_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == ecgbw.__version__


def test_results_have_not_changed_within_this_version():
    noted = json.loads(fingerprint.PATH.read_text(encoding="ascii"))
    assert noted["version"] == ecgbw.__version__, "Run python -m tools.fingerprint."
    assert fingerprint.changed(noted["results"]) == [], "Raise ecgbw.__version__."


def test_a_change_of_one_constant_is_noticed(monkeypatch):
    noted = fingerprint.fingerprint()
    monkeypatch.setattr("ecgbw.baseline.ch07_beat_locked.model.HEADROOM", 1.52)
    assert "beat_locked" in fingerprint.changed(noted)


def test_the_docs_list_the_public_names_and_their_defaults():
    page = (ROOT / "docs/interface.md").read_text(encoding="utf-8")
    for module in (ecgbw, simulate, metrics, steps, experiments, show):
        assert [name for name in module.__all__ if not re.search(rf"[`.]{name}\b", page)] == []
    for name, function in (ecgbw.METHODS | _DETECTORS).items():
        listed = re.search(rf"^\| `{name}` \| (.*?) \|", page, re.M)
        assert listed, f"docs/interface.md has no row for {name}"
        defaults = {k: eval(v) for k, v in re.findall(r"`(\w+)=(.*?)`", listed[1])}
        assert defaults == {k: p.default for k, p in parameters_of(function).items()}
    results = (ROOT / "docs/results.md").read_text(encoding="utf-8")
    tables = re.findall(r"^\| `(\w+)` \| \d\d(?:–\d\d)? \|", results, re.M)
    assert tables == list(experiments._TABLES)


def test_a_new_method_takes_one_file_and_two_lines(tmp_path):
    page = (ROOT / "docs/developing.md").read_text(encoding="utf-8")
    file, line, entry = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    package = shutil.copytree(ROOT / "ecgbw", tmp_path / "ecgbw") / "baseline"
    (package / "bell.py").write_text(file)
    listing = (package / "__init__.py").read_text(encoding="utf-8")
    opening, added, _ = entry.splitlines()
    (package / "__init__.py").write_text(
        listing.replace(opening, f"{line}{opening}\n{added}"), "utf-8"
    )
    trial = """
import sys, ecgbw
assert not {"pandas", "matplotlib", "wfdb", "PyEMD", "minisom"} & set(sys.modules)
assert not {"joblib", "requests"} & set(sys.modules)
from ecgbw import experiments, show
assert "bell" in experiments.compare(on="simulated").index
assert show.explorer("bell", ["sample"]).board.children[-1].description == "width (s)"
"""
    subprocess.run([sys.executable, "-c", trial], cwd=tmp_path, check=True)
