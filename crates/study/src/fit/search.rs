//! The search for the day that fits best.
//!
//! The fluid model does most of the moving. It lacks whole vehicles, chance, routes and the
//! capacity drop, so then the simulator runs each candidate, and what it measures beyond the fluid
//! model is allowed for in the next moves. The candidate that the simulator likes best wins.

use rayon::prelude::*;
use tollflow_engine::Unregulated;
use tollflow_model::Scenario;
use tollflow_model::results::RunResults;

use super::fluid::{Descent, Measured, Misfit, Wave};
use super::scenario::Candidate;
use super::setup::Setup;
use crate::observed::validate::measure;
use crate::run::contender::Contender;
use crate::run::error::StudyError;
use crate::run::progress::Progress;
use crate::run::running::Running;

/// Candidates are tried on these many seeds, none of which is the scenario's own, so that no fit
/// owes anything to luck.
const SEEDS: u64 = 2;
/// The moves in the fluid model alone, and the longest of them as a share of an unknown's size.
const FIRST_MOVES: usize = 600;
const FIRST_STRIDE: f64 = 0.002;
/// The rounds with the simulator, the moves after each, and the longest of those.
const ROUNDS: u64 = 8;
const MOVES_IN_ROUND: usize = 20;
const STRIDE_IN_ROUND: f64 = 0.0003;

pub fn simulate(scenario: &Scenario) -> Result<RunResults, StudyError> {
    let make = std::sync::Arc::new(|_: &Scenario| Ok(Box::new(Unregulated) as _));
    Running::new(
        scenario,
        &Contender {
            name: "none".into(),
            make,
            is_built_in: true,
        },
        false,
    )?
    .complete(&(), &mut ())
}

/// What each sensor reads in a run.
pub fn read_sensors(setup: &Setup, results: &RunResults) -> Vec<Measured> {
    let network = setup.base.network();
    let read = |site: tollflow_model::validation::Site| {
        let mut measured = Measured::default();
        for step in 0..setup.day.steps.count {
            let (count, speed) = measure(results, network, site, &setup.day.steps.period(step));
            measured.counts.push(count / site.count_share(network));
            measured.speeds.extend(speed.map(|speed| speed.kmh()));
        }
        measured
    };
    setup
        .day
        .sensors
        .iter()
        .map(|sensor| read(sensor.site))
        .collect()
}

pub fn best_day(setup: &Setup, progress: &dyn Progress) -> Result<Candidate, StudyError> {
    let network = setup.base.network();
    let wave = Wave::new(network, &setup.graph, setup.day.steps);
    let misfit = Misfit::new(&wave, network, &setup.day.sensors);
    let mut descent = Descent::new(&wave, &misfit, &setup.road.heads, &setup.guess);
    let all_moves = (FIRST_MOVES + ROUNDS as usize * MOVES_IN_ROUND) as f64;
    let descend = |descent: &mut Descent, moves: usize, rate: f64| {
        for done in 0..moves {
            if progress.should_stop() {
                return Err(StudyError::Stopped);
            }
            // Long strides find the queues, and short ones settle them.
            descent.step(rate * (1.0 - done as f64 / moves as f64));
            progress.advance(1.0 / all_moves);
        }
        Ok(())
    };
    descend(&mut descent, FIRST_MOVES, FIRST_STRIDE)?;

    let mut best: Option<(f64, Candidate)> = None;
    for round in 0..=ROUNDS {
        let candidate = Candidate::new(setup, &wave, &descent.controls, &descent.curves);
        let (score, runs) = try_out(setup, &misfit, &candidate, round)?;
        if best.as_ref().is_none_or(|(least, _)| score < *least) {
            best = Some((score, candidate));
        }
        if round < ROUNDS {
            descent
                .gap
                .learn(&misfit, &misfit.measure(&descent.curves), &runs);
            descend(&mut descent, MOVES_IN_ROUND, STRIDE_IN_ROUND)?;
        }
    }
    Ok(best.expect("there is at least one round").1)
}

/// Simulates a candidate on this round's seeds. Returns its mean misfit, and what the sensors read
/// in each run.
fn try_out(
    setup: &Setup,
    misfit: &Misfit,
    candidate: &Candidate,
    round: u64,
) -> Result<(f64, Vec<Vec<Measured>>), StudyError> {
    let on_seed = |number: u64| {
        let mut scenario = candidate.scenario.clone();
        scenario.settings.seed = scenario
            .settings
            .seed
            .wrapping_add(1 + number + SEEDS * round);
        scenario.observed = Default::default();
        let results = simulate(&scenario)?;
        let measured = read_sensors(setup, &results);
        let (score, _) = misfit.weigh(
            &measured,
            misfit.delay_of(&measured),
            results.summary.measures.wait_veh_h,
        );
        Ok((score, measured))
    };
    let runs: Vec<(f64, Vec<Measured>)> = (0..SEEDS)
        .into_par_iter()
        .map(on_seed)
        .collect::<Result<_, StudyError>>()?;
    let (scores, runs): (Vec<f64>, Vec<_>) = runs.into_iter().unzip();
    Ok((crate::statistics::mean(&scores), runs))
}
