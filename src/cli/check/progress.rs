//! A line for each engine and for open properties: live on a terminal, and elsewhere now and then if the user asks.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use indicatif::{MultiProgress, ProgressBar, ProgressStyle};

use crate::cli::output;
use crate::cli::protocol::Protocol;
use crate::driver::Monitor;

const REFRESH_INTERVAL: Duration = Duration::from_millis(100);
const FIRST_LOG_INTERVAL: Duration = Duration::from_secs(1);
const LONGEST_LOG_INTERVAL: Duration = Duration::from_secs(60);

pub(super) struct Progress {
    display: Option<MultiProgress>,
    lines: Vec<ProgressBar>,
    interval: Duration,
    refreshed: Instant,
    protocol: Protocol,
}

impl Progress {
    pub(super) fn new(verbosity: u8, protocol: &Protocol) -> Progress {
        let display = (verbosity > 0 && io::stderr().is_terminal()).then(MultiProgress::new);
        Progress {
            interval: match display {
                Some(_) => REFRESH_INTERVAL,
                None if verbosity > 1 || verbosity > 0 && protocol.is_for_symbiyosys() => {
                    FIRST_LOG_INTERVAL
                }
                None => Duration::MAX,
            },
            display,
            lines: Vec::new(),
            refreshed: Instant::now(),
            protocol: protocol.clone(),
        }
    }

    pub(super) fn show(&mut self, monitor: &Monitor, properties: impl FnOnce() -> Vec<String>) {
        if self.refreshed.elapsed() < self.interval {
            return;
        }
        self.refreshed = Instant::now();
        let mut texts: Vec<String> = monitor
            .engines()
            .iter()
            .map(|work| {
                format!(
                    "{:<13} depth {:<6} {:>7} lemmas {:>10} SAT calls",
                    work.engine, work.depth, work.lemmas, work.sat_calls
                )
            })
            .collect();
        if texts.is_empty() {
            texts.push("reading and simplifying".to_owned());
        }
        texts.extend(properties());
        let Some(display) = &self.display else {
            let steps = Some(monitor.steps_so_far()).filter(|&steps| steps > 0);
            steps
                .and_then(|steps| self.protocol.progress(steps))
                .into_iter()
                .for_each(output::tell);
            self.interval = (2 * self.interval).min(LONGEST_LOG_INTERVAL);
            return texts
                .iter()
                .for_each(|text| output::tell(format_args!("picket: {text}")));
        };
        self.lines
            .drain(self.lines.len().min(texts.len())..)
            .for_each(|line| line.finish_and_clear());
        self.lines.resize_with(texts.len(), || {
            let style = ProgressStyle::with_template("{spinner} {wide_msg}")
                .expect("the template is valid");
            display.add(ProgressBar::new_spinner().with_style(style))
        });
        for (line, text) in self.lines.iter().zip(texts) {
            line.set_message(text);
            line.tick();
        }
    }

    pub(super) fn clear(&mut self) {
        self.lines
            .drain(..)
            .for_each(|line| line.finish_and_clear());
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.clear();
    }
}
