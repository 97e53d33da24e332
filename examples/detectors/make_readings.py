"""Writes the invented readings.csv: three mornings of road.ron, with noise, and with detector D2 missing a lane.

Usage: python examples/detectors/make_readings.py [TOLLFLOW_COMMAND]
"""

import csv
import random
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).parent
SCALES = {"2026-03-02": 1.0, "2026-03-03": 1.02, "2026-03-04": 0.99}


def main() -> None:
    noise = random.Random(1)
    lines = ["date,time,detector,count,speed_kmh"]
    for seed, (date, scale) in enumerate(SCALES.items(), start=1):
        with tempfile.TemporaryDirectory() as out:
            flags = f"--seed {seed} --scale {scale} --no-plots --out".split()
            subprocess.run([*(sys.argv[1:] or ["tollflow"]), "run", HERE / "road.ron", *flags, out], check=True)
            rows = list(csv.DictReader((Path(out) / "detectors.csv").read_text().splitlines()))
        for row in rows:
            if "06:00" <= row["start"] < "10:00":
                count = float(row["count_veh"]) * noise.gauss(1, 0.015) * (2 / 3 if row["detector"] == "D2" else 1)
                speed = float(row["speed_kmh"]) * noise.gauss(1, 0.03)
                lines.append(f"{date},{row['start']},{row['detector']},{count:.0f},{speed:.1f}")
    (HERE / "readings.csv").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
