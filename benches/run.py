#!/usr/bin/env python3
"""Builds Tollflow, generates the cases, installs SUMO and UXsim, and prints the tables of docs/performance.md."""

import argparse
import csv
import json
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fit_case import corridor
from measure import Cost, instructions, measure
from project import ROOT, TOLLFLOW, WORK, build, case, table

PEERS = {"sumo": "SUMO 1.28, meso LTM", "uxsim": "UXsim 1.15 C++, platoons of 5"}
PACKAGES = ["eclipse-sumo==1.28.0", "uxsim==1.15.1"]
SMALL_CASES = ["bottleneck", "spillback", "merge", "corridor"]
# A multi-commodity link transmission model gives this in steps of 10 s. The small cases have exact answers.
PROVINCE_FLUID_VEH_H = 16_329.0
# Four times its default share, so that it needs few days.
UXSIM_SWAP_SHARE = 0.2
UXSIM_MOST_DAYS = 4
FEEDBACK_REGULATORS = ["segment", "quota", "two-layer", "alinea", "hero", "gating", "booking"]


@dataclass(frozen=True)
class Timed:
    cost: Cost
    summary: dict[str, Any]


def variant(name: str, table: str, change: Callable[[dict[str, str]], Iterable[dict[str, str]]]) -> Path:
    """`province` with one table changed row by row."""
    folder = shutil.copytree(case("province"), WORK / name, dirs_exist_ok=True)
    with (case("province") / table).open() as source, (folder / table).open("w", newline="") as target:
        rows = csv.DictReader(source)
        writer = csv.DictWriter(target, rows.fieldnames or [])
        writer.writeheader()
        writer.writerows(changed for row in rows for changed in change(row))
    return folder


def on_ten_days(row: dict[str, str]) -> Iterable[dict[str, str]]:
    for day in range(10):
        yield row | {end: f"{int(row[end][:2]) + 24 * day}{row[end][2:]}" for end in ("start", "end")}


def widened() -> Path:
    return variant("wide", "link.csv", lambda row: [row | {"lanes": str(10 * int(row["lanes"]))}])


def command(folder: Path, *flags: str, verb: str = "run", threads: int = 1, routing: str = "static") -> list[str]:
    fluid = ["--arrivals", "even", "--capacity-drop", "0", "--routing", routing]
    output = ["--no-plots", "--json", "--threads", str(threads)]
    return [str(TOLLFLOW), verb, str(folder), *fluid, *output, *flags]


def race(commands: dict[str, list[str]], rounds: int) -> dict[str, Timed]:
    """Each command's median run. They take turns, so that a slow spell of the machine hits them alike."""

    def run(name: str) -> Timed:
        # Replacing earlier results would bill a run for the removal of their files.
        shutil.rmtree(WORK / "out" / name, ignore_errors=True)
        out = f"out/{name}/day.ron" if "fit" in commands[name] else f"out/{name}"
        cost, output = measure([*commands[name], "--out", out], WORK)
        return Timed(cost, json.loads(output))

    runs = [{name: run(name) for name in commands} for _ in range(rounds)]
    return {name: median([one[name] for one in runs]) for name in commands}


