//! Monitors against the standard's semantics: from a property's text to its circuit, which an
//! explicit search then decides on lassos, over all guesses.

#[path = "../../../tests/cli/verilog/random_property.rs"]
mod random_property;
#[path = "../../../tests/cli/verilog/semantics.rs"]
mod semantics;

use std::collections::BTreeMap;

use fastrand::Rng;
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::FxHashSet;

use super::automaton::Discovery;
use super::*;
use crate::blast::blast;
use crate::ir::Aig;
use crate::logic::Lit;
use crate::verilog::source::tests::parse;
use crate::word::Operator;
use random_property::{ENABLE, Lasso, SIGNALS, Statement};
use semantics::Evaluator;

const LASSOS: usize = 3;
/// Beyond these the search gives up.
const MOST_GUESSES: usize = 12;
const MOST_EXPLORED: usize = 20_000;

/// Reads a Boolean in which each binary operator has parentheses, or ends it.
fn elaborate(words: &mut &[String], design: &mut Design, local: TermId) -> TermId {
    let mut take = || words.split_off_first().unwrap().as_str();
    match take() {
        "(" => {
            let left = elaborate(words, design, local);
            let (operator, length) = match words[0].as_str() {
                "&" => (Operator::And, 2),
                "|" => (Operator::Or, 2),
                "^" => (Operator::Xor, 1),
                _ => {
                    *words = &words[1..];
                    return left;
                }
            };
            *words = &words[length..];
            let right = elaborate(words, design, local);
            *words = &words[1..];
            design.terms.binary(operator, left, right)
        }
        "!" => {
            let operand = elaborate(words, design, local);
            design.terms.not(operand)
        }
        digit @ ("0" | "1") => design.terms.constant(1, u8::from(digit == "1")),
        name => SIGNALS
            .iter()
            .position(|&own| own == name)
            .map_or(local, |own| design.variables[own].term),
    }
}

/// The signals are its first inputs. Its bad literals say that it is hit in a step, that a path
/// is cut off, and that a path goes on as it must.
fn monitor(statement: &Statement, design_text: &str, shortest_chain: usize) -> Result<Aig, String> {
    let parsed = parse(design_text).unwrap_or_else(|reason| panic!("{reason}: {design_text}"));
    let mut design = Design::default();
    let signals = SIGNALS.map(|name| design.declare(Sort::BIT, false, name.to_owned()));
    let local = guess(&mut design);
    let mut terms = |texts: &[Vec<String>]| {
        Vec::from_iter(
            texts
                .iter()
                .map(|words| elaborate(&mut &words[..], &mut design, local)),
        )
    };
    let operands = Operands {
        conditions: terms(&parsed.conditions),
        values: terms(&parsed.values),
        bounds: Vec::new(),
        variables: vec![local; parsed.variable_count],
        tick: if statement.is_gated {
            signals[ENABLE]
        } else {
            design.terms.ones(1)
        },
        may_stop: statement.is_gated,
    };
    let mut condition = operands.tick;
    if statement.is_initial {
        let has_ticked = register(&mut design, 1, "ticked");
        let next = design.terms.or(has_ticked, operands.tick);
        start_at_zero(&mut design, has_ticked, next);
        let is_first = design.terms.not(has_ticked);
        condition = design.terms.and(condition, is_first);
    }
    let start = Start {
        condition,
        is_once: statement.is_initial,
    };
    let [never, always] = [0u8, 1].map(|value| design.terms.constant(1, value));
    let mut compiler = Compiler {
        shortest_chain,
        ..Compiler::new(&mut design, &operands)
    };
    design.bads = if statement.keyword == "assume" {
        let Assumption {
            constraint,
            fairness,
        } = compiler.assumption(&parsed.property, start)?;
        vec![
            never,
            design.terms.not(constraint),
            fairness.unwrap_or(always),
        ]
    } else {
        let Failures { finite, infinite } = compiler.assertion(&parsed.property, start)?;
        let [finite, infinite] = [finite, infinite].map(|own| own.map_or(never, |own| own.signal));
        vec![finite, never, infinite]
    };
    Ok(blast(&design, &[]).aig)
}

