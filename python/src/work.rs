//! Running the library on a thread of its own.
//!
//! The caller's thread waits without the interpreter's lock. It wakes to look for Ctrl-C, and to run Python's
//! callables, which so stay on the thread that passed them.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, OnceLock};
use std::time::Duration;
use std::{panic, process, thread};

use freeknot::Function;
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;

const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);
/// That of a main thread, on which the command runs the library.
const STACK_BYTES: usize = 8 << 20;

static IMPORTING_PROCESS: OnceLock<u32> = OnceLock::new();

pub fn remember_process() {
    IMPORTING_PROCESS.get_or_init(process::id);
}

enum Message {
    Call { callable: usize, points: Vec<f64>, reply: Sender<Vec<f64>> },
    Finished,
}

/// One call from Python.
pub struct Work<'py> {
    py: Python<'py>,
    callables: Vec<Bound<'py, PyAny>>,
    sender: Sender<Message>,
    receiver: Receiver<Message>,
    is_abandoned: Arc<AtomicBool>,
}

impl<'py> Work<'py> {
    pub fn new(py: Python<'py>) -> Self {
        let (sender, receiver) = channel();
        Self { py, callables: Vec::new(), sender, receiver, is_abandoned: Arc::default() }
    }

    /// `callable` takes an array of points, and returns one of values.
    pub fn function(&mut self, callable: Bound<'py, PyAny>) -> Function {
        let (index, sender) = (self.callables.len(), self.sender.clone());
        self.callables.push(callable);
        Function::batched(move |points| {
            let (reply, answer) = channel();
            let sent = sender.send(Message::Call { callable: index, points: points.to_vec(), reply });
            sent.ok().and_then(|()| answer.recv().ok()).ok_or("the call from Python has ended")
        })
    }

    /// True once nobody waits for the result.
    pub fn stop_condition(&self) -> impl Fn() -> bool + Send + Sync + 'static {
        let is_abandoned = Arc::clone(&self.is_abandoned);
        move || is_abandoned.load(Ordering::Relaxed)
    }

    /// Runs `job`. After Ctrl-C or an exception in a callable it returns at once, and the job winds down unseen.
    pub fn run<T: Send + 'static>(mut self, job: impl FnOnce() -> PyResult<T> + Send + 'static) -> PyResult<T> {
        let sender = self.sender.clone();
        let worker = thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
            let outcome = with_live_threads(job);
            let _ = sender.send(Message::Finished);
            outcome
        })?;
        loop {
            let receiver = &mut self.receiver;
            let message = self.py.detach(move || receiver.recv_timeout(SIGNAL_INTERVAL));
            self.py.check_signals()?;
            match message {
                Ok(Message::Call { callable, points, reply }) => {
                    let values = self.callables[callable].call1((PyArray1::from_vec(self.py, points),))?;
                    let _ = reply.send(values.extract::<PyReadonlyArray1<f64>>()?.as_array().to_vec());
                }
                Err(_) if !worker.is_finished() => {}
                _ => return self.py.detach(|| worker.join()).unwrap_or_else(|cause| panic::resume_unwind(cause)),
            }
        }
    }
}

impl Drop for Work<'_> {
    fn drop(&mut self) {
        self.is_abandoned.store(true, Ordering::Relaxed);
    }
}

/// A forked process inherits the pool of threads without its threads, and would wait on it for good. A pool of
/// one thread would make Python's threads take turns. In both cases the job gets a pool of its own.
fn with_live_threads<T: Send>(job: impl FnOnce() -> PyResult<T> + Send) -> PyResult<T> {
    if IMPORTING_PROCESS.get() == Some(&process::id()) && rayon::current_num_threads() > 1 {
        return job();
    }
    let pool = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build();
    pool.map_err(|cause| PyOSError::new_err(cause.to_string()))?.install(job)
}
