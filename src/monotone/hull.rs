//! The monotone hull MHull_B(φ) = ⋀ M_b(φ) of a combinational formula, over the cubes b of B.

use super::{SolverOracle, Target, monotonize};
use crate::control::{Control, Stopped};
use crate::encode::{Start, System, Unroller};
use crate::ir::Aig;
use crate::logic::{Cdnf, Cube, Var};
use crate::sat::{Cadical, SatLit};

/// The hull of the one bad literal of `aig`, a function of its inputs and latches. It has a DNF
/// for each cube. All cubes share one incremental solver.
pub(crate) fn hull(aig: Aig, basis: &[Cube], control: &Control) -> Result<Cdnf, Stopped> {
    let system = System::new(aig, control)?;
    let cone = system.aig.cone([system.bad()]);
    let leaves = system.aig.leaves();
    let vocabulary: Vec<Var> = leaves.filter(|var| cone[var.index()]).collect();
    let mut unroller = Unroller::new(&system, Cadical::new(control), Start::Free);
    let formula = unroller.bad(0);
    let factor = |cube: &Cube| {
        let vars = vocabulary
            .iter()
            .copied()
            .chain(cube.iter().map(|lit| lit.var()));
        let images: Vec<(Var, SatLit)> =
            vars.map(|var| (var, unroller.lit(0, var.lit()))).collect();
        let mut oracle = SolverOracle::new(&mut unroller.solver, images, &[formula]);
        let target = Target::partial(cube.clone(), vocabulary.iter().copied());
        monotonize(&mut oracle, &target)
    };
    basis.iter().map(factor).collect()
}
