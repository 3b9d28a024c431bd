"""Copy the chapters' verdicts into ``docs/papers.md``. ``make notebooks`` does this."""

import re
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from ecgbw import experiments
from ecgbw.experiments._claims._records import HEAVY, USUAL

from .refresh import NOTEBOOKS

PAGE = Path(__file__).parents[1] / "docs" / "papers.md"
TABLE = re.compile(r"(?m)(?:^\|.*\n)+")
# Each paper's method, at the setting that its verdicts use, and how the page names that.
SETTINGS = {
    ("kaiser", 0.5): "Kaiser filter",
    ("gradient", 0.2): "Gradient weights, 0.2 s",
    ("wavelet_packet", 8): "Wavelet packets, level 8",
    ("emd", 5): "EMD, five IMFs",
    ("emd", 6): "EMD, six IMFs",
    ("som", 0.3): "The map, reach 0.3 s",
}


def verdicts_of(notebook: NotebookNode) -> list[list[str]]:
    """For each claim: its words, the verdict under the paper's conditions, and where it holds."""
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    said = [output.get("data", {}).get("text/markdown", "") for output in outputs]
    (table,) = [text for text in said if text.startswith("| the claim |")]
    return [row.strip("| ").split(" | ") for row in table.splitlines()[2:]]


def _table(header: list[str], rows: list[list[str]], align: list[str]) -> str:
    return "".join(f"| {' | '.join(cells)} |\n" for cells in [header, align, *rows])


def _claims(path: Path) -> str:
    """A chapter's verdicts, with each claim linked to its experiment."""
    notebook = nbformat.read(path, 4)
    text = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    headings = re.findall(r"(?m)^#### (Claim .*)", text)
    rows = [
        [f"[{claim}](../notebooks/{path.name}#{heading.replace(' ', '-')})", *verdicts]
        for heading, (claim, *verdicts) in zip(headings, verdicts_of(notebook), strict=True)
    ]
    header = ["the claim", "under the paper's conditions", "where it holds beyond them"]
    return _table(header, rows, ["---"] * len(header))


def _side_by_side() -> str:
    """The median record's percentages for each method."""
    trial = ["method", "setting", "size"]
    left = experiments.table("wander_left").groupby(trial)[["recorded", "patients"]].median()
    kept = experiments.table("heights_kept").groupby(trial)[["R", "ST", "T"]].median()
    rows = []
    for key, name in SETTINGS.items():
        shares = [left.loc[*key, USUAL]["recorded"], *left.loc[*key, HEAVY], *kept.loc[*key, USUAL]]
        rows.append([name, *(f"{share:.0f}".replace("-", "−") for share in shares)])
    header = ["method", "usual wander left", "heavy wander left", "patients' wander left"]
    header += ["R wave kept", "ST deviation kept", "T wave kept"]
    return _table(header, rows, ["---"] + ["--:"] * (len(header) - 1))


def renewed_page() -> str:
    """The page with its own prose, and with each of its tables made afresh."""
    tables = iter([_side_by_side(), *map(_claims, NOTEBOOKS[1:6])])
    return TABLE.sub(lambda _: next(tables), PAGE.read_text(encoding="utf-8"))


if __name__ == "__main__":
    PAGE.write_text(renewed_page(), encoding="utf-8", newline="\n")
