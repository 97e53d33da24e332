"""One day under one regulator: run whole, or stepped and forked."""

import copy
import math
from collections.abc import Callable
from typing import Any, Literal

from . import _native
from ._decision import Decision, Rates, Regulator, packed, packed_guidance
from ._errors import InputError, RegulatorError, warn
from ._observation import Observation
from ._results import Run
from ._scenario import Scenario, ScenarioLike, as_scenario


def name_of(regulator: str | Regulator) -> str:
    if isinstance(regulator, str):
        return regulator
    if isinstance(regulator, type) or not callable(regulator):
        raise InputError(f"{regulator!r} is no regulator; give a built-in name, a function or a callable instance")
    return str(getattr(regulator, "__name__", type(regulator).__name__))


class Simulation:
    """A day of traffic under way, which moves in whole control periods.

    >>> day = Simulation("ramp-merge")
    >>> day.advance_to("07:00")
    >>> closed = day.fork()
    >>> for _ in range(10):
    ...     closed.step({"Ramptown": 0})
    >>> day.advance_to("07:10")
    >>> bool(closed.observe().waiting_veh.sum() > day.observe().waiting_veh.sum())
    True
    """

    def __init__(self, scenario: ScenarioLike, regulator: str | Regulator | None = None, *, trips: bool = False):
        """The scenario at 00:00, under a built-in regulator, one in Python, or else the scenario's own or `none`.

        With `trips`, its results have a row for every trip. Where drivers learn, they have settled under it.
        """
        scenario = as_scenario(scenario)
        regulator = regulator if regulator is not None else scenario._native.own_regulator() or "none"
        self._start(scenario, name_of(regulator), regulator, "trips" if trips else "nothing")

    def _start(
        self,
        scenario: Scenario,
        name: str,
        regulator: str | Regulator,
        keep: Literal["nothing", "delays", "trips"],
        is_cancelled: Callable[[], bool] = lambda: False,
    ) -> None:
        self.scenario, self._name, self._keeps_trips = scenario, name, keep == "trips"
        self._stepper = _native.Stepper(scenario._native, name, isinstance(regulator, str), keep)
        own = None if isinstance(regulator, str) else regulator
        self._memory: dict[str, Any] = {}
        # Each day on which drivers learn meets the regulator afresh.
        while (is_regulated := self._stepper.day_of_learning()) is not None and not is_cancelled():
            self._regulator = copy.deepcopy(own) if is_regulated else None
            self._advance(math.inf, is_cancelled)
            self._stepper.next_day()
            self._memory = {}
        self._regulator = own

    @property
    def time_s(self) -> float:
        """The seconds since 00:00 of the first day."""
        return self._stepper.now_s()

    @property
    def is_over(self) -> bool:
        """Whether every trip has arrived, the time is up, or nothing moves any more."""
        return self._stepper.is_over()

    @property
    def delay_veh_h(self) -> float:
        """The total delay, waiting included, that the run would report if it stopped now."""
        return self._stepper.delay_veh_h()

    def observe(self) -> Observation:
        """Looks at the traffic, which changes nothing."""
        return Observation(self._stepper, self.scenario.network, self._memory)

    def step(self, decision: Decision | Rates = None) -> None:
        """Simulates one control period.

        A `decision` takes the place of a Python regulator's, and adds to a built-in one's: the tighter limit holds.
        """
        if self.is_over:
            return
        if decision is None and self._regulator is not None:
            try:
                decision = self._regulator(self.observe())
            except Exception as error:
                raise self._failure(f"{type(error).__name__}: {error}") from error
        try:
            orders = packed(decision, self.scenario.network)
            ways, stations = packed_guidance(decision, self.scenario.network)
        except ValueError as error:
            raise self._failure(str(error)) from None
        self._stepper.step(orders, ways, stations)

    def advance_to(self, time: str | float) -> None:
        """Simulates up to the first period that starts at or after a clock time, or so many seconds, or to the end."""
        self._advance(round(_native.parse_clock(time) * 3600, 6) if isinstance(time, str) else time, lambda: False)

    def fork(self) -> "Simulation":
        """A copy that goes on exactly as this one would. A Python regulator and its memory are deep-copied."""
        twin = copy.copy(self)
        twin._stepper = self._stepper.fork()
        twin._regulator, twin._memory = copy.deepcopy((self._regulator, self._memory))
        return twin

    def finish(self) -> Run:
        """Simulates the rest of the day."""
        self.advance_to(math.inf)
        return self.stop()

    def stop(self) -> Run:
        """Ends the run where it stands. Trips under way count as unfinished."""
        return Run(self._stepper.stop(), self._keeps_trips)

    def _advance(self, until_s: float, is_cancelled: Callable[[], bool]) -> None:
        # The engine comes back every few hundredths of a second, which lets Ctrl-C through.
        while self.time_s < until_s and not self.is_over and not is_cancelled():
            if self._regulator is None:
                self._stepper.advance(until_s)
            else:
                self.step()

    def _failure(self, cause: str) -> RegulatorError:
        return RegulatorError(f"{self._name}: the regulator stopped the run at {self._stepper.clock()}: {cause}")


def run(scenario: ScenarioLike, regulator: str | Regulator | None = None, *, trips: bool = False) -> Run:
    """Simulates one day. A Python regulator is deep-copied first, so that no run changes it.

    >>> run("two-cities", "segment").summary["completed"]
    100000
    """
    results = Simulation(scenario, copy.deepcopy(regulator), trips=trips).finish()
    warn(results._document["finding"])
    return results
