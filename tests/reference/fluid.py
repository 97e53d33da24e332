"""The kinematic-wave answer for a GMNS case, with traffic as a fluid. It shares no code with the simulator.

Usage: python tests/reference/fluid.py CASE_FOLDER [STEP_S]

It prints the values of `tests/cases/*/expected.json`.

This is the link transmission model (Yperman 2007) with the node model of Tampère et al. (2011). Each pair keeps to its
quickest route, links are first in, first out, and there is no capacity drop.
"""

import json
import math
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

sys.path.insert(0, str(Path(__file__).parents[2] / "benches"))
from peer_case import Case, Link, Pair, load_case

Array = NDArray[np.float64]
SAMPLE_S = 600
EMPTY = 1e-6


class Road:
    """A link, or the queue at an origin, as cumulative counts at its two ends."""

    def __init__(self, link: Link, pairs: list[Pair], steps: int, step_s: float) -> None:
        self.pairs = pairs
        self.capacity = link.lanes * link.capacity * step_s / 3600
        self.storage = link.lanes * link.km * link.jam
        self.free_steps = link.free_s / step_s
        self.wave_steps = self.storage / self.capacity - self.free_steps
        self.entered_by_pair = np.zeros((steps + 1, len(pairs)))
        self.left_by_pair = np.zeros(len(pairs))
        self.entered = np.zeros(steps + 1)
        self.left = np.zeros(steps + 1)

    def sending(self, step: int) -> Array:
        """Each pair's vehicles among those that could leave in this step."""
        most = min(count_at(self.entered, step + 1 - self.free_steps), self.left[step] + self.capacity)
        if most - self.left[step] < EMPTY / 1000:
            return np.zeros(len(self.pairs))
        known = math.ceil(step + 1 - self.free_steps)
        after = min(int(np.searchsorted(self.entered[: known + 1], most)), known)
        share = (most - self.entered[after - 1]) / (self.entered[after] - self.entered[after - 1])
        reached = (1 - share) * self.entered_by_pair[after - 1] + share * self.entered_by_pair[after]
        return np.asarray(np.maximum(reached - self.left_by_pair, 0))

    def receiving(self, step: int) -> float:
        room = count_at(self.left, step + 1 - self.wave_steps) + self.storage - self.entered[step]
        return float(max(min(room, self.capacity), 0))


def count_at(counts: Array, step: float) -> float:
    whole, part = divmod(max(step, 0), 1)
    return float((1 - part) * counts[int(whole)] + part * counts[int(whole) + 1])


def passing_shares(wanted: Array, capacities: Array, room: Array) -> Array:
    """The share of each inlet's sending flow that passes a node. `wanted` is by inlet and outlet."""
    shares = np.ones(len(wanted))
    sending = wanted.sum(axis=1)
    is_open = sending > 0
    while (wanted[is_open].sum(axis=0) > room + 1e-12).any():
        claims = wanted[is_open] * (capacities[is_open] / sending[is_open])[:, None]
        total_claims = claims.sum(axis=0)
        levels = np.divide(room, total_claims, out=np.full(len(room), np.inf), where=total_claims > 0)
        tightest = int(levels.argmin())
        rivals = is_open & (wanted[:, tightest] > 0)
        satisfied = rivals & (sending <= levels[tightest] * capacities)
        settled = satisfied if satisfied.any() else rivals
        shares[settled] = np.minimum(levels[tightest] * capacities[settled] / sending[settled], 1)
        room = np.maximum(room - shares[settled] @ wanted[settled], 0)
        is_open &= ~settled
    return shares


