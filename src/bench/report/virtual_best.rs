//! What several checkers would achieve side by side, each on a core of its own.

use super::scoreboard::{ModelRuns, Scoreboard};

const SIZES: [usize; 4] = [2, 4, 8, 16];

/// The models that one of `members` solves, and the PAR-2 of the fastest on each.
fn score(scoreboard: &Scoreboard, members: &[usize]) -> (usize, f64) {
    let fastest = |row: &ModelRuns| {
        let runs = members.iter().filter_map(|&member| row.solved_by(member));
        runs.map(|run| run.seconds).min_by(f64::total_cmp)
    };
    let times: Vec<Option<f64>> = scoreboard.complete().map(fastest).collect();
    let total: f64 = times
        .iter()
        .map(|time| time.unwrap_or(2.0 * scoreboard.limits.seconds))
        .sum();
    (times.iter().flatten().count(), total / times.len() as f64)
}

/// Every checker, each time the one that adds the most models, or else saves the most time.
fn greedy_order(scoreboard: &Scoreboard) -> Vec<usize> {
    let mut order: Vec<usize> = Vec::new();
    loop {
        let others = (0..scoreboard.checkers.len()).filter(|checker| !order.contains(checker));
        let scored = others.map(|checker| {
            (
                checker,
                score(scoreboard, &[&order[..], &[checker]].concat()),
            )
        });
        match scored.min_by(|(_, a), (_, b)| b.0.cmp(&a.0).then(a.1.total_cmp(&b.1))) {
            Some((best, _)) => order.push(best),
            None => return order,
        }
    }
}

/// The virtual best of all checkers, and the best sets that a greedy choice finds.
pub(super) fn lines(scoreboard: &Scoreboard) -> Vec<String> {
    if scoreboard.checkers.len() < 2 || scoreboard.complete().next().is_none() {
        return Vec::new();
    }
    let order = greedy_order(scoreboard);
    let figures = |members: &[usize]| {
        let (solved, par2) = score(scoreboard, members);
        format!("{solved} solved, PAR-2 {par2:.2} s")
    };
    let best_set = |members: &[usize]| {
        let names: Vec<&str> = members
            .iter()
            .map(|&member| scoreboard.checkers[member].name.as_str())
            .collect();
        format!(
            "best {}: {} ({})",
            members.len(),
            figures(members),
            names.join(", ")
        )
    };
    let best_sets = SIZES
        .into_iter()
        .filter_map(|size| order.get(..size))
        .map(best_set);
    [format!("virtual best: {}", figures(&order))]
        .into_iter()
        .chain(best_sets)
        .collect()
}
