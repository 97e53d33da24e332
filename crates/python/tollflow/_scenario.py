"""A network with its demand and settings."""

from collections.abc import Mapping
from os import PathLike
from typing import TypeAlias

from . import _native
from ._errors import warn
from ._network import Network
from ._ron import to_ron, to_text


class Scenario:
    """A network with its demand and settings. It never changes; `with_settings` makes another.

    >>> scenario = Scenario.build(
    ...     cities=[{"name": "A"}, {"name": "B"}],
    ...     roads=[{"from": "A", "to": "B", "length_km": 20}],
    ...     demand={"daily": {"A": {"B": 30000}}},
    ... )
    >>> scenario.with_settings(scale=1.2).network.stations["name"].tolist()
    ['A', 'B']
    """

    def __init__(self, native: _native.Scenario) -> None:
        """Not for direct use: see `load`, `from_ron` and `build`."""
        self._native = native
        self.network = Network(native)

    @classmethod
    def load(cls, source: str | PathLike[str]) -> "Scenario":
        """Loads a `.ron` file, a GMNS folder or a built-in scenario such as `"jilin"`."""
        scenario = cls(_native.Scenario.load(source))
        warn(scenario.assumptions)
        return scenario

    @classmethod
    def from_ron(cls, text: str) -> "Scenario":
        """Reads RON text. Tables that it names are looked for in the current folder."""
        scenario = cls(_native.Scenario.from_ron(text))
        warn(scenario.assumptions)
        return scenario

    @classmethod
    def build(cls, **fields: object) -> "Scenario":
        """Makes a scenario from the fields of the RON format, as dicts, lists and pandas tables."""
        return cls.from_ron(to_ron({"version": 1, **fields}))

    def with_settings(self, values: Mapping[str, object] | None = None, /, **settings: object) -> "Scenario":
        """A copy with other settings, such as `scale=1.2`, or parameters, such as `{"alinea.gain": 40}`."""
        native = self._native
        for key, value in {**(values or {}), **settings}.items():
            native = native.with_setting(key, to_text(value))
        return Scenario(native)

    def starting_from(self, plans: str | PathLike[str]) -> "Scenario":
        """A copy whose drivers start to learn from the `plans.csv` of `Run.save_plans`."""
        scenario = Scenario(self._native.starting_from(plans))
        warn(scenario.assumptions[len(self.assumptions) :])
        return scenario

    @property
    def name(self) -> str:
        return self._native.name()

    @property
    def assumptions(self) -> list[str]:
        """What had to be assumed in reading it."""
        return self._native.assumptions()

    def __reduce__(self) -> tuple[type["Scenario"], tuple[_native.Scenario]]:
        return Scenario, (self._native,)

    def __repr__(self) -> str:
        return f"<Scenario {self.name!r}>"


ScenarioLike: TypeAlias = Scenario | str | PathLike[str]


def as_scenario(given: ScenarioLike) -> Scenario:
    return given if isinstance(given, Scenario) else Scenario.load(given)
