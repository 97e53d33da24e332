"""Times UXsim's `SolverDUE` to a gap of 1%, and prints JSON: peer_equilibrium.py CASE SHARE_WHO_SWAP MOST_DAYS.

It runs on UXsim's C++ engine, and starts from the free-flow routes as Tollflow does. Its gap is its own: the time that
drivers could save among its ten routes for each pair, over their time on the road.
"""

import contextlib
import gc
import importlib
import json
import random
import sys
import time
from pathlib import Path
from typing import Any

from peer_case import load_case
from peers import PLATOON, uxsim_world

GAP = 0.01


class Reached(Exception):
    """Ends the solver, which has no target of its own."""


def main() -> None:
    case = load_case(Path(sys.argv[1]))
    platoons = sum(case.volumes().values()) / PLATOON
    building_s = 0.0

    def gaps() -> list[float]:
        days = zip(getattr(solver, "t_gaps", []), getattr(solver, "ttts", []), strict=True)
        return [saving_s / (total_s / PLATOON / platoons) for saving_s, total_s in days]

    def next_world() -> Any:
        nonlocal building_s
        if gaps() and gaps()[-1] <= GAP:
            raise Reached
        start = time.perf_counter()
        # Yesterday's log takes gigabytes, and the solver has done with it.
        solver.W_intermid_solution = None
        gc.collect()
        # Without the log it cannot tell which route a vehicle took, and reports no gap.
        world, _ = uxsim_world(case, logs_vehicles=True)
        building_s += time.perf_counter() - start
        return world

    random.seed(0)
    solver = importlib.import_module("uxsim.DTAsolvers").SolverDUE(next_world, cpp=True)
    start = time.perf_counter()
    with contextlib.suppress(Reached), contextlib.redirect_stdout(sys.stderr):
        solver.solve(max_iter=int(sys.argv[3]), swap_prob=float(sys.argv[2]), print_progress=False)
    print(json.dumps({"seconds": time.perf_counter() - start, "building_s": building_s, "gaps": gaps()}))


if __name__ == "__main__":
    main()
