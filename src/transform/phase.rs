//! Phase abstraction (Bjesse and Kukula, ICCAD'05): where clocks are modelled as latches, one new
//! step covers a whole period. The clocks are constants in each part of it, and their logic folds.
//!
//! The certificate follows Froleyks et al. (IJCAR'24): it states the invariant about the last
//! period that is complete.

use super::Transform;
use super::rebuild::{Preimages, Rebuilder, restate};
use super::ternary::Lasso;
use crate::control::{Control, Stopped};
use crate::evidence::{History, Invariant, InvariantBuilder, Stimulus, Timing};
use crate::ir::{Aig, Builder, Latch, Node};
use crate::logic::{Cube, Lit, Var};

pub(super) struct Phase {
    /// By phase, the values of the clocks.
    clocks: Vec<Cube>,
    origins: Preimages,
    cubes: Vec<Cube>,
    constants: Vec<[Lit; 2]>,
}

/// By latch, its value in each phase, if it repeats with `period`.
fn waves(aig: &Aig, lasso: &Lasso, period: usize) -> Vec<Option<Vec<bool>>> {
    let wave = |latch: usize| {
        (0..period)
            .map(|phase| lasso.steady_value(latch, phase, period))
            .collect()
    };
    (0..aig.latches.len()).map(wave).collect()
}

impl Phase {
    pub(super) fn apply(
        before: &Aig,
        lasso: &Lasso,
        control: &Control,
    ) -> Result<Option<(Aig, Phase)>, Stopped> {
        let is_clock = |wave: &Vec<bool>| wave.contains(&!wave[0]);
        let found = (2..=control.tuning().longest_period)
            .filter(|&period| lasso.loop_length().is_multiple_of(period))
            .map(|period| (period, waves(before, lasso, period)))
            .find(|(_, waves)| waves.iter().flatten().any(is_clock));
        let Some((period, waves)) = found else {
            return Ok(None);
        };
        let mut builder = Rebuilder::new();
        let own_latch = |(latch, wave): (&Latch, &Option<Vec<bool>>)| match wave {
            Some(_) => Lit::FALSE,
            None => builder.gates.latch(latch.reset),
        };
        let latches: Vec<Lit> = before.latches.iter().zip(&waves).map(own_latch).collect();
        let (mut state, mut alive, mut fails) = (latches.clone(), Lit::TRUE, Lit::FALSE);
        let mut constraints: Vec<Lit> = Vec::new();
        for phase in 0..period {
            control.checkpoint()?;
            for (lit, wave) in state.iter_mut().zip(&waves) {
                *lit = wave
                    .as_ref()
                    .map_or(*lit, |wave| Lit::constant(wave[phase]));
            }
            let map = builder.unfold(before, phase, &state);
            let gates = &mut builder.gates;
            for constraint in before.constraints.iter().map(|&lit| map.get(lit)) {
                // A path that has failed may end in the middle of a period.
                constraints.push(gates.or(fails, constraint));
                alive = gates.and(alive, constraint);
            }
            let fails_now = gates.and(alive, map.get(before.bads[0]));
            fails = gates.or(fails, fails_now);
            state = before
                .latches
                .iter()
                .map(|latch| map.get(latch.next))
                .collect();
        }
        for (&latch, &next) in latches
            .iter()
            .zip(&state)
            .filter(|(latch, _)| !latch.is_constant())
        {
            builder.gates.set_next(latch, next);
        }
        (builder.gates.bads, builder.gates.constraints) = (vec![fails], constraints);
        let (after, origins, _) = builder.finish();
        let clocks_in = |phase: usize| {
            let waves = before.latch_vars().zip(&waves);
            waves
                .filter_map(|(var, wave)| Some(var.equals(wave.as_ref()?[phase])))
                .collect()
        };
        let phase = Phase {
            clocks: (0..period).map(clocks_in).collect(),
            origins,
            cubes: lasso.cubes(before),
            constants: lasso.constants(before),
        };
        Ok(Some((after, phase)))
    }
}

