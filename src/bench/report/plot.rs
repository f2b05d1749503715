//! The cactus and scatter plots, as SVG.

use std::ops::Range;

use plotters::coord::Shift;
use plotters::coord::combinators::WithKeyPoints;
use plotters::prelude::*;

use super::scoreboard::{ModelRuns, Scoreboard};
use crate::bench::checker::Satisfiability;
use crate::error::Error;
use crate::markup::escape;

/// Okabe and Ito's colours, which stay distinct under colour blindness.
const PALETTE: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];
const INK: RGBColor = RGBColor(62, 76, 89);
const GRID: RGBColor = RGBColor(226, 230, 235);
const FONT: (&str, u32) = ("sans-serif", 16);

type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn<T> = Result<T, DrawingAreaErrorKind<std::io::Error>>;

/// Beyond the palette, hues a golden angle apart.
fn colour(checker: usize) -> RGBAColor {
    let spare = || HSLColor((checker as f64 * 0.382).fract(), 0.55, 0.4).to_rgba();
    PALETTE.get(checker).map_or_else(spare, Color::to_rgba)
}

pub(super) fn css_colour(checker: usize) -> String {
    let RGBAColor(red, green, blue, _) = colour(checker);
    format!("#{red:02x}{green:02x}{blue:02x}")
}

pub(crate) fn cactus(scoreboard: &Scoreboard) -> Result<String, Error> {
    Ok(render((900, 460), |canvas| draw_cactus(canvas, scoreboard))?.0)
}

/// The times of `subject`, upwards, against those of `other`.
pub(super) fn scatter(
    scoreboard: &Scoreboard,
    subject: usize,
    other: usize,
) -> Result<String, Error> {
    let (svg, hints) = render((480, 480), |canvas| {
        draw_scatter(canvas, scoreboard, subject, other)
    })?;
    // Plotters draws no tooltips, so they lie over its marks.
    Ok(svg.replace("</svg>", &format!("{hints}</svg>")))
}

fn render<T>(
    size: (u32, u32),
    draw: impl FnOnce(&Canvas) -> Drawn<T>,
) -> Result<(String, T), Error> {
    let mut svg = String::new();
    let drawn = {
        let canvas = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        let drawn = canvas.fill(&WHITE).and_then(|()| draw(&canvas));
        drawn.and_then(|value| canvas.present().map(|()| value))
    };
    Ok((
        svg,
        drawn.map_err(|cause| Error::new(format!("cannot draw a plot: {cause}")))?,
    ))
}

/// From the power of ten below the fastest answer to the limit. Under 10 ms, times are noise.
fn time_range(scoreboard: &Scoreboard) -> Range<f64> {
    let limit = scoreboard.limits.seconds;
    let times = scoreboard
        .complete()
        .flat_map(ModelRuns::solvers)
        .map(|run| run.seconds);
    let start = times.fold(limit, f64::min).max(0.01).min(limit / 10.0);
    10_f64.powf(start.log10().floor())..limit
}

/// A logarithmic axis over `extent`, marked at the powers of ten in `times` and at its end.
fn time_axis(extent: Range<f64>, times: &Range<f64>) -> WithKeyPoints<LogCoord<f64>> {
    let powers = std::iter::successors(Some(times.start), |power| Some(power * 10.0));
    let marks = powers
        .take_while(|power| power * 2.0 < times.end)
        .chain([times.end]);
    extent.log_scale().with_key_points(marks.collect())
}

fn time_label(seconds: &f64) -> String {
    format!("{}", (seconds * 1e6).round() / 1e6)
}

