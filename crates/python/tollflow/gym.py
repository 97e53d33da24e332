"""A Gymnasium environment. It needs the extra: `pip install ".[gym]"`."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import gymnasium
import numpy as np
from numpy.typing import NDArray

from ._errors import InputError
from ._scenario import ScenarioLike, as_scenario
from ._simulation import Simulation

__all__ = ["AdmissionEnv"]

Vector: TypeAlias = NDArray[np.float32]

# Observations are clipped here, far beyond any jam, so that their space is bounded.
LARGEST = 1000.0
QUEUE_UNIT_VEH = 100.0


class AdmissionEnv(gymnasium.Env[Vector, Vector]):
    """An episode is a day, and a step is a control period. Rewards add up to minus the total delay in veh-h.

    The action gives each metered station a share of the capacity of its roads: 0 closes it, and 1 turns the meter off.
    The observation is the share of the day gone, then each metered station's queue in hundreds, then each segment's
    occupancy over its critical one, then each segment's vehicles over its critical count. The last step is
    `truncated` if the setting `until` cut the day short, and its `info` holds the run's `summary`.
    Also made by `gymnasium.make("tollflow.gym:Tollflow-v0", scenario=...)`.
    """

    metadata: dict[str, Any] = {"render_modes": ["ansi"], "render_fps": 4}  # noqa: RUF012

    def __init__(
        self,
        scenario: ScenarioLike = "ramp-merge",
        stations: Sequence[str] | None = None,
        render_mode: str | None = None,
    ) -> None:
        """Meters the stations with these names, or else every station at which trips start."""
        if render_mode not in (None, "ansi"):
            raise InputError(f"there is no render_mode {render_mode!r}; give None or 'ansi'")
        self.render_mode = render_mode
        self.scenario = as_scenario(scenario)
        network = self.scenario.network
        rows = sorted(set(network.pairs["origin"])) if stations is None else map(network.station, stations)
        self._metered = np.fromiter(rows, dtype=np.intp)
        self._capacities = network.stations["capacity_veh_per_h"].to_numpy()
        self._critical_veh = np.maximum(network.segments["critical_veh"].to_numpy(), 1.0)
        self._simulation: Simulation | None = None
        self._delay_veh_h = 0.0
        self._cut_short: tuple[Vector, dict[str, Any]] | None = None
        self.stations: list[str] = network.stations["name"].iloc[self._metered].tolist()
        """The metered stations, in the order of the action."""
        self.action_space = gymnasium.spaces.Box(0.0, 1.0, self._metered.shape)
        self.observation_space = gymnasium.spaces.Box(
            0.0, LARGEST, (1 + len(self._metered) + 2 * len(network.segments),)
        )

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Vector, dict[str, Any]]:
        """Starts the day that the command line would with this seed, or else one drawn at random."""
        super().reset(seed=seed)
        day = int(self.np_random.integers(2**31)) if seed is None else seed
        self._simulation, self._delay_veh_h = Simulation(self.scenario.with_settings(seed=day), "none"), 0.0
        self._simulation._name = "the action"
        self._cut_short = None
        return self._observe(self._simulation), {"seed": day}

    def step(self, action: Vector) -> tuple[Vector, float, bool, bool, dict[str, Any]]:
        simulation, shares = self._simulation, np.asarray(action, dtype=np.float64)
        if self._cut_short is not None:
            # A loop that heeds only `terminated` ends one step later, with no further reward.
            (observation, info), self._cut_short = self._cut_short, None
            return observation, 0.0, True, True, info
        if simulation is None:
            raise gymnasium.error.ResetNeeded("no day is under way; call reset")
        if shares.shape != self._metered.shape:
            raise InputError(f"the action has the shape {shares.shape}; give one share for each of {self.stations}")
        rates = np.full(len(self._capacities), np.inf)
        rates[self._metered] = np.where(shares >= 1, np.inf, shares * self._capacities[self._metered])
        simulation.step(rates)
        before, self._delay_veh_h = self._delay_veh_h, simulation.delay_veh_h
        observation, is_over, info = self._observe(simulation), simulation.is_over, {}
        is_truncated = is_over and simulation._stepper.is_cut_short()
        if is_over:
            self._simulation, info = None, {"summary": simulation.stop().summary}
        if is_truncated:
            self._cut_short = observation, info
        return observation, before - self._delay_veh_h, is_over and not is_truncated, is_truncated, info

    def render(self) -> Any:
        """With `render_mode="ansi"`, a line on the day so far."""
        if self.render_mode is None:
            return None
        state = "no day is under way" if self._simulation is None else self._simulation._stepper.clock()
        return f"{state}: {self._delay_veh_h:.1f} veh-h of delay"

    def _observe(self, simulation: Simulation) -> Vector:
        seen = simulation.observe()
        parts = [
            np.array([seen.time_s / 86400 % 1]),
            seen.waiting_veh[self._metered] / QUEUE_UNIT_VEH,
            seen.occupancy_percent / seen.critical_occupancy_percent,
            seen.on_segment_veh / self._critical_veh,
        ]
        return np.concatenate(parts).clip(max=LARGEST).astype(np.float32)


gymnasium.register("Tollflow-v0", entry_point="tollflow.gym:AdmissionEnv")
