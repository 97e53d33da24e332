"""What a regulator allows in one control period, checked before the engine sees it."""

import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._network import Network
from ._observation import Observation

Rates: TypeAlias = ArrayLike | Mapping[str, float] | None

Limits: TypeAlias = NDArray[np.float64] | None


@dataclass(frozen=True, kw_only=True)
class Decision:
    """Limits for one control period. `inf` sets no limit, and each period starts with every gate open."""

    rates_veh_per_h: Rates = None
    """A meter's rate for each station, or a dict of rates by station name. Zero closes a station."""
    quotas_veh: ArrayLike | None = None
    """The whole vehicles that may enter for each pair. The rest are refused, and block no one else."""
    tolls: ArrayLike | None = None
    """What a car pays to enter each segment, on top of the scenario's tolls. They steer only drivers who learn."""
    trip_tolls: ArrayLike | None = None
    """What a car pays for each pair's trip."""
    routes: Sequence[tuple[int, float, Sequence[int]]] = ()
    """`(pair, share, segments)`: the route of a share of a pair's admitted trips. Those who comply take it."""
    advice: Sequence[tuple[int, float, Sequence[int]]] = ()
    """`(segment, share, segments)`: the way on from a segment's end, for a share of those on it who are bound there."""
    stations: Sequence[tuple[int, float, int]] = ()
    """`(pair, share, other pair)`: sends a share of a pair's new trips to one of its `Observation.alternatives`."""


Regulator: TypeAlias = Callable[[Observation], Decision | Rates]
"""Called each control period. It returns a `Decision`, or just its rates, or `None` to leave every gate open."""


def packed(decision: Decision | Rates, network: Network) -> list[Limits]:
    """The rates, quotas and both kinds of toll as the engine takes them. Raises ValueError with what is wrong."""
    if not isinstance(decision, Decision):
        return [None if decision is None else packed_rates(decision, network), None, None, None]
    stations, segments, pairs = (network._facts[kind] for kind in ("stations", "segments", "pairs"))

    def pair_name(row: int) -> str:
        return " > ".join(stations[at][0] for at in pairs[row])

    return [
        packed_rates(decision.rates_veh_per_h, network),
        checked(decision.quotas_veh, "quota", "pair", len(pairs), pair_name),
        checked(decision.tolls, "toll", "segment", len(segments), lambda row: str(segments[row][0])),
        checked(decision.trip_tolls, "toll", "pair", len(pairs), pair_name),
    ]


def packed_guidance(
    decision: Decision | Rates, network: Network
) -> tuple[list[list[tuple[int, float, list[int]]]], list[tuple[int, float, int]]]:
    """The routes and the advice, and the stations. Raises ValueError with what is wrong."""
    if not isinstance(decision, Decision):
        return [[], []], []

    def row(number: int, kind: str) -> int:
        if not 0 <= operator.index(number) < len(network._facts[kind]):
            raise ValueError(f"{number} is no row of the network's {kind}")
        return operator.index(number)

    try:
        ways = [
            [(row(at, kind), float(share), [row(segment, "segments") for segment in way]) for at, share, way in given]
            for kind, given in (("pairs", decision.routes), ("segments", decision.advice))
        ]
        return ways, [(row(pair, "pairs"), float(share), row(to, "pairs")) for pair, share, to in decision.stations]
    except (TypeError, ValueError) as error:
        raise ValueError(f"its guidance cannot be read: {error}; see help(tollflow.Decision)") from None


def packed_rates(rates: Rates, network: Network) -> Limits:
    stations = network._facts["stations"]
    if isinstance(rates, Mapping):
        by_row: list[Any] = [np.inf] * len(stations)
        for name, rate in rates.items():
            by_row[network.station(str(name))] = rate
        rates = by_row
    return checked(rates, "rate", "station", len(stations), lambda row: str(stations[row][0]))


def checked(limits: ArrayLike | None, limit: str, subject: str, count: int, name: Callable[[int], str]) -> Limits:
    if limits is None:
        return None
    wanted = (
        f"give {count} numbers, one for each {subject}, with {'0 for none' if limit == 'toll' else 'inf for no limit'}"
    )
    try:
        values = np.asarray(limits, dtype=np.float64)
    except (TypeError, ValueError):
        raise ValueError(f"its {limit}s are {limits!r:.80}; {wanted}") from None
    if values.shape != (count,):
        raise ValueError(f"its {limit}s have the shape {values.shape}; {wanted}")
    is_fine, kind = values >= 0, ""
    if limit == "quota":
        is_fine, kind = is_fine & (values == np.floor(values)), "a whole number, "
    elif limit == "toll":
        is_fine, kind = is_fine & np.isfinite(values), "finite, "
    if not is_fine.all():
        row = int(np.argmin(is_fine))
        raise ValueError(f"it set a {limit} of {values[row]:g} at {name(row)}; a {limit} must be {kind}zero or more")
    return values
