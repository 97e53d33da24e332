"""The least total waiting, in vehicle-hours, at which no link of a GMNS case is ever asked for more than its capacity.

Usage: python tests/reference/best_plan.py CASE_FOLDER

It is a linear programme over each pair's admissions in slots of five minutes. Trips keep to their quickest routes.
"""

import sys
from pathlib import Path

import numpy as np
from scipy.optimize import linprog

sys.path.insert(0, str(Path(__file__).parents[2] / "benches"))
from peer_case import load_case

SLOT_S = 300


def least_waiting_veh_h(folder: Path) -> float:
    case = load_case(folder)
    pairs = list(case.routes)
    slots = int(case.horizon() / SLOT_S)
    ends = SLOT_S * np.arange(1, slots + 1)
    wanted = np.zeros((len(pairs), slots))
    for pair, start, end, volume in case.rows:
        wanted[pairs.index(pair)] += volume * np.clip((ends - start) / (end - start), 0, 1)

    # A slot's admissions reach a link spread over two of its slots.
    loads = {link: np.zeros((2 * slots, len(pairs), slots)) for link in case.links}
    for place, pair in enumerate(pairs):
        lag_s = 0.0
        for link in case.routes[pair]:
            whole, part = divmod(lag_s / SLOT_S, 1)
            loads[link][:, place] += (1 - part) * np.eye(2 * slots, slots, -int(whole))
            loads[link][:, place] += part * np.eye(2 * slots, slots, -int(whole) - 1)
            lag_s += case.links[link].free_s
    capacities = [link.lanes * link.capacity * SLOT_S / 3600 for link in case.links.values()]

    admitted_so_far = np.kron(np.eye(len(pairs)), np.tri(slots))
    plan = linprog(
        c=-admitted_so_far.sum(axis=0),
        A_ub=np.vstack([admitted_so_far, *(load.reshape(2 * slots, -1) for load in loads.values())]),
        b_ub=np.r_[wanted.ravel(), np.repeat(capacities, 2 * slots)],
    )
    return float(wanted.sum() + plan.fun) * SLOT_S / 3600


if __name__ == "__main__":
    print(round(least_waiting_veh_h(Path(sys.argv[1])), 1))
