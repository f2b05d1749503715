//! The Python module `picket`. `picket.pyi` has its types and its documentation.

mod formulas;
mod model;
mod waiting;

use pyo3::exceptions::PyException;
use pyo3::prelude::*;

pyo3::create_exception!(
    picket,
    Error,
    PyException,
    "Bad input, or evidence that is not valid."
);

fn raised(error: picket::Error) -> PyErr {
    Error::new_err(error.to_string())
}

/// A certifying hardware model checker.
#[pymodule(name = "picket")]
mod module {
    #[pymodule_export]
    use super::Error;
    #[pymodule_export]
    use super::formulas::{learn_cdnf, monotonize};
    #[pymodule_export]
    use super::model::{Model, Outcome, Property, Trace, load, load_verilog};
    #[pymodule_export]
    use super::waiting::Cancel;
}
