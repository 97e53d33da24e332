"""Runs a case in SUMO or UXsim and prints its time, memory and delay as JSON: peers.py sumo|uxsim CASE.

Both get Tollflow's trips under even arrivals and static routes, and no capacity drop. Time and memory cover the
peer's own process, loading included, but not the routing and conversion done here. Delay counts from the wanted
departure. `run.py` installs both and calls this.
"""

import importlib
import importlib.util
import json
import os
import pickle
import subprocess
import sys
import tempfile
import xml.etree.ElementTree as ET
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict
from itertools import pairwise
from pathlib import Path
from typing import Any

from measure import measure
from peer_case import Case, Pair, load_case

PLATOON = 5
SUMO_CAR_KM = 0.0075  # SUMO's mesoscopic models fix this length, gap included.


def sumo_tool(name: str) -> str:
    """The wheel's own binary, which saves starting its Python launcher."""
    spec = importlib.util.find_spec("sumo")
    if spec is None or spec.origin is None:
        raise SystemExit("SUMO is not installed; use benches/run.py")
    return str(Path(spec.origin).parent / "bin" / name)


def prepare_sumo(case: Case, work: Path) -> list[str]:
    # Stretching lengths and speeds alike turns SUMO's 7.5 m cars into the case's jam density.
    (jam,) = {link.jam for link in case.links.values()}
    stretch = jam * SUMO_CAR_KM
    nodes = (f'<node id="{i}" x="{1000 * x}" y="{1000 * y}"/>' for i, (x, y) in case.xy.items())
    edges = (
        f'<edge id="{i}" from="{k.tail}" to="{k.head}" numLanes="{k.lanes}" '
        f'speed="{stretch * k.speed / 3.6}" length="{stretch * 1000 * k.km}"/>'
        for i, k in case.links.items()
    )
    turns = sorted({turn for route in case.routes.values() for turn in pairwise(route)})
    joins = (f'<connection from="{a}" to="{b}"/>' for a, b in turns)
    for tag, items in ("nodes", nodes), ("edges", edges), ("connections", joins):
        (work / f"{tag}.xml").write_text(f"<{tag}>\n" + "\n".join(items) + f"\n</{tag}>\n")
    subprocess.run(
        [sumo_tool("netconvert"), "-n", "nodes.xml", "-e", "edges.xml", "-x", "connections.xml",
         "-o", "net.xml", "--no-internal-links", "--no-turnarounds", "--precision", "4",
         "--xml-validation", "never"],
        cwd=work, check=True, capture_output=True,
    )  # fmt: skip
    with (work / "routes.xml").open("w") as out:
        out.write('<routes>\n<vType id="DEFAULT_VEHTYPE" speedDev="0" maxSpeed="70"/>\n')
        for (o, d), route in case.routes.items():
            out.write(f'<route id="{o}_{d}" edges="{" ".join(map(str, route))}"/>\n')
        for n, (depart, (o, d)) in enumerate(sorted(case.trips())):
            out.write(f'<vehicle id="{n}" route="{o}_{d}" depart="{depart:.2f}"/>\n')
        out.write("</routes>\n")
    headways = [f"--meso-tau{state}={case.tau()}" for state in ("ff", "fj", "jf", "jj")]  # All equal: no drop.
    return [
        sumo_tool("sumo"), "--mesosim", "--meso-ltm", "-n", "net.xml", "-r", "routes.xml",
        "--end", str(int(case.horizon())), "--no-step-log", "--no-warnings",
        "--xml-validation", "never", "--xml-validation.net", "never", "--xml-validation.routes", "never",
        "--time-to-teleport", "-1", "--duration-log.statistics", "--statistic-output", "stats.xml",
        "--precision", "4", "--meso-edgelength", "1000000", "--meso-multi-queue", "false", *headways,
    ]  # fmt: skip


def sumo_delay(work: Path, free_flow_veh_h: float) -> float:
    statistics = {child.tag: child.attrib for child in ET.parse(work / "stats.xml").getroot()}
    trips = statistics["vehicleTripStatistics"]
    if trips["count"] != statistics["vehicles"]["loaded"]:
        raise SystemExit("SUMO did not finish every trip")
    return (float(trips["totalTravelTime"]) + float(trips["totalDepartDelay"])) / 3600 - free_flow_veh_h


