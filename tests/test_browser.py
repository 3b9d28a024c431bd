"""The workbook as a reader meets it: in JupyterLab, in Chromium."""

import shutil

import lab
import pytest
from playwright.sync_api import expect
from refresh import NOTEBOOKS

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not lab.CHROMIUM, reason="needs chromium on PATH, or ECGBW_CHROMIUM"),
]


@pytest.fixture(scope="module")
def open_notebook(tmp_path_factory):
    folder = tmp_path_factory.mktemp("workbook")
    for path in NOTEBOOKS:
        shutil.copy(path, folder)
    with lab.jupyterlab(folder) as opener:
        yield opener


def test_moving_a_slider_changes_the_figure_and_nothing_else(open_notebook):
    page = open_notebook("00_start_here.ipynb")
    lab.run_all(page)
    explorer = lab.live_figures(page).nth(1)
    image, handle = explorer.locator("img"), explorer.locator(".noUi-handle").first
    image.scroll_into_view_if_needed()
    handle.focus()
    source, pixels, size = image.get_attribute("src"), image.screenshot(), explorer.bounding_box()
    handle.press("ArrowRight")
    expect(image).not_to_have_attribute("src", source, timeout=30_000)
    assert image.screenshot() != pixels
    assert explorer.bounding_box()["height"] == size["height"]
    expect(explorer).to_contain_text("shape error")
