"""A scenario fitted to detector readings."""

import datetime
import json
import tempfile
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from . import _native
from ._errors import InputError, warn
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
    executor: Executor | None = None,
) -> Fitted:
    """Makes a scenario whose day has the queues that detectors saw. The arguments are the flags of `tollflow fit`.

    With an `executor`, one of its workers makes the same fit, from copies of the files.
    """
    single = {"date": date, "direction": direction, "speed_unit": speed_unit, "flow_unit": flow_unit}
    settings = [(key, str(value)) for key, value in single.items() if value is not None]
    settings += [("leave_out", str(name)) for name in ([leave_out] if isinstance(leave_out, str) else leave_out)]
    settings += [("column", f"{key}={header}") for key, header in (columns or {}).items()]
    own = None if network is None else as_scenario(network)._native
    if executor is None:
        return Fitted(_native.Fitted(readings, stations, own, settings))
    files = [(Path(path), contents_of(path)) for path in (readings, stations) if path is not None]
    return Fitted(executor.submit(fit_copies, files, own, settings).result())


def contents_of(path: str | PathLike[str]) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}; check the name of the file") from None


def fit_copies(
    files: list[tuple[Path, bytes]], network: _native.Scenario | None, settings: list[tuple[str, str]]
) -> _native.Fitted:
    """What an executor's worker does, given the readings and perhaps the stations. Messages name the originals."""
    with tempfile.TemporaryDirectory() as folder:
        originals = {}
        for number, (original, contents) in enumerate(files):
            copy = Path(folder).resolve() / str(number) / original.name
            copy.parent.mkdir()
            copy.write_bytes(contents)
            originals[copy] = original
        readings, *stations = originals
        try:
            fitted = _native.Fitted(readings, stations[0] if stations else None, network, settings)
        except InputError as error:
            message = str(error)
            for copy, original in originals.items():
                message = message.replace(str(copy), str(original))
            raise InputError(message) from None
    for copy, original in originals.items():
        fitted.name_original(copy, original)
    return fitted