/// The runs of a monitor on a lasso.
struct Runs {
    /// With whether the third signal can be true on the way.
    graph: DiGraphMap<usize, bool>,
    first_hit: Option<usize>,
}

impl Runs {
    fn explore(aig: &Aig, lasso: &Lasso) -> Option<Runs> {
        let readers = aig.reader_counts();
        let guesses: Vec<usize> = (1 + SIGNALS.len()..=aig.inputs)
            .filter(|&var| readers[var] > 0)
            .collect();
        let lanes = 1usize << Some(guesses.len()).filter(|&count| count <= MOST_GUESSES)?;
        let mut runs = Runs {
            graph: DiGraphMap::new(),
            first_hit: None,
        };
        let mut nodes: Discovery<(usize, Vec<bool>)> = Discovery::new();
        let mut depths = vec![0];
        runs.graph
            .add_node(nodes.number((0, vec![false; aig.latches.len()])));
        let mut values = vec![0u64; aig.var_count()];
        for from in 0.. {
            let Some((position, state)) = nodes.pending() else {
                break;
            };
            if (from + 1) * lanes.div_ceil(64) > MOST_EXPLORED {
                return None;
            }
            let following = if position + 1 < lasso.letters.len() {
                position + 1
            } else {
                lasso.loop_start
            };
            let known =
                (0..SIGNALS.len()).map(|bit| (1 + bit, lasso.letters[position] >> bit & 1 == 1));
            for (var, is_set) in known.chain((1 + aig.inputs..).zip(state)) {
                values[var] = u64::from(is_set).wrapping_neg();
            }
            for first in (0..lanes).step_by(64) {
                for (bit, &var) in guesses.iter().enumerate() {
                    values[var] = (0..lanes.min(64))
                        .map(|lane| ((first + lane) as u64 >> bit & 1) << lane)
                        .sum();
                }
                let value = |values: &[u64], lit: Lit| {
                    values[lit.var().index()] ^ u64::from(lit != lit.var().lit()).wrapping_neg()
                };
                for (var, &[a, b]) in (aig.first_gate()..).zip(&aig.gates) {
                    values[var] = value(&values, a) & value(&values, b);
                }
                let [is_hit, is_cut_off, is_fair] =
                    [0, 1, 2].map(|own| value(&values, aig.bads[own]));
                let next: Vec<u64> = aig
                    .latches
                    .iter()
                    .map(|latch| value(&values, latch.next))
                    .collect();
                let mut left = u64::MAX >> (64 - lanes.min(64));
                runs.first_hit = runs
                    .first_hit
                    .or((is_hit & left != 0).then_some(depths[from]));
                left &= !is_cut_off;
                while left != 0 {
                    let state: Vec<bool> = next
                        .iter()
                        .map(|bits| bits >> left.trailing_zeros() & 1 == 1)
                        .collect();
                    let alike = next
                        .iter()
                        .zip(&state)
                        .fold(left, |alike, (&bits, &is_set)| {
                            alike & if is_set { bits } else { !bits }
                        });
                    let to = nodes.number((following, state));
                    depths.resize(depths.len().max(to + 1), depths[from] + 1);
                    let was_fair = runs.graph.edge_weight(from, to) == Some(&true);
                    runs.graph
                        .add_edge(from, to, was_fair || alike & is_fair != 0);
                    left &= !alike;
                }
            }
        }
        Some(runs)
    }

    fn has_fair_loop(&self) -> bool {
        let mut components = vec![0; self.graph.node_count()];
        for (number, nodes) in kosaraju_scc(&self.graph).into_iter().enumerate() {
            nodes.into_iter().for_each(|node| components[node] = number);
        }
        (self.graph.all_edges())
            .any(|(from, to, &is_fair)| is_fair && components[from] == components[to])
    }

