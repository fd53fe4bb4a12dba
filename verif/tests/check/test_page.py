"""The HTML page, in a real browser, and the thinning that keeps it light."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

from backlit_model.waveform import US, Line, Stimulus
from backlit_sim.report.as_html import write_html
from backlit_sim.report.lanes import Steps, lanes, thinned
from tests.check.waves import INTERRUPTED, built, ctrl, dc, vcd

in_browser = pytest.mark.needs("chromium")


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))))
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def visit(browser, tmp_path):
    """Open page.html. It must ask for nothing else, and log no error."""
    page, requests, errors = browser.new_page(viewport={"width": 1200, "height": 900}), [], []
    url = (tmp_path / "page.html").as_uri()
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error.message))
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))

    def go():
        page.goto(url)
        page.wait_for_selector(".scatterlayer .js-line", state="attached")
        return page

    yield go
    page.close()
    assert (requests, errors) == ([url], [])


def view(page):
    return page.evaluate("document.getElementById('plot').layout.xaxis.range")


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def edges_in_view(page):
    """The times of the first lane's exact points."""
    begin, end = view(page)
    times = page.evaluate("document.getElementById('plot').data.find(trace => trace.hovertemplate).x")
    return [time for time in times if time is not None and begin <= time <= end]


@in_browser
def test_a_finding_is_one_click_from_its_pulse(check, tmp_path, visit):
    assert check("mic2844a", vcd(*INTERRUPTED), "--html", tmp_path / "page.html").status == 1
    page = visit()
    whole = [0, 10.36569]
    assert view(page) == whole
    assert texts(page, ".annotation-text") == ["DC", "Level", "LED mA"]
    assert "59.7 µs" in page.inner_text("#findings")

    page.click("#findings button")
    begin, end = pulse = view(page)
    assert 4.9 < begin < 5.146 < 5.2057 < end < 5.5
    assert "t_PROG_LOW: 59.7 µs" in texts(page, ".annotation-text")
    page.wait_for_function("document.querySelectorAll('.textpoint').length === 12")
    assert texts(page, ".textpoint") == [str(level) for level in range(48, 36, -1)]

    page.click("#whole")
    assert view(page) == whole
    mark = page.locator(".scatterlayer .point").bounding_box()
    x, y = mark["x"] + mark["width"] / 2, mark["y"] + mark["height"] / 2
    page.mouse.move(x, y)
    page.wait_for_selector(".hovertext")
    page.mouse.click(x, y)
    page.wait_for_selector("tr.chosen")
    assert view(page) == pulse

    # A drag in the lowest lane zooms the axis that all lanes share.
    page.mouse.move(300, 380)
    page.mouse.down()
    page.mouse.move(600, 380, steps=3)
    page.mouse.up()
    page.wait_for_function(f"document.getElementById('plot').layout.xaxis.range[1] < {end}")
    assert page.evaluate("document.getElementById('plot').data.every(trace => !trace.xaxis)")


@in_browser
def test_two_million_edges_stay_light_and_exact_round_each_finding(tmp_path, visit):
    widths = np.full(2_000_000, 10 * US)
    widths[1001:400_000:1000] = widths[1002:400_000:1000] = 2 * US
    widths[1_500_000] = 20_000 * US
    edges = widths.cumsum()
    pins = {"ctrl1": Line(), "ctrl2": Line(False, edges)}
    write_html(built("adm8846", Stimulus(0, int(edges[-1]) + US, pins)), tmp_path / "page.html")
    assert (tmp_path / "page.html").stat().st_size < 7e6  # of which plotly is 4.8
    page = visit()
    assert texts(page, ".annotation-text") == ["CTRL2", "Pump", "LED mA"]
    assert page.locator("[data-finding]").count() == 100
    assert page.is_visible("#bands")

    page.click("tr:has-text('t_CP') >> nth=0")
    assert set(edges[1_499_990:1_500_010] / 1e12) <= set(edges_in_view(page))


@in_browser
def test_users_text_stays_text(tmp_path, visit):
    text = "</script><img src=x><b>&amp; $plotly"
    result = built("mic2844a", dc(100, 1000, notes=(text,)))
    write_html(replace(result, source=text, closing=text), tmp_path / "page.html")
    page = visit()
    assert text in page.title()
    assert text in page.inner_text("h1")
    assert texts(page, "body > p") == [text, text]
    assert page.locator("img, b").count() == 0


@pytest.mark.parametrize("seed", range(3))
def test_thinning_never_misstates_a_value(seed):
    print(f"seed {seed}")
    rng = np.random.default_rng(seed)
    time = np.where(rng.random(100_000) < 0.001, 3_000_000, rng.integers(1, 200, 100_000)).cumsum()
    value, end = rng.integers(0, 49, len(time)).astype(np.float32), int(time[-1]) + 5
    line, bands = thinned(Steps("", time, value), end, time[[0, 50_000]])
    assert len(line) + len(bands) < 15_000

    whole = ~np.isnan(line[:-1, 0] + line[1:, 0])
    pieces = np.concatenate(
        (np.column_stack((line[:-1, 0], line[1:, 0], line[:-1, 1], line[:-1, 1]))[whole], bands)
    )
    begin, stop, least, most = pieces[pieces[:, 0].argsort()].T
    assert (begin[0], stop[-1]) == (time[0], end)
    assert (begin[1:] == stop[:-1]).all()
    piece = begin.searchsorted(time, "right") - 1
    assert ((least[piece] <= value) & (value <= most[piece])).all()
    assert (least == most)[piece[49_990:50_010]].all()


def test_the_current_of_a_pump_is_the_mean_over_each_period_and_nothing_in_a_pause():
    stimulus = ctrl(100, *[25, 75] * 3, 25, 20_075, 60_000, 1000, *[50, 50] * 3, 10)
    (steps,) = list(lanes(built("adm8843", stimulus)))[-1].traces
    line, _ = thinned(steps, stimulus.end, np.empty(0, np.int64))
    assert (line[:-1] / [US, 1]).ravel() == pytest.approx(
        [0, 0, 100, 5, 500, 0, 20_500, 20, 80_500, 0, 81_500, 10, 81_810, 10]
    )


@pytest.mark.parametrize(
    ("chip", "stimulus"), [("mic2844a", dc(0)), ("adm8843", ctrl(0)), ("adm8846", ctrl(9))]
)
def test_nothing_at_all_still_gives_a_page(tmp_path, chip, stimulus):
    write_html(built(chip, stimulus), tmp_path / "page.html")
    assert "No findings" in (tmp_path / "page.html").read_text("utf-8")


@pytest.mark.parametrize(("chip", "has_pwm"), [("mic2844a", True), ("adm8846", True), ("aw9364", False)])
def test_only_a_chip_with_pwm_has_its_current_called_a_mean(check, tmp_path, chip, has_pwm):
    check(chip, "wait 1ms", "--html", tmp_path / "page.html")
    assert ("PWM period" in (tmp_path / "page.html").read_text("utf-8")) == has_pwm
