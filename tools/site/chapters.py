"""Run a chapter for the site. The result is kept until its code or the module changes."""

import hashlib
import shutil
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from ..refresh import execute, has_stand_in
from . import BUILD, HERE, ROOT

SETUP = """
import sys
sys.path.append({root!r})
from tools.site import kernel
kernel.take_over(get_ipython(), {folder!r})
"""


def folder_of(path: Path) -> Path:
    """It holds the chapter as it ran, and a folder of its figures."""
    return BUILD / "chapters" / path.stem


def _fingerprint(notebook: NotebookNode) -> str:
    digest = hashlib.sha256()
    drawing = [HERE / name for name in ("kernel.py", "stops.py", "prompts.toml", "describe.py")]
    for path in sorted([*ROOT.glob("ecgbw/**/*.py"), *ROOT.glob("data/results/*"), *drawing]):
        digest.update(path.read_bytes())
    for cell in notebook.cells:
        digest.update(cell.source.encode() * (cell.cell_type == "code") + b"\n")
    return digest.hexdigest()


def run(path: Path) -> NotebookNode:
    notebook, folder = nbformat.read(path, 4), folder_of(path)
    kept = folder / f"{_fingerprint(notebook)}.ipynb"
    if kept.exists() and not has_stand_in(earlier := nbformat.read(kept, 4)):
        for cell, then in zip(notebook.cells, earlier.cells):
            if cell.cell_type == "code":
                cell.outputs = then.outputs
        return notebook

    shutil.rmtree(folder, ignore_errors=True)
    figures = folder / path.name[:2]
    figures.mkdir(parents=True)
    setup = SETUP.format(root=str(ROOT), folder=str(figures))
    notebook.cells.insert(0, nbformat.v4.new_code_cell(setup))
    execute(notebook)
    del notebook.cells[0]
    nbformat.write(notebook, kept)
    print(f"{path.name}: {len(list(figures.iterdir()))} pictures", flush=True)
    return notebook
