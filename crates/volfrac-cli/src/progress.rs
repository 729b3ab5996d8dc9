//! A progress bar that appears on a terminal once the work has taken a while.

use std::io::{IsTerminal, stderr};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const DELAY: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);
const SPINNING: &str = "{spinner} {msg} {elapsed}";
const COUNTING: &str = "{spinner} {msg} {elapsed} {wide_bar} {human_pos}/{human_len} cells";

/// The default shows nothing. The bar is cleared when this is dropped.
#[derive(Default)]
pub struct Progress(Option<Shown>);

struct Shown {
    bar: ProgressBar,
    stop: Sender<()>,
    painter: JoinHandle<()>,
}

impl Progress {
    pub fn start(quiet: bool) -> Self {
        if quiet || !stderr().is_terminal() {
            return Self(None);
        }
        let bar = ProgressBar::hidden();
        let (stop, stopped) = mpsc::channel();
        let painted = bar.clone();
        let painter = thread::Builder::new().spawn(move || {
            let goes_on = |wait| stopped.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
            if goes_on(DELAY) {
                painted.set_draw_target(ProgressDrawTarget::stderr());
                while goes_on(TICK) {
                    painted.tick();
                }
            }
            painted.finish_and_clear();
        });
        let progress = Self(painter.ok().map(|painter| Shown { bar, stop, painter }));
        progress.stage("reading");
        progress
    }

    pub fn is_shown(&self) -> bool {
        self.0.is_some()
    }

    pub fn stage(&self, name: &'static str) {
        let Some(Shown { bar, .. }) = &self.0 else { return };
        bar.unset_length();
        bar.set_style(style(SPINNING));
        bar.set_message(name);
    }

    pub fn count(&self, done: usize, total: usize) {
        let Some(Shown { bar, .. }) = &self.0 else { return };
        if bar.length() != Some(total as u64) {
            bar.set_length(total as u64);
            bar.set_style(style(COUNTING));
        }
        bar.set_position(done as u64);
    }
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_spinner())
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(Shown { stop, painter, .. }) = self.0.take() {
            drop(stop);
            let _ = painter.join();
        }
    }
}
