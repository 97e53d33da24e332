"""Drivers who learn, tolls, guidance and days that differ, from Python."""

import numpy as np
import pytest

import tollflow

ROADS = [("A", "Fork", 5, 3), ("Fork", "Narrows", 128, 2), ("Narrows", "B", 2, 1), ("Fork", "B", 150, 2)]


@pytest.fixture
def two_routes():
    """3,000 veh/h for two hours. The short way passes 2,000 veh/h, and the other takes 12 min more."""
    return tollflow.Scenario.build(
        cities=[{"name": "A"}, {"name": "B"}],
        junctions=[{"name": "Fork"}, {"name": "Narrows"}],
        roads=[dict(zip(("from", "to", "length_km", "lanes"), road, strict=True), one_way=True) for road in ROADS],
        demand={"rows": [{"from": "A", "to": "B", "start": "07:00", "end": "09:00", "trips": 6000}]},
        settings={"arrivals": "even", "capacity_drop": 0},
    )


def toll(seen):
    tolls = np.zeros(len(seen.network.segments))
    tolls[seen.network.segment("Narrows>B")] = 2
    return tollflow.Decision(tolls=tolls)


def test_a_python_regulator_meets_its_own_equilibrium(two_routes, tmp_path):
    # tests/suite/drivers/routes.rs derives both values.
    learning = two_routes.with_settings(routing="equilibrium")
    study = tollflow.compare(learning, ["none", toll], seeds=1)
    assert study.table.social_cost_veh_h.tolist() == pytest.approx([1080, 750], rel=0.02)
    assert study.runs.converged.all()

    run = tollflow.run(learning)
    run.save_plans(tmp_path)
    again = tollflow.run(learning.starting_from(tmp_path / "plans.csv"))
    assert again.summary["equilibrium"]["social_costs_veh_h"][0] == run.summary["social_cost_veh_h"]


def test_a_python_regulator_gives_routes(two_routes):
    def round_the_narrows(seen):
        return tollflow.Decision(routes=[(0, 1, [seen.network.segment("A>Fork"), seen.network.segment("Fork>B")])])

    assert tollflow.run(two_routes, round_the_narrows).summary["delay_veh_h"] == pytest.approx(6000 * 0.2, rel=0.001)
    with pytest.raises(tollflow.RegulatorError, match="99 is no row"):
        tollflow.run(two_routes, lambda seen: tollflow.Decision(routes=[(0, 1, [99])]))


def test_uncertain_days_are_those_of_the_command_line(tmp_path):
    study = tollflow.compare(tollflow.Scenario.load("ramp-merge").with_settings(uncertain=True), ["none", "alinea"])
    scenario = {"source": "ramp-merge", "set": ["uncertain=true"]}
    output = {"folder": tmp_path, "no_plots": True}
    assert study.comparison == tollflow.command(
        "compare", scenario=scenario, regulators=["none", "alinea"], output=output
    )
    assert len(study.comparison["seeds"]) == 10 and 0 < study.table.win_share["alinea"] <= 1
