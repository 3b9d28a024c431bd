"""Run the chapters and save their outputs: ``make notebooks``, or name some notebooks."""

import base64
import io
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from nbclient import NotebookClient
from nbformat import NotebookNode
from PIL import Image

from ecgbw.show._live import WIDGET

NOTEBOOKS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))
STAND_IN = "not on this computer"


def execute(notebook: NotebookNode) -> NotebookNode:
    """Run it in an empty folder, since chapter 08 leaves its results where it runs."""
    options = {"record_timing": False, "store_widget_state": False, "coalesce_streams": True}
    quiet = ["--log-level=ERROR"]
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        NotebookClient(notebook, timeout=600, extra_arguments=quiet, **options).execute(cwd=folder)
    return notebook


def has_stand_in(notebook: NotebookNode) -> bool:
    """Whether it ran without one of its real records."""
    outputs = (output for cell in notebook.cells for output in cell.get("outputs", []))
    return any(STAND_IN in o.get("data", {}).get("text/markdown", "").lower() for o in outputs)


def shrunk(png: str) -> str:
    """The same picture in 256 colours, which is a third of the size."""
    picture, smaller = Image.open(io.BytesIO(base64.b64decode(png))), io.BytesIO()
    picture.quantize(method=Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        smaller, "png", optimize=True
    )
    return base64.b64encode(smaller.getvalue()).decode()


def refresh(path: Path) -> None:
    notebook = execute(nbformat.read(path, 4))
    if has_stand_in(notebook):
        sys.exit(f"{path.name} lacks a real record, so it was not saved. Run ecgbw fetch.")
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if "image/png" in output.get("data", {}):
                output.data["image/png"] = shrunk(output.data["image/png"])
            if output.get("data", {}).pop(WIDGET, None):  # what stays is its picture and its words
                words = output.data["text/plain"].removeprefix("<live figure>").strip()
                still = f"*With a running kernel, this figure has controls.* {words}".strip()
                cell.outputs.append(
                    nbformat.v4.new_output("display_data", {"text/markdown": still})
                )
    notebook.metadata.language_info = {"name": "python"}
    nbformat.write(notebook, path)
    print(path.name)


if __name__ == "__main__":
    for path in [Path(name) for name in sys.argv[1:]] or NOTEBOOKS:
        refresh(path)
