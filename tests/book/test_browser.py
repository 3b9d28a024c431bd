"""The workbook as a reader meets it: in JupyterLab, in Chromium."""

import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import ecgbw
from ecgbw import simulate
from ecgbw._drawing._strip import INNER, LEFT
from ecgbw._drawing._style import WIDTH
from tools import lab

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not lab.CHROMIUM, reason="needs chromium on PATH, or ECGBW_CHROMIUM"),
]
HANDLE = ".noUi-handle, .ui-slider-handle"  # of a slider, in ipywidgets 8 and 7


@pytest.fixture(scope="module")
def open_notebook(tmp_path_factory):
    with lab.jupyterlab(tmp_path_factory.mktemp("workbook")) as opener:
        yield opener


@pytest.mark.smoke
def test_moving_a_slider_changes_the_figure_and_nothing_else(open_notebook):
    page = open_notebook("00_start_here.ipynb", height=lab.TALL)
    lab.run_all(page)
    explorer = lab.live_figures(page).nth(1)
    image, handle = explorer.locator("img"), explorer.locator(HANDLE).first
    image.scroll_into_view_if_needed()
    handle.focus()
    source, pixels, size = image.get_attribute("src"), image.screenshot(), explorer.bounding_box()
    handle.press("ArrowRight")
    expect(image).not_to_have_attribute("src", source, timeout=30_000)
    assert image.screenshot() != pixels
    assert explorer.bounding_box()["height"] == size["height"]
    expect(explorer).to_contain_text("shape error")


def test_a_chapter_fits_a_laptop_and_its_links_lead_to_their_headings(open_notebook):
    page = open_notebook("01_kaiser_wavelet_qrs.ipynb")
    guide = page.locator("table", has_text="what we had to assume")
    for text, heading in (("Step 2", "Step 2: differentiate"), ("Claim 4", "resembles the ECG")):
        for _ in range(2):  # JupyterLab guesses the height of cells that it has not yet drawn
            guide.get_by_role("link", name=text, exact=True).click()
            page.wait_for_timeout(1000)
        expect(page.locator("h3, h4", has_text=heading)).to_be_in_viewport(timeout=15_000)
    editors = page.locator(".jp-CodeCell .cm-scroller")
    hidden = editors.evaluate_all("all => all.map(e => e.scrollWidth - e.clientWidth)")
    assert len(hidden) > 10 and max(hidden) == 0
    expect(page.locator(".jp-InputPlaceholder").first).to_contain_text("# Figure")


def choose(bench, path):
    with bench.page.expect_file_chooser() as chooser:
        bench.get_by_role("button", name="Upload").click()
    chooser.value.set_files(path)


def download(bench, button, folder):
    with bench.page.expect_download(timeout=180_000) as arriving:
        bench.get_by_role("button", name=button).click()
    arriving.value.save_as(path := folder / arriving.value.suggested_filename)
    return path


@pytest.fixture
def bench(open_notebook):
    page = open_notebook("08_your_own_ecg.ipynb", height=lab.TALL)
    lab.run_all(page)
    yield lab.live_figures(page).first
    page.close()


def test_a_file_goes_up_is_explored_and_comes_down_corrected(bench, tmp_path):
    x = simulate.ecg(200, 250).signal + simulate.wander("breathing", 200, 250)
    np.savetxt(tmp_path / "mine.txt", x)
    choose(bench, tmp_path / "mine.txt")
    expect(bench).to_contain_text("does not state its sampling rate", timeout=30_000)
    bench.get_by_label("rate (Hz)").fill("250")
    bench.page.keyboard.press("Enter")
    expect(bench).to_contain_text("200 s at 250 Hz", timeout=30_000)

    overview = bench.locator("img.ecgbw-overview")
    across = overview.bounding_box()["width"] * (LEFT + 0.76 * INNER) / WIDTH  # 152 s
    overview.click(position={"x": across, "y": 60})
    expect(bench).to_contain_text(re.compile("From 0:02:2[67]"), timeout=30_000)
    bench.get_by_role("button", name="later").click()
    expect(bench).to_contain_text(re.compile("From 0:02:3[67]"), timeout=30_000)

    path = download(bench, "Download the leads", tmp_path)
    assert path.name == "mine_clean.csv"
    assert np.allclose(ecgbw.load(path).signal, ecgbw.remove_baseline(x, 250), atol=1e-5)
    beats = pd.read_csv(download(bench, "Download the beats", tmp_path))["sample"]
    assert list(beats) == list(ecgbw.detect_qrs(x, 250))


def test_200_mb_go_up_and_more_is_refused_without_blocking_the_next(bench, tmp_path):
    minute = simulate.ecg(60, 500).signal
    leads = np.tile(minute[:, None] + np.arange(12), (72, 1))  # 72 minutes of twelve leads
    np.savez(tmp_path / "large.npz", data=leads, fs=500)
    assert 200e6 < (tmp_path / "large.npz").stat().st_size < 200 * 2**20
    with open(tmp_path / "huge.csv", "wb") as file:
        file.truncate(201 * 2**20)
    ecgbw.save(ecgbw.Recording(minute, 500, "mV"), tmp_path / "small.csv")

    choose(bench, tmp_path / "large.npz")
    expect(bench).to_contain_text("4320 s at 500 Hz", timeout=180_000)
    back = ecgbw.load(download(bench, "Download the leads", tmp_path), lead="all")  # many pieces
    assert back.signal.shape == leads.shape and np.ptp(back.signal[-1000:], axis=1).max() < 0.01
    choose(bench, tmp_path / "small.csv")
    expect(bench).to_contain_text(", 60 s at 500 Hz", timeout=30_000)
    download(bench, "Download the leads", tmp_path)
    expect(bench).to_contain_text("Save small_clean.csv again")
    choose(bench, tmp_path / "huge.csv")
    expect(bench).to_contain_text("at most 200 MB", timeout=30_000)
    expect(bench).not_to_contain_text("small_clean.csv")
    choose(bench, tmp_path / "small.csv")
    expect(bench).to_contain_text(", 60 s at 500 Hz", timeout=30_000)
