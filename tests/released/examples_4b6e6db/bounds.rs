//! Measures SAT calls against the paper's bounds and draws docs/bounds.svg:
//! `cargo run --release --example bounds`. Counts do not depend on the machine.

use std::num::NonZeroUsize;

use picket::{Basis, Cancel, Engine, Family, Options, Verdict};
use plotters::coord::Shift;
use plotters::prelude::*;

type Fallible<T> = Result<T, Box<dyn std::error::Error>>;

const MEASURED: RGBColor = RGBColor(0, 114, 178);
const BOUND: RGBColor = RGBColor(213, 94, 0);

struct Experiment {
    title: &'static str,
    engine: Engine,
    family: Family,
    /// What the size counts.
    unit: &'static str,
    sizes: &'static [usize],
    /// B is the state with this digit in every latch.
    basis: Option<&'static str>,
    formula: &'static str,
    /// From the size and the number of latches, with 1 for every hidden constant.
    bound: fn(f64, f64) -> f64,
}

const ODD_SIZES: &[usize] = &[5, 11, 21, 31, 41, 51, 61, 71, 81, 91, 101];

const EXPERIMENTS: [Experiment; 6] = [
    Experiment {
        title: "Theorem 2: Monotonize, replicas",
        engine: Engine::AiDirect,
        family: Family::Replicas,
        unit: "pairs k",
        sizes: &[2, 4, 8, 16, 24, 32, 48, 64],
        basis: Some("0"),
        formula: "n² k",
        bound: |pairs, n| n * n * pairs,
    },
    Experiment {
        title: "Theorem 4: itp, replicas",
        engine: Engine::Itp,
        family: Family::Replicas,
        unit: "pairs k",
        sizes: &[2, 3, 4, 5, 6, 7, 8, 9, 10],
        basis: None,
        formula: "(n + 1) 2^k",
        bound: |pairs, n| (n + 1.0) * pairs.exp2(),
    },
    Experiment {
        title: "Theorem 5: cdnf, two of each",
        engine: Engine::Cdnf,
        family: Family::TwoOfEach,
        unit: "latches n",
        sizes: &[6, 8, 12, 16, 24, 32, 40, 48],
        basis: None,
        // No term covers two states with exactly two ones, so the DNF size is at least C(n, 2).
        formula: "2n C(n, 2) n²",
        bound: |_, n| 2.0 * n * (n * (n - 1.0) / 2.0) * n * n,
    },
    Experiment {
        title: "Corollary 1: cdnf, decision trees",
        engine: Engine::Cdnf,
        family: Family::DecisionTree,
        unit: "leaves t",
        sizes: &[8, 16, 32, 64, 96, 128, 192, 256],
        basis: None,
        formula: "t² n²",
        bound: |leaves, n| (leaves * n).powi(2),
    },
    Experiment {
        title: "Theorem 7: ai, parity",
        engine: Engine::Ai,
        family: Family::Parity,
        unit: "latches n",
        sizes: ODD_SIZES,
        basis: Some("1"),
        formula: "n² ζ + (n + 1) ζ²",
        bound: |_, n| n * n * (n + 2.0) + (n + 1.0) * (n + 2.0).powi(2),
    },
    Experiment {
        title: "Remark on Theorem 7: ai-direct, parity",
        engine: Engine::AiDirect,
        family: Family::Parity,
        unit: "latches n",
        sizes: ODD_SIZES,
        basis: Some("1"),
        formula: "n² ζ²",
        bound: |_, n| (n * (n + 2.0)).powi(2),
    },
];

struct Point {
    size: f64,
    calls: f64,
    bound: f64,
}

fn measure(experiment: &Experiment, size: usize) -> Fallible<Point> {
    let model = experiment.family.generate(size, 0)?;
    let mut options = Options::default();
    options.engines = vec![experiment.engine];
    options.jobs = NonZeroUsize::MIN;
    options.exact = true;
    // Every family's invariant is fenced at this depth.
    options.depth = Some(1);
    if let Some(digit) = experiment.basis {
        let state = digit.repeat(model.latch_count());
        options.basis = Some(Basis::parse(state.as_bytes(), &model)?);
    }
    let outcome = picket::check(&model, &options, &Cancel::new())?;
    let (Verdict::Safe(_), Some(statistics)) = (outcome.verdict, outcome.winner) else {
        return Err(format!("{}: no proof at size {size}", experiment.title).into());
    };
    Ok(Point {
        size: size as f64,
        calls: statistics.sat_calls as f64,
        bound: (experiment.bound)(size as f64, model.latch_count() as f64),
    })
}

fn draw(
    area: &DrawingArea<SVGBackend<'_>, Shift>,
    experiment: &Experiment,
    points: &[Point],
) -> Fallible<()> {
    let last = &points[points.len() - 1];
    let mut chart = ChartBuilder::on(area)
        .caption(experiment.title, ("sans-serif", 19))
        .margin(14)
        .x_label_area_size(42)
        .y_label_area_size(58)
        .build_cartesian_2d(
            0.0..last.size * 1.03,
            (1.0..last.bound.max(last.calls) * 3.0).log_scale(),
        )?;
    chart
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(BLACK.mix(0.1))
        .label_style(("sans-serif", 15))
        .x_labels(8)
        .x_label_formatter(&|size| format!("{size:.0}"))
        .y_label_formatter(&|calls| format!("{calls:.0e}"))
        .x_desc(experiment.unit)
        .y_desc("SAT calls")
        .draw()?;
    let bound = points.iter().map(|point| (point.size, point.bound));
    let calls = points.iter().map(|point| (point.size, point.calls));
    let curves = [
        (
            LineSeries::new(bound, BOUND.stroke_width(2)),
            BOUND,
            format!("bound {}", experiment.formula),
        ),
        (
            LineSeries::new(calls, MEASURED.filled().stroke_width(2)).point_size(3),
            MEASURED,
            "measured".to_owned(),
        ),
    ];
    for (curve, color, label) in curves {
        let key = move |(x, y)| PathElement::new([(x, y), (x + 20, y)], color.stroke_width(2));
        chart.draw_series(curve)?.label(label).legend(key);
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::LowerRight)
        .label_font(("sans-serif", 15))
        .background_style(WHITE)
        .draw()?;
    Ok(())
}

fn main() -> Fallible<()> {
    let mut svg = String::new();
    {
        let page = SVGBackend::with_string(&mut svg, (900, 990)).into_drawing_area();
        page.fill(&WHITE)?;
        for (experiment, area) in EXPERIMENTS.iter().zip(page.split_evenly((3, 2))) {
            let points = experiment
                .sizes
                .iter()
                .map(|&size| measure(experiment, size));
            let points = points.collect::<Fallible<Vec<Point>>>()?;
            draw(&area, experiment, &points)?;
            let Point { size, calls, bound } = points[points.len() - 1];
            println!(
                "{}: size {size}, {calls} SAT calls, bound {bound}",
                experiment.title
            );
        }
        page.present()?;
    }
    std::fs::write(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/bounds.svg"), svg)?;
    Ok(())
}
