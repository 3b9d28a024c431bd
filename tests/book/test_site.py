"""The site as `make site` leaves it: its files, and its pages in Chromium."""

import ast
import html
import json
import re
import threading
from collections import defaultdict
from functools import cache, partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urljoin, urlsplit

import nbformat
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


def test_it_is_under_70_mb_and_has_each_notebook_as_it_is():
    assert sum(path.stat().st_size for path in SITE.rglob("*") if path.is_file()) < 70e6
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
    prose = re.sub(r"<b>Hint</b>.*?</details>", "", prose)  # plain text, in which ** is a power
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


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_every_control_changes_the_picture_at_some_setting(chapter):
    """If one acts only with another, `tools/site/prompts.toml` must have the two drawn together."""
    idle = []
    for number, figure in enumerate(live_figures(SITE / chapter), 1):
        for i, control in enumerate(figure["controls"]):
            pictures = defaultdict(set)  # for each setting of the other controls
            for frame in figure["frames"]:
                pictures[(*frame["at"][:i], *frame["at"][i + 1 :])].add(frame["src"])
            if max(map(len, pictures.values())) == 1:
                idle.append(f"live figure {number}: {control['label']}")
    assert idle == []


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


def wavelet_figure(page):
    """Chapter 03's recipe, which has both lists and sliders."""
    figure = page.locator(".live", has=page.get_by_label("its peak (mV)"))
    figure.locator("img").scroll_into_view_if_needed()
    return figure


def expect_frame(figure, reads):
    """The controls read this, and the picture and the caption are those drawn for it."""
    data = json.loads(figure.locator("script").text_content())
    (frame,) = [frame for frame in data["frames"] if frame["reads"] == reads]
    expect(figure.locator("img")).to_have_attribute("src", frame["src"])
    expect(figure.locator("img")).to_have_css("opacity", "1")
    expect(figure.locator(".says")).to_be_visible()
    expect(figure.locator(".wait")).to_be_hidden()
    assert figure.locator(".says").inner_html() == html.unescape(frame["caption"])
    for control, stop, words in zip(data["controls"], frame["at"], reads):
        shown = figure.get_by_label(control["label"], exact=True)
        expect(shown).to_have_value(words if control["options"] else str(stop))
        if not control["options"]:
            expect(shown).to_have_attribute("aria-valuetext", words)


START = ["B0", "1", "8", "db4"]  # the drift, its peak, the level and the wavelet
HAAR, HAAR_AT_9 = [*START[:3], "haar"], [*START[:2], "9", "haar"]


def test_a_slider_changes_the_figure_and_fetches_only_that_frame(page):
    fetched = set()
    page.on("request", lambda request: "/figures/" in request.url and fetched.add(request.url))
    page.goto(CHAPTERS[3])
    figure = wavelet_figure(page)
    image, slider = figure.locator("img"), figure.get_by_label("its peak (mV)")
    slider.scroll_into_view_if_needed()
    page.wait_for_load_state("networkidle")
    pixels, source, lesson = image.screenshot(), *map(image.get_attribute, ("src", "data-lesson"))
    before = set(fetched)
    assert len(before) < 15
    slider.click(position={"x": slider.bounding_box()["width"] - 2, "y": 5})
    expect_frame(figure, [START[0], "3", *START[2:]])
    assert image.screenshot() != pixels and image.get_attribute("src") != source
    assert len(fetched - before) == 1
    assert image.get_attribute("alt").startswith(lesson) and "time" in image.get_attribute("alt")


def test_a_prompt_can_be_followed_and_a_control_that_is_put_back_is_told_of(page):
    page.goto(CHAPTERS[3])
    figure = wavelet_figure(page)
    figure.get_by_label("wavelet").select_option("haar")
    figure.get_by_label("level").press("End")
    expect_frame(figure, HAAR_AT_9)  # this pair was drawn together
    expect(figure.locator(".put-back")).to_be_empty()
    figure.get_by_label("its peak (mV)").press("Home")
    expect(figure.locator(".put-back")).to_contain_text("also sets wavelet to db4")


def test_a_move_that_changes_nothing_is_told_of(page):
    page.goto(CHAPTERS[1])
    figure = page.locator(".live", has=page.get_by_label("threshold (of max)"))
    source = figure.locator("img").get_attribute("src")
    figure.get_by_label("threshold (of max)").press("ArrowRight")  # it finds the same beats
    expect(figure.locator(".put-back")).to_contain_text("makes no difference")
    expect(figure.locator("img")).to_have_attribute("src", source)
    figure.get_by_label("threshold (of max)").press("End")
    expect(figure.locator("img")).not_to_have_attribute("src", source)
    expect(figure.locator(".put-back")).to_be_empty()