    /// The first step that no run gets through.
    fn dead_end(&self) -> Option<usize> {
        let mut nodes = FxHashSet::from_iter([0]);
        (0..64).find(|_| {
            nodes = nodes
                .iter()
                .flat_map(|&node| self.graph.neighbors(node))
                .collect();
            nodes.is_empty()
        })
    }
}

/// Returns what kind of case it was.
fn compare(
    statement: &Statement,
    evaluator: &Evaluator<'_>,
    aig: &Aig,
    lasso: &Lasso,
) -> Result<&'static str, String> {
    let Some(runs) = Runs::explore(aig, lasso) else {
        return Ok("too large to search");
    };
    let (step, is_hit) = match statement.keyword {
        "assume" => (runs.dead_end(), !runs.has_fair_loop()),
        _ => (
            runs.first_hit,
            runs.first_hit.is_some() || runs.has_fair_loop(),
        ),
    };
    let is_hit_by = |last: usize| evaluator.is_hit(lasso, None, Some(last));
    match step {
        _ if is_hit != evaluator.is_hit(lasso, None, None) => {
            Err(format!("the monitor says {is_hit}, in step {step:?}"))
        }
        Some(step) if !is_hit_by(step) || step > 0 && is_hit_by(step - 1) => {
            Err(format!("the first hit is not in step {step}"))
        }
        Some(_) => Ok("hit in a step"),
        None if is_hit && is_hit_by(20) => Err("the monitor misses a hit in a step".to_owned()),
        None => Ok(if is_hit { "hit on a loop" } else { "not hit" }),
    }
}

/// `PICKET_PROPERTIES=0..100000` gives a long run.
#[test]
fn monitors_agree_with_the_formal_semantics() {
    let range = std::env::var("PICKET_PROPERTIES").unwrap_or("0..2000".to_owned());
    let (start, end) = range.split_once("..").unwrap();
    let seeds: std::ops::Range<u64> = start.parse().unwrap()..end.parse().unwrap();
    let mut counts: BTreeMap<String, usize> = BTreeMap::new();
    let mut faults: Vec<String> = Vec::new();
    for seed in seeds.clone() {
        let mut rng = Rng::with_seed(seed);
        let keyword = ["assert", "assume", "cover"][seed as usize % 3];
        let statement = Statement::random(keyword, true, &mut rng);
        let text = format!(
            "module top; {} {keyword} property (p); endmodule",
            statement.declaration("p")
        );
        let shortest_chain = if rng.bool() {
            2
        } else {
            SHORTEST_COUNTED_CHAIN
        };
        let aig = match monitor(&statement, &text, shortest_chain) {
            Ok(aig) => aig,
            Err(reason) => {
                assert!(
                    reason.contains("local variable"),
                    "seed {seed}: {reason}: {text}"
                );
                *counts.entry(format!("not checked: {reason}")).or_default() += LASSOS;
                continue;
            }
        };
        let evaluator = Evaluator::of(&statement);
        for lasso in (0..LASSOS).map(|_| Lasso::random(&mut rng)) {
            match compare(&statement, &evaluator, &aig, &lasso) {
                Ok(kind) => *counts.entry(kind.to_owned()).or_default() += 1,
                Err(fault) => faults.push(format!(
                    "seed {seed}: {fault}; initial: {}, letters {:?} from {}\n{text}",
                    statement.is_initial, lasso.letters, lasso.loop_start
                )),
            }
        }
    }
    println!("{counts:#?}");
    faults.sort_by_key(String::len);
    assert!(
        faults.is_empty(),
        "{} faults:\n{}",
        faults.len(),
        faults[..faults.len().min(10)].join("\n")
    );
    let cases = seeds.count() * LASSOS;
    for kind in ["hit in a step", "hit on a loop", "not hit"] {
        assert!(counts[kind] > cases / 50, "{kind}");
    }
}
