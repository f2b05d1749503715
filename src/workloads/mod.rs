//! Entry points for the benchmarks in `benches/`, which cannot see the crate's internals.
//! They are no part of the library's interface.

mod replay;

pub use replay::{Backend, Recording};

use crate::control::{Cancel, Control};
use crate::model::Model;
use crate::options::Options;
use crate::sat::Cadical;
use crate::simplify;
use crate::system::{Start, System, Unroller};

fn control() -> Control {
    Control::standalone(&Cancel::new())
}

/// A model after simplification, with its CNF.
pub struct Simplified(System);

impl Simplified {
    /// Runs every pass, and goes on past a failure that simulation finds.
    pub fn new(model: &Model) -> Simplified {
        let options = Options {
            engines: Vec::new(),
            ..Options::default()
        };
        let properties: Vec<usize> = (0..model.property_count()).collect();
        let mut reduction = simplify::structural(&model.aig, &properties, &[], &options);
        simplify::semantic(&mut reduction, &options, &control()).expect("nothing cancels it");
        Simplified(System::new(reduction.aig().clone()))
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
