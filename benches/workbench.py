#!/usr/bin/env python3
"""Times the workbench in headless Chromium: the first answer to a change, and the map's frames. It needs Playwright."""

import json
import shutil
import statistics
import subprocess

from playwright.sync_api import Page, sync_playwright

from project import TOLLFLOW, WORK, build, case, table

CHANGES = 9
# From a move of the demand slider to the frame in which its map and table stand.
ANSWER_MS = """value => new Promise(done => {
    const slider = document.getElementById("scale"), start = performance.now();
    slider.value = value;
    slider.dispatchEvent(new Event("input"));
    const look = () => document.body.classList.contains("stale")
        ? requestAnimationFrame(look)
        : requestAnimationFrame(() => done(performance.now() - start));
    requestAnimationFrame(look);
})"""
# Frames over three seconds. With `pans`, each also moves both maps.
FRAMES_A_SECOND = """pans => new Promise(done => {
    const start = performance.now();
    let frames = 0;
    const next = now => {
        const key = ++frames % 8 < 4 ? "ArrowLeft" : "ArrowRight";
        if (pans) document.getElementById("left-map").dispatchEvent(new KeyboardEvent("keydown", { key }));
        now - start < 3000 ? requestAnimationFrame(next) : done(1000 * frames / (now - start));
    };
    requestAnimationFrame(next);
})"""


def figures(page: Page, changes: int) -> list[str]:
    page.wait_for_selector("#results table")
    # Further days are being simulated when each change comes, as they would be.
    answers = []
    for change in range(changes):
        answers.append(page.evaluate(ANSWER_MS, str(0.99 - change / 100)) / 1000)
        page.wait_for_timeout(400)
    page.evaluate("() => document.getElementById('stop').click()")
    page.wait_for_timeout(1000)
    panning = page.evaluate(FRAMES_A_SECOND, True)
    page.click("#play")
    playing = page.evaluate(FRAMES_A_SECOND, False)
    return [f"{statistics.median(answers):.2f}", f"{max(answers):.2f}", f"{panning:.0f}", f"{playing:.0f}"]


def row(name: str, changes: int) -> list[str]:
    command = [str(TOLLFLOW), "serve", case(name).name, "--port", "0", "--no-open", "--json"]
    with subprocess.Popen(command, cwd=WORK, stdout=subprocess.PIPE) as server, sync_playwright() as playwright:
        try:
            assert server.stdout
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-quic"])
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.goto(json.loads(server.stdout.readline())["url"])
            return [name, *figures(page, changes)]
        finally:
            server.terminate()


def main() -> None:
    build()
    header = "case | first answer, median s | slowest s | frames a second, panning | playing"
    table(header, [row("province", CHANGES), row("nation", 1)])


if __name__ == "__main__":
    main()
