"""Fits real corridors day by day, and prints the tables of docs/fitting.md.

Usage: python benches/corridors.py [--usual] TOLLFLOW_COMMAND DATA_FOLDER [CORRIDOR ...]

With --usual it fits the usual weekday, and scores the days that are drawn from it.

Each day is fitted and then run as a user would, and scored from 06:00 to 21:00 on every sound detector, whether the fit
used it or not. Delay is the time lost below 60 mph, each detector standing for the road up to halfway to the next.
"""

import json
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

KMH_PER_MPH = 1.609344
DELAY_BELOW_KMH = 60 * KMH_PER_MPH
# The data's own notes say to leave these two of utah-i15 out.
UNSOUND = {29006, 29115}
FILES = {
    "utah-i15": ("readings.csv.gz", "stations.csv"),
    "pems-i405-north": ("readings.csv.gz", "stations.csv"),
    "pems-i5-north": ("train_detector_states_3days.csv.gz", "detector_chain_fd.csv"),
}


@dataclass
class Corridor:
    command: str
    readings_file: Path
    stations_file: Path

    def stations(self) -> pd.DataFrame:
        """The sound detectors in order, each with the road that it stands for."""
        table = pd.read_csv(self.stations_file).rename(columns={"station_id": "station", "x_km": "km"})
        if "observed_pct" in table:
            table = table[table.observed_pct > 0]
        table = table[~table.station.isin(UNSOUND)].sort_values("km")
        km = table.km.to_numpy()
        return table[["station", "km"]].assign(stretch_km=np.diff(np.r_[km[0], (km[1:] + km[:-1]) / 2, km[-1]]))

    def readings(self) -> pd.DataFrame:
        table = pd.read_csv(self.readings_file).rename(columns={"station_id": "station"})
        if "timestamp" in table:
            table = table.assign(time=table.timestamp.str[11:16], vehicles=table.flow / 12, kmh=table.speed)
        else:
            table = table.assign(vehicles=table["count"], kmh=table.speed_mph * KMH_PER_MPH)
        table = table[table.time.between("06:00", "20:55")]
        return table[["date", "time", "station", "vehicles", "kmh"]].merge(self.stations())

    def tollflow(self, *arguments: object) -> Any:
        words = [self.command, *map(str, arguments), "--no-plots", "--json"]
        return json.loads(subprocess.run(words, check=True, capture_output=True).stdout)

    def fit_and_run(self, day: pd.DataFrame, folder: Path, *flags: str) -> tuple[pd.DataFrame, Any, float]:
        """The day as simulated, the run's summary, and the seconds that the fit took."""
        started = time.perf_counter()
        given = (self.readings_file, "--stations", self.stations_file, "--date", day.date.iloc[0])
        self.tollflow("fit", *given, "-o", folder / "day.ron", *flags)
        seconds = time.perf_counter() - started
        return *self.run(day, folder / "day.ron"), seconds

    def run(self, day: pd.DataFrame, scenario: Path, *flags: str) -> tuple[pd.DataFrame, Any]:
        """The simulated readings at the day's detectors and times, and the run's summary."""
        folder = scenario.parent
        summary = self.tollflow("run", scenario, "--out", folder / "run", *flags)
        names = {"detector": "station", "start": "time", "count_veh": "vehicles", "speed_kmh": "kmh"}
        simulated = pd.read_csv(folder / "run/detectors.csv").rename(columns=names)
        return day.drop(columns=["vehicles", "kmh"]).merge(simulated, how="left").fillna(0), summary


def delay(day: pd.DataFrame) -> float:
    return float(
        (day.vehicles * day.stretch_km * (1 / day.kmh.clip(lower=1) - 1 / DELAY_BELOW_KMH).clip(lower=0)).sum()
    )


def errors(day: pd.DataFrame, other: pd.DataFrame) -> tuple[float, float]:
    """The mean error in speed, and the percentage of detector-hours with a GEH under 5."""
    real, ours = (table.vehicles.groupby([day.station, day.time.str[:2]]).sum() for table in (day, other))
    is_good = (2 * (real - ours) ** 2 / (real + ours).clip(lower=1)) ** 0.5 < 5
    return float((day.kmh - other.kmh).abs().mean()), 100 * float(is_good.mean())