def median(runs: list[Timed]) -> Timed:
    return sorted(runs, key=lambda run: run.cost.seconds)[len(runs) // 2]


def cells(cost: Cost) -> list[str]:
    return [f"{cost.seconds:.3g}", f"{cost.megabytes:.0f}"]


def peers_python(arguments: argparse.Namespace) -> Path:
    python: Path = arguments.peers_python or WORK / "venv/bin/python"
    if not arguments.peers_python:
        subprocess.run([sys.executable, "-m", "venv", WORK / "venv"], check=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", *PACKAGES], check=True)
    return python


def beside_peers(arguments: argparse.Namespace) -> None:
    python = peers_python(arguments)

    def rows(name: str, fluid: float) -> Iterable[list[str]]:
        own = race({name: command(case(name))}, 3 * arguments.rounds)[name]
        results = {"Tollflow": (own.cost, own.summary["delay_veh_h"])}
        for peer, label in PEERS.items():
            script = [str(python), str(ROOT / "benches/peers.py"), peer, str(case(name))]
            runs = [json.loads(measure(script, WORK)[1]) for _ in range(arguments.rounds)]
            middle = median([Timed(Cost(**run["cost"]), run) for run in runs])
            results[label] = middle.cost, middle.summary["delay_veh_h"]
        for label, (cost, delay) in results.items():
            ratio, error = cost.seconds / own.cost.seconds, delay / fluid - 1
            yield [name, label, *cells(cost), f"{ratio:.0f}", f"{delay:,.0f}", f"{error:+.1%}"]

    expected = {name: json.loads((ROOT / "tests/cases" / name / "expected.json").read_text()) for name in SMALL_CASES}
    fluid = {name: answer["kinematic_wave"]["delay_veh_h"] for name, answer in expected.items()}
    fluid["province"] = PROVINCE_FLUID_VEH_H
    header = "case | simulator | s | MB | time over Tollflow's | delay, veh-h | error against the fluid answer"
    table(header, (row for name, answer in fluid.items() for row in rows(name, answer)))


def scaling(arguments: argparse.Namespace) -> None:
    province, nation = case("province"), case("nation")
    commands = {
        "province": command(province),
        "province, dynamic routes": command(province, routing="dynamic"),
        "province, ten days": command(variant("ten-days", "demand.csv", on_ten_days)),
        "province, ten times the demand and lanes": command(widened(), "--scale", "10"),
        **({"short links": command(arguments.short_links.resolve())} if arguments.short_links else {}),
        "nation, dynamic routes": command(nation, routing="dynamic"),
        "nation": command(nation),
    }
    times = race(commands, arguments.rounds)
    table(
        "run | s | MB | time over province's | ns a traversal",
        (
            [name, *cells(timed.cost), f"{timed.cost.seconds / times['province'].cost.seconds:.1f}"]
            + [f"{1e9 * timed.cost.seconds / timed.summary['link_traversals']:.0f}"]
            for name, timed in times.items()
        ),
    )


@contextmanager
def busy_core() -> Iterator[None]:
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as other:
        try:
            yield
        finally:
            other.kill()


def threads(arguments: argparse.Namespace) -> None:
    def row(name: str, folder: Path, rounds: int, *flags: str, verb: str = "run") -> list[str]:
        commands = {f"{count} threads": command(folder, *flags, verb=verb, threads=count) for count in (1, 2)}
        one, two = (timed.cost.seconds for timed in race(commands, rounds).values())
        is_same = subprocess.run(["diff", "-rq", *commands], cwd=WORK / "out").returncode == 0
        return [name, f"{one:.3g}", f"{two:.3g}", f"{one / two:.2f}", "yes" if is_same else "NO"]

    def rows() -> Iterable[list[str]]:
        rounds = arguments.rounds
        province, nation = case("province"), case("nation")
        yield row("nation", nation, 3 * rounds)
        with busy_core():
            yield row("nation, while another program keeps a core busy", nation, 3 * rounds)
        yield row("nation, predictive", nation, rounds, "--regulator", "predictive")
        yield row("province", province, 15 * rounds)
        yield row("bottleneck", case("bottleneck"), 50 * rounds)
        yield row("32 seeds of province", province, rounds, "--regulators", "none", "--seeds", "32", verb="compare")

    table("run | one thread, s | two, s | times as fast | the same bytes", rows())


def fitting(_: argparse.Namespace) -> None:
    def fit(days: int = 3, stretches: int = 1, lanes: int = 1) -> list[str]:
        folder = corridor(days, stretches, lanes)
        files = [str(folder / "readings.csv"), "--stations", str(folder / "stations.csv")]
        return [str(TOLLFLOW), "fit", *files, "--no-plots", "--json", "--threads", "1"]

    commands = {
        "3 days at 8 detectors": fit(),
        "ten times the days": fit(days=30),
        "ten times the demand and lanes": fit(lanes=10),
        "ten times the detectors and length": fit(stretches=10),
    }
    times = race(commands, 1)
    first = next(iter(times.values())).cost.seconds
    rows = ([name, *cells(timed.cost), f"{timed.cost.seconds / first:.1f}"] for name, timed in times.items())
    table("fit of a usual day | s | MB | time over the first's", rows)


def regulators(arguments: argparse.Namespace) -> None:
    commands = {name: command(case("province"), "--regulator", name) for name in ["none", *FEEDBACK_REGULATORS]}
    times = {name: timed.cost.seconds for name, timed in race(commands, 5 * arguments.rounds).items()}
    counts = {name: instructions(words, WORK) for name, words in commands.items() if shutil.which("valgrind")}

    def row(name: str) -> list[str]:
        counted = f"{counts[name] / counts['none'] - 1:+.0%}" if counts else "needs valgrind"
        return [name, f"{times[name]:.3g}", f"{times[name] / times['none'] - 1:+.0%}", counted]

    table("regulator on province | s | time added | instructions added", map(row, commands))


def planning(_: argparse.Namespace) -> None:
    times = race({name: command(case(name), "--regulator", "predictive") for name in ("province", "nation")}, 1)
    table("predictive on | s | MB", ([name, *cells(timed.cost)] for name, timed in times.items()))


def learning_command(name: str, days: int, gap: float = 0) -> list[str]:
    return command(case(name), "--max-days", str(days), "--set", f"gap_target={gap}", routing="equilibrium")


def to_one_per_cent(name: str, rounds: int) -> Timed:
    """A run of just the days that it takes to reach a gap of 1%. Left alone, it would wait for the cost to settle."""
    gaps = race({name: learning_command(name, 20, 0.01)}, 1)[name].summary["equilibrium"]["gaps"]
    days = next((day for day, gap in enumerate(gaps, 1) if gap <= 0.01), len(gaps))
    return race({name: learning_command(name, days)}, rounds)[name]


def learning(arguments: argparse.Namespace) -> None:
    def row(label: str, timed: Timed, plain: Timed) -> list[str]:
        settled = timed.summary["equilibrium"]
        plain_runs = timed.cost.seconds / plain.cost.seconds
        return [label, str(settled["days"]), f"{settled['gap']:.2%}", *cells(timed.cost), f"{plain_runs:.0f}"]

    commands = {f"province, {days} days": learning_command("province", days) for days in (10, 100)}
    times = race(commands | {"plain": command(case("province"))}, arguments.rounds)
    plain = times.pop("plain")
    rows = [row(label, timed, plain) for label, timed in times.items()]
    plain = race({"nation": command(case("nation"))}, 1)["nation"]
    rows.append(row("nation, to 1%", to_one_per_cent("nation", 1), plain))
    table("learning routes | days | gap | s | MB | plain runs", rows)

    usual = learning_command("province", 5)
    tenfold = [*learning_command(widened().name, 5), "--scale", "10"]
    one, ten = (timed.cost.seconds for timed in race({"usual": usual, "tenfold": tenfold}, arguments.rounds).values())
    print(f"\nTen times the demand and lanes make five days of learning take {ten / one:.1f} times as long.")


def learning_beside_uxsim(arguments: argparse.Namespace) -> None:
    own = to_one_per_cent("province", arguments.rounds)
    settled = own.summary["equilibrium"]
    rows = [["Tollflow", str(settled["days"]), f"{settled['gap']:.2%}", *cells(own.cost), "1"]]
    script = [str(peers_python(arguments)), str(ROOT / "benches/peer_equilibrium.py"), str(case("province"))]
    cost, output = measure([*script, str(UXSIM_SWAP_SHARE), str(UXSIM_MOST_DAYS)], WORK)
    peer = json.loads(output)
    # Building each day's world is our script's work, so the peer is not billed for it.
    billed = Cost(peer["seconds"] - peer["building_s"], cost.megabytes)
    reached = [str(len(peer["gaps"])), f"{peer['gaps'][-1]:.2%}"]
    rows.append(["UXsim", *reached, *cells(billed), f"{billed.seconds / own.cost.seconds:.0f}"])
    table("province, to a gap of 1% | days | gap | s | MB | time over Tollflow's", rows)


def beside_release(arguments: argparse.Namespace) -> None:
    if not arguments.release:
        return
    runs = {
        "province": (command(case("province")), 5 * arguments.rounds),
        "nation": (command(case("nation")), 3 * arguments.rounds),
        "nation, two threads": (command(case("nation"), threads=2), arguments.rounds),
        "nation, predictive": (command(case("nation"), "--regulator", "predictive"), 1),
    }

    def row(name: str, words: list[str], rounds: int) -> list[str]:
        now, then = race({"now": words, "then": [str(arguments.release.resolve()), *words[1:]]}, rounds).values()
        delays = (f"{timed.summary['delay_veh_h']:,.0f}" for timed in (now, then))
        return [name, *cells(now.cost), *cells(then.cost), f"{now.cost.seconds / then.cost.seconds:.2f}", *delays]

    header = "run | s | MB | the release's s | MB | time over the release's | delay, veh-h | the release's"
    table(header, (row(name, *run) for name, run in runs.items()))


def main() -> None:
    parts = {
        "peers": beside_peers,
        "scaling": scaling,
        "threads": threads,
        "fitting": fitting,
        "regulators": regulators,
        "planning": planning,
        "learning": learning,
        "equilibrium": learning_beside_uxsim,
        "release": beside_release,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts), help="the tables to make")
    parser.add_argument("--rounds", type=int, default=3, help="the runs of which the median counts")
    parser.add_argument("--short-links", type=Path, metavar="SCENARIO", help="a scenario with short links to add")
    parser.add_argument("--peers-python", type=Path, help="a Python that has both peers already")
    parser.add_argument("--release", type=Path, metavar="COMMAND", help="an earlier release's command, to set beside")
    arguments = parser.parse_args()
    build()
    for part in arguments.only:
        parts[part](arguments)


if __name__ == "__main__":
    main()
