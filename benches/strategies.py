#!/usr/bin/env python3
"""Prints the tables of docs/regulators.md. The two real corridors need the folder of public data sets."""

import argparse
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from project import ask, build, case, table

BUILT_IN = ["ramp-merge", "jilin", "jilin-holiday"]
CORRIDORS = {"I-15": "utah-i15", "I-405": "pems-i405-north"}
RIVALS = ["two-layer", "fixed", "alinea", "hero", "gating"]
OTHERS = ["booking", "predictive", "guided"]
DAYS = ["--uncertain", "--seeds", "10", "--set", "probes=false"]
LEARNING = ["--routing", "equilibrium", "--max-days", "40"]
# Where there is only one route, drivers learn when to leave.
ONE_ROUTE = {"ramp-merge", *CORRIDORS}
QUIET = ["--no-plots", "--out", "out/strategies"]


def cell(standing: dict[str, Any], baseline: dict[str, Any]) -> str:
    """The change in per cent with its interval, and a dagger if drivers had not settled."""
    measure = "social_cost_veh_h" if "equilibrium.days" in baseline["mean"] else "delay_veh_h"
    unsettled = "†" if standing["mean"].get("equilibrium.converged", 1) < 1 else ""
    whole = baseline["mean"][measure]
    if standing["verdict"] == "baseline":
        return f"{whole:,.0f} veh-h{unsettled}"
    if standing["verdict"] in ("same", "gridlock"):
        return str(standing["verdict"])
    change = standing["change"][measure]
    mean, half_width = 100 * change["mean"] / whole, 100 * (change["high"] - change["mean"]) / whole
    return f"{mean:+.1f} ± {half_width:.1f}{unsettled}".replace("-", "−")


def compared(source: str, regulators: Iterable[str], *flags: str) -> dict[str, str]:
    names = ",".join(["none", *regulators])
    standings = ask("compare", source, "--regulators", names, *flags, *QUIET)["regulators"]
    return {standing["name"]: cell(standing, standings[0]) for standing in standings}


def usual_weekday(data: Path, corridor: str) -> str:
    files = (data / corridor / "readings.csv.gz", "--stations", data / corridor / "stations.csv")
    ask("fit", *map(str, files), "-o", f"out/{corridor}.ron", "--no-plots")
    return f"out/{corridor}.ron"


def column(source: str, learning: list[str]) -> tuple[dict[str, str], dict[str, str]]:
    """Against drivers who do not learn, and against those who do. Rivals are tuned against the first kind."""
    tuned = {}
    for rival in RIVALS:
        found = ask("tune", source, "--regulator", rival, "--uncertain", "--seeds", "5", *QUIET)["parameters"]
        tuned[rival] = [word for key, value in found.items() for word in ("--set", f"{key}={value}")]

    def against(*drivers: str, more: Iterable[str] = ()) -> dict[str, str]:
        plain = compared(source, [*RIVALS, *OTHERS, *more], *DAYS, *drivers)
        cells = {f"`{name}`": text for name, text in plain.items()}
        changed = [rival for rival in RIVALS if tuned[rival]]
        flags = [word for rival in changed for word in tuned[rival]]
        best = plain | (compared(source, changed, *DAYS, *drivers, *flags) if changed else {})
        return cells | {f"`{rival}`, tuned": best[rival] for rival in RIVALS}

    return against(more=["optimal"]), against(*learning, more=["pricing"])


def verdicts(arguments: argparse.Namespace) -> None:
    sources = {name: name for name in BUILT_IN} | {"province": str(case("province"))}
    if arguments.data:
        wanted = {name: folder for name, folder in CORRIDORS.items() if name in (arguments.scenarios or CORRIDORS)}
        sources |= {name: usual_weekday(arguments.data.resolve(), folder) for name, folder in wanted.items()}
    columns = {
        name: column(source, LEARNING + (["--departures", "chosen"] if name in ONE_ROUTE else []))
        for name, source in sources.items()
        if name in (arguments.scenarios or sources)
    }
    order = ["none", *RIVALS, *OTHERS, "optimal", "pricing"]
    for kind, drivers in enumerate(["drivers who do not learn", "drivers who learn"]):
        cells = [both[kind] for both in columns.values()]
        rows = sorted(cells[0], key=lambda row: order.index(row.split("`")[1]))
        table(" | ".join([drivers, *columns]), ([row, *(one[row] for one in cells)] for row in rows))


def guidance(_: argparse.Namespace) -> None:
    shares = ["0.2", "0.5", "1"]

    def row(name: str, source: str) -> list[str]:
        found = [compared(source, ["guided"], *LEARNING, *DAYS, "--set", f"compliance={share}") for share in shares]
        return [f"`{name}`", found[0]["none"], *(cells["guided"] for cells in found)]

    sources = {"jilin": "jilin", "province": str(case("province"))}
    table(" | ".join(["`guided`, at a compliance of | `none`", *shares]), (row(*source) for source in sources.items()))


def limits(_: argparse.Namespace) -> None:
    days = ["--seeds", "20", "--set", "probes=false"]
    planners = ["predictive", "guided"]
    changes = {
        "as it is": [],
        "`believed_capacity=0.9`": ["believed_capacity=0.9"],
        "`believed_capacity=1.1`": ["believed_capacity=1.1"],
        "`forecast_error=0.2`": ["forecast_error=0.2"],
        "`max_wait_min=10`": ["predictive.max_wait_min=10", "guided.max_wait_min=10"],
        "`predictive.gate=meter`": ["predictive.gate=meter"],
    }

    def row(label: str, source: str, settings: list[str]) -> list[str]:
        flags = [word for setting in settings for word in ("--set", setting)]
        return [label, *compared(source, planners, *days, *flags).values()]

    header = "`none` | `predictive` | `guided`"
    province = str(case("province"))
    table(f"`province` | {header}", (row(label, province, settings) for label, settings in changes.items()))
    table(f"scenario | {header}", [row("`jilin-incident`", "jilin-incident", [])])
    scales = ["0.8", "0.9", "1", "1.1", "1.2", "1.3", "1.4"]
    table(f"`jilin`, at a scale of | {header}", (row(scale, "jilin", [f"scale={scale}"]) for scale in scales))


def main() -> None:
    parts = {"verdicts": verdicts, "guidance": guidance, "limits": limits}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts), help="the tables to make")
    parser.add_argument("--data", type=Path, help="the folder that holds utah-i15 and pems-i405-north")
    parser.add_argument("--scenarios", nargs="+", help="the columns of the verdicts to make")
    arguments = parser.parse_args()
    build()
    for part in arguments.only:
        parts[part](arguments)


if __name__ == "__main__":
    main()