def leave_with_haar_at_9(page):
    page.goto(CHAPTERS[2])
    page.goto(CHAPTERS[3])
    figure = wavelet_figure(page)
    figure.get_by_label("wavelet").select_option("haar")
    figure.get_by_label("level").press("End")
    expect_frame(figure, HAAR_AT_9)
    page.evaluate("window.sameDocument = true")
    return figure


@pytest.mark.parametrize("way", ["back", "forward", "reload"])
def test_a_page_that_is_loaded_again_has_its_figure_as_it_was_left(page, way):
    figure = leave_with_haar_at_9(page)
    there_and_back = {
        "back": [partial(page.goto, CHAPTERS[4]), page.go_back],
        "forward": [page.go_back, page.go_forward],
        "reload": [page.reload],
    }
    for step in there_and_back[way]:
        step()
    assert not page.evaluate("window.sameDocument")
    expect_frame(figure, HAAR_AT_9)
    figure.get_by_label("level").press("ArrowLeft")  # it goes on from there
    expect_frame(figure, HAAR)
    page.goto(CHAPTERS[4])
    page.goto(CHAPTERS[3])  # a new visit starts where the text does
    expect_frame(figure, START)


def test_with_no_storage_back_shows_the_start_in_controls_and_picture_alike(page):
    # The theme has keys of its own, and its script would stop if those were refused too.
    refuse = "(key) => { if (key.includes('figure')) throw new DOMException(); return null }"
    page.add_init_script(f"Storage.prototype.getItem = Storage.prototype.setItem = {refuse}")
    figure = leave_with_haar_at_9(page)
    page.goto(CHAPTERS[4])
    page.go_back()
    expect_frame(figure, START)


def test_a_page_from_the_back_forward_cache_has_its_figure_as_it_was_left(browser):
    chromium, home = browser
    caching = chromium.browser_type.launch(
        executable_path=lab.CHROMIUM,
        args=lab.QUIET,
        ignore_default_args=["--disable-back-forward-cache"],
    )
    with caching:
        page = caching.new_page(base_url=home)
        figure = leave_with_haar_at_9(page)
        state = """() => [...document.querySelectorAll(".live :is(input, select, img, .says)")]
            .map((part) => part.value ?? part.src ?? part.textContent)"""
        left = page.evaluate(state)
        page.goto(CHAPTERS[4])
        page.go_back(wait_until="commit")  # such a page is not loaded, so there is no "load"
        assert page.evaluate("window.sameDocument")
        assert page.evaluate(state) == left
        expect_frame(figure, HAAR_AT_9)


def hold_pictures(page, figure):
    """The figure's other frames arrive only when the test continues these routes."""
    data, held = json.loads(figure.locator("script").text_content()), []
    others = {frame["src"] for frame in data["frames"]} - {data["frames"][data["start"]]["src"]}
    addresses = {urljoin(page.url, source) for source in others}
    page.route(lambda url: url in addresses, lambda route: held.append(route))
    return held


def test_a_slow_picture_says_so_and_hides_the_old_score(page):
    page.goto(CHAPTERS[3])
    figure = wavelet_figure(page)
    held = hold_pictures(page, figure)
    figure.get_by_label("wavelet").select_option("haar")
    expect(figure.locator(".says")).to_be_hidden()
    expect(figure.get_by_text("Loading")).to_be_visible()
    expect(figure.get_by_text("Loading")).to_be_in_viewport()
    expect(figure.locator("img")).not_to_have_css("opacity", "1")
    figure.get_by_label("level").press("End")
    with page.expect_request_finished(lambda request: request.url == held[0].request.url):
        held[0].continue_()  # no longer the picture that is wanted
    page.wait_for_timeout(300)  # milliseconds, in which it might wrongly be shown
    expect(figure.locator(".says")).to_be_hidden()
    held[1].continue_()
    expect_frame(figure, HAAR_AT_9)


