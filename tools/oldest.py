"""``make test-oldest``: install every dependency at its lower bound, and test the book on that."""

import subprocess
import sys
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).parents[1]
FOLDER = ROOT / "build" / "oldest"
# Not dependencies of ours, but the kernel that comes with ipywidgets 7 where that is still in use.
KERNEL = ["ipykernel==6.17.1", "ipython==7.34.0"]
TEST_TOOLS = ["hypothesis", "nbclient", "nbval", "playwright", "pytest-xdist"]
TESTS = ["chapters", "contract", "live", "show", "workbench"]


def lower_bounds() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    return [dependency.replace(">=", "==") for dependency in project["dependencies"]]


def run(*arguments: str) -> None:
    if code := subprocess.run([FOLDER / "bin" / "python", "-m", *arguments], cwd=ROOT).returncode:
        sys.exit(code)


if __name__ == "__main__":
    venv.create(FOLDER, with_pip=True)
    run("pip", "install", "--quiet", "--editable", ".", *lower_bounds(), *KERNEL, *TEST_TOOLS)
    files = [f"tests/test_{name}.py" for name in TESTS]
    run("pytest", "-n", "2", "--dist", "loadscope", "--nbval-lax", "notebooks", *files)
    run("pytest", "tests/test_browser.py")
