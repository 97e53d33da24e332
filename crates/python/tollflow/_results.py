"""What runs, comparisons and sweeps give."""

import html
import json
from collections.abc import Sequence
from functools import cached_property
from os import PathLike
from typing import Any

import pandas as pd

from . import _native
from ._errors import InputError, warn
from ._figure import Figure
from ._observation import Array
from ._tables import change_rows, from_csv, run_row, standing_rows, varied

# The columns of a comparison that fit on a screen.
SHOWN_COLUMNS = 8


class Results:
    def __init__(self, native: _native.Outcome) -> None:
        """Not for direct use: see `run`, `compare` and `sweep`."""
        self._native = native
        self._document: dict[str, Any] = json.loads(native.json())

    def write(self, folder: str | PathLike[str]) -> None:
        """Writes the tables, figures and `report.html` that the command line does."""
        warn(self._native.write(folder))

    def _draw(self, name: str, **choice: object) -> Figure:
        return Figure(self._native.figure(json.dumps({"name": name, "route": [], **choice})))


class DayResults(Results):
    def figure(
        self,
        name: str = "congestion",
        *,
        title: str | None = None,
        width: int | None = None,
        height: int | None = None,
        at: str | None = None,
        route: Sequence[str] = (),
        road: str | None = None,
        station: str | None = None,
    ) -> Figure:
        """One of the report's figures, such as `"map"` or `"time-space"`, with the choices of `tollflow report`."""
        subjects = {"at": at, "route": list(route), "road": road, "station": station}
        return self._draw(name, title=title, width=width, height=height, **subjects)


class Run(DayResults):
    """The results of one run. Each table has the columns of the CSV file of the same name."""

    def __init__(self, native: _native.Outcome, has_trips: bool = False) -> None:
        super().__init__(native)
        self._has_trips = has_trips
        self.summary: dict[str, Any] = self._document["main"]
        """The contents of `summary.json`."""

    def _table(self, name: str) -> pd.DataFrame:
        return from_csv(self._native.tables(name)[0])

    @cached_property
    def _series(self) -> list[bytes]:
        return self._native.tables("series")

    @cached_property
    def links(self) -> pd.DataFrame:
        return self._table("links")

    @cached_property
    def stations(self) -> pd.DataFrame:
        return self._table("stations")

    @cached_property
    def od(self) -> pd.DataFrame:
        return self._table("od")

    @cached_property
    def classes(self) -> pd.DataFrame:
        return self._table("classes")

    @cached_property
    def validation(self) -> pd.DataFrame:
        return self._table("validation")

    @cached_property
    def detectors(self) -> pd.DataFrame:
        return self._table("detectors")

    @cached_property
    def trips(self) -> pd.DataFrame:
        if not self._has_trips:
            raise InputError("this run kept no trips; run it with trips=True")
        return self._table("trips")

    @cached_property
    def network_series(self) -> pd.DataFrame:
        return from_csv(self._series[0])

    @cached_property
    def link_series(self) -> pd.DataFrame:
        return from_csv(self._series[1])

    @cached_property
    def station_series(self) -> pd.DataFrame:
        return from_csv(self._series[2])

    def link_array(self, column: str) -> Array:
        """A column of `link_series`, with a row for each interval and a column for each link."""
        return self.link_series[column].to_numpy(dtype=float).reshape(-1, len(self.links))

    def station_array(self, column: str) -> Array:
        """A column of `station_series`, with a row for each interval and a column for each station."""
        return self.station_series[column].to_numpy(dtype=float).reshape(-1, len(self.stations))

    def save_plans(self, folder: str | PathLike[str]) -> None:
        """`write`, and with that `plans.csv`: what its drivers learned, for `Scenario.starting_from`."""
        self._native.save_plans(folder)

    def __repr__(self) -> str:
        return "<Run of {scenario!r} under {regulator!r}: {delay_veh_h:,.0f} veh-h of delay>".format(**self.summary)


class Study(DayResults):
    """The results of a comparison."""

    def __init__(self, native: _native.Outcome) -> None:
        super().__init__(native)
        self.comparison: dict[str, Any] = self._document["main"]
        """The contents of `comparison.json`."""
        self.finding: str = "\n".join(self._document["finding"])
        """What came of it, in sentences."""
        self.table = pd.DataFrame(standing_rows(self.comparison)).set_index("regulator")
        """For each regulator, the verdict, the change in delay with its 95% interval, and each measure's mean."""
        self.changes = pd.DataFrame(change_rows(self.comparison)).set_index(["regulator", "measure"]).astype(float)
        """For each regulator and measure, the `mean`, `low` and `high` of the paired difference from the baseline."""
        self.runs = pd.DataFrame(map(run_row, self._document["runs"]))
        """Every run's own measures."""

    def run(self, regulator: str) -> Run:
        """One regulator's whole results on the first seed."""
        names = list(self.table.index)
        if regulator not in names:
            raise InputError(f"`{regulator}` was not compared; name one of {', '.join(names)}")
        return Run(self._native.run(names.index(regulator)))

    def __repr__(self) -> str:
        return f"{self.table.iloc[:, :SHOWN_COLUMNS].round(1).to_string()}\n\n{self.finding}"

    def _repr_html_(self) -> str:
        return f"<p>{html.escape(self.finding)}</p>{self.table.iloc[:, :SHOWN_COLUMNS].round(1).to_html()}"


class Sweep(Results):
    """The results of a sweep: a comparison's `table`, `changes` and `runs`, with the values that varied in front."""

    def __init__(self, native: _native.Outcome) -> None:
        super().__init__(native)
        keys = self._document["main"]["keys"]
        points = [(varied(keys, point["values"]), point["comparison"]) for point in self._document["main"]["points"]]
        index = [*points[0][0], "regulator"]
        standings = [values | row for values, comparison in points for row in standing_rows(comparison)]
        changes = [values | row for values, comparison in points for row in change_rows(comparison)]
        self.table = pd.DataFrame(standings).set_index(index)
        self.changes = pd.DataFrame(changes).set_index([*index, "measure"]).astype(float)
        self.runs = pd.DataFrame(varied(keys, values) | run_row(summary) for values, summary in self._document["runs"])

    def figure(self, *, title: str | None = None, width: int | None = None, height: int | None = None) -> Figure:
        """Delay against what varied, as lines or a heat map."""
        return self._draw("sweep", title=title, width=width, height=height)

    def __repr__(self) -> str:
        return self.table.iloc[:, :SHOWN_COLUMNS].round(1).to_string()

    def _repr_html_(self) -> str:
        return self.table.iloc[:, :SHOWN_COLUMNS].round(1).to_html()
