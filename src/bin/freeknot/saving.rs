//! Saving a file so that Ctrl-C leaves no temporary one behind.

use std::io::{self, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};

use freeknot::io::write_whole;
use signal_hook::{consts, flag, low_level};

use crate::failure::Failure;

#[cfg(unix)]
const SIGNALS: [i32; 5] = [consts::SIGINT, consts::SIGTERM, consts::SIGHUP, consts::SIGQUIT, consts::SIGXFSZ];
#[cfg(not(unix))]
const SIGNALS: [i32; 2] = [consts::SIGINT, consts::SIGTERM];

struct Signals {
    /// Whether a signal ends the process at once.
    are_fatal: Arc<AtomicBool>,
    /// The last that arrived, or 0.
    pending: Arc<AtomicUsize>,
}

static SIGNALS_HELD: LazyLock<Signals> = LazyLock::new(|| {
    let signals = Signals { are_fatal: Arc::new(AtomicBool::new(true)), pending: Arc::default() };
    for signal in SIGNALS.into_iter().filter(|&signal| !is_ignored(signal)) {
        // Where a handler is refused, the signal keeps its usual effect.
        let _ = flag::register_conditional_default(signal, Arc::clone(&signals.are_fatal))
            .and_then(|_| flag::register_usize(signal, Arc::clone(&signals.pending), signal as usize));
    }
    signals
});

/// Whether the process was told to ignore a signal, as by `nohup`. A handler would undo that. Only Linux tells.
fn is_ignored(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| u128::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    mask.is_some_and(|mask| (mask >> (signal - 1)) & 1 == 1)
}

/// Fails once a signal has arrived, which makes [`write_whole`] remove its temporary file.
struct Interruptible<'a>(&'a mut dyn Write);

impl Write for Interruptible<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match SIGNALS_HELD.pending.load(Ordering::SeqCst) {
            0 => self.0.write(bytes),
            _ => Err(io::Error::other("interrupted")),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Writes a file whole or not at all. A signal that arrives meanwhile takes effect once that is settled.
pub fn save(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    // A pipe or a device needs no temporary file, and may block for good.
    let is_special = path.exists() && !path.is_file();
    SIGNALS_HELD.are_fatal.store(is_special, Ordering::SeqCst);
    let written = write_whole(path, |file| write(&mut Interruptible(file)));
    SIGNALS_HELD.are_fatal.store(true, Ordering::SeqCst);
    if let signal @ 1.. = SIGNALS_HELD.pending.load(Ordering::SeqCst) {
        let _ = low_level::emulate_default_handler(signal as i32);
    }
    written.map_err(|cause| Failure::Write { path: path.to_owned(), cause })
}
