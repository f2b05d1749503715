//! Reports on a results file: scores as text, and CSV, HTML and SVG.

mod html;
mod plot;
mod scoreboard;
mod text;
mod virtual_best;

pub(crate) use html::page;
pub(crate) use plot::cactus;
pub(crate) use scoreboard::{Judged, Scoreboard};
pub(crate) use text::{csv, progress_line, summary};
