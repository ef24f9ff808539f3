"""The pages in headless Chromium."""

import pytest

from tests.runtime.presentation.report.browser import CHROMIUM, Browser
from tests.runtime.presentation.samples import AIR, TERM, ReadPage

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="no Chromium on the PATH")

MAP = "document.querySelector('.map .plot')"
# For each figure, whether any bar, marker or line takes up room on the screen.
INKED = """[...document.querySelectorAll('.plot')].map(plot =>
    [...plot.querySelectorAll('.point, .js-line')].some(mark => mark.getBoundingClientRect().height > 0))"""


@pytest.fixture(scope="module")
def browser():
    with Browser() as browser:
        yield browser


def centre(browser, element):
    box = browser.evaluate(f"{element}.getBoundingClientRect().toJSON()")
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def view(browser):
    """The left edge and the width of the first map, in km."""
    left, right = browser.evaluate(f"{MAP}.layout.xaxis.range")
    return left, right - left


@pytest.mark.parametrize("kind", ["run", "sweep", "sensitivity"])
def test_a_page_draws_on_a_phone_with_no_error_and_no_request(browser, study_pages, kind):
    page = study_pages[kind]
    browser.open(page, width=390)
    assert browser.evaluate(INKED) == [True] * len(ReadPage(page).figures)
    assert browser.evaluate("document.documentElement.scrollWidth") == 390
    assert browser.evaluate("window.hacked") is None
    assert browser.errors() == []
    assert browser.requests() == [page.as_uri()]


def test_a_phone_shows_every_column_of_a_simulation(browser, study_pages):
    browser.open(study_pages["run"], width=390)
    hidden = """[...document.querySelectorAll('.scroll')]
        .filter(table => table.textContent.includes('95% interval') && !table.closest('details'))
        .map(table => table.scrollWidth - table.clientWidth)"""
    assert set(browser.evaluate(hidden)) == {0}


def test_a_map_is_to_scale_tells_on_hover_pans_and_zooms(browser, awkward, awkward_folder):
    browser.open(awkward_folder / "report.html")
    assert all(browser.evaluate(INKED))
    words = browser.evaluate("document.body.textContent.replace(/\\s/g, '')")
    assert AIR.replace(" ", "") in words and TERM.replace(" ", "") in words
    assert browser.evaluate("document.querySelectorAll('.plot a, main img').length") == 0

    browser.evaluate(f"{MAP}.scrollIntoView({{block: 'center'}})")
    width, height, (bottom, top) = browser.evaluate(
        f"[{MAP}.clientWidth, {MAP}.clientHeight, {MAP}.layout.yaxis.range]"
    )
    left, span = view(browser)
    assert span / width == pytest.approx((top - bottom) / height, rel=0.01)
    pixels, text = browser.evaluate(
        "(bar => [bar.offsetWidth, bar.textContent])(document.querySelector('.scale'))"
    )
    assert pixels * span / width == pytest.approx(float(text.removesuffix(" km")), rel=0.02)

    x, y = centre(browser, f"{MAP}.querySelector('.scatterlayer .trace:last-child .point')")
    browser.mouse("mouseMoved", x, y)
    told = browser.wait_for(f"{MAP}.querySelector('.hovertext')?.textContent")
    sites = awkward.scenario.sites
    assert "Service level" in told
    assert any(f"{site} {name}" in told for site, name in zip(sites.ids, sites.names, strict=True))

    browser.mouse("mousePressed", x, y, button="left", clickCount=1)
    browser.mouse("mouseMoved", x + 100, y, button="left", buttons=1)
    browser.mouse("mouseReleased", x + 100, y, button="left")
    browser.wait_for(f"{MAP}.layout.xaxis.range[0] < {left - 0.01}")
    assert view(browser) == pytest.approx((left - 100 * span / width, span), rel=0.01)

    browser.wait_for("performance.now() - lastScroll > SCROLL_SETTLES_MS")
    browser.mouse("mouseWheel", x, y, deltaX=0, deltaY=-120)
    browser.wait_for(f"(([left, right]) => right - left)({MAP}.layout.xaxis.range) < {0.95 * span}")
    browser.evaluate("document.querySelector('[data-zoom=all]').click()")
    assert view(browser) == pytest.approx((left, span), rel=0.01)

    browser.evaluate("""document.querySelector('.map [data-layer="Demand"]').click()""")
    assert browser.evaluate(
        f"{MAP}.data.filter(trace => trace.visible === false).map(trace => trace.name)"
    ) == ["Demand"]
    assert browser.errors() == []
