"""``ecgbw lab``, and the package as someone gets it who has no checkout."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

from ecgbw.cli import main
from tools.refresh import NOTEBOOKS

ROOT = Path(__file__).parents[2]


def test_a_copy_never_overwrites_and_fills_in_what_is_missing(tmp_path, capsys):
    assert main(["lab", str(tmp_path), "--copy-only"]) == 0
    edited, lost = (tmp_path / path.name for path in NOTEBOOKS[:2])
    edited.write_text("my work")
    lost.unlink()
    assert main(["lab", str(tmp_path), "--copy-only"]) == 0
    assert edited.read_text() == "my work" and lost.exists()
    said = capsys.readouterr().out
    assert said.count("Kept") == 1 and edited.name in said


def test_a_copy_without_solutions_keeps_the_exercises(tmp_path):
    main(["lab", str(tmp_path), "--copy-only", "--no-solutions"])
    for path in NOTEBOOKS:
        whole, bare = (nbformat.read(p, 4) for p in (path, tmp_path / path.name))
        nbformat.validate(bare)
        assert [c.id for c in bare.cells] == [
            c.id for c in whole.cells if "<details>" not in c.source
        ]
        assert len(bare.cells) <= len(whole.cells) - 3
        assert not any("worked solution" in cell.source for cell in bare.cells)


@pytest.mark.parametrize("versions", [("7.7.1", "3.0.17"), ("7.7.1", "1.1.11"), ("8.1", "3.0")])
def test_widgets_that_cannot_show_get_a_remedy(tmp_path, capsys, monkeypatch, versions):
    installed = dict(zip(["ipywidgets", "jupyterlab_widgets"], versions))
    monkeypatch.setattr("ecgbw.io._workbook.version", installed.get)
    main(["lab", str(tmp_path), "--copy-only"])
    assert ("install -U ipywidgets" in capsys.readouterr().err) == (versions == ("7.7.1", "3.0.17"))


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no make")
def test_make_lab_installs_only_what_a_reader_needs(tmp_path):
    for name in ("Makefile", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    plan = run("make", "--dry-run", "lab", cwd=tmp_path)
    assert re.findall(r"pip install (.*)", plan) == ['--editable ".[formats]"']
    assert re.search(r'PATH=".*/.venv/bin:\$PATH" .* jupyterlab', plan)


def run(*command, cwd):
    environment = {k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "ECGBW_DATA")}
    environment["XDG_CACHE_HOME"] = (
        str(cwd / "cache") if "pip" not in command else str(Path.home() / ".cache")
    )
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-4000:]
    return done.stdout


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    folder = tmp_path_factory.mktemp("environment")
    run(sys.executable, "-m", "venv", folder, cwd=folder)
    return folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")


@pytest.mark.slow
@pytest.mark.parametrize("route", [pytest.param("wheel", marks=pytest.mark.smoke), "git"])
def test_a_fresh_install_works_outside_the_checkout(python, tmp_path, route):
    if route == "wheel":
        run(python, "-m", "pip", "wheel", "--no-deps", ROOT, cwd=tmp_path)
    run(python, "-m", "pip", "uninstall", "--yes", "ecgbw", cwd=tmp_path)
    what = next(tmp_path.glob("*.whl")) if route == "wheel" else f"git+{ROOT.as_uri()}"
    run(python, "-m", "pip", "install", what, cwd=tmp_path)

    command = python.with_name("ecgbw")
    run(command, "lab", "book", "--copy-only", cwd=tmp_path)
    assert sorted(p.name for p in tmp_path.glob("book/*.ipynb")) == [p.name for p in NOTEBOOKS]
    for chapter in (NOTEBOOKS[0], NOTEBOOKS[6]):  # the second reads the packaged tables
        run(python.with_name("jupyter-execute"), f"book/{chapter.name}", cwd=tmp_path)
    run(command, "clean", "sample", "-o", "out.edf", "--plot", cwd=tmp_path)
    report = "import ecgbw; print(ecgbw.__file__, ecgbw.load('out.edf'))"
    said = run(python, "-c", report, cwd=tmp_path)
    assert "site-packages" in said and "300 s at 360 Hz" in said and (tmp_path / "out.png").exists()
