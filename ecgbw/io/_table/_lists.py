"""Refuse text whose samples lie in lists: JSON, YAML, and tables with a recording in one cell.

Read as a table, such text would give leads laid end to end, or dates among the samples. No
argument mends that, so these errors offer none.
"""

import re

from .._channel import Unreadable

JSON = (
    "it is JSON, which has no one layout for an ECG. Convert it in Python, with your file's own "
    "keys and rate: x = json.loads(pathlib.Path(IN).read_bytes())['samples']; "
    "numpy.savez(OUT, ecg=numpy.array(x, float), fs=RATE). If each line has the next samples, "
    "take x = pandas.read_json(IN, lines=True)['samples'].explode()"
)
YAML = (
    "it is YAML, which has no one layout for an ECG. Convert it in Python, with your file's own "
    "key and rate: numpy.savez(OUT, ecg=yaml.safe_load(open(IN))['samples'], fs=RATE)"
)
COPY_OUT = (
    "Copy one lead's samples, and nothing else, into a text file: on one line, or one to a line."
)
IN_A_CELL = f"its samples lie in a list with other fields beside it, as if in one cell. {COPY_OUT}"
FEWEST_IN_A_LIST = 8  # numbers: a date with its time has up to seven
_LIST = re.compile(rf"(?:(?<![\w.])-?\d[\d.eE+-]*+[\s,;|'\"]++){{{FEWEST_IN_A_LIST - 1},}}-?\d")
# How JSON opens. JavaScript may put comments and a variable's name before it.
_COMMENTS = r"((//|#).*\s*)*+"
_OBJECT = r"""([\w .]+=\s*)?\{\s*(["']|\w+\s*:)"""
_ARRAY = r"""\[\s*([\[{"']|([\d.eE+-]+|null|NaN)\s*,)"""


def is_json(lines: list[str]) -> bool:
    """Whether the first lines of a file are JSON, or Python's way of printing the same."""
    text = "".join(lines).strip()
    if not re.match(rf"{_COMMENTS}({_OBJECT}|{_ARRAY})", text):
        return False
    # A table may have a header in JSON. Then every bracket is closed, and plain rows follow.
    is_open = sum(map(text.count, "[{")) > sum(map(text.count, "]}"))
    return is_open or text.rstrip(",").endswith(("]", "}"))


def is_yaml(lines: list[str]) -> bool:
    """Whether most lines are items of a list, each a dash and a number."""
    return sum(bool(re.match(r"\s*(- +)+-?\d", line)) for line in lines) > len(lines) / 2


def check_cells(rows: list[list[str]]) -> None:
    """Refuse a table that has more numbers in lists than it has rows."""
    # Near the top, a key and its value may be a preamble's, such as the weights of a filter.
    rows = [cells for i, cells in enumerate(rows) if len(cells) > 2 or i >= len(rows) // 10]
    in_brackets = re.findall(r"[\[({][^\])}\n]*", "\n".join(map(",".join, rows)))
    texts = [cell for cells in rows for cell in cells if len(cell) > FEWEST_IN_A_LIST] + in_brackets
    lists = _LIST.findall("\0".join(texts))
    if len(re.findall(r"[\d.]+", " ".join(lists))) > len(rows):
        raise Unreadable(IN_A_CELL)
