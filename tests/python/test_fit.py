from pathlib import Path

import pytest

import tollflow

EXAMPLE = Path(__file__).parents[2] / "examples/detectors"


def test_a_fitted_day_runs_as_its_saved_file_does(tmp_path):
    fitted = tollflow.fit(EXAMPLE / "readings.csv", EXAMPLE / "stations.csv", date="2026-03-03", leave_out=["D4"])
    assert fitted.bottlenecks.upstream_detector.tolist() == ["D6"]
    assert fitted.detectors.set_index("detector").status[["D2", "D4"]].tolist() == ["corrected", "left_out"]
    assert fitted.figures["speed-contours"].data.detector.nunique() == 8

    fitted.save(tmp_path / "day.ron")
    fitted.write(tmp_path / "page")
    assert "D6" in (tmp_path / "page/report.html").read_text()
    run = tollflow.run(fitted.scenario)
    assert run.summary == tollflow.run(tmp_path / "day.ron").summary
    assert list(run.detectors.columns) == ["detector", "start", "count_veh", "speed_kmh"]


def test_a_fit_without_a_road_is_refused():
    with pytest.raises(tollflow.InputError, match="stations"):
        tollflow.fit(EXAMPLE / "readings.csv")
