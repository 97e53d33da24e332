"""What every benchmark needs: the built command, the generated cases, and tables as the docs print them."""

import json
import os
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from measure import measure

ROOT = Path(__file__).resolve().parent.parent
WORK = ROOT / "target/bench"
TOLLFLOW = Path(os.environ.get("TOLLFLOW", ROOT / "target/release/tollflow"))


def build() -> None:
    """Builds the command, unless `TOLLFLOW` names one."""
    if "TOLLFLOW" not in os.environ:
        subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    (WORK / "out").mkdir(parents=True, exist_ok=True)


def case(name: str) -> Path:
    if not (WORK / name / "demand.csv").exists():
        subprocess.run([sys.executable, ROOT / "benches/make_cases.py", name, WORK / name], check=True)
    return WORK / name


def ask(*words: str) -> Any:
    """A command's JSON answer."""
    return json.loads(measure([str(TOLLFLOW), *words, "--json"], WORK)[1])


def table(header: str, rows: Iterable[Iterable[str]]) -> None:
    print(f"\n| {header} |\n|{'---|' * (header.count('|') + 1)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
