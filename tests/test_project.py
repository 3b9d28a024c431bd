"""Files that must stay in step with each other."""

import re
import tomllib
from pathlib import Path

import yaml
from refresh import NOTEBOOKS

from ecgbw.experiments._records import EVERYTHING
from ecgbw.show._explorer import RECORDS

ROOT = Path(__file__).parents[1]


def test_environment_yml_matches_pyproject():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    extras = {"pip", "--editable .", f"python{project['requires-python']}"}
    assert {*conda, *pip["pip"]} == {*project["dependencies"], *extras}
    assert all(">=" in dependency for dependency in project["dependencies"])


def test_fetch_gets_every_record_that_a_chapter_names():
    text = " ".join([*RECORDS, *(path.read_text(encoding="utf-8") for path in NOTEBOOKS)])
    assert set(re.findall(r"\b(?:mit|lu|qt|nst)db/\w+", text)) <= set(EVERYTHING)
