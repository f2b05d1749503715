//! Entry points for the benchmarks in `benches/` and for `fuzz/`, which cannot see the crate's internals.
//! They are no part of the library's interface.

mod replay;

pub use replay::{Backend, Recording};

use crate::control::{Cancel, Control};
use crate::encode::{Start, System, Unroller};
use crate::ir::Model;
use crate::sat::Cadical;
use crate::transform::{self, Version};

fn control() -> Control {
    Control::standalone(&Cancel::new())
}

/// A model after simplification, with its CNF.
pub struct Simplified(System);

impl Simplified {
    /// Runs every pass.
    pub fn new(model: &Model) -> Simplified {
        let control = control();
        let original = Version::original(&model.aig, model.aig.properties().collect());
        let system = transform::structural(&original, &[], &control)
            .and_then(|version| transform::merge_signals(&version, 0, &control))
            .and_then(|(version, _)| System::new(version.aig().clone(), &control));
        Simplified(system.expect("nothing cancels it"))
    }

    /// Encodes the property's cone in the first `steps` steps into CaDiCaL, and solves nothing.
    pub fn unroll(&self, steps: usize) {
        let mut unroller = Unroller::new(&self.0, Cadical::new(&control()), Start::Initial);
        for step in 0..steps {
            unroller.constrain(step);
            unroller.bad(step);
        }
    }
}

/// For the fuzzer: how many temporal statements of a design in Verilog become monitors.
pub fn compile_assertions(text: &str) -> usize {
    crate::verilog::dry_run(text)
}
