//! A live line per engine, on a terminal only.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use indicatif::{MultiProgress, ProgressBar, ProgressStyle};

use crate::portfolio::Monitor;

const REFRESH_INTERVAL: Duration = Duration::from_millis(100);

pub(super) struct Progress {
    display: Option<MultiProgress>,
    lines: Vec<ProgressBar>,
    refreshed: Instant,
}

impl Progress {
    pub(super) fn new(wanted: bool) -> Progress {
        let display = (wanted && io::stderr().is_terminal()).then(MultiProgress::new);
        Progress {
            display,
            lines: Vec::new(),
            refreshed: Instant::now(),
        }
    }

    pub(super) fn show(&mut self, monitor: &Monitor) {
        let Some(display) = self
            .display
            .as_ref()
            .filter(|_| self.refreshed.elapsed() >= REFRESH_INTERVAL)
        else {
            return;
        };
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
