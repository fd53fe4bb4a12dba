"""The HTML page, in a real browser, and the thinning that keeps it light."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

from backlit_model.waveform import SECOND, US, Line, Stimulus
from backlit_sim.report.as_html import write_html
from backlit_sim.report.lanes import Steps, lanes, thinned
from backlit_sim.report.marks import marks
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
    page, requests, errors = browser.new_page(), [], []
    url = (tmp_path / "page.html").as_uri()
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error.message))
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))

    def go(width=1200, height=900):
        page.set_viewport_size({"width": width, "height": height})
        page.goto(url)
        page.wait_for_selector(".scatterlayer .js-line", state="attached")
        return page

    yield go
    page.close()
    assert (requests, errors) == ([url], [])


def view(page):
    return page.evaluate("document.getElementById('plot').layout.xaxis.range")


def zoom(page, begin, end):
    page.evaluate("range => Plotly.relayout('plot', {'xaxis.range': range}).then(() => {})", [begin, end])


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def drawn(page, name):
    """The times and values of the last trace with this name, in the axis's unit."""
    trace = page.evaluate(
        "name => (({x, y}) => [x, y])(document.getElementById('plot').data.findLast(t => t.name === name))",
        name,
    )
    return [(time, value) for time, value in zip(*trace, strict=True) if time is not None]


def edges_in_view(page, pin):
    begin, end = view(page)
    return {time for time, _ in drawn(page, pin) if begin <= time <= end}


def is_tinted(page, severity, times):
    """Each rectangle has five corners, from its beginning round to its beginning."""
    corners = np.array([time for time, _ in drawn(page, f"{severity} tint")]).reshape(-1, 5)
    rectangle = corners[:, 0].searchsorted(times, "right") - 1
    return (rectangle >= 0) & (times <= corners[rectangle, 1])


def point_at(page, time):
    """Move the pointer to this time in the lanes, and give the lines that the page shows there."""
    (begin, end), lane = view(page), page.locator(".nsewdrag >> nth=1").bounding_box()
    page.mouse.move(
        lane["x"] + lane["width"] * (time - begin) / (end - begin), lane["y"] + lane["height"] / 2
    )
    return page.inner_text("#readout").splitlines()


def focus_is_in_sight(page):
    return page.evaluate(
        """() => {
            const { x, y, width, height } = document.activeElement.getBoundingClientRect();
            return document.elementFromPoint(x + width / 2, y + height / 2) === document.activeElement;
        }"""
    )


def long_capture():
    """An hour's rest, and then 500 stretched lows in two stretches, with one bad mode pulse among them."""
    good, bad = [10, 10, 10, 10, 10, 5000], [10, 10, 59.69, 10, 10, 5000]
    return dc(100, 3600e6, *bad * 86, 250, 5000, *bad * 164, *good * 250, *bad * 250)


@in_browser
@pytest.mark.slow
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
    mark = page.locator(".xy .point").bounding_box()
    x, y = mark["x"] + mark["width"] / 2, mark["y"] + mark["height"] / 2
    page.mouse.move(x, y)
    page.wait_for_selector(".hovertext")
    page.mouse.click(x, y)
    page.wait_for_selector(".kind.chosen")
    assert view(page) == pulse

    # A drag in the lowest lane zooms the axis that all lanes share.
    page.mouse.move(300, 380)
    page.mouse.down()
    page.mouse.move(600, 380, steps=3)
    page.mouse.up()
    page.wait_for_function(f"document.getElementById('plot').layout.xaxis.range[1] < {end}")
    assert page.evaluate("document.getElementById('plot').data.every(trace => !trace.xaxis)")


