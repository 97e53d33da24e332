"""Drives the report in a real browser."""

import re

import pytest

import tollflow

HOSTILE = "<script>alert(1)</script></script>长春"


@pytest.fixture
def page(browser, tmp_path):
    """A report on one straight road whose far half is a bottleneck. Nothing may be fetched or go wrong in it."""
    scenario = tollflow.Scenario.build(
        name=HOSTILE,
        cities=[{"name": HOSTILE, "x_km": 0, "y_km": 0}, {"name": "B", "x_km": 20, "y_km": 0}],
        junctions=[{"name": "J", "x_km": 15, "y_km": 0}],
        road_defaults={"one_way": True},
        roads=[{"from": HOSTILE, "to": "J", "length_km": 15, "lanes": 3}, {"from": "J", "to": "B", "length_km": 5}],
        demand={"rows": [{"from": HOSTILE, "to": "B", "start": "07:00", "end": "09:00", "trips": 10_000}]},
    )
    with pytest.MonkeyPatch.context() as patch:
        # Whether the machine has a Chinese font is beside the point here.
        patch.setattr("tollflow._results.warn", lambda messages: None)
        tollflow.compare(scenario, ["none", "predictive", "alinea"], seeds=2).write(tmp_path)
    address, trouble = (tmp_path / "report.html").as_uri(), []
    page = browser.new_page()
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url == address or trouble.append(request.url))
    page.goto(address)
    yield page
    assert trouble == []


def picture(page, side):
    return page.locator(f"#{side}-map").evaluate("canvas => canvas.toDataURL()")


def tip_at(page, side, share_of_width):
    box = page.locator(f"#{side}-map").bounding_box()
    page.locator(f"#{side}-map").hover(
        position={"x": 24 + share_of_width * (box["width"] - 48), "y": box["height"] / 2}
    )
    return page.locator("#tip").inner_text()


def test_the_slider_and_play_move_the_day(page):
    assert page.locator("h1").inner_text() == HOSTILE
    peak = picture(page, "left"), page.locator("#clock").inner_text()
    page.locator("#time").fill("0")
    start = page.locator("#clock").inner_text()
    assert picture(page, "left") != peak[0] and start < "07:30" < peak[1]
    page.click("#play")
    page.wait_for_function("document.getElementById('time').value > 1")
    page.get_by_role("button", name="Pause").click()
    assert page.locator("#clock").inner_text() > start and page.locator("#play").inner_text() == "Play"


def test_hovering_shows_a_roads_and_a_stations_figures(page):
    assert re.search(r"km of queue at \d+ km/h", tip_at(page, "left", 0.6))
    # Past the bottleneck, the flow is its 4,000 veh/h less the drop of a tenth.
    assert re.search(r"3,(59|60|61)\d veh/h leaving", tip_at(page, "left", 0.9))
    assert "no queue" in tip_at(page, "right", 0.6)
    assert re.match(re.escape(HOSTILE) + r"\n[1-9][\d,]+ vehicles waiting", tip_at(page, "right", 0))


def test_switching_the_regulator_and_zooming_redraw_the_map(page):
    left = picture(page, "left")
    assert picture(page, "right") != left
    page.select_option("#right", "none")
    assert picture(page, "right") == left
    page.click("#zoom-in")
    assert picture(page, "left") != left
    page.click("#zoom-reset")
    assert picture(page, "left") == left
