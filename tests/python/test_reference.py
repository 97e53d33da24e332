"""The expected values that tests rely on are what the reference scripts give."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

TESTS = Path(__file__).parents[1]


def printed_by(script, case):
    words = [sys.executable, TESTS / "reference" / script, TESTS / "cases" / case]
    return json.loads(subprocess.run(words, check=True, capture_output=True).stdout)


@pytest.mark.parametrize("case", ["bottleneck", "spillback", "merge", "corridor"])
def test_the_stored_fluid_answers_are_the_reference_models(case):
    stored = json.loads((TESTS / "cases" / case / "expected.json").read_text())["kinematic_wave"]
    made = printed_by("fluid.py", case)["kinematic_wave"]
    assert made["ttt_veh_h"] == pytest.approx(stored["ttt_veh_h"], abs=0.5)
    assert made["od_delay_veh_h"] == pytest.approx(stored["od_delay_veh_h"], abs=0.5)
    for link, counts in stored["link_exits"].items():
        assert made["link_exits"][link][: len(counts)] == pytest.approx(counts[: len(made["link_exits"][link])], abs=2)


@pytest.mark.parametrize(("case", "least_veh_h"), [("spillback", 1350), ("corridor", 1297)])
def test_the_best_plans_are_the_linear_programmes(case, least_veh_h):
    assert printed_by("best_plan.py", case) == pytest.approx(least_veh_h, abs=1)
