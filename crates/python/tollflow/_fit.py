"""A scenario fitted to detector readings."""

import datetime
import json
from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Any, Literal

import pandas as pd

from . import _native
from ._errors import warn
from ._figure import Figure
from ._scenario import Scenario, ScenarioLike, as_scenario


class Fitted:
    """A fitted scenario, and how well it fits."""

    def __init__(self, native: _native.Fitted) -> None:
        """Not for direct use: see `fit`."""
        self._native = native
        summary, pictures, finding, warnings = native.results()
        self.summary: dict[str, Any] = json.loads(summary)
        """The contents of `fit.json`."""
        self.finding: str = finding
        """How well it fits and what was found, in sentences."""
        self.figures = {figure.name: figure for figure in map(Figure, pictures)}
        self.criteria = pd.DataFrame(self.summary["criteria"])
        self.bottlenecks = pd.DataFrame(self.summary["bottlenecks"])
        self.detectors = pd.DataFrame(self.summary["detectors"])
        self.stretches = pd.DataFrame(self.summary["stretches"])
        warn(warnings)
        if not self.summary["is_good"]:
            warn(finding.splitlines()[:1])

    @property
    def scenario(self) -> Scenario:
        """The scenario, for `run`, `compare` and `sweep`."""
        return Scenario(self._native.scenario())

    def save(self, path: str | PathLike[str]) -> None:
        """Writes the scenario as a `.ron` file, with its large tables beside it."""
        self._native.save(path)

    def write(self, folder: str | PathLike[str]) -> None:
        """Writes the page on the fit, with its figures and tables."""
        warn(self._native.write(folder))

    def __repr__(self) -> str:
        return self.finding


def fit(
    readings: str | PathLike[str],
    stations: str | PathLike[str] | None = None,
    *,
    network: ScenarioLike | None = None,
    date: str | datetime.date | None = None,
    leave_out: Iterable[str | int] = (),
    direction: Literal["increasing", "decreasing"] | None = None,
    speed_unit: str | None = None,
    flow_unit: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> Fitted:
    """Makes a scenario whose day has the queues that detectors saw. The arguments are the flags of `tollflow fit`."""
    single = {"date": date, "direction": direction, "speed_unit": speed_unit, "flow_unit": flow_unit}
    settings = [(key, str(value)) for key, value in single.items() if value is not None]
    settings += [("leave_out", str(name)) for name in ([leave_out] if isinstance(leave_out, str) else leave_out)]
    settings += [("column", f"{key}={header}") for key, header in (columns or {}).items()]
    own = None if network is None else as_scenario(network)._native
    return Fitted(_native.Fitted(readings, stations, own, settings))
