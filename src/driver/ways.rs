//! Which workers a BTOR2 model gets beside, or in place of, those on its blasted circuit.

use super::table::{self, Stage, Way, Worker};
use super::{Engine, Options};
use crate::ir::{Model, WordModel};
use crate::word::Design;

/// What the default mix adds for a model with arrays or wide arithmetic.
const PORTFOLIO: [(Engine, Way, f64); 4] = [
    (Engine::Kind, Way::Lazy, 4.0),
    (Engine::Bmc, Way::Lazy, 2.0),
    (Engine::Ic3Monotone, Way::Abstracted, 6.0),
    (Engine::Kind, Way::Abstracted, 2.0),
];

/// Beside those, the first look and the simplification must weigh more than they do alone, or the
/// blasted circuit would never get its workers.
pub(super) fn preparation_weight(plan: &[(Stage, Worker)]) -> f64 {
    let is_on_words = |(_, worker): &(Stage, Worker)| worker.way.is_on_words();
    if plan.iter().filter(|row| is_on_words(row)).count() > 1 {
        10.0
    } else {
        1.0
    }
}

/// What the conditions of a design can depend on.
struct Needs {
    array_bits: usize,
    other_bits: usize,
    has_costly_arithmetic: bool,
}

impl Needs {
    fn of(design: &Design) -> Needs {
        let cone = design.cone_of_influence(design.conditions());
        let bits = |is_array: bool| {
            let variables = design
                .each_variable()
                .filter(|(_, own)| cone[own.term.index()]);
            let sorts = variables
                .map(|(id, _)| design.sort(id))
                .filter(|sort| sort.is_array() == is_array);
            sorts.fold(0, |sum: usize, sort| sum.saturating_add(sort.bit_count()))
        };
        Needs {
            array_bits: bits(true),
            other_bits: bits(false),
            has_costly_arithmetic: design
                .terms
                .ids()
                .any(|id| cone[id.index()] && design.terms.is_costly(id)),
        }
    }

    fn is_mostly_arrays(&self) -> bool {
        self.array_bits > self.other_bits.saturating_mul(4)
    }
}

/// Every worker of a search, with the stage that it waits for.
pub(super) fn plan(
    model: &Model,
    options: &Options,
    has_other_properties: bool,
) -> Vec<(Stage, Worker)> {
    let mut blasted = table::plan(options, has_other_properties);
    let Some(
        words @ WordModel {
            rewritten: Some(design),
            ..
        },
    ) = model.words()
    else {
        return blasted;
    };
    let (needs, tuning) = (Needs::of(design), &options.tuning);
    let must_use_words = !words.is_blasted || !tuning.blasted_way;
    let gains = tuning.word_ways && (needs.array_bits > 0 || needs.has_costly_arithmetic);
    if !must_use_words && (options.exact || !gains) {
        return blasted;
    }
    let wants_aiger = words.is_blasted && options.needs_certificate && options.prefers_aiger;
    // An invariant about any cell has no form as gates.
    let can_abstract = must_use_words || !(wants_aiger && design.has_arrays());
    let rows = |engine: Engine| match engine {
        Engine::Portfolio => PORTFOLIO.to_vec(),
        Engine::Bmc | Engine::Kind => vec![(engine, Way::Lazy, 1.0)],
        _ if must_use_words => vec![(engine, Way::Abstracted, 1.0)],
        _ => Vec::new(),
    };
    let mut rows: Vec<_> = options.wanted_engines().flat_map(rows).collect();
    rows.retain(|&(engine, way, _)| {
        !options.excluded_engines.contains(&engine) && (way == Way::Lazy || can_abstract)
    });
    // A lone engine on one core must repeat, and so takes one way.
    let is_lone = options.jobs.get() == 1 && table::engines_in_use(options).len() == 1;
    if must_use_words && rows.is_empty() {
        rows.extend(
            table::engines_in_use(options)
                .into_iter()
                .take(1)
                .map(|engine| (engine, Way::Abstracted, 1.0)),
        );
    }
    if must_use_words || is_lone && needs.is_mostly_arrays() && !rows.is_empty() {
        blasted.clear();
    } else if is_lone {
        rows.clear();
    }
    // A proof on the gates has a certificate that any checker finishes, so it gets a first look.
    let waits = wants_aiger && needs.has_costly_arithmetic && !blasted.is_empty();
    let stage = if waits {
        Stage::Simplified
    } else {
        Stage::Written
    };
    // An abstraction of arithmetic alone soon either wins or gives up.
    let factor = |way: Way| match way {
        _ if needs.is_mostly_arrays() => 4.0,
        Way::Abstracted if needs.array_bits == 0 => 3.0,
        _ => 1.0,
    };
    let on_words = rows.into_iter().map(|(engine, way, weight)| {
        (
            stage,
            Worker {
                way,
                ..Worker::new(engine, factor(way) * weight, 0)
            },
        )
    });
    blasted.into_iter().chain(on_words).collect()
}