def uxsim_world(case: Case, logs_vehicles: bool = False) -> tuple[Any, list[tuple[Any, float, Pair]]]:
    """The world at 00:00, and each platoon with its wanted departure and its pair."""
    uxsim = importlib.import_module("uxsim")
    world = uxsim.World(
        cpp=True, deltan=PLATOON, reaction_time=case.tau(), tmax=case.horizon(), random_seed=0,
        print_mode=0, save_mode=0, show_progress=0, vehicle_logging_timestep_interval=1 if logs_vehicles else -1,
        duo_update_time=1e7, instantaneous_TT_timestep_interval=10**6, eular_dt=3600,
        reduce_memory_delete_vehicle_route_pref=True,
    )  # fmt: skip
    for node, (x, y) in case.xy.items():
        world.addNode(str(node), x, y)
    links = {
        i: world.addLink(
            str(i),
            str(k.tail),
            str(k.head),
            1000 * k.km,
            free_flow_speed=k.speed / 3.6,
            jam_density_per_lane=k.jam / 1000,
            number_of_lanes=k.lanes,
            merge_priority=k.lanes,
        )  # fmt: skip
        for i, k in case.links.items()
    }
    routes = {pair: [links[i] for i in route] for pair, route in case.routes.items()}
    # adddemand() drops each row's remainder, so take every fifth trip of a pair instead.
    seen = {pair: PLATOON // 2 + n for n, pair in enumerate(routes)}
    platoons = []
    for depart, pair in case.trips():
        seen[pair] += 1
        if seen[pair] % PLATOON == 0:
            # Vehicles enter one step after their departure step. The 0.25 keeps the
            # conversion of steps to seconds and back clear of rounding errors.
            step = max(0, round(depart / world.DELTAT) - 1) + 0.25
            ends = (str(case.zone_node[zone]) for zone in pair)
            vehicle = world.addVehicle(*ends, step * world.DELTAT)
            vehicle.enforce_route(routes[pair])
            platoons.append((vehicle, depart, pair))
    return world, platoons


def uxsim_delay(case: Case) -> float:
    world, platoons = uxsim_world(case)
    world.finalize_scenario()
    # Stopping short of the end skips UXsim's own analysis.
    world.exec_simulation(until_t=world.TMAX - 3 * world.DELTAT)
    if any(vehicle.state != "end" for vehicle, _, _ in platoons):
        raise SystemExit("UXsim did not finish every trip")
    free_s = {pair: case.free_s(pair) for pair in case.routes}
    # `arrival_time` is the step during which the vehicle reached the end.
    lost_s = ((vehicle.arrival_time + 1) * world.DELTAT - left - free_s[pair] for vehicle, left, pair in platoons)
    return float(PLATOON * sum(lost_s) / 3600)


def prepare(peer: str, folder: Path, work: Path) -> tuple[list[str], float]:
    """The peer's command, and the trips' time at free flow."""
    case = load_case(folder)
    if peer == "sumo":
        return prepare_sumo(case, work), case.free_flow_veh_h()
    (work / "case.pickle").write_bytes(pickle.dumps(case))
    return [sys.executable, str(Path(__file__).resolve()), "uxsim-worker"], case.free_flow_veh_h()


def main() -> None:
    if sys.argv[1:] == ["uxsim-worker"]:
        print(uxsim_delay(pickle.loads(Path("case.pickle").read_bytes())), flush=True)
        os._exit(0)  # The peer is not billed for freeing its objects.
    peer, folder = sys.argv[1], Path(sys.argv[2]).resolve()
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MPLBACKEND="Agg")
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        with ProcessPoolExecutor(1) as elsewhere:
            command, free_flow_veh_h = elsewhere.submit(prepare, peer, folder, work).result()
        cost, output = measure(command, work)
        delay = sumo_delay(work, free_flow_veh_h) if peer == "sumo" else float(output.split()[-1])
    print(json.dumps({"cost": asdict(cost), "delay_veh_h": delay}))


if __name__ == "__main__":
    main()