@in_browser
@pytest.mark.slow
def test_a_long_capture_is_grouped_marked_stepped_through_and_measured(tmp_path, visit):
    report = built("mic2844a", long_capture())
    write_html(report, tmp_path / "page.html")
    page = visit()
    assert texts(page, ".kind .rule") == ["t_PROG_LOW", "t_MODE"]
    assert texts(page, ".kind .badge") == ["500 errors", "1 error"]

    zoom(page, 3599.9, 3604)
    times = report.findings.time / SECOND
    assert is_tinted(page, "error", times).all()
    assert not is_tinted(page, "error", np.linspace(times[250] + 0.02, times[251] - 0.02)).any()

    page.click("text=t_MODE")
    assert page.inner_text("#place").startswith("87 of 501")
    for go, number in [("n", 88), ("ArrowRight", 89), ("p", 88), ("ArrowLeft", 87)]:
        page.keyboard.press(go)
        assert page.inner_text("#place").startswith(f"{number} of 501")
    page.click("#previous")
    page.click("#previous")
    page.click("#next")
    assert page.inner_text("#place").startswith("86 of 501")

    # Just before the low ends, the nearest change is the rise. The pointer is still on the low.
    time = times[85] + 55e-6
    at, pin, *_ = point_at(page, time)
    assert float(at.removesuffix(" s")) == pytest.approx(time, abs=0.5e-6, rel=0)
    assert pin == "DC: low for 59.69 µs"
    assert point_at(page, time + 10e-6)[1] == "DC: high for 10 µs"

    # The ends of the list are not passed, and a zoom of the user's own is gone on from.
    page.click("#whole")
    for go, number in [("p", 501), ("n", 501)]:
        page.keyboard.press(go)
        assert page.inner_text("#place").startswith(f"{number} of 501")
    zoom(page, times[250] + 0.1, times[250] + 0.2)
    page.keyboard.press("n")
    assert page.inner_text("#place").startswith("252 of 501")


@in_browser
@pytest.mark.slow
def test_on_a_small_screen_the_text_wraps_and_the_list_keeps_its_place_and_focus(tmp_path, visit):
    write_html(built("mic2844a", long_capture()), tmp_path / "page.html")
    page = visit(width=400, height=650)
    assert page.evaluate("document.documentElement.scrollWidth") == 400
    for message in page.locator(".first p").all():
        assert message.evaluate(
            "p => p.scrollWidth <= p.clientWidth && p.getBoundingClientRect().right <= 400"
        )

    page.click("summary")
    late = page.locator(".repeats button >> nth=300")
    late.evaluate("button => button.scrollIntoView({block: 'end'})")
    place = late.bounding_box()
    late.click()
    assert page.inner_text("#place").startswith("302 of 501")
    assert late.bounding_box() == place
    assert page.locator("#plot").bounding_box()["y"] >= 0

    page.locator("[data-from] button >> nth=20").focus()
    for key in ["Shift+Tab"] * 22 + ["p"] * 3:
        page.keyboard.press(key)
        assert focus_is_in_sight(page)


@in_browser
@pytest.mark.slow
def test_the_page_of_a_pump_after_slow_pwm(check, tmp_path, visit):
    text = "pwm main 80Hz 50% 75ms\nlow main 15ms\nhigh main 5ms"
    check("adm8846", text, "--html", tmp_path / "page.html")
    page = visit()
    assert [point_at(page, time)[2:] for time in (50, 87, 92)] == [
        ["Pump: 1.5× for at least 83.75 ms", "LED mA: 10 for at least 75 ms"],
        ["Pump: off for 6.25 ms", "LED mA: 0 for 15 ms"],
        ["Pump: 1.5× for at least 5 ms", "LED mA: 20 for at least 5 ms"],
    ]
    page.click("text=pump off")
    begin, end = view(page)
    assert 60 < begin < 68.75 < 83.75 < end < 92


