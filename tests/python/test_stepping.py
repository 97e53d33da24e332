"""Step, fork, and the Gymnasium environment."""

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

import tollflow
from alinea import my_alinea
from learn_policy import learn
from tollflow.gym import AdmissionEnv


@pytest.mark.parametrize(("scenario", "regulator"), [("ramp-merge", my_alinea), ("jilin-incident", "predictive")])
def test_a_fork_goes_on_as_the_original_whatever_another_fork_does(scenario, regulator):
    day = tollflow.Simulation(scenario, regulator)
    day.advance_to("08:00")
    twin, closed = day.fork(), day.fork()
    for _ in range(30):
        closed.step(np.zeros(len(day.scenario.network.stations)))
    whole = tollflow.run(scenario, regulator)
    assert closed.finish().summary["wait_veh_h"] > whole.summary["wait_veh_h"] + 100
    for run in twin.finish(), day.finish():
        assert run.summary == whole.summary
        assert run.link_series.equals(whole.link_series)


def test_what_has_passed_is_not_read_as_if_it_were_now():
    day = tollflow.Simulation("ramp-merge")
    seen = day.observe()
    day.step()
    with pytest.raises(tollflow.InputError, match="has moved on"):
        _ = seen.waiting_veh
    day.stop()
    with pytest.raises(tollflow.InputError, match="has been ended"):
        day.step()


@pytest.mark.filterwarnings("error")
def test_gymnasium_accepts_the_environment():
    check_env(gymnasium.make("tollflow.gym:Tollflow-v0", scenario="ramp-merge").unwrapped)


@pytest.mark.parametrize("scenario", ["ramp-merge", "jilin-incident"])
def test_rewards_add_up_to_minus_the_total_delay(scenario):
    env = AdmissionEnv(tollflow.Scenario.load(scenario).with_settings(until="10:00"))
    env.reset(seed=3)
    env.action_space.seed(3)
    total, is_over = 0.0, False
    while not is_over:
        observation, reward, is_over, _, info = env.step(env.action_space.sample() ** 3)
        total += reward
    assert observation in env.observation_space
    assert info["summary"]["wait_veh_h"] > 100
    assert total == pytest.approx(-info["summary"]["delay_veh_h"], rel=1e-9)


def test_the_example_learns_to_beat_no_regulation():
    unmetered, learnt = learn()
    assert unmetered == pytest.approx(tollflow.compare("ramp-merge", ["none"]).table.delay_veh_h["none"])
    assert learnt < 0.8 * unmetered


@pytest.mark.parametrize(("until", "ending"), [("07:00", (False, True)), ("none", (True, False))])
def test_a_day_that_until_cuts_short_is_truncated(until, ending):
    scenario = tollflow.Scenario.load("ramp-merge").with_settings(until=until)
    env = gymnasium.make("tollflow.gym:Tollflow-v0", scenario=scenario, render_mode=None)
    env.reset(seed=1)
    flags = (False, False)
    while not any(flags):
        flags = env.step(env.action_space.high)[2:4]
    assert flags == ending
