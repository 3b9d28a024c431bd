"""The site as `make site` leaves it: its files, and its pages in Chromium."""

import html
import json
import re
import threading
from functools import cache, partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urlsplit

import pytest
from PIL import Image
from playwright.sync_api import expect, sync_playwright

import ecgbw
from ecgbw import experiments, metrics, show, simulate, steps
from tools import lab
from tools.refresh import NOTEBOOKS
from tools.site import SITE

pytestmark = [
    pytest.mark.site,
    pytest.mark.skipif(not (SITE / "index.html").exists(), reason="run `make site` first"),
]
CHAPTERS = [f"notebooks/{path.stem}.html" for path in NOTEBOOKS]
LAPTOP, PHONE = 1366, 360


@cache
def text_of(path):
    return path.read_text(encoding="utf-8")


def pages():
    return [path for path in SITE.rglob("*.html") if "_static" not in path.parts]


def live_figures(path):
    found = re.findall(r'<script type="application/json">(.*?)</script>', text_of(path))
    return [json.loads(data) for data in found]


def test_it_is_under_60_mb_and_has_each_notebook_as_it_is():
    assert sum(path.stat().st_size for path in SITE.rglob("*") if path.is_file()) < 60e6
    for path, chapter in zip(NOTEBOOKS, CHAPTERS):
        assert (SITE / "downloads" / path.name).read_bytes() == path.read_bytes()
        assert f'href="../downloads/{path.name}" download' in text_of(SITE / chapter)


def test_every_link_and_every_frame_leads_somewhere():
    dead, count = [], 0
    for page in pages():
        links = re.findall(r'\s(?:href|src)="([^"]*)"', text_of(page))
        links += [frame["src"] for figure in live_figures(page) for frame in figure["frames"]]
        for link in map(urlsplit, map(html.unescape, links)):
            if link.scheme:
                continue
            count, target = count + 1, page.parent / unquote(link.path) if link.path else page
            if link.path.startswith("/") or not target.is_file():
                dead.append((page.name, link.path))
            elif link.fragment and f'id="{unquote(link.fragment)}"' not in text_of(target):
                dead.append((page.name, link.path, link.fragment))
    assert count > 2000 and dead == []


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_a_chapter_is_made_for_a_page(chapter):
    page = SITE / chapter
    article = text_of(page).split("<article")[1].split("</article>")[0]
    prose = re.sub(r"<(pre|script)\b.*?</\1>", "", article, flags=re.DOTALL)
    assert not re.findall(r"(?i)kernel|Run All|next cell|the cell|\$\$|&lt;!--|\*\*", prose)
    assert not re.findall(r"Not solved yet|live figure&gt;|Figure size|VBox|/tmp/", article)
    assert prose.count("<details><summary><b>Solution") >= 3
    assert prose.count("Drawn in advance") == len(live_figures(page)) > 0
    for figure in live_figures(page):
        assert all(c["options"] or 2 <= c["count"] <= 12 for c in figure["controls"])
        for i, control in enumerate(figure["controls"]):
            assert {frame["at"][i] for frame in figure["frames"]} == set(range(control["count"]))
    for source, alt, width in re.findall(r'<img src="(.*?)" alt="(.*?)" width="(\d+)"', article):
        assert Image.open(page.parent / source).width == 2 * int(width)
        assert len(alt.split()) > 8 and not re.search(r"\b(nan|inf|_child)", alt)
    assert article.count("<img") == article.count('loading="lazy"') > 3


def test_the_reference_has_every_public_name():
    page = text_of(SITE / "docs" / "reference.html")
    names = [f"ecgbw.baseline.{name}" for name in ecgbw.METHODS]
    for module in (ecgbw, simulate, metrics, steps, experiments, show):
        names += [f"{module.__name__}.{name}" for name in module.__all__]
    assert [name for name in names if f'id="{name}"' not in page] == []
    assert "The fastest wander to follow" in page


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def browser():
    if not lab.CHROMIUM:
        pytest.skip("needs chromium on PATH, or ECGBW_CHROMIUM")
    # Served from a folder below the root, as on most hosts.
    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=SITE.parent))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=lab.CHROMIUM, args=lab.QUIET)
        yield chromium, f"http://127.0.0.1:{server.server_port}/{SITE.name}/"
    server.shutdown()


