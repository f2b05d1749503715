//! Every tunable: its reason, type, default and range. An effort is in the solver's unit of about
//! one assignment, so that runs repeat.

use super::{Tunable, Value, tunables};

tunables! {
    // The driver

    /// Many models are easy as they are, so some engines try them during simplification.
    first_look: bool = 1, 0..=1;
    /// On one core the first look goes first, for about a fifth of a second.
    first_look_effort: f64 = 6e6, 0..=1e12;
    /// Workers exchange lemmas and cleared steps. Two cores gain little by it, but `kind` has no
    /// other source of lemmas.
    sharing: bool = 1, 0..=1;
    /// If simplification leaves this share of the latches and of the gates, the IC3 and the BMC of the
    /// first look go on. Even a slightly smaller version can be much easier, so by default it must be all.
    staying_size: f64 = 1, 0..=2;
    /// BMC inherits nothing that its solver has learnt, so it goes on at this part of that share.
    bmc_staying_factor: f64 = 0.75, 0..=1;
    /// The first worker of an engine takes the settings of this copy, so that a census can try those.
    variety: u64 = 0, 0..=3;
    /// A worker's turn on a core: long enough that refilling the caches costs little.
    slice_milliseconds: u64 = 20, 1..=1000;
    /// A new worker is charged this much, so that light ones do not hold up an easy model.
    entry_charge_seconds: f64 = 0.005, 0..=1;
    /// Being stuck for less than this says little about a worker.
    stuck_grace_seconds: f64 = 1, 0.001..=1e4;
    /// Beyond this depth a worker's weight falls in proportion. Only `kind` has a low one, since
    /// few properties need many steps of induction.
    promising_depth: u64 = 1e15, 1..=1e15;
    /// That of `kind`.
    promising_induction_depth: u64 = 12, 1..=1e15;
    /// And `kind` may be stuck this many times as long, since its one long query is often the proof.
    induction_grace_factor: f64 = 4, 0.01..=1000;
    /// A stuck worker keeps this part of its weight, since one long query may be its last.
    least_promise: f64 = 0.25, 0.01..=1;
    /// More lemmas count as an advance once they have grown by their number divided by this.
    advance_divisor: u64 = 4, 1..=1e6;
    /// Once the depth limit is cleared, the other engines get this long to prove an easy model.
    bound_grace_milliseconds: u64 = 300, 0..=1e6;
    /// At first the workers share this much for each core. One that holds more gives way to the others.
    megabytes_per_core: f64 = 350, 1..=1e9;
    /// That doubles in this time, so a short run stays small and a long one is not held back.
    memory_doubling_seconds: f64 = 200, 0.001..=1e9;
    /// It stops growing at this share of the tightest memory limit.
    most_budget_share: f64 = 0.25, 0..=1;
    /// The solvers' estimates leave out much, so no worker gives way until the process holds this many budgets.
    resident_budgets: f64 = 1.7, 0..=100;
    /// What a worker of the default mix soon holds for each signal, with a latch counted as four.
    /// Those that would not fit in that budget wait until it has grown, or until another ends.
    bytes_per_signal: f64 = 160, 0..=1e4;
    /// A thread counts as this much, so that searches which are paused do not keep thousands.
    bytes_per_thread: f64 = 1e6, 0..=1e9;
    /// A worker counts as growing when its memory is this many times what it was the last time.
    noticed_growth: f64 = 1.02, 1..=100;
    /// It then does so for this long on a core.
    growing_seconds: f64 = 0.1, 0..=1e9;
    /// A growing worker's weight falls with this power of the memory beyond its part.
    memory_priority_power: f64 = 8, 0..=100;
    /// It keeps this much, since a turn at a smaller weight would cost it its place for too long.
    least_memory_priority: f64 = 0.015625, 0.0001..=1;
    /// The share of a memory limit at which the hungriest worker is dropped, so that the others
    /// last.
    memory_pressure: f64 = 0.8, 0.5..=1;
    /// A dropped worker takes a moment to end, so only this much growth drops another.
    memory_pressure_step: f64 = 0.03, 0.001..=1;
    /// A worker that has had this long on a core, with no advance in most of it, starts again with
    /// another seed. It gets the permanent lemmas back.
    stalled_seconds: f64 = 120, 0.001..=1e9;
    /// Most of it means that its time is this many times that before its last advance.
    stalled_factor: u32 = 4, 1..=1e6;
    /// With `--all`, a property that takes longer than this lets the others go first.
    first_turn_milliseconds: u64 = 2000, 1..=1e7;
    /// The same for justice properties. Many lassos take a few milliseconds, and no
    /// engine for many properties looks for them meanwhile.
    first_justice_turn_milliseconds: u64 = 125, 1..=1e7;
    /// Its next turn is this many times as long, so that a search which is dropped for memory loses little.
    turn_growth: u32 = 4, 2..=100;
    /// The vacuity warning is a courtesy, so it must not hold up a verdict.
    vacuity_conflicts: u32 = 10_000, 0..=1e9;
    /// The search for a step that no path gets through has this long, and a tenth of the run so far.
    dead_end_seconds: f64 = 2, 0..=1e6;
    /// IC3 starts on a smaller version with this many of the lemmas about the one before.
    moved_lemmas: usize = 2000, 0..=1e9;
    /// And on a finer abstraction with this many.
    refinement_lemmas: usize = 10_000, 0..=1e9;

    // The weights in the table of strategies. Each is a worker's share of its search's time.

    /// IC3 solves the most models alone, and its DNF lemmas cost little.
    weight_ic3_monotone: f64 = 11, 0..=1000;
    /// Designs with their own invariants are inductive, often by one hard query.
    weight_kind: f64 = 6, 0..=1000;
    /// For models with much that does not matter.
    weight_ic3_local: f64 = 3, 0..=1000;
    /// Localization wins on a few large models, and soon gives up on the others.
    weight_abstraction: f64 = 1.5, 0..=1000;
    /// CDNF-ITP adds the most to IC3: deep bugs, and invariants with DNFs.
    weight_cdnf: f64 = 6.5, 0..=1000;
    /// Its dual.
    weight_cdnf_back: f64 = 0.3, 0..=1000;
    /// Decision diagrams soon win or give up.
    weight_bdd: f64 = 2, 0..=1000;
    /// It finds the shallow bugs of large models, where `kind` soon gives up.
    weight_bmc: f64 = 2, 0..=1000;
    /// The weight of `bmc` holds for up to this many signals, and grows with larger circuits.
    signals_per_bmc_weight: f64 = 45_000, 1..=1e12;
    /// That of `ic3-local` grows beyond this many latches.
    latches_per_local_weight: f64 = 2500, 1..=1e12;
    /// They grow to at most this many times as much.
    most_size_factor: f64 = 3, 1..=1000;
    /// For invariants that are short only over internal signals.
    weight_ic3_signals: f64 = 0.6, 0..=1000;
    /// The hunt before simplification has found the easy ones.
    weight_simulation: f64 = 0.5, 0..=1000;
    /// For bugs beyond steps that are hard to clear.
    weight_bmc_jump: f64 = 0.6, 0..=1000;
    /// It wins at once or not at all.
    weight_ai: f64 = 0.1, 0..=1000;
    /// Predicate abstraction ends soon if relations between wide words explain little.
    weight_predicates: f64 = 3, 0..=1000;
    /// From four cores on: plain IC3, with other settings than the one with DNF lemmas.
    weight_ic3: f64 = 9, 0..=1000;
    /// Interpolation with clauses alone, from four cores on. `cdnf` wins most of what it does.
    weight_itp: f64 = 4, 0..=1000;
    /// Each further copy with other settings, from eight cores on.
    weight_varied: f64 = 7, 0..=1000;
    /// It finds much the same bugs as `itp`.
    weight_explore: f64 = 3, 0..=1000;
    /// A copy with another seed, on a core that would be idle.
    weight_spare: f64 = 4, 0..=1000;
    /// IC3 before simplification ends. These workers add up to about the weight of the simplification.
    weight_first_ic3: f64 = 0.52, 0..=1000;
    /// IC3 with localization before simplification ends, since it hardly needs that.
    weight_first_ic3_local: f64 = 0.15, 0..=1000;
    /// Induction before simplification ends.
    weight_first_kind: f64 = 0.3, 0..=1000;
    /// BMC before simplification ends.
    weight_first_bmc: f64 = 0.18, 0..=1000;
    /// CDNF-ITP and its dual, each, so that they start even where simplification takes long.
    weight_first_cdnf: f64 = 0.01, 0..=1000;
    /// The transforms that go on weigh 1 for this many signals, since a large circuit needs them most.
    signals_per_transform_weight: f64 = 15_000, 1..=1e12;
    /// They weigh at most this, about one core of two.
    heaviest_transform: f64 = 20, 0.01..=1000;
    /// They pay while the last two passes have together left at most this share of the circuit.
    paying_size: f64 = 0.9, 0..=1;
    /// Otherwise they keep this part of their weight, since a later round may still succeed.
    unpaid_transform_share: f64 = 0.33, 0.01..=1;
    /// Word-level induction.
    weight_words_kind: f64 = 4, 0..=1000;
    /// Word-level BMC.
    weight_words_bmc: f64 = 2, 0..=1000;
    /// IC3 on the abstraction of arrays and arithmetic.
    weight_cells_ic3: f64 = 6, 0..=1000;
    /// Induction on that abstraction.
    weight_cells_kind: f64 = 2, 0..=1000;
    /// CDNF-ITP on that abstraction, where there are no gates for it.
    weight_cells_cdnf: f64 = 0.5, 0..=1000;
    /// Its dual.
    weight_cells_cdnf_back: f64 = 0.2, 0..=1000;
    /// Beside those, all that precedes the engines on gates weighs this much more, or they would never start.
    preparation_beside_words: f64 = 10, 0.01..=1000;
    /// A model is mostly arrays if they have this many times the bits of all else.
    mostly_arrays: usize = 4, 0..=1e6;
    /// The workers on words then weigh this much more.
    mostly_arrays_factor: f64 = 4, 0.01..=1000;
    /// An abstraction of arithmetic alone soon wins or gives up, and so weighs this much more.
    arithmetic_factor: f64 = 3, 0.01..=1000;
    /// For justice, k-liveness proves the most.
    weight_justice_k_liveness: f64 = 8, 0..=1000;
    /// BMC finds most lassos.
    weight_justice_bmc: f64 = 5, 0..=1000;
    /// k-liveness by induction.
    weight_justice_kind: f64 = 3, 0..=1000;
    /// k-liveness by interpolation, which finds deep rounds.
    weight_justice_itp: f64 = 3, 0..=1000;
    /// Liveness to safety on few saved latches.
    weight_justice_ic3_monotone: f64 = 1.5, 0..=1000;
    /// Liveness to safety on all latches, with many jobs.
    weight_justice_ic3: f64 = 3, 0..=1000;
    /// For lassos whose rounds are far apart.
    weight_justice_rlive: f64 = 1, 0..=1000;
    /// For long lassos.
    weight_justice_bmc_jump: f64 = 0.5, 0..=1000;
    /// Random walks close a loop soon or never.
    weight_justice_simulation: f64 = 0.3, 0..=1000;
    /// Liveness to safety by CDNF-ITP.
    weight_justice_cdnf: f64 = 0.3, 0..=1000;
    /// The same by its dual.
    weight_justice_cdnf_back: f64 = 0.1, 0..=1000;
    /// Short lassos need neither simplification nor stabilizers.
    weight_justice_first_bmc: f64 = 0.7, 0..=1000;
    /// BMC of all properties in one unrolling.
    weight_each_bmc: f64 = 3, 0..=1000;
    /// Their joint induction soon reaches its depth limit.
    weight_each_kind: f64 = 1, 0..=1000;
    /// Random walks that watch all properties.
    weight_each_simulation: f64 = 1, 0..=1000;
    /// Short SAT queries from novel states, for all properties.
    weight_each_explore: f64 = 1, 0..=1000;
    /// Random walks before simplification ends, which weighs 1.
    weight_each_first_simulation: f64 = 0.25, 0..=1000;
    /// BMC and induction of all properties at the word level.
    weight_each_words: f64 = 1, 0..=1000;
    /// IC3 with one set of frames for a group of properties.
    weight_group_together: f64 = 1, 0..=1000;
    /// IC3 with new frames for each of them.
    weight_group_in_turn: f64 = 1, 0..=1000;

    // Simplification

    /// Cutting to the cone of influence serves the engines whose solvers assign everything.
    cone: bool = 1, 0..=1;
    /// Latch merging finds equal multipliers, where correspondence runs out of budget.
    latches: bool = 1, 0..=1;
    /// Random walks find bugs that lie thousands of steps deep but need little luck.
    simulation: bool = 1, 0..=1;
    /// SAT sweeping serves models that are too large for correspondence.
    sweeping: bool = 1, 0..=1;
    /// Signal correspondence proves many equivalence checks outright.
    correspondence: bool = 1, 0..=1;
    /// A pass that helps makes room for the others, but a second round rarely finds much, so its
    /// budgets are divided by this.
    second_round_divisor: u64 = 8, 1..=1000;
    /// A larger circuit deserves more: this is added to the solving passes' budgets for each gate.
    effort_per_gate: u64 = 30, 0..=1e6;
    /// The fixed part of sweeping's budget, small because engines wait for it.
    sweeping_effort: u64 = 2e6, 0..=1e12;
    /// Random values rule out most pairs far more cheaply than the solver.
    sweeping_random_rounds: usize = 24, 0..=1000;
    /// A simulation costs the whole circuit, so the solver does this many times that between two.
    solving_per_simulation: u64 = 6, 0..=1000;
    /// A pair of signals that takes more conflicts than this to compare is left alone.
    comparison_conflicts: u32 = 300, 0..=1e9;
    /// The fixed part of correspondence's budget, larger because nothing counts before its
    /// fixpoint.
    correspondence_effort: u64 = 15e6, 0..=1e12;
    /// Few candidates gain little, so the budget is also cut to this and a part for each.
    correspondence_least_effort: u64 = 4e6, 0..=1e12;
    /// That part.
    effort_per_candidate: u64 = 10_000, 0..=1e9;
    /// While the property is a candidate, and so is one signal in this many, the model looks like
    /// an equivalence check that correspondence may prove outright.
    signals_per_candidate: usize = 7, 0..=1000;
    /// Its budget is then multiplied by this.
    equivalence_check_factor: u64 = 4, 1..=1000;
    /// After a refutation, a round ends once this many proofs in a row have succeeded: they rest on
    /// a hypothesis that is known to be too strong.
    correspondence_patience: usize = 10, 0..=1e6;
    /// Walks from a counterexample split further classes for free, until this many steps split
    /// none.
    idle_walk_steps: usize = 4, 1..=1000;
    /// The walks that propose candidates evaluate about this many gates, since a false candidate
    /// costs a query.
    candidate_gates: usize = 2e6, 0..=1e12;
    /// They take at least this many steps, to get past a reset sequence.
    candidate_least_steps: usize = 32, 1..=1e6;
    /// On a small circuit they stop here, when few classes still split.
    candidate_most_steps: usize = 512, 1..=1e6;
    /// Latch merging gives up after hashing this many gates, since a counter splits one class a
    /// round.
    latch_merging_gates: usize = 2e6, 0..=1e12;
    /// It gets this many rounds more on a circuit of any size.
    latch_merging_rounds: usize = 16, 0..=1e6;
    /// The hunt for a failure evaluates this many gates, about a fifth of a second.
    hunt_gates: usize = 200e6, 0..=1e13;
    /// Drawing a random input costs as much as this many gates.
    gates_per_input: usize = 16, 0..=1000;
    /// On a small circuit it stops after this many steps, so as not to delay an easy proof.
    hunt_steps: usize = 12_000, 0..=1e9;
    /// Its walks have this length times 1, 2, 1, 4, …, since no one length suits all bugs.
    shortest_hunt_walk: usize = 512, 1..=1e6;

    // Transformation beside the engines

    /// It ends after this many rounds, when the last has had hours of effort.
    rounds: u32 = 16, 0..=64;
    /// This many of them come before the engines start.
    early_rounds: u32 = 0, 0..=8;
    /// Each pair of rounds gets this many times the effort of the pair before.
    effort_growth: u64 = 4, 1..=100;
    /// Moving loses all that engines have learnt but some lemmas, so the new version must be at most this share of theirs.
    moving_size: f64 = 0.7, 0..=1;
    /// A transform that makes certificates harder to check must leave at most this share.
    worthwhile_size: f64 = 0.85, 0..=100;
    /// Merging gates across steps finds a datapath that repeats another one step later.
    retiming: bool = 1, 0..=1;
    /// Logic that only mixes free inputs is an input.
    reparameterization: bool = 1, 0..=1;
    /// Every other pass of rewriting takes ties, which the next can gain from.
    rewriting_passes: usize = 2, 0..=16;
    /// More cuts for a gate find little more, and take their square in time.
    most_cuts: usize = 7, 1..=64;
    /// Ternary simulation gives up here, since unknown values creep down a long pipeline.
    ternary_steps: usize = 256, 0..=1e5;
    /// A multiple of the common clock periods. After twice this many steps, a latch that differs from
    /// what it was this long ago becomes unknown, so that counters do not keep the states apart.
    ternary_period: usize = 24, 1..=1e4;
    /// Its states go into the certificate, so they may have this many literals in all.
    ternary_literals: usize = 100_000, 0..=1e9;
    /// Each step that temporal decomposition skips is a copy of the circuit in the certificate.
    most_skipped_steps: usize = 8, 0..=64;
    /// It skips as many as settle this share of the latches that ever do.
    settled_share: f64 = 0.875, 0..=1;
    /// Phase abstraction unfolds a period, and its certificate holds two.
    longest_period: usize = 8, 0..=24;
    /// The depth of signal correspondence doubles in each of its rounds, up to this.
    deepest_correspondence: usize = 8, 1..=64;

    // Encoding and solving

    /// Whole multiplexers and eliminated gates leave the solvers fewer variables to assign.
    compact_cnf: bool = 1, 0..=1;
    /// Substituting a gate into more readers than this rarely pays, and costs time to find out.
    elimination_readers: usize = 4, 1..=64;
    /// Minimizing a cover takes quadratic time, so a longer one is not tried.
    elimination_cubes: usize = 32, 1..=256;
    /// Learnt clauses slow every later query, and few of them are needed again.
    kept_learnt_clauses: usize = 500, 1..=1e7;
    /// A learnt clause that spans more decision levels is less often of use, so it ages faster.
    aging_per_glue_tier: u64 = 4, 1..=1000;
    /// Up to this many conflicts, a query decides only what its gates need. With 0 it never does.
    justifying_conflicts: u64 = 20, 0..=1e9;
    /// Of the operands that would do, it takes one that had that value last, and only then the most active.
    justifying_phases: bool = 1, 0..=1;
    /// The unit of the Luby sequence. Most queries end before their first restart.
    restart_conflicts: u64 = 100, 1..=1e6;
    /// What is left of a variable's activity after a conflict; lower follows the query more
    /// closely.
    variable_decay: f32 = 0.95, 0.5..=1;
    /// Deeper implications seldom shorten a learnt clause, and would take stack.
    minimize_depth: usize = 40, 0..=1000;
    /// A core favours the early assumptions, so a second round in reverse order shrinks it further.
    lifting_rounds: usize = 2, 1..=16;
    /// Where its solver has noted which latches a model needs, IC3 takes only this many. Their cube is
    /// nearly as small, and a round costs as much as the query.
    justified_lifting_rounds: usize = 0, 0..=16;

    // Long queries, those of BMC and induction

    /// Once a query has had this many conflicts, its solver decides by an exact heap, and takes turns
    /// between a focused mode and a stable one. Easier queries are faster without.
    long_query_conflicts: u64 = 2000, 0..=1e15;
    /// It then keeps at least this many learnt clauses, since each step builds on the one before.
    long_learnt_clauses: usize = 3000, 1..=1e7;
    /// And this much is left of a variable's activity after a conflict.
    long_variable_decay: f32 = 0.92, 0.5..=1;
    /// The first focused turn has this many conflicts, and each later one that many more.
    focused_turn_conflicts: u64 = 2000, 1..=1e9;
    /// The same for the stable turns.
    stable_turn_conflicts: u64 = 1000, 1..=1e9;
    /// The unit of the Luby sequence in the stable mode.
    stable_restart_conflicts: u64 = 512, 1..=1e6;
    /// The focused mode restarts at most once in this many conflicts.
    focused_restart_conflicts: u64 = 15, 1..=1e6;
    /// It restarts when the recent glue is this many times the usual.
    restart_glue_margin: f32 = 1.1, 1..=10;
    /// The recent glue is an average over about this many conflicts.
    recent_glue_conflicts: u64 = 32, 1..=1e9;
    /// And the usual glue over this many.
    usual_glue_conflicts: u64 = 16_384, 1..=1e9;

    // IC3

    /// Every IC3 on one bad property may name gates in its lemmas, as `ic3-signals` does.
    with_internal_signals: bool = 0, 0..=1;
    /// Every such IC3 starts from a part of the model, as `ic3-local` does.
    with_localization: bool = 0, 0..=1;
    /// Every such IC3 learns DNF lemmas, as `ic3-monotone` does.
    with_dnf_lemmas: bool = 0, 0..=1;
    /// The frames of every such IC3 assume the property, as those of `ic3-signals` and `ic3-local` do.
    with_look_ahead: bool = 0, 0..=1;
    /// Literals are dropped last if a lemma of the frame before has them, since that lemma's like
    /// will be pushed (Xia et al., CAV'23). It loses as many models as it wins.
    parent_order: bool = 0, 0..=1;
    /// An obligation is forgotten at this activity, so that its successor may find an easier one.
    hottest_obligation: f32 = 1e6, 1..=1e6;
    /// That of every fourth copy of IC3, from the second on.
    varied_obligation: f32 = 20, 1..=1e6;
    /// From this many signals on, a frame's solver takes in only the gates that it needs. Below, a
    /// copy of them all is small, and spares a lookup for each literal.
    on_demand_signals: usize = 20_000, 0..=1e12;
    /// Blocking counterexamples to generalization (CTGs) gives shorter lemmas, for more queries.
    ctg: bool = 1, 0..=1;
    /// That pays only below obligations that keep coming back, so the effort follows their activity.
    dynamic_ctg: bool = 1, 0..=1;
    /// From this activity on, CTGs are blocked.
    ctg_heat: f32 = 4, 0..=1e6;
    /// From this activity on, so are their predecessors.
    extended_ctg_heat: f32 = 24, 0..=1e6;
    /// An obligation is as active as the most active of this many that it leads to.
    ctg_ancestors: usize = 3, 0..=100;
    /// Without the dynamic schedule, this many CTGs in a row are blocked for a literal.
    fixed_ctgs: usize = 3, 0..=100;
    /// With it, at first this many.
    least_ctgs: usize = 2, 0..=100;
    /// One more is blocked for this much activity.
    activity_per_ctg: f32 = 10, 0.1..=1e6;
    /// This many are blocked once their predecessors are.
    extended_ctgs: usize = 5, 0..=100;
    /// For each of those, at first this many cubes are tried.
    least_ctg_cubes: usize = 5, 1..=1000;
    /// More are tried as the activity grows: this factor times a power of it.
    ctg_cubes_factor: f32 = 2, 0..=100;
    /// That power.
    ctg_cubes_power: f32 = 0.45, 0..=1;
    /// What is left of an obligation's activity in the next frame, where it may be easy.
    cooling: f32 = 0.6, 0..=1;
    /// What is left of a signal's activity after a lemma. Lemmas that resemble recent ones push
    /// best.
    lemma_decay: f32 = 0.99, 0.5..=1;
    /// Satisfiable queries cost the most, and steps found earlier answer many of them.
    step_cache: bool = 1, 0..=1;
    /// Remembering a step visits every input and latch, which beyond this many costs more than a query.
    step_cache_leaves: usize = 12_000, 0..=1e9;
    /// The remembered steps take about this many words, so that they stay in the processor's cache.
    step_cache_words: usize = 65_536, 0..=1e8;
    /// Each latch has at least this many of them, since with fewer words few queries are answered.
    least_step_cache_width: usize = 8, 1..=1e4;
    /// And at most this many, since with more a search costs as much as a query.
    most_step_cache_width: usize = 128, 1..=1e4;
    /// Lemmas that hold for ever need no more pushing, and are what `kind` and `cdnf` import.
    permanent_frame: bool = 1, 0..=1;
    /// A compaction visits a whole solver, so it waits for at least this many subsumed lemmas.
    garbage_lemmas: usize = 100, 0..=1e7;
    /// Each internal signal may cost a query, so only this many per latch of a cube are tried.
    signals_per_latch: usize = 2, 0..=100;
    /// A visit to the exchange takes locks, so there is one for this many obligations.
    exchange_interval: usize = 32, 1..=1e6;
    /// A longer foreign clause is only kept as a hint. Taking them all is slower than taking none.
    longest_import: usize = 4, 0..=1e6;
    /// A reader that is this far behind misses the older frame lemmas, which bounds their memory.
    kept_frame_lemmas: usize = 20_000, 0..=1e8;
    /// Every lookup reads the signatures of all hints.
    kept_hints: usize = 20_000, 1..=1e8;
    /// Each hint that is tried costs a query.
    hints_per_obligation: usize = 3, 0..=1000;

    // DNF lemmas in IC3

    /// `ic3-monotone` and `cdnf` extend a lemma about one bit of two words to all their bits.
    equalities: bool = 1, 0..=1;
    /// They look for the words after this many lemmas, since most easy proofs end before.
    lemmas_before_words: usize = 20, 1..=1e9;
    /// The equality of narrower words stands for few clauses.
    least_equated_width: usize = 6, 2..=1e6;
    /// Pairs of words that prove unrelated may cost this many queries for each lemma.
    probes_per_lemma: f64 = 0.25, 0..=1000;
    /// After this many failures in a row, a pair of words waits twice as long for its next try.
    failures_per_doubling: u32 = 2, 1..=1000;
    /// Shorter clauses have too few relatives for a DNF to save anything.
    sibling_least_length: usize = 4, 1..=1000;
    /// Fewer siblings than this give more DNFs and no more proofs.
    least_siblings: usize = 6, 1..=1000;
    /// Siblings are learnt close together, so only a frame's newest lemmas are searched.
    sibling_window: usize = 64, 1..=1e6;
    /// A DNF widens every cone, so it must stand for this many clauses per sibling seen.
    dnf_least_gain: f64 = 2, 0..=1e6;
    /// One that stands for this many clauses is worth keeping even if it cannot be pushed.
    dnf_worth_one_frame: f64 = 32, 0..=1e9;
    /// After an attempt that does not pay, this many lemmas pass before the next.
    dnf_first_pause: usize = 8, 0..=1e9;
    /// The pause after failed attempts grows to this many lemmas, so that they cost next to
    /// nothing.
    dnf_longest_pause: usize = 4096, 0..=1e9;

    // Interpolation

    /// Forwards, this many lemmas may be refuted at one depth. A deeper solver is slower at
    /// everything, while the state that refutes a lemma joins the pool and prevents its like.
    refutations_per_depth: usize = 100, 0..=1e9;
    /// Backwards, one hard query is tolerated for this many steps. A free first state makes them
    /// common, and then only a deeper search for a failure makes progress.
    steps_per_hard_query: usize = 4, 1..=1e6;
    /// A literal stays in its clause if it takes more conflicts than this to show that it can go.
    conflicts_per_drop: u32 = 20, 0..=1e9;
    /// How fast old lemmas lose their say in the order of literals.
    clause_decay: f64 = 0.99, 0.5..=1;
    /// Siblings are learnt close together, so only this many of the newest lemmas are searched.
    support_window: usize = 32, 0..=1e6;
    /// At most this many chances to monotonize pass unused, so that a late family is still noticed.
    support_longest_pause: usize = 64, 0..=1e9;
    /// Failed monotonizations take at most this share of the effort, so `cdnf` is nearly as fast as `itp`.
    wasted_share: f64 = 0.05, 0..=1;
    /// After a lemma is refuted, this many are learnt as clauses before the next monotonization.
    lemmas_per_refutation: usize = 32, 0..=1e6;
    /// Those pauses add up to at most this many lemmas.
    longest_doubt: usize = 256, 0..=1e9;
    /// A clause about another bit of the same words is no sibling if it takes more conflicts than this.
    conflicts_per_sibling: u32 = 100, 0..=1e9;
    /// So many members of a family are put to the solver before the others are guessed.
    probed_siblings: usize = 2, 0..=1000;
    /// Fewer clauses than this seldom imply a further one.
    support_siblings: usize = 2, 1..=1000;
    /// The backward engines stay within the invariants that others have proved, and try the states that
    /// those have reached.
    trading: bool = 1, 0..=1;
    /// Such a state is given up after this many conflicts.
    meeting_conflicts: u32 = 200, 0..=1e9;
    /// Monotonizing over all latches is dear, so this many narrow successes come first.
    first_wide_pause: usize = 2, 0..=1e6;
    /// A DNF has too many clauses to list, so this many are sampled in search of a new one.
    novelty_samples: usize = 8, 0..=1000;
    /// Each ring of the pool of states has this many words, since every query may scan them all.
    pool_words: usize = 1024, 1..=1e6;
    /// With many latches a ring is cut to this many bytes.
    pool_bytes: usize = 16_777_216, 0..=1e10;
    /// Random steps from an initial state at each depth, for states that the unrolling lacks.
    steps_from_init: usize = 128, 0..=1e6;
    /// Random steps after a model, which are frequent and seldom special.
    steps_after_model: usize = 4, 0..=1e6;
    /// Random steps after a state that refuted a lemma, where more surprises are likely.
    steps_after_refutation: usize = 64, 0..=1e6;

    /// A known state in a counterexample's cube takes that step, which brings it nearer to Bad.
    follow_counterexamples: bool = 1, 0..=1;

    // Guided search

    /// After this many visits without anything new, what has happened is forgotten, so that it can
    /// happen again in other states.
    idle_visits: usize = 200, 1..=1e9;
    /// After this many such epochs the states go too, which bounds the memory and the traces.
    epochs_per_restart: usize = 4, 1..=1e9;
    /// A new epoch goes on from this many of the latest states.
    kept_seeds: usize = 4, 0..=1000;
    /// At most this many new states are kept from one step of 64 walks.
    seeds_per_step: usize = 4, 1..=64;
    /// A visit goes to the least visited of this many states, which favours the new ones.
    rival_seeds: usize = 3, 1..=1000;
    /// A query takes up to this many steps. One step seldom gets past a guard.
    longest_query: usize = 3, 1..=64;
    /// It asks for one of this many signal values, since most that are left cannot be had.
    goals_per_query: usize = 64, 0..=1e6;
    /// Another state is cheaper than a hard query.
    exploring_conflicts: u32 = 50, 0..=1e9;
    /// Random steps after the solver's, in which their effects spread.
    exploring_steps: usize = 16, 0..=1e6;
    /// `explore` and the interpolation engines offer each other their newest paths, this many.
    kept_paths: usize = 2, 0..=1e4;
    /// An interpolation engine offers one for this many counterexamples that it follows.
    steps_per_path: usize = 16, 1..=1e9;
    /// Shortening a trace evaluates this many gates, about a tenth of a second.
    shortening_gates: usize = 60e6, 0..=1e13;
    /// One trace among many gets that divided by this.
    shortening_divisor: usize = 8, 1..=1e6;
    /// A trace of at most this many steps is easy to read as it is.
    short_trace: usize = 12, 1..=1e9;

    // Predicates

    /// Sums of three words are tried, which takes cubic time, so only the nearest words count.
    most_words: usize = 64, 0..=1000;
    /// Enables and carries lie within this many gates of a latch.
    nearby_gates: usize = 4, 1..=16;
    /// A signal that is near this many latches in a row steers them, and is not data.
    least_steered: usize = 4, 1..=1000;
    /// Stretches of at least this many such latches are the first to become words.
    likely_width: usize = 8, 1..=1000;
    /// The predicates that the model lacks may take this many gates, since refinement unrolls them all.
    predicate_gates: usize = 20_000, 0..=1e9;
    /// The walks that suggest sums and bounds take this many steps.
    predicate_steps: usize = 128, 1..=1e6;
    /// A conjecture that takes more conflicts than this to prove is left to the engine.
    conjecture_conflicts: u32 = 1_000_000, 0..=1e9;
    /// Two comparators are told equal in a few conflicts for each bit, if they are.
    comparator_conflicts: u32 = 2000, 0..=1e9;
    /// A predicate stays chosen if it takes more conflicts than this to show that it can go.
    conflicts_per_predicate: u32 = 200, 0..=1e9;
    /// The default mix tries predicates where walks suggest a relation between words this wide.
    /// Single latches serve for narrower ones.
    scouted_width: usize = 12, 0..=1e9;
    /// It gives up once it needs more single latches than this, since IC3 does better on those.
    scouted_latches: usize = 32, 0..=1e9;
    /// Linear congruences are sought among this many latches, which takes cubic time.
    congruence_latches: usize = 768, 0..=10_000;
    /// Accidents among data that seldom change can hide them all, so a second search takes only this many.
    control_latches: usize = 100, 0..=10_000;
    /// A latch that has one of its values in fewer samples is part of many congruences by accident.
    least_changes: u32 = 64, 0..=1e9;
    /// Under constraints the walks may evaluate this many gates for each sample.
    gates_per_sample: usize = 20_000, 0..=1e9;
    /// And take this many steps.
    steps_per_sample: usize = 16, 1..=1e6;
    /// Beside the samples that span the others modulo 2, this many are taken at random.
    further_samples: usize = 128, 0..=1e6;
    /// A congruence with no more solutions than this for each of its terms is short as clauses too.
    solutions_per_term: usize = 4, 0..=1000;
    /// A step that leads out of a congruence is found in few conflicts, if there is one.
    congruence_conflicts: u32 = 1000, 0..=1e9;
    /// Such a step leaves latches open, so it gives several successors.
    successors_per_step: usize = 8, 1..=64;
    /// Congruences that are not inductive after this much effort are given up.
    congruence_effort: u64 = 30_000_000, 0..=1e15;
    /// A worker that will soon win or give up, as that one does, weighs this much more at first.
    urgency: u64 = 30, 1..=1000;
    /// And that for this long.
    urgent_seconds: f64 = 4, 0..=1e4;


    // Abstract interpretation

    /// A projected cube whose monotonization gains more terms in a step is not converging.
    terms_per_step: usize = 16, 0..=1e6;
    /// Beyond this many terms in a projected cube's relation, Alg. 4's step is cheaper.
    projected_relation_terms: usize = 24, 0..=1e9;
    /// The same for a cube that the user gave, who wants ζ and will wait for it.
    given_relation_terms: usize = 16_384, 0..=1e9;
    /// A solver monotonizes the transition relation for this many cubes before it is renewed.
    relations_per_solver: usize = 16, 1..=1e9;
    /// B grows by at most this many cubes at once. Larger batches hold more that are needless.
    largest_batch: usize = 16, 1..=1e6;
    /// And by at most its size divided by this.
    batch_divisor: usize = 2, 1..=1e6;
    /// The same in the default mix, where it wins with its first few cubes or not at all.
    batch_divisor_in_mix: usize = 8, 1..=1e6;
    /// A thread of the pool waits this long for the others before it gives up its core.
    spinning_microseconds: u64 = 2000, 0..=1e6;
    /// One core gives only a clause, so this many more are sought that avoid a literal of the
    /// first.
    further_cores: usize = 2, 0..=100;
    /// Terms can double with each latch, so a support takes further cores only up to this width.
    widest_support: usize = 8, 0..=1000;
    /// A clause stays in the cone of all later queries, and an assumption does not. So this many
    /// terms are excluded by assumptions, and only the rest of a long list by clauses.
    assumed_exclusions: usize = 64, 0..=1e6;

    // Induction, deep bugs and abstraction

    /// `bmc`, `bmc-jump` and `kind` are faster on the embedded solver for most models, and on CaDiCaL for some.
    embedded_unrolling: bool = 1, 0..=1;
    /// A growing unrolling is faster without CaDiCaL's inprocessing. The jumping BMC keeps it.
    plain_unrolling: bool = 1, 0..=1;
    /// Induction takes the assertions one by one if together they take more conflicts than this.
    joint_conflicts: u32 = 1000, 0..=1e9;
    /// A stride of BMC that takes more conflicts than this is taken step by step.
    stride_conflicts: u32 = 1000, 0..=1e9;
    /// A stride is at most the depth divided by this, since steps beyond a failure are wasted.
    steps_per_stride: usize = 3, 1..=1e9;
    /// For lassos a query covers the depth divided by this, however hard it is.
    steps_per_leap: usize = 4, 1..=1e9;
    /// Shorter jumps repeat what plain BMC does.
    shortest_jump: usize = 16, 0..=1e6;
    /// The first jump gives up after this many conflicts, and each that fails doubles them.
    jump_conflicts: u32 = 20_000, 1..=1e9;
    /// Walks branch from their rarest states after this many steps, or two or four times that.
    leg_steps: usize = 16, 1..=1e6;
    /// An abstraction is tried once it has not grown for this many steps.
    stable_steps: usize = 4, 0..=1000;
    /// Or once a further step takes this many conflicts.
    abstraction_conflicts: u32 = 5000, 0..=1e9;
    /// One that keeps more than this share of the signals leaves little to gain.
    largest_abstraction: f64 = 0.6, 0..=1;

    /// Diagrams over more latches and inputs than this are seldom small, and slow to find out.
    most_diagram_variables: usize = 200, 0..=30_000;
    /// With no more than this, diagrams soon win or give up, and so they are urgent.
    urgent_diagram_variables: usize = 80, 0..=30_000;
    /// The diagram of the reached states may have this many nodes.
    largest_diagram: usize = 30_000, 0..=1e9;
    /// An operation on diagrams may take this many steps for each of those.
    steps_per_diagram_node: usize = 50, 0..=1e6;
    /// Parts of the transition relation are joined up to this many nodes, for fewer operations.
    diagram_cluster: usize = 1000, 0..=1e9;
    /// The inputs are freed in this many stages at most, since each takes a fixpoint.
    input_stages: usize = 24, 0..=1e6;
    /// The positions of variables hardly change after this many rounds of pulling them together.
    ordering_rounds: usize = 30, 0..=1000;
    /// The walks that tell which latches an input enables take this many steps.
    ordering_steps: usize = 1024, 0..=1e6;
    /// And all together evaluate no more gates than this.
    ordering_gates: usize = 20_000_000, 0..=1e12;
    /// An order of variables drops out once it has taken this many more steps of work than the best.
    order_lead: usize = 300_000, 0..=1e12;

    // Words and arrays

    /// A model with small arrays is checked as gates. Only a test of the other ways does without.
    blasted_way: bool = 1, 0..=1;
    /// One with arrays or wide arithmetic is also checked as words, which spares their gates.
    word_ways: bool = 1, 0..=1;
    /// Beside the blasted circuit, an abstraction that tracks more cells than this gives up.
    most_tracked_cells: usize = 6, 0..=1000;
    /// Without a blasted circuit, this many times as many are tried.
    lone_tracking_factor: usize = 4, 1..=1000;
    /// Words go to the embedded solver only to confirm a bounded pass.
    embedded_words: bool = 0, 0..=1;
    /// An abstraction compares a multiplier with those of at most this many steps before.
    oldest_link: usize = 8, 0..=1000;
    /// A multiplier whose gates are added is also compared with this many of the latest like it.
    compared_products: usize = 8, 0..=1000;

    // Certificates and the checker

    /// A worker that only has to build its certificate weighs this much more, which gives it a core.
    certifying_priority: f64 = 1000, 1..=1e6;
    /// An induction that remembers more signals than this, over all its steps, is slow to check. So
    /// the circuit is first cut down to what the proof needs.
    trimmed_history: usize = 20_000, 0..=1e15;
    /// That must not hold up the verdict, so it is given up at a query with this many conflicts.
    trimming_conflicts: u32 = 20_000, 0..=1e9;
    /// A checker must prove every merge that a certificate states. It states only those that the proof
    /// reads, if that spares this many.
    spare_merges: usize = 1000, 0..=1e15;
    /// The checker must first confirm that they suffice, with this effort for each signal of the model.
    spare_merges_effort: u64 = 50, 0..=1e6;
    /// A plain solver compares two copies of this many gates faster than it takes in more hints.
    hint_spacing: usize = 32, 0..=1e9;
    /// A solver propagates through all that it holds, so one for very many goals takes quadratic
    /// time. They are first tried in batches of this size, each with only the premises near it.
    certify_batch: usize = 256, 1..=1e6;
    /// Several goals share a query, which is given up after this many conflicts for each.
    conflicts_per_goal: u32 = 10, 0..=1e6;

    // Many properties

    /// With `--all`, the default mix first asks about all at once for this long, unless one fails.
    first_joint_seconds: f64 = 30, 0.001..=1e6;
    /// Meanwhile the engines for many properties have this part of the cores, so a design whose
    /// assertions all hold is proved almost as fast as without them.
    modest_share: f64 = 0.2, 0.01..=1;
    /// They have this part once a property has failed, or while verdicts keep coming.
    leading_share: f64 = 0.85, 0.01..=1;
    /// Verdicts in these first seconds say little about those to come.
    opening_seconds: f64 = 3, 0..=1e6;
    /// IC3 on groups has this much of their part.
    group_share: f64 = 0.65, 0.01..=0.99;
    /// The share of the justice properties, and of BMC for covers, beside 1 for all else.
    side_share: f64 = 1, 0.01..=100;
    /// The default mix keeps at least this part.
    least_lane_share: f64 = 0.01, 0.001..=1;
    /// The first turn of a group lasts this long for each of its properties.
    group_turn_milliseconds: u64 = 5, 1..=1e6;
    /// IC3 takes quadratic time for unrelated properties, so a larger group is split if it can be.
    largest_group: usize = 100, 1..=1e9;
    /// The cone of a group is simplified again, with a budget of its own, if it is at most this share
    /// of the model. Correspondence often finishes there where it could not on the whole.
    resimplified_size: f64 = 0.7, 0..=100;
    /// The share of a lane for many properties halves each time that it has had this long without a
    /// verdict, or else half of its time before the last.
    lane_patience_seconds: f64 = 4, 0.001..=1e6;
    /// It keeps this part.
    least_lane_priority: f64 = 0.125, 0.001..=1;
    /// A search for single properties starts from the model that was simplified for all.
    shared_simplification: bool = 1, 0..=1;
    /// Any other may assume the invariants of this many earlier proofs.
    assumed_certificates: usize = 8, 0..=1000;
    /// A longer trace for one property of many is of little use to anyone.
    longest_joint_walk: usize = 8192, 1..=1e9;
    /// With more open properties than this, they lead from the start.
    joint_properties: usize = 256, 0..=1e9;
    /// The effort that IC3 first gives to each property.
    property_effort: u64 = 100_000, 1..=1e12;
    /// BMC and induction leave out a property that takes more conflicts than this, at first.
    property_conflicts: u32 = 2000, 1..=1e9;
    /// BMC then starts again for those, with this many times as many.
    property_conflicts_growth: u32 = 8, 2..=1000;
    /// Properties that need a deeper induction than this are left to the default mix.
    deepest_joint_induction: usize = 8, 0..=1000;
    /// Properties share a group while their cones together have no more signals than this, or than
    /// twice the first one's.
    least_group_signals: usize = 2000, 1..=1e9;
    /// Each group gets a circuit of its own, so there are no more than this.
    most_groups: usize = 48, 1..=1e6;
    /// Where traces should be short, BMC has this effort before other engines may answer.
    shortest_first_effort: u64 = 20_000_000, 0..=1e12;
    /// The check for vacuity unrolls this many signals, and as many again for each second of the run.
    vacuity_signals: usize = 200_000, 0..=1e12;
    /// That growth ends after this many seconds.
    vacuity_growth_seconds: usize = 30, 0..=1e6;
    /// In that check, an unrolled word counts as this many signals.
    signals_per_term: usize = 32, 1..=1e6;

    // Liveness

    /// Before simplification ends, lassos are sought up to this depth.
    first_lasso_depth: usize = 40, 0..=1e6;
    /// A spurious loop is walked this many times, since it may become a real one.
    spurious_loop_repeats: usize = 8, 1..=1000;
    /// Random walks for a lasso have this length times 1, 2, 1, 4, …
    shortest_lasso_walk: usize = 64, 1..=1e6;
    /// Their trace may take this many bytes: one for each input in each step, and a copy of each state.
    lasso_walk_bytes: usize = 67108864, 0..=1e12;
    /// The search for stabilizing signals has this effort. With 0 there is none.
    stabilizing_effort: u64 = 80_000_000, 0..=1e12;
    /// Gates are candidates beside the latches only if no more than this many read latches alone.
    stabilizing_gates: usize = 10_000, 0..=1e9;
    /// A candidate that takes more conflicts than this is dropped.
    stabilizer_conflicts: u32 = 300, 0..=1e9;
    /// Liveness to safety saves only the latches that spurious loops call for.
    saved_abstraction: bool = 1, 0..=1;
    /// k-liveness counts this many rounds at first.
    counted_rounds: usize = 32, 1..=1e6;
    /// It then starts again with this many times as many.
    counted_rounds_growth: usize = 4, 2..=100;
    /// A lasso's loop is repeated for this many simulated gates, for all latches to come back.
    closing_gates: usize = 200_000_000, 0..=1e12;
    /// The states of words are compared in pairs, so their loop is walked for only this many steps.
    closing_word_steps: usize = 2048, 0..=1e9;
    /// The search for any fair path has this long, and a tenth of the run so far.
    fair_path_seconds: f64 = 0.5, 0..=1e6;
}
