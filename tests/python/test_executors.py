"""Studies on other processes, and on a real Dask scheduler."""

import multiprocessing
import os
import signal
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pytest
from distributed import Client, LocalCluster

import tollflow
from alinea import my_alinea

VARY = {"scale": [0.9, 1.0, 1.1], "capacity_drop": [0, 0.1]}
DETECTORS = Path(__file__).parents[2] / "examples/detectors"


@contextmanager
def dask_client(folder):
    workers = {"n_workers": 2, "threads_per_worker": 1, "processes": True, "local_directory": folder}
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**workers, **loopback) as cluster, Client(cluster) as client:
        yield client


def kill_a_worker_during(study, client):
    """Does the study, and kills the first worker that is given some of it."""
    processes = client.run(os.getpid)
    with ThreadPoolExecutor(1) as aside:
        result = aside.submit(study)
        while not (busy := [worker for worker, tasks in client.processing().items() if tasks]):
            assert not result.done(), result.result()
            time.sleep(0.01)
        os.kill(processes[busy[0]], signal.SIGKILL)
        return result.result()


def test_a_comparison_on_processes_equals_the_local_one():
    regulators = ["none", "predictive", my_alinea]
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as processes:
        remote = tollflow.compare("ramp-merge", regulators, seeds=2, executor=processes)
    local = tollflow.compare("ramp-merge", regulators, seeds=2)
    assert remote.comparison == local.comparison and remote.figure().svg == local.figure().svg


def test_a_sweep_does_not_repeat_the_runs_in_its_folder(tmp_path):
    class Counting(ThreadPoolExecutor):
        runs = 0

        def submit(self, *call):
            self.runs += 1
            return super().submit(*call)

    first = tollflow.sweep("ramp-merge", {"scale": [0.9]}, ["none", "alinea"], seeds=2, folder=tmp_path)
    with Counting() as executor:
        both = tollflow.sweep(
            "ramp-merge", {"scale": [0.9, 1]}, ["none", "alinea"], seeds=2, folder=tmp_path, executor=executor
        )
    assert executor.runs == 4 and both.table.iloc[:2].equals(first.table)


@pytest.mark.parametrize("is_killed", [False, True])
def test_a_sweep_on_dask_equals_the_local_one(is_killed, tmp_path):
    marker, test_process = tmp_path / "killed", os.getpid()

    def meter(seen):
        # One worker dies in the middle of a run, with other runs done and others still to come.
        is_midway = seen.time_s == 8 * 3600 and round(seen.expected_veh(3600).sum()) == 4700
        if is_killed and is_midway and os.getpid() != test_process:
            try:
                marker.touch(exist_ok=False)
                os.kill(os.getpid(), signal.SIGKILL)
            except FileExistsError:
                pass
        return {"Ramptown": 950}

    arguments = "ramp-merge", VARY, ["none", "alinea", meter]
    with dask_client(tmp_path) as client:
        remote = tollflow.sweep(*arguments, seeds=3, executor=client.get_executor())
    local = tollflow.sweep(*arguments, seeds=3)
    assert marker.exists() == is_killed
    assert remote.runs.equals(local.runs) and remote.table.equals(local.table)


def test_drivers_who_learn_on_days_that_differ_do_the_same_on_dask(tmp_path):
    scenario = tollflow.Scenario.load("ramp-merge").with_settings(uncertain=True, departures="chosen", max_days=4)

    def study(executor=None):
        return tollflow.compare(scenario, ["none", "alinea"], seeds=2, executor=executor)

    with dask_client(tmp_path) as client, pytest.warns(match="settled"):
        remote = kill_a_worker_during(lambda: study(client.get_executor()), client)
        local = study()
    assert remote.comparison == local.comparison


def test_a_fit_on_dask_equals_the_local_one(tmp_path):
    def fit(executor=None, readings=DETECTORS / "readings.csv"):
        return tollflow.fit(readings, DETECTORS / "stations.csv", date="2026-03-03", executor=executor)

    (tmp_path / "empty.csv").write_text("detector\n")
    with dask_client(tmp_path) as client:
        remote = kill_a_worker_during(lambda: fit(client.get_executor()), client)
        with pytest.raises(tollflow.InputError) as refusal:
            fit(client.get_executor(), tmp_path / "empty.csv")
    assert str(tmp_path / "empty.csv") in str(refusal.value)

    def files(fitted, folder):
        folder.mkdir()
        fitted.write(folder / "page")
        fitted.save(folder / "day.ron")
        return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}

    assert files(remote, tmp_path / "remote") == files(fit(), tmp_path / "local")
