"""Uses the workbench in a real browser, as a planner would, and checks its numbers against the command line."""

import json
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

import tollflow

EXAMPLES = Path(__file__).parents[2] / "examples"
PATIENCE_MS = 120_000
expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture
def page(browser, tmp_path):
    """The workbench of an empty folder, on a laptop's screen. It may fetch nothing from elsewhere."""
    with tollflow.serve(folder=tmp_path, open=False) as workbench:
        own, trouble = workbench.url.split("?")[0], []
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.set_default_timeout(PATIENCE_MS)
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: request.url.startswith(own) or trouble.append(request.url))
        page.goto(workbench.url)
        yield page
        page.close()
    assert trouble == []


def command_line(folder, *words):
    command = [sys.executable, "-m", "tollflow", *map(str, words), "--json"]
    return json.loads(subprocess.run(command, cwd=folder, check=True, capture_output=True).stdout)


def compared(folder, *words):
    standings = command_line(folder, *words, "--no-plots", "--out", "out")["regulators"]
    return [f"{standing['mean']['delay_veh_h']:,.0f}" for standing in standings]


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def set_days(page, days):
    page.fill("#days", str(days))
    page.locator("#days").press("Enter")


def expect_delays(page, delays):
    """The column of delays comes to show these, with no work left."""
    expect(page.locator("#results tbody td:nth-child(2)")).to_have_text(delays)
    expect(page.locator("#stop")).to_be_hidden()


def pick(page, name):
    page.fill("#find", name)
    page.locator("#find").press("Enter")


def test_a_spreadsheet_leads_to_a_downloaded_report(page, tmp_path):
    workbook = EXAMPLES / "spreadsheet/valley.xlsx"
    page.set_input_files("#files", workbook)
    press(page, "Open it")
    set_days(page, 3)
    page.get_by_label("alinea", exact=True).check()
    command_line(tmp_path, "import", workbook, "-o", "own.ron")
    delays = compared(tmp_path, "compare", "own.ron", "--regulators", "none,alinea", "--seeds", 3)
    expect_delays(page, delays)

    press(page, "Report and figures…")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the whole report").click()
    report = Path(download.value.path()).read_text()
    assert "<svg" in report and all(delay in report for delay in delays)
    page.wait_for_function("() => document.querySelector('.figures img').naturalWidth > 0")


def test_a_closed_lane_under_two_regulators_gives_what_its_command_gives(page, tmp_path):
    press(page, "jilin-holiday")
    set_days(page, 2)
    expect(page.locator("#name")).to_have_text("jilin-holiday")
    pick(page, "Changchun Southeast to Ring East")
    press(page, "Close lanes")
    expect(page.locator("#edits")).to_contain_text("1 lane closed on")
    for regulator in ["alinea", "gating"]:
        page.get_by_label(regulator, exact=True).check()

    press(page, "Command…")
    press(page, "Save")
    command = shlex.split(page.locator("#dialog pre").inner_text())
    press(page, "Close")
    changed = compared(tmp_path, *command[1:])
    unchanged = compared(tmp_path, "compare", "jilin-holiday", "--regulators", "none", "--seeds", 2)
    assert len(changed) == 3 and changed[0] != unchanged[0]
    expect_delays(page, unchanged + changed)
    expect(page.locator("#results")).to_contain_text("Who pays")


def test_the_example_detectors_are_fitted(page, tmp_path):
    readings, stations = EXAMPLES / "detectors/readings.csv", EXAMPLES / "detectors/stations.csv"
    page.set_input_files("#files", [stations, readings])
    page.get_by_label("Day", exact=True).fill("1999-01-01")
    press(page, "Fit to detectors")
    expect(page.locator("#dialog .error")).to_contain_text("no readings on 1999-01-01")
    expect(page.locator(".mends")).to_have_text("Day")

    page.get_by_label("Day", exact=True).fill("")
    press(page, "Fit to detectors")
    expect(page.locator("#dialog")).to_contain_text("between D6 and D7")
    press(page, "Open it")
    set_days(page, 1)
    command_line(tmp_path, "fit", readings, "--stations", stations, "-o", "own.ron")
    expect_delays(page, compared(tmp_path, "compare", "own.ron", "--regulators", "none", "--seeds", 1))


def test_undo_and_a_reload_lose_nothing_and_names_stay_text(page, tmp_path):
    name = '<img src=x onerror="alert(1)">'
    press(page, "ramp-merge")
    set_days(page, 1)
    flags = ["compare", "ramp-merge", "--regulators", "none", "--seeds", 1]
    usual, busier = compared(tmp_path, *flags), compared(tmp_path, *flags, "--scale", 1.1)
    page.fill("#scale", "1.1")
    expect_delays(page, busier)
    page.fill("#variant-name", name)
    press(page, "Keep")

    page.reload()
    expect_delays(page, busier)
    page.keyboard.press("Control+z")
    expect_delays(page, usual)
    page.select_option("#against", label=name)
    expect_delays(page, busier + usual)
    expect(page.locator("#results tbody th").first).to_have_text(name)
