//! `quota`: the upper layer of Wang and Wang (2025), which allocates each period's volume among the
//! city pairs.

use tollflow_engine::{Observation, RegulatorError};
use tollflow_model::{ById, Duration, Flow, PairId, Scenario, StationId, Time, limits, text};
use tollflow_two_layer::allocation::{
    AllocationProblem, Method, USUAL_MIN_SHARE, allocate_rates, from_demand,
};
use tollflow_two_layer::apportion::apportion;

use crate::insight::commitments::{Commitments, passages};
use crate::parameters::{FLOWS, ParameterSpec, Parameters};
use crate::requests::{Layer, Layered, Request};
use crate::strategy::Strategy;

/// What is left over absorbs the chance in traffic that is not rationed.
const USUAL_FILL: f64 = 0.96;
/// Among more cities than this, the exact method takes longer than the rest of a run.
const FEW_CITIES: usize = 50;

pub const SPECS: &[ParameterSpec] = &[
    ParameterSpec::new(
        "ration",
        "scarce",
        "scarce: only pairs that meet an overloaded road, unless a total is given; all: every \
         pair, as published",
    ),
    ParameterSpec::new(
        "method",
        "auto",
        "iteration, as published; exact, which also keeps to the segments' \
             capacities; auto is exact where scarce capacity is rationed among few \
             cities",
    )
    .tuned(&["iteration"]),
    ParameterSpec::new(
        "fill",
        "",
        "the share of capacity that is allocated; if not given 0.96, or 1 where \
     all are rationed",
    )
    .tuned(&["0.92", "0.94", "0.98", "1"]),
    ParameterSpec::new("period_min", "15", "how often volumes are allocated").tuned(&["5", "30"]),
    ParameterSpec::new(
        "min_share",
        "0.5",
        "the share of its demand that each pair is sure of, where the roads allow it",
    )
    .tuned(&["0", "0.8", "1"]),
    ParameterSpec::new(
        "total_veh_per_h",
        "",
        "the region's total; if not given, what the roads can take of the period's demand",
    ),
    ParameterSpec::new(
        "min_veh_per_h",
        "",
        "a pair's minimum, in place of its share of demand",
    )
    .by("CITY>CITY"),
    ParameterSpec::new(
        "max_veh_per_h",
        "",
        "a pair's maximum, in place of its demand",
    )
    .by("CITY>CITY"),
];

pub const STRATEGY: Strategy = Strategy {
    name: "quota",
    summary: "Wang and Wang's upper layer: when demand exceeds the roads, shares the volume out \
              to even the cities' intensities.",
    gate: "booking",
    knows: "station queues, routes and the forecast; bookings one control period ahead",
    specs: &[SPECS],
    make: |parameters| Box::new(Layered::new(vec![Box::new(UpperLayer::new(parameters))])),
};

/// A pair's quota in the current allocation period.
#[derive(Clone, Copy, Debug, Default)]
struct Account {
    /// The places that it gains each control period.
    rate: f64,
    credit: f64,
    /// Whether it was allocated all its demand, so that chance is no reason to hold it.
    is_unlimited: bool,
}

#[derive(Clone)]
pub struct UpperLayer {
    scenario: Scenario,
    method: Method,
    /// For a period in which the method finds no answer, unless the user has chosen it.
    fallback: Option<Method>,
    period: Duration,
    min_share: f64,
    rations_all: bool,
    fill: f64,
    total: Option<Flow>,
    minima: ById<PairId, Option<Flow>>,
    maxima: ById<PairId, Option<Flow>>,
    next_allocation: Time,
    accounts: ById<PairId, Account>,
    commitments: Commitments,
    is_limiting: bool,
    /// The places that pairs have left unused, for the others.
    pool: f64,
}

impl UpperLayer {
    pub fn new(parameters: &Parameters) -> Self {
        const _: () = assert!(USUAL_MIN_SHARE == 0.5, "the default of min_share says so");
        parameters.require(limits::check_count(
            parameters.scenario.network().cities().len(),
            limits::MATRIX_CITIES,
            "cities to allocate among",
        ));
        let total = parameters
            .optional("total_veh_per_h", |digits| text::number(digits, &FLOWS))
            .map(Flow::from_veh_per_h);
        let rations_all = parameters.value("ration", |word| {
            text::choice(word, &[("scarce", false), ("all", true)])
        }) || total.is_some();
        let is_small = parameters.scenario.network().cities().len() <= FEW_CITIES;
        let usual_method = if is_small && !rations_all {
            Method::Exact
        } else {
            Method::Iteration
        };
        let asked_for = parameters.value("method", |word| {
            let [first, second] = Method::NAMED.map(|(name, method)| (name, Some(method)));
            text::choice(word, &[first, second, ("auto", None)])
        });
        Self {
            scenario: parameters.scenario.clone(),
            method: asked_for.unwrap_or(usual_method),
            fallback: asked_for.is_none().then_some(Method::Iteration),
            period: Duration::MINUTE
                .scaled(parameters.number("period_min", 1.0..=1440.0))
                .max(parameters.scenario.settings.control_period),
            rations_all,
            fill: parameters
                .optional("fill", |digits| text::number(digits, &(0.1..=2.0)))
                .unwrap_or(if rations_all { 1.0 } else { USUAL_FILL }),
            min_share: parameters.number("min_share", 0.0..=1.0),
            total,
            minima: parameters.flows_by_pair("min_veh_per_h"),
            maxima: parameters.flows_by_pair("max_veh_per_h"),
            next_allocation: Time::START,
            accounts: ById::filled(
                parameters.scenario.demand().pairs().len(),
                Account::default(),
            ),
            commitments: Commitments::new(parameters.scenario.network()),
            is_limiting: false,
            pool: 0.0,
        }
    }

