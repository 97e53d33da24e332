//! The commands as functions of the library.

use std::sync::Mutex;

use tollflow::Progress;
use tollflow::commands::{CompareRequest, compare};

use crate::support::*;

/// Adds up the runs done, and stops after so many.
struct Counter {
    done: Mutex<f64>,
    most: f64,
}

impl Progress for Counter {
    fn advance(&self, share_of_a_run: f64) {
        *self.done.lock().unwrap() += share_of_a_run;
    }

    fn should_stop(&self) -> bool {
        *self.done.lock().unwrap() > self.most
    }
}

#[test]
fn a_command_tells_its_progress_and_can_be_stopped() {
    let sandbox = Sandbox::new();
    let mut request = CompareRequest::default();
    request.scenario.source = "ramp-merge".into();
    request.regulators = vec!["none".into(), "alinea".into()];
    request.output.folder = Some(sandbox.path("own"));
    request.output.no_plots = true;

    let patient = Counter {
        done: Mutex::default(),
        most: 11.0,
    };
    let answer = compare(&request, &patient).unwrap();
    assert_within(*patient.done.lock().unwrap(), 10.0, 1e-6);
    let printed =
        sandbox.tollflow("compare ramp-merge --regulators none,alinea --no-plots --out out --json");
    assert_eq!(answer.json(), printed.stdout.trim_end());

    request.seeds = Some(7);
    let error = compare(
        &request,
        &Counter {
            done: Mutex::default(),
            most: 1.0,
        },
    )
    .unwrap_err();
    assert_mentions(&error.to_string(), &["stopped"]);
    assert!(sandbox.files("own") == sandbox.files("out"));
}