def interpolated(day: pd.DataFrame, is_withheld: "pd.Series[bool]") -> pd.DataFrame:
    """Each withheld reading replaced by the straight line between its neighbours'."""
    guess = day.copy()
    for _, moment in day.groupby("time"):
        known = moment[~is_withheld[moment.index]].sort_values("km")
        for column in ("vehicles", "kmh"):
            guess[column] = guess[column].astype(float)
            guess.loc[moment.index, column] = np.interp(moment.km, known.km, known[column])
    return guess


def score_day(corridor: Corridor, day: pd.DataFrame, folder: Path) -> dict[str, float]:
    simulated, summary, seconds = corridor.fit_and_run(day, folder)
    lighter = corridor.tollflow("run", folder / "day.ron", "--scale", "0.6", "--out", folder / "run")
    row = dict(zip(("speed error, km/h", "GEH under 5, %"), errors(day, simulated), strict=True))
    row["delay against observed, %"] = 100 * (delay(simulated) / delay(day) - 1)
    row["size of that error, %"] = abs(row["delay against observed, %"])
    row["waiting to enter, % of observed delay"] = 100 * summary["wait_veh_h"] / delay(day)
    row["delay left at a scale of 0.6, %"] = 100 * lighter["delay_veh_h"] / summary["delay_veh_h"]
    row["seconds to fit"] = seconds

    withheld = corridor.stations().station.iloc[1:-1:3]
    is_withheld = day.station.isin(withheld)
    unseen, _, _ = corridor.fit_and_run(day, folder, "--leave-out", ",".join(map(str, withheld)))
    for name, guess in (("fit", unseen), ("interpolation", interpolated(day, is_withheld))):
        keys = (f"withheld: speed error of {name}, km/h", f"withheld: GEH under 5 of {name}, %")
        row |= zip(keys, errors(day[is_withheld], guess[is_withheld]), strict=True)
    return row


def score_usual_day(corridor: Corridor, days: list[pd.DataFrame], folder: Path) -> dict[str, float]:
    """Thirty drawn days against all the weekdays, and against each half of them when fitted to the other half."""

    def drawn_days(readings: Path) -> list[tuple[pd.DataFrame, Any]]:
        corridor.tollflow("fit", readings, "--stations", corridor.stations_file, "-o", folder / "usual.ron")
        return [corridor.run(days[0], folder / "usual.ron", "--seed", str(seed)) for seed in range(1, 31)]

    def mean_speeds(some: list[pd.DataFrame]) -> "pd.Series[float]":
        return pd.concat(some).groupby(["station", "time"]).kmh.mean()

    real = np.array([delay(day) for day in days])
    drawn, waited = np.array([(delay(day), run["wait_veh_h"]) for day, run in drawn_days(corridor.readings_file)]).T
    table = pd.read_csv(corridor.readings_file, dtype=str)
    misses = []
    for known, unseen in ((days[::2], days[1::2]), (days[1::2], days[::2])):
        table[table.date.isin([day.date.iloc[0] for day in known])].to_csv(folder / "half.csv", index=False)
        guesses = (mean_speeds([day for day, _ in drawn_days(folder / "half.csv")]), mean_speeds(known))
        misses += [[(mean_speeds([day]) - guess).abs().mean() for guess in guesses] for day in unseen]
    of_drawn, of_mean = np.mean(misses, axis=0)
    return {
        "mean delay against observed, %": 100 * (drawn.mean() / real.mean() - 1),
        "waiting to enter, % of observed delay": 100 * waited.mean() / real.mean(),
        "spread of drawn days' delay, %": 100 * drawn.std(ddof=1) / drawn.mean(),
        "spread of real days' delay, %": 100 * real.std(ddof=1) / real.mean(),
        "left out: speed error of the drawn days' mean, km/h": of_drawn,
        "left out: speed error of the other days' mean, km/h": of_mean,
    }


def main() -> None:
    command, data, *names = (word for word in sys.argv[1:] if word != "--usual")
    for name in names or FILES:
        corridor = Corridor(command, *(Path(data) / name / file for file in FILES[name]))
        by_date = corridor.readings().groupby("date")
        days = [day.reset_index(drop=True) for date, day in by_date if pd.Timestamp(str(date)).weekday() < 5]
        with tempfile.TemporaryDirectory() as folder:
            if "--usual" in sys.argv:
                table = pd.Series(score_usual_day(corridor, days, Path(folder))).to_frame("")
            else:
                rows = [score_day(corridor, day, Path(folder)) for day in days]
                table = pd.DataFrame(rows).agg(["median", "min", "max"]).T
        print(f"\n{name}, {len(days)} weekdays\n{table.round(1).to_string()}", flush=True)


if __name__ == "__main__":
    main()
