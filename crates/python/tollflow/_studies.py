"""Comparisons and sweeps, on local threads or on any executor."""

import copy
import itertools
import math
import os
import threading
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from os import PathLike
from typing import TypeAlias

from . import _native
from ._decision import Regulator
from ._errors import InputError, warn
from ._results import Study, Sweep
from ._ron import to_text
from ._scenario import Scenario, ScenarioLike, as_scenario
from ._simulation import Simulation, name_of

Regulators: TypeAlias = Iterable[str | Regulator] | Mapping[str, str | Regulator]

USUAL = ("none", "two-layer", "predictive")
# Each run is sent with its scenario, so only so many wait in an executor at once.
MOST_IN_FLIGHT = 1024


def compare(
    scenario: ScenarioLike,
    regulators: Regulators = USUAL,
    *,
    seeds: int | None = None,
    executor: Executor | None = None,
) -> Study:
    """Simulates the same `seeds` days under each regulator. The first is the baseline.

    Without `seeds` there are 5, or 10 where days differ.

    Regulators are built-in names and Python callables; a dict gives the callables other names. The runs go to
    `executor`, or else to a thread for each core. Results are the same wherever they run.
    """
    study = Study(execute(as_scenario(scenario), regulators, seeds, None, None, executor))
    warn([gridlock_warning(study._document["runs"]), *study._document["warnings"]])
    return study


def sweep(
    scenario: ScenarioLike,
    vary: Mapping[str, Iterable[object]],
    regulators: Regulators = USUAL,
    *,
    seeds: int | None = None,
    executor: Executor | None = None,
    folder: str | PathLike[str] | None = None,
) -> Sweep:
    """Compares the regulators under every combination of the values in `vary`.

    With a `folder`, each finished run of a built-in regulator is kept there, and is not made again.

    >>> grid = sweep("ramp-merge", {"scale": [0.9, 1.1]}, ["none", "alinea"], seeds=2)
    >>> grid.table.index.tolist()
    [(0.9, 'none'), (0.9, 'alinea'), (1.1, 'none'), (1.1, 'alinea')]
    """
    if lone := [key for key, values in vary.items() if isinstance(values, str) or not isinstance(values, Iterable)]:
        raise InputError(f"`{lone[0]}` needs a list of values, as in {{'scale': [0.9, 1.1]}}")
    axes = [(key, [to_text(value) for value in values]) for key, values in vary.items()]
    grid = Sweep(execute(as_scenario(scenario), regulators, seeds, axes, folder, executor))
    summaries = [summary for _, summary in grid._document["runs"]]
    unsettled = sum(not summary["equilibrium"]["converged"] for summary in summaries if summary["equilibrium"])
    warn([gridlock_warning(summaries), f"drivers had not settled in {unsettled} runs" if unsettled else None])
    return grid


def gridlock_warning(summaries: list[dict[str, object]]) -> str | None:
    locked = sum(summary["gridlock"] is not None for summary in summaries)
    return f"{locked} runs ended in gridlock; the tables mark them" if locked else None


def named(regulators: Regulators) -> list[tuple[str, str | Regulator]]:
    if isinstance(regulators, str) or not isinstance(regulators, Iterable):
        raise InputError("regulators must be a list or a dict, as in ['none', 'alinea']")
    if not isinstance(regulators, Mapping):
        return [(name_of(regulator), regulator) for regulator in regulators]
    for name, regulator in regulators.items():
        if name_of(regulator) != name and isinstance(regulator, str):
            raise InputError(f"the built-in `{regulator}` keeps its name; write {{'{regulator}': '{regulator}'}}")
    return list(regulators.items())


def simulate(
    scenario: _native.Scenario,
    name: str,
    regulator: str | Regulator,
    in_full: bool,
    is_cancelled: Callable[[], bool] = lambda: False,
) -> bytes:
    """One run of a study, packed. This is what an executor's workers do."""
    simulation = Simulation.__new__(Simulation)
    simulation._start(Scenario(scenario), name, copy.deepcopy(regulator), "delays", is_cancelled)
    simulation._advance(math.inf, is_cancelled)
    return simulation._stepper.trial(in_full)


def execute(
    scenario: Scenario,
    regulators: Regulators,
    seeds: int | None,
    axes: list[tuple[str, list[str]]] | None,
    folder: str | PathLike[str] | None,
    executor: Executor | None,
) -> _native.Outcome:
    contenders = named(regulators)
    kinds = [(name, isinstance(regulator, str)) for name, regulator in contenders]
    seeds = scenario._native.usual_seeds() if seeds is None else seeds
    plan = _native.Plan(scenario._native, kinds, max(seeds, 0), axes, folder)
    if executor is not None:
        gather(plan, dict(contenders), executor.submit)
        return plan.assemble()
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    threads, cancelled = ThreadPoolExecutor(cores), threading.Event()
    try:
        gather(plan, dict(contenders), lambda *call: threads.submit(*call, cancelled.is_set))
    finally:
        cancelled.set()
        threads.shutdown(wait=False, cancel_futures=True)
    return plan.assemble()


def gather(plan: _native.Plan, regulators: dict[str, str | Regulator], submit: Callable[..., "Future[bytes]"]) -> None:
    """Has every run of a plan made, and hands each in as it ends."""
    tasks = iter(plan.tasks())
    in_flight: dict[Future[bytes], tuple[str, bool]] = {}
    try:
        while True:
            for key, scenario, name, in_full in itertools.islice(tasks, MOST_IN_FLIGHT - len(in_flight)):
                future = submit(simulate, scenario, name, regulators[name], in_full)
                in_flight[future] = key, isinstance(regulators[name], str)
            if not in_flight:
                return
            # Without a timeout, Windows would not let Ctrl-C through.
            for future in wait(in_flight, timeout=0.2, return_when=FIRST_COMPLETED).done:
                plan.keep(*in_flight.pop(future), future.result())
    finally:
        for future in in_flight:
            future.cancel()
