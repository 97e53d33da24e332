"""Scenarios, results and errors, set against the command line."""

import doctest
import importlib
import json
import pickle
import pkgutil
import re
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pandas as pd
import pytest

import tollflow

ROOT = Path(__file__).parents[2]


def command(*words):
    return subprocess.run([sys.executable, "-m", "tollflow", *map(str, words)], capture_output=True, text=True)


def test_a_run_has_the_tables_of_the_command(tmp_path):
    printed = command(
        "run", "jilin-incident", "--regulator", "alinea", "--trips", "--no-plots", "--json", "--out", tmp_path
    )
    run = tollflow.run("jilin-incident", "alinea", trips=True)
    assert run.summary == json.loads(printed.stdout)
    for name in "links", "stations", "od", "classes", "network_series", "link_series", "station_series", "trips":
        pd.testing.assert_frame_equal(getattr(run, name), pd.read_csv(tmp_path / f"{name}.csv"), check_dtype=False)
    assert run.link_array("exits_veh").sum(axis=0).tolist() == run.links.exits_veh.tolist()
    assert run.station_array("admitted_veh").sum(axis=0).tolist() == run.stations.admitted_veh.tolist()


def test_a_comparison_and_a_sweep_are_those_of_the_command(tmp_path):
    flags = ["ramp-merge", "--regulators", "none,alinea", "--seeds", 2, "--json", "--no-plots", "--out", tmp_path]
    study = tollflow.compare("ramp-merge", ["none", "alinea"], seeds=2)
    assert study.comparison == json.loads(command("compare", *flags).stdout)
    assert study.run("alinea").summary["delay_veh_h"] == study.runs.delay_veh_h[1]

    points = json.loads(command("sweep", *flags, "--vary", "alinea.gain=20,70").stdout)["points"]
    grid = tollflow.sweep("ramp-merge", {"alinea.gain": [20, 70]}, ["none", "alinea"], seeds=2)
    delays = [standing["mean"]["delay_veh_h"] for point in points for standing in point["comparison"]["regulators"]]
    assert grid.table.delay_veh_h.tolist() == delays
    assert grid.changes.loc[(70, "alinea", "delay_veh_h")].equals(study.changes.loc[("alinea", "delay_veh_h")])
    assert grid.figure().svg.startswith("<svg")


def test_a_python_regulator_is_in_the_report_and_its_figures(tmp_path):
    study = tollflow.compare("ramp-merge", {"none": "none", "my <meter>": lambda seen: {"Ramptown": 950}}, seeds=2)
    study.write(tmp_path)
    assert "my &lt;meter&gt; is not built in" in (tmp_path / "report.html").read_text()
    assert "<meter>" not in study._repr_html_()
    figure = study.figure("map", at="08:00", title="Eight", width=700)
    assert "Eight" in figure._repr_svg_() and "my &lt;meter&gt;" in figure.svg and len(figure.data) > 0
    for kind, start in ("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<svg"):
        figure.save(tmp_path / f"map.{kind}")
        assert (tmp_path / f"map.{kind}").read_bytes().startswith(start)
    with pytest.raises(tollflow.InputError, match="heat-map"):
        study.figure("heatmap")


def test_a_scenario_is_built_from_tables_and_names_stay_text():
    names = ["=1+1", "007", "NA", 'say "长春"\\']
    scenario = tollflow.Scenario.build(
        cities=pd.DataFrame({"name": names}),
        roads=pd.DataFrame({"from": names[:3], "to": names[1:], "length_km": 10, "lanes": [2, 1, None]}),
        demand={"rows": [{"from": names[0], "to": names[3], "start": "00:00", "end": "01:00", "trips": 3000}]},
        settings={"arrivals": "even", "capacity_drop": 0},
        parameters={"alinea": {"gain": 40}},
    )
    run = tollflow.run(scenario)
    # 3,000 come in an hour and 2,000 an hour leave: a triangle 1,000 vehicles high and 1.5 h long.
    assert run.summary["delay_veh_h"] == pytest.approx(750, rel=0.01)
    assert run.stations.station.tolist() == names


