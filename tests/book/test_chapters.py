"""What nbval cannot see: the controls, the solutions, and the state of the saved files."""

import ast
import json
import re
from pathlib import Path

import nbformat
import pytest

from ecgbw.show._live import WIDGET
from tools import drive, verdicts
from tools.refresh import NOTEBOOKS, STAND_IN, execute

every_chapter = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
every_paper = pytest.mark.parametrize("path", NOTEBOOKS[1:6], ids=lambda path: path.stem)
DRIVER = Path(drive.__file__).read_text(encoding="utf-8") + "\ndrive_all()"
# Controls that act only together with another, which starts switched off.
MAY_BE_IDLE = {"scope", "basis", "its size (mV RMS)", "its frequency (Hz)"}
# This runs in the chapter's kernel.
AS_ZEROS = """
def as_zeros(right):  # A wrong answer of the right kind: zeros, or a function that returns them.
    if callable(right):
        return lambda *given, **named: as_zeros(right(*given, **named))
    return np.zeros(np.shape(right))
"""


def tagged(cell, tag):
    return tag in cell.metadata.get("tags", [])


def printed(cell):
    return "".join(output.get("text", "") for output in cell.outputs)


def marking_of(exercise):
    """The call of `show.check` with which an exercise ends."""
    return ast.parse(exercise.source).body[-1].value


@every_chapter
def test_an_exercise_shows_its_hint_and_keeps_its_check_folded_away(path):
    cells = nbformat.read(path, 4).cells
    checks = ""
    for cell in cells:
        if tagged(cell, "checks"):
            assert cell.metadata.jupyter.source_hidden
            checks += cell.source
        elif tagged(cell, "exercise"):
            _, is_right, hint = marking_of(cell).args
            assert f"def {is_right.id}(" in checks and isinstance(hint.value, str)


@every_chapter
def test_every_solution_is_right_and_every_control_works(path):
    notebook = nbformat.read(path, 4)
    cells, exercises, solved, spoilt = [nbformat.v4.new_code_cell(AS_ZEROS)], [], [], []
    for cell in notebook.cells:
        cells.append(cell)
        if tagged(cell, "exercise"):
            exercises.append(cell)
        elif tagged(cell, "solution"):
            code = re.findall(r"```python\n(.*?)```", cell.source, re.DOTALL)
            marking = marking_of(exercises[-1])
            solved.append(nbformat.v4.new_code_cell("\n".join([*code, ast.unparse(marking)])))
            marking.args[0] = ast.Call(ast.Name("as_zeros"), [marking.args[0]], [])
            spoilt.append(nbformat.v4.new_code_cell(ast.unparse(marking)))
            cells += [solved[-1], spoilt[-1]]
    notebook.cells = [*cells, nbformat.v4.new_code_cell(DRIVER)]
    execute(notebook)

    assert len(exercises) >= 3
    assert [printed(cell) for cell in exercises] == ["Not solved yet.\n"] * len(exercises)
    assert [printed(cell) for cell in solved] == ["Correct.\n"] * len(exercises)
    assert [printed(cell)[:10] for cell in spoilt] == ["Not quite."] * len(exercises)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert [o for o in outputs if o.output_type == "error" or o.get("name") == "stderr"] == []
    shown = sum("<live figure>" in o.get("data", {}).get("text/plain", "") for o in outputs)
    report = set(printed(notebook.cells[-1]).splitlines())
    assert shown and report - {f"idle: {name}" for name in MAY_BE_IDLE} == {f"driven: {shown}"}


@every_chapter
def test_the_saved_notebook_is_fit_to_read_without_a_kernel(path):
    notebook = nbformat.read(path, 4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    outputs = [output for cell in code for output in cell.outputs]
    text = json.dumps(
        [{k: v for k, v in o.get("data", o).items() if "image" not in k} for o in outputs]
    )
    assert not re.search(rf"{re.escape(WIDGET)}|{STAND_IN}|stderr|/(home|root|tmp|Users)/", text)
    assert "widgets" not in notebook.metadata and path.stat().st_size < 1.5e6


def prose(notebook):
    return "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")


@every_chapter
def test_a_folded_cell_opens_with_a_comment_which_is_the_line_that_shows(path):
    cells = nbformat.read(path, 4).cells
    folded = [cell for cell in cells if cell.metadata.get("jupyter", {}).get("source_hidden")]
    assert [cell.source for cell in folded if not cell.source.startswith("# ")] == []


@every_chapter
def test_every_figure_has_an_alternative_text(path):
    cells = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    figures = [c for c in cells if any("image/png" in o.get("data", {}) for o in c.outputs)]
    assert figures and [cell.source for cell in figures if not cell.metadata.get("alt")] == []


@every_paper
def test_a_papers_chapter_is_a_lesson_and_then_a_guide_to_the_paper(path):
    lesson, rest = prose(nbformat.read(path, 4)).split("\n## With the paper open\n")
    assert re.findall(r"(?m)^## (.*)", lesson)[-2:] == ["Take-aways", "Exercises"]
    assert "What to believe of the paper" in lesson and lesson.count("(pencil and paper)") >= 2

    guide = rest.split("### Reading along")[1].split("\n#")[0]
    rows = [line.strip("| ").split(" | ") for line in guide.splitlines() if line.startswith("|")]
    assert len(rows) > 2 and all(len(row) == 3 and "](" in row[1] for row in rows[2:])


@every_paper
def test_each_claim_has_an_experiment_a_label_a_range_and_a_count_of_records(path):
    notebook = nbformat.read(path, 4)
    rows = verdicts.verdicts_of(notebook)
    assert 3 <= len(rows) == prose(notebook).count("#### Claim ") <= 5
    for _, under, beyond in rows:
        assert re.match(r"\*\*(Reproduced|Not reproduced|Depends on|Cannot be tested)", under)
        assert not re.search(r"\*\*|^(Holds|Fails|Not tested)", beyond)
        assert re.search(r"(of|all|the) \d+ (\w+ )?records", f"{under} {beyond}")


def test_the_summary_of_the_claims_gives_the_chapters_verdicts():
    assert verdicts.PAGE.read_text(encoding="utf-8") == verdicts.renewed_page()