class Fluid:
    def __init__(self, case: Case, step_s: float) -> None:
        self.case = case
        self.step_s = step_s
        self.steps = int(case.horizon() / step_s)
        self.roads: dict[int, Road] = {}
        self.inlets: dict[int, list[int]] = defaultdict(list)
        self.onward: dict[tuple[int, Pair], int | None] = {}
        self.arrived = {pair: np.zeros(self.steps + 1) for pair in case.routes}

        # The queue at an origin for a link has that link's number, negated, and is as wide.
        routes = {pair: [-route[0] - 1, *route] for pair, route in case.routes.items()}
        users = defaultdict(list)
        for pair, route in routes.items():
            for number, following in zip(route, [*route[1:], None], strict=True):
                users[number].append(pair)
                self.onward[number, pair] = following
        for number, pairs in users.items():
            link = case.links[number if number >= 0 else -number - 1]
            self.roads[number] = Road(link, pairs, self.steps, step_s)
            self.inlets[link.head if number >= 0 else link.tail].append(number)
        self.queues = [road for number, road in self.roads.items() if number < 0]
        self.load_demand({pair: self.roads[route[0]] for pair, route in routes.items()})

    def load_demand(self, queue_of: dict[Pair, Road]) -> None:
        times = self.step_s * np.arange(self.steps + 1)
        for pair, start, end, volume in self.case.rows:
            queue = queue_of[pair]
            queue.entered_by_pair[:, queue.pairs.index(pair)] += volume * np.clip((times - start) / (end - start), 0, 1)
        for queue in self.queues:
            queue.entered = queue.entered_by_pair.sum(axis=1)
            queue.free_steps = 0

    def cross_node(self, inlets: list[int], step: int) -> None:
        sending = [self.roads[inlet].sending(step) for inlet in inlets]
        turns = [[self.onward[inlet, pair] for pair in self.roads[inlet].pairs] for inlet in inlets]
        outlets = list({outlet: None for of_inlet in turns for outlet in of_inlet})
        wanted = np.zeros((len(inlets), len(outlets)))
        for row, (flows, of_inlet) in enumerate(zip(sending, turns, strict=True)):
            np.add.at(wanted[row], [outlets.index(outlet) for outlet in of_inlet], flows)
        room = [np.inf if outlet is None else self.roads[outlet].receiving(step) for outlet in outlets]
        capacities = np.array([self.roads[inlet].capacity for inlet in inlets])
        shares = passing_shares(wanted, capacities, np.array(room))

        for inlet, flows, of_inlet, share in zip(inlets, sending, turns, shares, strict=True):
            road = self.roads[inlet]
            road.left_by_pair += share * flows
            road.left[step + 1] = road.left_by_pair.sum()
            for pair, flow, outlet in zip(road.pairs, share * flows, of_inlet, strict=True):
                if outlet is None:
                    self.arrived[pair][step + 1] = self.arrived[pair][step] + flow
                else:
                    onto = self.roads[outlet]
                    column = onto.pairs.index(pair)
                    onto.entered_by_pair[step + 1, column] = onto.entered_by_pair[step, column] + flow

    def run(self) -> int:
        """Simulates until all have arrived, and returns the last step."""
        trips = sum(self.case.volumes().values())
        for step in range(self.steps - 1):
            for inlets in self.inlets.values():
                self.cross_node(inlets, step)
            for number, road in self.roads.items():
                if number >= 0:
                    road.entered[step + 1] = road.entered_by_pair[step + 1].sum()
            if sum(counts[step + 1] for counts in self.arrived.values()) > trips - 1000 * EMPTY:
                return step + 1
        raise SystemExit("traffic had not cleared two hours after the last trip could have")


def answer(folder: Path, step_s: float) -> dict[str, Any]:
    case = load_case(folder)
    fluid = Fluid(case, step_s)
    last = fluid.run()
    leaving_s: dict[Pair, float] = defaultdict(float)
    for pair, start, end, volume in case.rows:
        leaving_s[pair] += volume * (start + end) / 2

    delays: dict[str, float] = {}
    for pair, volume in case.volumes().items():
        arriving_s = float(np.diff(fluid.arrived[pair][: last + 1]) @ (step_s * (np.arange(last) + 0.5)))
        delays[f"{pair[0]}-{pair[1]}"] = (arriving_s - leaving_s[pair] - volume * case.free_s(pair)) / 3600
    samples = np.minimum(np.arange(0, last + SAMPLE_S / step_s, SAMPLE_S / step_s), last).astype(int)
    exits = {number: road.left[samples].round(1).tolist() for number, road in fluid.roads.items() if number >= 0}
    return {
        "trips": sum(case.volumes().values()),
        "kinematic_wave": {
            "ttt_veh_h": round(case.free_flow_veh_h() + sum(delays.values()), 1),
            "delay_veh_h": round(sum(delays.values()), 1),
            "od_delay_veh_h": {pair: round(hours, 1) for pair, hours in delays.items()},
            "link_exits": dict(sorted(exits.items())),
        },
    }


if __name__ == "__main__":
    print(json.dumps(answer(Path(sys.argv[1]), float(sys.argv[2]) if sys.argv[2:] else 6)))
