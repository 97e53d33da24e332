"""A regulator in Python, in one table and report with the built-in ones: python examples/alinea.py"""

import numpy as np

import tollflow


def room_to_wait(seen: tollflow.Observation, station: int) -> float:
    """Half of the trips in a station's busiest hour."""
    is_own = (seen.network.pairs.origin == station).to_numpy()
    by_then = [seen.expected_veh(3600 * hour)[is_own].sum() for hour in range(25)]
    return float(np.diff(by_then).max().round()) / 2


def my_alinea(seen: tollflow.Observation) -> dict[str, float] | None:
    """The built-in `alinea` at one ramp, with all its safeguards."""
    ramp, merge = seen.network.station("Ramptown"), seen.network.segment("Merge>Downstream")
    hours, waiting = seen.period_s / 3600, seen.waiting_veh[ramp]
    rate, demand, asked, admitted = seen.memory.get("state", (None, 0.0, 0.0, 0.0))
    passed = (seen.admitted_veh[ramp] - admitted) / hours
    demand = (demand + (seen.demand_veh[ramp] - asked) / hours) / 2

    occupancy, target = seen.occupancy_percent[merge], 1.2 * seen.critical_occupancy_percent[merge]
    if occupancy >= target if rate is None else occupancy >= 0.85 * target or waiting > 5:
        # The feedback law, kept from winding up beyond what really passes.
        rate = max(min((passed if rate is None else rate) + 70 * (target - occupancy), passed + 400), 200)
    else:
        rate = None
    seen.memory["state"] = rate, demand, seen.demand_veh[ramp], seen.admitted_veh[ramp]
    if "room" not in seen.memory:
        seen.memory["room"] = room_to_wait(seen, ramp)
    # Queue control overrides the law once that room is full.
    return None if rate is None else {"Ramptown": max(rate, demand + (waiting - seen.memory["room"]) / hours)}


if __name__ == "__main__":
    study = tollflow.compare("ramp-merge", ["none", "alinea", my_alinea, "predictive"])
    print(study)
    study.write("results/my-alinea")