@in_browser
@pytest.mark.slow
def test_two_million_edges_stay_light_and_exact_round_each_mark(tmp_path, visit):
    widths = np.full(2_000_000, 10 * US)
    widths[1001:400_000:20] = widths[1002:400_000:20] = 2 * US
    widths[1_500_000] = 20_000 * US
    edges = widths.cumsum()
    pins = {"ctrl1": Line(), "ctrl2": Line(False, edges)}
    report = built("adm8846", Stimulus(0, int(edges[-1]) + US, pins))
    write_html(report, tmp_path / "page.html")
    assert (tmp_path / "page.html").stat().st_size < 7e6  # of which plotly is 4.8
    page = visit()
    assert texts(page, ".annotation-text") == ["CTRL2", "Pump", "LED mA"]
    assert texts(page, ".kind .badge") == ["19,950 errors", "1 warning"]
    assert is_tinted(page, "error", report.findings.time[:-1] / SECOND).all()
    assert page.is_visible("#bands") and page.is_visible("#crowds")

    page.click("#findings >> text=t_CP")
    page.click("#previous")
    number = int(page.inner_text("#place").split()[0].replace(",", ""))
    fault = edges.searchsorted(report.findings.time[number - 1])
    assert set(edges[fault - 1 : fault + 4] / SECOND) <= edges_in_view(page, "CTRL2")
    zoom(page, *edges[[1_499_996, 1_499_999]] / SECOND)
    assert set(edges[1_499_996:1_500_000] / SECOND) == edges_in_view(page, "CTRL2")


@in_browser
@pytest.mark.slow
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
    time = np.where(rng.random(300_000) < 0.001, 3_000_000, rng.integers(1, 200, 300_000)).cumsum()
    value, end = rng.integers(0, 49, len(time)).astype(np.float32), int(time[-1]) + 5
    bounds, least, most = thinned(Steps("", time, value), end, time[[0, 50_000]])
    assert len(least) < 45_000
    assert (bounds[0], bounds[-1]) == (time[0], end)
    step = bounds.searchsorted(time, "right") - 1
    assert ((least[step] <= value) & (value <= most[step])).all()
    assert (least == most)[step[49_990:50_010]].all()


def test_every_finding_lies_in_a_mark_and_no_mark_spans_a_clean_stretch():
    crowd = [10, 10, 60, 10, 10, 300] * 15_000
    findings = built("mic2844a", dc(100, 1000, *crowd, 250, 5e6, *crowd, 250, 1000)).findings
    marked = marks(findings)
    assert len(marked) < 11_000
    assert sum(mark.findings for mark in marked) == len(findings) == 30_002
    assert [mark.number for mark in marked if mark.kind == 1] == [15_001, 30_002]
    begin, until = np.array([(mark.begin, mark.until) for mark in marked]).T
    assert (findings.time + findings.measured <= until[begin.searchsorted(findings.time, "right") - 1]).all()
    assert (until - begin).max() < 5000 * US


def test_the_current_of_a_pump_is_the_mean_over_each_period_and_nothing_in_a_pause():
    stimulus = ctrl(100, *[25, 75] * 3, 25, 20_075, 60_000, 1000, *[50, 50] * 3, 10)
    (steps,) = list(lanes(built("adm8843", stimulus)))[-1].traces
    time, milliamps, _ = thinned(steps, stimulus.end, np.empty(0, np.int64))
    assert (time / US).tolist() == [0, 100, 500, 20_500, 80_500, 81_500, 81_810]
    assert milliamps == pytest.approx([0, 5, 0, 20, 0, 10])


@pytest.mark.parametrize(
    ("chip", "text", "flags", "ending"),
    [
        ("mic2844a", "preset 44\nwait 2ms", "", "Count Down; 12 mA in each LED<"),
        ("aw9364", "high 1ms\nlow 5ms", "", "end: off; 0 mA in each LED<"),
        ("adm8843", "high sub\npwm main 1kHz 25% 9ms", "", "; 5 mA in FB1 FB2 FB3; 20 mA in FB4<"),
        ("adm8843", "high main 1ms", "", "; 20 mA in FB1 FB2 FB3<"),
        ("adm8843", "high main 1ms", "--vcc 1V", "gain 2×<"),
    ],
)
def test_the_end_row_gives_the_current_if_it_is_known(check, tmp_path, chip, text, flags, ending):
    check(chip, text, *flags.split(), "--html", tmp_path / "page.html")
    assert ending in (tmp_path / "page.html").read_text("utf-8")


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
