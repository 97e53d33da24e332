"""Invented detector readings of any size, for timing `fit`. Tollflow simulates the road behind them."""

import csv
import shutil
from datetime import date, timedelta
from pathlib import Path

from project import WORK, ask

STRETCH_KM = 8
# In each stretch an entry overloads the road, and its traffic leaves before the next.
ENTRY_KM = 5
DETECTOR_KMS = [km + 0.5 for km in range(STRETCH_KM)]
# Start, end, and the veh/h a lane that come along the road and by each entry.
FLOWS = [(5, 7, 1200, 300), (7, 8, 1650, 500), (8, 11, 1200, 300)]
FIRST_MONDAY = date(2026, 3, 2)


def road(stretches: int, lanes: int) -> str:
    """A scenario of so many stretches, with so many lanes."""
    starts = [STRETCH_KM * stretch for stretch in range(stretches)]
    places = [km for start in starts for km in (start, start + ENTRY_KM)] + [STRETCH_KM * stretches]
    cities = (f'(name: "{km}", x_km: {km}, y_km: 0)' for km in places)
    roads = (f'(from: "{start}", to: "{end}")' for start, end in zip(places, places[1:], strict=False))

    def detector(km: float) -> str:
        start = max(place for place in places if place < km)
        return f'(name: "D{km}", link: "{start}>{places[places.index(start) + 1]}", at_km: {km - start})'

    def row(origin: int, destination: int, start: int, end: int, flow: int) -> str:
        period = f'start: "{start:02}:00", end: "{end:02}:00"'
        return f'(from: "{origin}", to: "{destination}", {period}, trips: {lanes * flow * (end - start)})'

    rows = [row(0, places[-1], start, end, along) for start, end, along, _ in FLOWS]
    rows += [row(km + ENTRY_KM, km + STRETCH_KM, start, end, flow) for km in starts for start, end, _, flow in FLOWS]
    detectors = (detector(start + km) for start in starts for km in DETECTOR_KMS)
    return f"""(version: 1, road_defaults: (one_way: true, lanes: {lanes}, speed_kmh: 105),
        cities: [{", ".join(cities)}], roads: [{", ".join(roads)}],
        detectors: [{", ".join(detectors)}], demand: (rows: [{", ".join(rows)}]))"""


def corridor(days: int, stretches: int, lanes: int) -> Path:
    """A folder with `stations.csv`, and `readings.csv` from 06:00 to 11:00 of so many weekdays that differ."""
    folder = WORK / f"corridor-{days}-{stretches}-{lanes}"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    (folder / "road.ron").write_text(road(stretches, lanes))
    kms = (STRETCH_KM * stretch + km for stretch in range(stretches) for km in DETECTOR_KMS)
    (folder / "stations.csv").write_text("detector,km\n" + "".join(f"D{km},{km}\n" for km in kms))

    with (folder / "readings.csv").open("w", newline="") as target:
        writer = csv.writer(target)
        writer.writerow(["date", "detector", "start", "count_veh", "speed_kmh"])
        for day in range(days):
            flags = ["--set", "uncertain=true", "--seed", str(day), "--no-plots", "--out", str(folder / "day")]
            ask("run", str(folder / "road.ron"), *flags)
            weekday = FIRST_MONDAY + timedelta(weeks=day // 5, days=day % 5)
            with (folder / "day/detectors.csv").open() as source:
                writer.writerows([weekday, *row] for row in csv.reader(source) if "06:00" <= row[1] < "11:00")
    return folder
