#!/usr/bin/env python3
"""Prints the table of docs/drivers.md: how far drivers settle on the generated and the public networks."""

import argparse
from pathlib import Path

from project import ask, build, case, table

PUBLIC = {
    "Sioux Falls": ("tntp-sioux-falls", []),
    "Sioux Falls, over four hours": ("tntp-sioux-falls", ["--period", "07:00-11:00"]),
    "Anaheim": ("tntp-anaheim", []),
    "Phoenix": ("dtalite-phoenix-101", ["--skip-unroutable"]),
}


def row(name: str, source: str, days: int) -> list[str]:
    flags = ["--routing", "equilibrium", "--max-days", str(days), "--set", "gap_target=0"]
    summary = ask("run", source, *flags, "--no-plots", "--out", "out/equilibria")
    gaps = summary["equilibrium"]["gaps"]
    counts = (summary[key] for key in ("trips", "unfinished", "last_resort_trips"))
    return [
        name,
        *(f"{count:,}" for count in counts),
        f"{gaps[0]:.1%}",
        f"{min(gaps):.2%}",
        f"{gaps[-1]:.2%}",
        str(len(gaps)),
    ]


def imported(data: Path, name: str) -> str:
    folder, flags = PUBLIC[name]
    ask("import", str(data.resolve() / folder), "-o", f"out/{name}.ron", *flags)
    return f"out/{name}.ron"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="the folder of public data sets")
    data = parser.parse_args().data
    build()
    runs = [("`province`", str(case("province")), days) for days in (20, 100)]
    runs += [(name, imported(data, name), 20) for name in PUBLIC if data]
    header = "network | trips | unfinished | took the last resort | gap on the first day | at best | on the last | days"
    table(header, (row(*run) for run in runs))


if __name__ == "__main__":
    main()