impl Transform for Phase {
    fn earlier_steps(&self, steps: usize) -> usize {
        steps * self.clocks.len()
    }

    fn lift_trace(
        &self,
        before: &Aig,
        after: &Aig,
        stimulus: &Stimulus,
        control: &Control,
    ) -> Result<Stimulus, Stopped> {
        let origin = |leaf: Var| {
            self.origins
                .of(leaf.lit())
                .expect("every leaf has an origin")
        };
        let mut lifted = Stimulus {
            initial: vec![false; before.latches.len()],
            inputs: Vec::new(),
        };
        for (var, &value) in after.latch_vars().zip(&stimulus.initial) {
            if let Node::Latch(latch) = before.node(origin(var).lit.var()) {
                lifted.initial[latch.index()] = value;
            }
        }
        for values in &stimulus.inputs {
            control.checkpoint()?;
            // Each phase made its inputs in turn.
            let phases = (0..self.clocks.len())
                .map(|phase| values[phase * before.inputs..][..before.inputs].to_vec());
            lifted.inputs.extend(phases);
        }
        Ok(lifted)
    }

    fn lift_proof(
        &self,
        before: &Aig,
        after: &Aig,
        invariant: &Invariant,
        control: &Control,
    ) -> Result<Invariant, Stopped> {
        let (period, mut builder) = (self.clocks.len(), InvariantBuilder::observing(before));
        let watched = before.signals().map(Var::lit);
        let history = History::record(&mut builder, before, 2 * period - 1, watched, control)?;
        let in_phase = self.claim_phases(&mut builder, &history);
        let watched = restate(
            &mut builder.gates,
            after,
            |gates: &mut Builder, var: Var| {
                let origin = self.origins.of(var.lit())?;
                let signal = |phase: usize| {
                    history
                        .signals(phase + period - origin.step as usize)
                        .get(origin.lit)
                };
                let cases: Vec<Lit> = (0..period)
                    .map(|phase| gates.and(in_phase[phase], signal(phase)))
                    .collect();
                Some(gates.any(cases))
            },
        );
        let has_started = history.happened(period);
        let moves = builder.gates.and(has_started, in_phase[period - 1]);
        Ok(builder.adopt_timed(invariant, &watched, Timing { has_started, moves }))
    }
}

impl Phase {
    /// Adds a latch for each phase, and claims what the clocks do in it.
    fn claim_phases(&self, builder: &mut InvariantBuilder, history: &History) -> Vec<Lit> {
        let period = self.clocks.len();
        let ring: Vec<Lit> = (0..period)
            .map(|phase| builder.delay(Lit::FALSE, phase == 0))
            .collect();
        for (phase, &latch) in ring.iter().enumerate() {
            builder.gates.set_next(ring[(phase + 1) % period], latch);
            builder.claim_if(latch, ring[..phase].iter().map(|&other| !other));
        }
        builder.claim_equal(&self.constants, &[]);
        let states = self.cubes.iter().zip(ring.iter().cycle());
        let states: Vec<Lit> = states
            .map(|(cube, &phase)| builder.gates.all(cube.iter().copied().chain([phase])))
            .collect();
        let inside = builder.gates.any(states);
        builder.claim(inside);
        for age in 1..2 * period {
            let step_number_is_one_less = builder
                .gates
                .and(history.happened(age - 1), !history.happened(age));
            builder.claim_if(step_number_is_one_less, [ring[(age - 1) % period]]);
            for (phase, clocks) in self.clocks.iter().enumerate() {
                let was_in_phase = builder
                    .gates
                    .and(history.happened(age), ring[(phase + age) % period]);
                builder.claim_if(
                    was_in_phase,
                    clocks.iter().map(|&lit| history.signals(age).get(lit)),
                );
            }
        }
        ring
    }
}
