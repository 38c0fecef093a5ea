//! A progress line on standard error: only on a terminal, and only once the work has taken a while.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use freeknot::Solver;
use indicatif::{ProgressBar, ProgressDrawTarget};

const QUIET_TIME: Duration = Duration::from_millis(700);
const TICK: Duration = Duration::from_millis(120);

pub struct Progress;

impl Progress {
    /// Runs `work` with a solver that reports its iterations.
    pub fn during<R>(solver: Solver, work: impl FnOnce(&Solver) -> R) -> R {
        Self::with_line("working", |line| match line.cloned() {
            Some(line) => work(
                &solver
                    .observe(move |step| line.set_message(format!("{} knots, energy {:.6e}", step.knots, step.energy))),
            ),
            None => work(&solver),
        })
    }

    /// Runs `work` beside a spinner with this message, which `work` may change.
    pub fn with_line<R>(message: &'static str, work: impl FnOnce(Option<&ProgressBar>) -> R) -> R {
        if !io::stderr().is_terminal() {
            return work(None);
        }
        let line = ProgressBar::with_draw_target(None, ProgressDrawTarget::hidden()).with_message(message);
        line.set_style(indicatif::ProgressStyle::default_spinner());
        let (running, ended) = mpsc::channel::<()>();
        thread::scope(|scope| {
            let line = &line;
            // If the system refuses a thread, the work goes on without a spinner.
            let _ = thread::Builder::new().spawn_scoped(scope, move || {
                if ended.recv_timeout(QUIET_TIME) == Err(RecvTimeoutError::Timeout) {
                    line.set_draw_target(ProgressDrawTarget::stderr());
                    while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                        line.tick();
                    }
                    line.finish_and_clear();
                }
            });
            let result = work(Some(line));
            drop(running);
            result
        })
    }
}
