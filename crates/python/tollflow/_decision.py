"""What a regulator allows in one control period, checked before the engine sees it."""

from collections.abc import Callable, Mapping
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


Regulator: TypeAlias = Callable[[Observation], Decision | Rates]
"""Called each control period. It returns a `Decision`, or just its rates, or `None` to leave every gate open."""


def packed(decision: Decision | Rates, network: Network) -> tuple[Limits, Limits]:
    """The rates and quotas as the engine takes them. Raises ValueError with what is wrong."""
    if decision is None:
        return None, None
    if isinstance(decision, Decision):
        return packed_rates(decision.rates_veh_per_h, network), packed_quotas(decision.quotas_veh, network)
    return packed_rates(decision, network), None


def packed_rates(rates: Rates, network: Network) -> Limits:
    stations = network._facts["stations"]
    if isinstance(rates, Mapping):
        by_row: list[Any] = [np.inf] * len(stations)
        for name, rate in rates.items():
            by_row[network.station(str(name))] = rate
        rates = by_row
    return checked(rates, "rate", "station", len(stations), lambda row: str(stations[row][0]))


def packed_quotas(quotas: ArrayLike | None, network: Network) -> Limits:
    stations, pairs = network._facts["stations"], network._facts["pairs"]
    return checked(quotas, "quota", "pair", len(pairs), lambda row: " > ".join(stations[at][0] for at in pairs[row]))


def checked(limits: ArrayLike | None, limit: str, subject: str, count: int, name: Callable[[int], str]) -> Limits:
    if limits is None:
        return None
    wanted = f"give {count} numbers, one for each {subject}, with inf for no limit"
    try:
        values = np.asarray(limits, dtype=np.float64)
    except (TypeError, ValueError):
        raise ValueError(f"its {limit}s are {limits!r:.80}; {wanted}") from None
    if values.shape != (count,):
        raise ValueError(f"its {limit}s have the shape {values.shape}; {wanted}")
    is_fine = values >= 0 if limit == "rate" else (values >= 0) & (values == np.floor(values))
    if not is_fine.all():
        row, whole = int(np.argmin(is_fine)), "" if limit == "rate" else "a whole number, "
        raise ValueError(f"it set a {limit} of {values[row]:g} at {name(row)}; a {limit} must be {whole}zero or more")
    return values