    fn allocate(&mut self, seen: &Observation) -> Result<(), String> {
        let period = seen.now()..seen.now() + self.period;
        let wanted = |pair| seen.waiting(pair).len() as f64 + seen.expected(pair, period.clone());
        let route = |pair| passages(seen.network(), seen.route(pair), self.period);
        let room = |passage: (_, _)| {
            self.commitments.room_left(
                passage,
                self.fill * seen.segment(passage.0).capacity.vehicles_in(self.period),
            )
        };
        let mut problem = from_demand(&self.scenario, &period, self.min_share, wanted, route, room);
        let city = |station: StationId| seen.network().stations()[station].city.index();
        let cell_of = |pair| (city(seen.ends(pair).0), city(seen.ends(pair).1));
        let demand = problem.max.clone();
        if !self.rations_all {
            spare_the_unhindered(&mut problem);
        }

        for pair in seen.pairs() {
            let cell = cell_of(pair);
            let vehicles = |flow: Option<Flow>| flow.map(|flow| flow.vehicles_in(self.period));
            problem.max[cell] = vehicles(self.maxima[pair])
                .unwrap_or(f64::INFINITY)
                .min(demand[cell]);
            problem.min[cell] = vehicles(self.minima[pair])
                .unwrap_or(problem.min[cell])
                .min(problem.max[cell]);
        }
        if let Some(total) = self.total {
            problem.total = total.vehicles_in(self.period);
            // A given total outranks the minima that merely derive from demand.
            let shrinking = (problem.total / problem.min.sum()).min(1.0);
            let before = problem.min.clone();
            for cell in seen
                .pairs()
                .filter(|&pair| self.minima[pair].is_none())
                .map(cell_of)
            {
                problem.min[cell] = before[cell] * shrinking;
            }
        }
        problem.total = problem.total.min(problem.max.sum()).max(problem.min.sum());

        self.is_limiting = problem.total < demand.sum() * (1.0 - 1e-9);
        if self.is_limiting {
            let volumes = if problem.total > 0.0 {
                allocate_rates(&problem, self.method)
                    .or_else(|fault| allocate_rates(&problem, self.fallback.ok_or(fault)?))?
            } else {
                problem.min
            };
            for (pair, account) in seen.pairs().zip(self.accounts.iter_mut()) {
                let cell = cell_of(pair);
                let part_of_cell = if demand[cell] > 0.0 {
                    wanted(pair) / demand[cell]
                } else {
                    0.0
                };
                account.rate = volumes[cell] * part_of_cell * (seen.period() / self.period);
                account.is_unlimited = volumes[cell] >= demand[cell] * (1.0 - 1e-4)
                    && self.total.is_none()
                    && self.maxima[pair].is_none();
                account.credit = account.credit.max(0.0);
            }
        }

        for pair in seen.pairs() {
            let vehicles = if self.is_limiting {
                self.accounts[pair].rate * (self.period / seen.period())
            } else {
                wanted(pair)
            };
            route(pair)
                .take_while(|_| vehicles > 0.0)
                .for_each(|passage| self.commitments.add(passage, vehicles));
        }
        self.commitments.advance();
        Ok(())
    }
}

impl Layer for UpperLayer {
    fn cut(&mut self, seen: &Observation, requests: &mut [Request]) -> Result<(), RegulatorError> {
        if seen.now() >= self.next_allocation {
            self.next_allocation = seen.now() + self.period;
            self.allocate(seen)?;
        }
        if !self.is_limiting {
            return Ok(());
        }
        self.accounts
            .iter_mut()
            .for_each(|account| account.credit += account.rate);
        let mut unmet = Vec::with_capacity(requests.len());
        for request in requests.iter_mut() {
            let account = &mut self.accounts[request.pair];
            let asked = request.granted;
            request.granted = if account.is_unlimited {
                asked
            } else {
                asked.min(account.credit as u32)
            };
            account.credit -= f64::from(request.granted);
            // A given maximum holds even against places that others have left.
            unmet.push(if self.maxima[request.pair].is_none() {
                f64::from(asked - request.granted)
            } else {
                0.0
            });
        }

        let mut all_rates = 0.0;
        for account in self.accounts.iter_mut() {
            // A pair keeps one place, or one with a trip an hour would never have it when the trip
            // comes.
            self.pool += (account.credit - 1.0).max(0.0);
            account.credit = account.credit.min(1.0);
            all_rates += account.rate;
        }

        let shared = self.pool.min(unmet.iter().sum()).floor();
        requests
            .iter_mut()
            .zip(apportion(shared as u64, &unmet))
            .for_each(|(request, extra)| request.granted += extra as u32);
        self.pool = (self.pool - shared).min(all_rates.max(1.0));
        Ok(())
    }

    fn fork(&self) -> Box<dyn Layer> {
        Box::new(self.clone())
    }
}

/// Gives their whole demand to the pairs that meet no overloaded road, since holding them frees
/// nothing.
fn spare_the_unhindered(problem: &mut AllocationProblem) {
    let mut least = problem.max.clone();
    for limit in &problem.limits {
        if limit
            .cells
            .iter()
            .map(|&cell| problem.max.cells[cell])
            .sum::<f64>()
            > limit.capacity
        {
            limit
                .cells
                .iter()
                .for_each(|&cell| least.cells[cell] = problem.min.cells[cell]);
        }
    }
    problem.min = least;
}
