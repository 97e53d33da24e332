"""What a regulator may look at."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import InputError
from ._network import Network

Array: TypeAlias = NDArray[np.float64]

# The columns of each table that the engine hands over.
WIDTHS = {"stations": 5, "segments": 7, "detectors": 3, "pairs": 2}


class Column:
    """An attribute that is one column of a table."""

    def __init__(self, table: str, place: int, doc: str) -> None:
        self.table, self.place, self.__doc__ = table, place, doc

    def __get__(self, seen: "Observation | None", owner: type) -> Array:
        if seen is None:
            return self  # type: ignore[return-value]  # As with a property, `help` sees the attribute itself.
        if self.table not in seen._tables:
            seen._tables[self.table] = seen._read(self.table).reshape(-1, WIDTHS[self.table])
        return seen._tables[self.table][:, self.place]


class Observation:
    """The traffic at the start of a control period, as read-only arrays in the order of `network`'s tables.

    An array is worked out when it is first read, which must be before the simulation moves on.
    """

    waiting_veh = Column("stations", 0, "For each station, the vehicles waiting.")
    demand_veh = Column("stations", 1, "For each station, the trips that have wanted to leave since the start.")
    admitted_veh = Column("stations", 2, "For each station, the vehicles that have entered since the start.")
    entry_capacity_veh_per_h = Column("stations", 3, "For each station, what its plaza or a closure lets in, or inf.")
    exit_capacity_veh_per_h = Column("stations", 4, "For each station, what its plaza lets out, or inf.")

    on_segment_veh = Column("segments", 0, "For each segment, the vehicles on it.")
    queued_veh = Column("segments", 1, "For each segment, the vehicles that would have left had nothing held them.")
    entered_veh = Column("segments", 2, "For each segment, the vehicles that have entered since the start.")
    exited_veh = Column("segments", 3, "For each segment, the vehicles that have left since the start.")
    capacity_veh_per_h = Column("segments", 4, "For each segment, its capacity under the incidents that hold now.")
    is_dropped = Column("segments", 5, "For each segment, 1 if a jam feeds it and its capacity has dropped, else 0.")
    travel_time_s = Column("segments", 6, "For each segment, the time that a vehicle entering now should take.")

    flow_veh_per_h = Column("detectors", 0, "For each segment, the flow into it in the last period.")
    occupancy_percent = Column("detectors", 1, "For each segment, the density at its entrance over the jam density.")
    critical_occupancy_percent = Column("detectors", 2, "For each segment, the occupancy at capacity.")

    pair_waiting_veh = Column("pairs", 0, "For each pair, the vehicles waiting.")
    pair_announced_veh = Column("pairs", 1, "For each pair, the trips of the coming period, as if booked ahead.")

    def __init__(self, stepper: _native.Stepper, network: Network, memory: dict[str, Any]) -> None:
        """Not for direct use: regulators are given one, and `Simulation.observe` returns one."""
        self._stepper = stepper
        self._tables: dict[str, Array] = {}
        self.network = network
        self.memory = memory
        """A dict for the regulator's own state. Each run starts with an empty one, and a fork copies it."""
        self.time_s = stepper.now_s()
        """The seconds since 00:00 of the first day."""

    @property
    def period_s(self) -> float:
        """How long a decision holds."""
        return float(self.network._facts["period_s"])

    def expected_veh(self, ahead_s: float) -> Array:
        """For each pair, the trips that the forecast expects in the coming seconds."""
        return self._read("expected", ahead_s)

    def route(self, pair: int) -> NDArray[np.intp]:
        """The segments that most of a pair's traffic takes now."""
        return self._read("route", pair).astype(np.intp)

    def alternatives(self, pair: int) -> NDArray[np.intp]:
        """The other pairs of stations to which a pair's trips can be sent, quickest first."""
        return self._read("alternatives", pair).astype(np.intp)

    def _read(self, table: str, argument: float = 0) -> Array:
        if self._stepper.now_s() != self.time_s:
            raise InputError("the simulation has moved on since this observation; keep its arrays, or observe again")
        values = self._stepper.read(table, argument)
        values.flags.writeable = False
        return values