def test_a_pickled_scenario_needs_no_files_and_runs_the_same():
    scenario = tollflow.Scenario.load("jilin-incident").with_settings({"alinea.gain": 30}, seed=4, compliance=0.9)
    assert (
        tollflow.run(pickle.loads(pickle.dumps(scenario)), "alinea").summary == tollflow.run(scenario, "alinea").summary
    )


def test_allocation_is_that_of_the_command(tmp_path):
    printed = command("allocate", "four-cities", "--method", "iteration", "--json", "--out", tmp_path)
    answer = tollflow.allocate("four-cities")
    assert answer.summary == json.loads(printed.stdout)
    assert answer.settled_volumes.to_numpy().sum() == 10_000 and answer.figures
    assert len(tollflow.allocate(tollflow.Scenario.load("jilin"), "exact", period="08:00-09:00").intensities) == 9


def test_errors_have_the_commands_messages(tmp_path):
    file = tmp_path / "bad.ron"
    file.write_text('(version: 1, cities: [(name: "Alpha")],\nroads: [(from: "Alpha", to: "Alpa", length_km: -1)])')
    with pytest.raises(tollflow.InputError, match="bad.ron:2") as caught:
        tollflow.run(file)
    refused = command("check", file)
    assert (refused.returncode, refused.stderr) == (2, f"error: {caught.value}\n")
    with pytest.raises(tollflow.InputError, match="predictive"):
        tollflow.compare("jilin", ["none", "predictiv"])


def test_other_threads_go_on_during_a_run():
    day, is_busy = tollflow.Simulation("jilin", "predictive"), False
    worker = threading.Thread(target=day.advance_to, args=["24:00"])
    worker.start()
    # A simulation can only be found in use if the engine works on it without holding the GIL.
    while worker.is_alive() and not is_busy:
        try:
            assert day.time_s >= 0
        except RuntimeError:
            is_busy = True
    worker.join()
    assert is_busy


@pytest.mark.parametrize("call", ["run(long, 'predictive')", "compare(long, seeds=1000)"])
def test_ctrl_c_ends_work_that_would_take_far_longer(call):
    script = f"""if True:
        import signal, threading, tollflow
        signal.signal(signal.SIGINT, signal.default_int_handler)
        text = open({str(ROOT / "scenarios/jilin.ron")!r}).read().replace("gravity:", "days: 400, gravity:")
        long = tollflow.Scenario.from_ron(text)
        threading.Timer(0.5, signal.raise_signal, [signal.SIGINT]).start()
        tollflow.{call}"""
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120)
    assert ended.returncode == -signal.SIGINT and "KeyboardInterrupt" in ended.stderr


def test_the_examples_in_docstrings_hold():
    modules = [
        tollflow,
        *(importlib.import_module(f"tollflow.{one.name}") for one in pkgutil.iter_modules(tollflow.__path__)),
    ]
    results = [doctest.testmod(module) for module in modules]
    assert sum(result.failed for result in results) == 0 and sum(result.attempted for result in results) > 10


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_python_in_the_docs_runs(page, tmp_path):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    ended = subprocess.run([sys.executable, "-c", "\n".join(blocks)], cwd=tmp_path, capture_output=True, text=True)
    assert blocks and ended.returncode == 0, ended.stderr


def test_every_command_is_a_function(tmp_path):
    written = tollflow.command("export", scenario={"source": "two-cities"}, out=tmp_path / "gmns")
    with pytest.warns(tollflow.TollflowWarning, match="--period is not used"):
        imported = tollflow.command("import", path=written["folder"], out=tmp_path / "again.ron", period="7:00-8:00")
    assert imported["trips"] == pytest.approx(tollflow.command("check", source="two-cities")["trips"])
    with pytest.raises(tollflow.InputError, match="unknown field `scenario`.*`source`"):
        tollflow.command("check", scenario="two-cities")