@pytest.fixture(params=[LAPTOP, PHONE])
def page(browser, request):
    """It fails the test if a script breaks, a file is missing, or another host is asked."""
    (chromium, home), faults = browser, []
    size = {"width": request.param, "height": 760}
    page = chromium.new_page(viewport=size, base_url=home, has_touch=request.param == PHONE)
    page.route(
        lambda url: not url.startswith(home),
        lambda route: (faults.append(route.request.url), route.abort()),
    )
    page.on("pageerror", faults.append)
    page.on("response", lambda answer: answer.status >= 400 and faults.append(answer.url))
    yield page
    page.close()
    assert faults == []


def test_a_slider_changes_the_figure_and_fetches_only_that_frame(page):
    fetched = []
    page.on("request", lambda request: "/figures/" in request.url and fetched.append(request.url))
    page.goto(CHAPTERS[0])
    figure = page.locator(".live").first
    image, slider = figure.locator("img"), figure.get_by_label("cut-off (Hz)")
    image.scroll_into_view_if_needed()
    page.wait_for_load_state("networkidle")
    pixels, words, source = image.screenshot(), figure.inner_text(), image.get_attribute("src")
    assert len(fetched) < 15
    slider.click(position={"x": slider.bounding_box()["width"] - 2, "y": 5})
    expect(image).not_to_have_attribute("src", source)
    expect(slider).to_have_attribute("aria-valuetext", "2")
    assert image.screenshot() != pixels and figure.inner_text() != words
    figure.get_by_label("phase").select_option("zero phase")
    expect(slider).to_have_attribute("aria-valuetext", "2")  # this pair was drawn together
    assert len(set(fetched)) < 18
    expect(image).to_have_attribute("alt", re.compile("^A healthy beat before.* time"))


def test_a_prompt_can_be_followed_and_a_control_that_is_put_back_is_told_of(page):
    page.goto(CHAPTERS[0])
    figure = page.locator(".live").first
    cutoff, heart, order = map(figure.get_by_label, ("cut-off (Hz)", "heart rate (/min)", "order"))
    figure.get_by_label("phase").select_option("zero phase")
    cutoff.press("ArrowRight")
    heart.press("Home")
    expect(cutoff).to_have_attribute("aria-valuetext", "0.7")
    expect(figure.locator(".put-back")).to_be_empty()
    order.press("End")
    expect(figure.locator(".put-back")).to_contain_text("0.5, and heart rate (/min) to 60")


def test_play_runs_to_the_last_frame(page):
    page.goto(CHAPTERS[4])
    figure = page.locator(".live", has=page.get_by_role("button", name="Play"))
    figure.get_by_role("button", name="Play").click()
    expect(figure.locator("img")).to_have_attribute(
        "alt", re.compile("after 10 sifts"), timeout=9e3
    )


# What sticks out of the screen with no scroll bar of its own, or begins left of its edge.
OUT_OF_REACH = """() => {
    const scrolls = (e) => e && e.tagName != "ARTICLE"
        && (getComputedStyle(e).overflowX == "auto" || scrolls(e.parentElement));
    const parts = "img, svg, td, p, pre, select, input, .katex-html > *, .sig";
    return [...document.querySelectorAll(`article :is(${parts})`)].filter((e) => {
        const box = e.getBoundingClientRect(), wordy = e.matches(".wordy td");
        if (!e.checkVisibility() || !box.width || e.closest(".katex svg")) return false;
        return box.left < 0 || (box.right > innerWidth + 1 && (wordy || !scrolls(e)));
    }).map((e) => e.outerHTML.slice(0, 120));
}"""


def test_nothing_on_any_page_is_out_of_reach(page):
    for path in pages():
        page.goto(path.relative_to(SITE).as_posix())
        page.locator("article details").evaluate_all("all => all.forEach(e => e.open = true)")
        assert page.evaluate(OUT_OF_REACH) == [], path.name
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), path.name
    page.goto(CHAPTERS[2])
    assert page.locator("table.wordy", has_text="beyond them").count() == 1
    assert page.locator(".katex-display").count() > 1


def test_the_front_page_moves_and_search_finds_a_chapter(page):
    page.goto("index.html")
    drawing = page.locator(".idea svg")
    page.get_by_role("button", name="Pause").click()
    seen = set()
    for seconds in (0, 3, 7):
        drawing.evaluate(f"svg => svg.setCurrentTime({seconds})")
        seen.add(drawing.screenshot())
    assert len(seen) == 3
    page.get_by_role("button", name="Search").locator("visible=true").last.click()
    page.locator("dialog input[name=q]").fill("Einthoven")
    page.keyboard.press("Enter")
    expect(page.locator("#search-results")).to_contain_text("Twelve leads", timeout=15_000)