def test_a_picture_that_fails_says_so_and_the_next_one_shows(page):
    page.goto(CHAPTERS[3])
    figure = wavelet_figure(page)
    page.wait_for_load_state("networkidle")
    page.route("**/figures/**", lambda route: route.abort())
    figure.get_by_label("wavelet").select_option("haar")
    expect(figure.get_by_text("could not be fetched")).to_be_visible()
    expect(figure.locator("img")).to_be_hidden()
    page.unroute("**/figures/**")
    figure.get_by_label("level").press("End")
    expect_frame(figure, HAAR_AT_9)
    expect(figure.locator("img")).to_be_visible()


def test_play_waits_for_a_slow_picture(page):
    page.goto(CHAPTERS[4])
    figure = page.locator(".live", has=page.get_by_role("button", name="Play"))
    figure.locator("img").scroll_into_view_if_needed()
    held = hold_pictures(page, figure)
    figure.get_by_role("button", name="Play").click()
    page.wait_for_timeout(2000)  # milliseconds: time for five frames
    assert len(held) == 1
    with page.expect_request("**/figures/**"):  # it goes on once that has come
        held[0].continue_()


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


def test_a_list_of_contents_is_at_hand_far_down_a_page(page):
    page.goto(CHAPTERS[1])
    page.locator("article h2").last.scroll_into_view_if_needed()
    button = page.get_by_role("button", name="Contents", exact=True)
    for heading in (page.locator("article h2").nth(1), page.locator("article h2").first):
        if page.viewport_size["width"] == PHONE:
            expect(button).to_be_in_viewport(ratio=1)
            search = page.locator(".bd-header-article .search-button__button")
            expect(search).to_be_in_viewport(ratio=1)  # the two share a line
            button.tap()
        else:
            expect(button).to_be_hidden()  # the list stands beside the text
        address = heading.locator(".headerlink").get_attribute("href")
        page.locator(f"nav.page-toc a[href='{address}']").click()
        expect(page.locator("dialog[open]")).to_have_count(0)
        expect(heading).to_be_in_viewport()


# For each table: whether it goes on beyond what shows of it, and whether a note says so.
TABLES = """() => [...document.querySelectorAll("article table")].map((table) => {
    let frame = table.parentElement;
    while (getComputedStyle(frame).overflowX == "visible") frame = frame.parentElement;
    const note = frame.previousElementSibling;
    return [
        table.getBoundingClientRect().width > frame.clientWidth + 1.5,
        !!note?.innerText.includes("sideways") && note.checkVisibility(),
    ];
})"""


def test_every_table_that_is_cut_says_so_and_no_other(page):
    cut = []
    for path in pages():
        page.goto(path.relative_to(SITE).as_posix())
        page.locator("article details").evaluate_all("all => all.forEach(e => e.open = true)")
        page.wait_for_function(f"({TABLES})().every(([cut, told]) => cut == told)", timeout=5e3)
        cut += [path for is_cut, _ in page.evaluate(TABLES) if is_cut]
    if page.viewport_size["width"] == PHONE:
        page.goto(cut[0].relative_to(SITE).as_posix())
        faded = page.locator(".more-to-the-right")
        expect(faded.first).not_to_have_css("mask-image", "none")
        faded.evaluate_all("all => all.forEach(e => e.scrollLeft = e.scrollWidth)")
        expect(faded).to_have_count(0)  # the last column can be read
        page.set_viewport_size({"width": LAPTOP, "height": 760})
        page.wait_for_function(f"({TABLES})().every(([cut, told]) => cut == told)", timeout=5e3)


def test_an_exercise_has_a_folded_hint_and_nothing_of_its_check(page):
    for path, chapter in zip(NOTEBOOKS, CHAPTERS):
        cells = nbformat.read(path, 4).cells
        sources = [cell.source for cell in cells if "exercise" in cell.metadata.get("tags", [])]
        page.goto(chapter)
        code = "".join(page.locator("article .cell_input").all_text_contents())
        assert not re.findall(r"show\.check\(|\bexercise_\d|checks of the exercises", code)
        hints = page.locator(".tag_exercise + details")
        expect(hints.locator("summary")).to_have_text(["Hint"] * len(sources))
        solutions = page.locator(".tag_exercise + details + details > summary")
        expect(solutions).to_contain_text(["Solution"] * len(sources))
        for hint, source in zip(hints.all(), sources):
            words = hint.locator("p")
            expect(words).to_be_hidden()
            hint.locator("summary").click()
            expect(words).to_be_visible()
            expect(words).to_have_text(
                ast.parse(source).body[-1].value.args[2].value.replace("`", "")
            )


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
