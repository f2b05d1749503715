//! Ordinary searches, one after another: about all open properties at once, and about single ones.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use super::board::{Board, Status};
use crate::control::{Cancel, Control};
use crate::driver::{Limits, Options, Reason, Run, Verdict};
use crate::evidence::Certificate;
use crate::ir::PropertyId;

/// A search may assume this many of the latest certificates.
const KEPT_CERTIFICATES: usize = 8;

/// Goes on until no property is open, or `over` is cancelled.
pub(super) fn take(board: &Board<'_>, limits: &Limits, over: &Cancel) {
    // The board rechecks what it lets through.
    let options = &Options {
        recheck: false,
        ..board.run.options.clone()
    };
    let run = Run {
        options,
        properties: Vec::new(),
        ..*board.run
    };
    let (tuning, control) = (
        &options.tuning,
        Control::standalone(over).with_tuning(options.tuning.clone()),
    );
    let has_justice = board.run.bads().len() < board.run.properties.len();
    let first_turn = Duration::from_millis(match has_justice {
        true => tuning.first_justice_turn_milliseconds,
        false => tuning.first_turn_milliseconds,
    });
    // Turns depend on the clock, so a run that promises to repeat goes without them.
    let is_timed =
        (has_justice || !run.is_bmc_alone()) && (!run.must_repeat() || options.timeout.is_some());
    let mut singles: VecDeque<(PropertyId, Duration)> = board
        .open()
        .into_iter()
        .map(|property| (property, first_turn))
        .collect();
    // The bad properties have the joint turns too.
    singles
        .make_contiguous()
        .sort_by_key(|&(property, _)| run.model.justice_of(property).is_none());
    let mut joint_turn = (run.is_bmc_alone() || !run.must_repeat()).then_some(first_turn);
    let (mut joint_time, mut single_time) = (Duration::ZERO, Duration::ZERO);
    let mut proved: Vec<Certificate> = Vec::new();
    loop {
        singles.retain(|&(property, _)| board.is(Status::Open, property));
        let Some(&(first, single_turn)) = singles.front() else {
            return;
        };
        // Each justice property has had a turn before the bad ones get a second.
        let is_untried = run.model.justice_of(first).is_some() && single_turn == first_turn;
        let is_due = joint_time.is_zero() || joint_time <= single_time && !is_untried;
        let bads = board.open_bads();
        let joint = joint_turn.filter(|_| {
            run.is_bmc_alone() && !bads.is_empty() && (is_due || !has_justice)
                || bads.len() > 1 && is_due
        });
        let (properties, turn) = match joint {
            Some(_) if joint_time.is_zero() && limits.cores.is_some() && !has_justice => {
                (bads, Duration::from_secs_f64(tuning.first_joint_seconds))
            }
            Some(turn) => (bads, turn),
            None => (vec![first], single_turn),
        };
        let own_limits = limits
            .for_at_most((is_timed && singles.len() > 1).then_some(turn))
            .until(board.begin_search(&properties));
        if over.is_cancelled() || properties.is_empty() || limits.exceeded().is_some() {
            return;
        }
        let started = Instant::now();
        let searched = run.search(&properties, Some(&proved), own_limits, |outcome| {
            let kept = match &outcome.verdict {
                Verdict::Unknown(Reason::Cancelled | Reason::Memory) => return None,
                Verdict::Unknown(Reason::Timeout) => {
                    match joint {
                        Some(_) => joint_turn = Some(turn.saturating_mul(tuning.turn_growth)),
                        None => singles[0].1 = turn.saturating_mul(tuning.turn_growth),
                    }
                    singles.rotate_left(usize::from(joint.is_none()));
                    return None;
                }
                // Alone, some of them may still have a proof.
                Verdict::Unknown(_) if joint.is_some() && !run.is_bmc_alone() => {
                    joint_turn = None;
                    return None;
                }
                Verdict::Safe(certificate) if !certificate.is_about_justice => {
                    Some(certificate.clone())
                }
                _ => None,
            };
            let settled = match &outcome.verdict {
                Verdict::Unsafe(trace) => &[PropertyId::new(trace.property)][..],
                _ => &properties,
            };
            board.settle(settled, outcome, &control).ok().and(kept)
        });
        *(if joint.is_some() {
            &mut joint_time
        } else {
            &mut single_time
        }) += started.elapsed();
        match searched {
            Ok(certificate) => proved.extend(certificate),
            Err(error) => return board.abort(error),
        }
        proved.drain(..proved.len().saturating_sub(KEPT_CERTIFICATES));
    }
}