fn draw_cactus(canvas: &Canvas, scoreboard: &Scoreboard) -> Drawn<()> {
    let times = time_range(scoreboard);
    let checkers = 0..scoreboard.checkers.len();
    let most = checkers
        .map(|checker| scoreboard.solved_by(checker).count())
        .max()
        .unwrap_or(0);
    let mut chart = ChartBuilder::on(canvas)
        .margin(16)
        .x_label_area_size(44)
        .y_label_area_size(60)
        .build_cartesian_2d(0..most + 1 + most / 40, time_axis(times.clone(), &times))?;
    chart
        .configure_mesh()
        .x_desc(format!(
            "models solved, of {}",
            scoreboard.complete().count()
        ))
        .y_desc("seconds")
        .y_label_formatter(&time_label)
        .label_style(FONT.into_font().color(&INK))
        .axis_style(INK)
        .bold_line_style(GRID)
        .light_line_style(TRANSPARENT)
        .draw()?;
    for (index, checker) in scoreboard.checkers.iter().enumerate() {
        let mut seconds: Vec<_> = scoreboard
            .solved_by(index)
            .map(|run| run.seconds.max(times.start))
            .collect();
        seconds.sort_by(f64::total_cmp);
        let style = colour(index).filled().stroke_width(2);
        chart
            .draw_series(LineSeries::new((1..).zip(seconds.iter().copied()), style).point_size(2))?
            .label(format!("{} ({})", checker.name, seconds.len()))
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style.stroke_width(3)));
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::Coordinate(16, 8))
        .label_font(FONT.into_font().color(&INK))
        .background_style(WHITE.mix(0.9))
        .draw()
}

/// Returns the tooltips.
fn draw_scatter(
    canvas: &Canvas,
    scoreboard: &Scoreboard,
    subject: usize,
    other: usize,
) -> Drawn<String> {
    let Range { start, end: limit } = time_range(scoreboard);
    let margin = (limit / start).powf(0.035);
    let low = start / margin;
    let unsolved = limit * margin;
    let high = unsolved * margin;
    let title = |checker: usize| format!("{}, seconds", scoreboard.checkers[checker].name);
    let mut chart = ChartBuilder::on(canvas)
        .margin(12)
        .x_label_area_size(52)
        .y_label_area_size(56)
        .build_cartesian_2d(
            time_axis(low..high, &(start..limit)),
            time_axis(low..high, &(start..limit)),
        )?;
    let margins = [[(limit, low), (high, limit)], [(low, limit), (high, high)]];
    chart.draw_series(margins.map(|corners| Rectangle::new(corners, GRID.mix(0.6).filled())))?;
    chart
        .configure_mesh()
        .x_desc(title(other))
        .y_desc(title(subject))
        .x_label_formatter(&time_label)
        .y_label_formatter(&time_label)
        .label_style(FONT.into_font().color(&INK))
        .axis_style(INK)
        .bold_line_style(GRID)
        .light_line_style(TRANSPARENT)
        .draw()?;
    chart.draw_series(LineSeries::new([(low, low), (limit, limit)], INK.mix(0.5)))?;

    let place = |row: &ModelRuns| {
        let time = |checker| {
            row.solved_by(checker)
                .map_or(unsolved, |run| run.seconds.max(start))
        };
        (time(other), time(subject))
    };
    let mut hints = String::new();
    for (verdict, colour) in [
        (Satisfiability::Unsat, INK),
        (Satisfiability::Sat, RGBColor(217, 119, 6)),
    ] {
        let answered = |row: &&ModelRuns| {
            row.solved_by(subject)
                .or(row.solved_by(other))
                .is_some_and(|run| run.verdict == Some(verdict))
        };
        let style = colour.mix(0.65).filled();
        chart
            .draw_series(
                scoreboard
                    .complete()
                    .filter(answered)
                    .map(|row| Circle::new(place(row), 4, style)),
            )?
            .label(verdict.keyword())
            .legend(move |(x, y)| Circle::new((x + 16, y), 4, style));
        for row in scoreboard.complete().filter(answered) {
            let (x, y) = chart.backend_coord(&place(row));
            let name = escape(&row.model.name);
            hints += &format!(
                "<circle cx=\"{x}\" cy=\"{y}\" r=\"5\" opacity=\"0\"><title>{name}</title></circle>\n"
            );
        }
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::Coordinate(0, 28))
        .label_font(FONT.into_font().color(&INK))
        .draw()?;
    Ok(hints)
}
