//! Models, their checks, and the evidence.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use picket::{Encoding, Options, Verdict, Verilog};
use pyo3::exceptions::{PyIndexError, PyValueError};
use pyo3::prelude::*;

use crate::raised;
use crate::waiting::{Cancel, interruptibly};

/// Reads AIGER or BTOR2.
#[pyfunction]
pub(crate) fn load(python: Python<'_>, path: PathBuf) -> PyResult<Model> {
    interruptibly(python, None, |_| picket::Model::read(path)).map(|model| Model(Arc::new(model)))
}

fn as_text(pairs: Option<BTreeMap<String, Bound<'_, PyAny>>>) -> PyResult<Vec<(String, String)>> {
    let each = pairs.into_iter().flatten();
    each.map(|(name, value)| Ok((name, value.str()?.extract()?)))
        .collect()
}

/// Reads a design through Yosys.
#[pyfunction]
#[pyo3(signature = (*files, top=None, reset=None, macros=None, parameters=None, include=Vec::new(), cancel=None))]
#[expect(clippy::too_many_arguments, reason = "Python passes them by name")]
pub(crate) fn load_verilog(
    python: Python<'_>,
    files: Vec<PathBuf>,
    top: Option<String>,
    reset: Option<String>,
    macros: Option<BTreeMap<String, Bound<'_, PyAny>>>,
    parameters: Option<BTreeMap<String, Bound<'_, PyAny>>>,
    include: Vec<PathBuf>,
    cancel: Option<&Cancel>,
) -> PyResult<Model> {
    let mut design = Verilog::new(files);
    design.top = top;
    design.reset = reset;
    design.macros = as_text(macros)?;
    design.parameters = as_text(parameters)?;
    design.include_folders = include;
    let model = interruptibly(python, cancel, |cancel| design.read(cancel))?;
    // A statement that is not checked must not go unnoticed.
    for warning in model.warnings() {
        python
            .import("warnings")?
            .call_method1("warn", (warning,))?;
    }
    Ok(Model(Arc::new(model)))
}

#[pyclass(module = "picket", frozen, get_all)]
pub(crate) struct Property {
    number: usize,
    name: Option<String>,
    is_cover: bool,
    is_justice: bool,
}

#[pyclass(module = "picket", frozen)]
pub(crate) struct Model(Arc<picket::Model>);

/// A property by its number or its name.
#[derive(FromPyObject)]
enum Choice {
    Number(usize),
    Name(String),
}

fn options(
    engines: Option<Vec<String>>,
    timeout: Option<f64>,
    jobs: Option<NonZeroUsize>,
    max_depth: Option<usize>,
    seed: u64,
) -> PyResult<Options> {
    let mut options = Options::default();
    if let Some(names) = engines {
        options.engines = names
            .iter()
            .map(|name| name.parse())
            .collect::<Result<_, _>>()
            .map_err(raised)?;
    }
    let time = timeout.map(Duration::try_from_secs_f64).transpose();
    options.timeout =
        time.map_err(|_| PyValueError::new_err("the timeout must be a number of seconds from 0"))?;
    options.jobs = jobs.unwrap_or(options.jobs);
    options.max_depth = max_depth;
    options.seed = seed;
    Ok(options)
}

impl Model {
    fn number(&self, choice: Option<Choice>) -> PyResult<Option<usize>> {
        let number = choice.map(|choice| match choice {
            Choice::Number(number) => Ok(number),
            Choice::Name(name) => self.0.find_property(&name),
        });
        number.transpose().map_err(raised)
    }

    fn outcome(&self, outcome: picket::Outcome) -> Outcome {
        Outcome {
            model: Arc::clone(&self.0),
            outcome,
        }
    }
}

#[pymethods]
impl Model {
    #[getter]
    fn properties(&self) -> Vec<Property> {
        let (model, count) = (&self.0, self.0.property_count());
        let property = |number: usize| Property {
            number,
            name: model.property_name(number).map(str::to_owned),
            is_cover: model.is_cover(number),
            is_justice: number >= count - model.justice_count(),
        };
        (0..count).map(property).collect()
    }

    #[getter]
    fn input_names(&self) -> Vec<Option<&str>> {
        (0..self.0.input_count())
            .map(|input| self.0.input_name(input))
            .collect()
    }

    #[getter]
    fn latch_names(&self) -> Vec<Option<&str>> {
        (0..self.0.latch_count())
            .map(|latch| self.0.latch_name(latch))
            .collect()
    }

    #[pyo3(signature = (property=None, *, engines=None, timeout=None, jobs=None, max_depth=None, seed=0, cancel=None))]
    #[expect(clippy::too_many_arguments, reason = "Python passes them by name")]
    fn check(
        &self,
        python: Python<'_>,
        property: Option<Choice>,
        engines: Option<Vec<String>>,
        timeout: Option<f64>,
        jobs: Option<NonZeroUsize>,
        max_depth: Option<usize>,
        seed: u64,
        cancel: Option<&Cancel>,
    ) -> PyResult<Outcome> {
        let mut options = options(engines, timeout, jobs, max_depth, seed)?;
        options.property = self.number(property)?;
        let has_cover = (0..self.0.property_count()).any(|number| self.0.is_cover(number));
        if has_cover && options.property.is_none() {
            return Err(PyValueError::new_err(
                "a cover that is reached would look like a failure; name a property, or use check_each",
            ));
        }
        interruptibly(python, cancel, |cancel| {
            picket::check(&self.0, &options, cancel)
        })
        .map(|own| self.outcome(own))
    }

    #[pyo3(signature = (*, engines=None, timeout=None, jobs=None, max_depth=None, seed=0, cancel=None))]
    #[expect(clippy::too_many_arguments, reason = "Python passes them by name")]
    fn check_each(
        &self,
        python: Python<'_>,
        engines: Option<Vec<String>>,
        timeout: Option<f64>,
        jobs: Option<NonZeroUsize>,
        max_depth: Option<usize>,
        seed: u64,
        cancel: Option<&Cancel>,
    ) -> PyResult<Vec<Outcome>> {
        let options = options(engines, timeout, jobs, max_depth, seed)?;
        let mut outcomes: BTreeMap<usize, Outcome> = BTreeMap::new();
        interruptibly(python, cancel, |cancel| {
            picket::check_each(&self.0, &options, cancel, |number, own| {
                _ = outcomes.insert(number, self.outcome(own))
            })
        })?;
        Ok(outcomes.into_values().collect())
    }

    #[pyo3(signature = (evidence, property=None, *, cancel=None))]
    fn certify(
        &self,
        python: Python<'_>,
        evidence: &[u8],
        property: Option<Choice>,
        cancel: Option<&Cancel>,
    ) -> PyResult<String> {
        let property = self.number(property)?;
        interruptibly(python, cancel, |cancel| {
            self.0.certify(evidence, property, cancel)
        })
        .map(|own| own.to_string())
    }
}

#[pyclass(module = "picket", frozen)]
pub(crate) struct Outcome {
    model: Arc<picket::Model>,
    outcome: picket::Outcome,
}

#[pymethods]
impl Outcome {
    #[getter]
    fn verdict(&self) -> &'static str {
        self.outcome.verdict.word()
    }

    #[getter]
    fn reason(&self) -> Option<String> {
        match &self.outcome.verdict {
            Verdict::Unknown(reason) => Some(reason.to_string()),
            _ => None,
        }
    }

    #[getter]
    fn trace(&self) -> Option<Trace> {
        match &self.outcome.verdict {
            Verdict::Unsafe(trace) => Some(Trace {
                model: Arc::clone(&self.model),
                trace: trace.clone(),
            }),
            _ => None,
        }
    }

    #[getter]
    fn certificate(&self) -> Option<Vec<u8>> {
        match &self.outcome.verdict {
            Verdict::Safe(certificate) => Some(certificate.to_aiger(Encoding::Binary)),
            _ => None,
        }
    }

    #[getter]
    fn cleared_steps(&self) -> usize {
        self.outcome.cleared_steps
    }

    #[getter]
    fn is_vacuous(&self) -> bool {
        self.outcome.vacuous
    }

    #[getter]
    fn warnings(&self) -> Vec<String> {
        self.outcome.warnings.clone()
    }

    fn __repr__(&self) -> String {
        format!("<picket.Outcome {}>", self.verdict())
    }
}

#[pyclass(module = "picket", frozen)]
pub(crate) struct Trace {
    model: Arc<picket::Model>,
    trace: picket::Trace,
}

#[pymethods]
impl Trace {
    #[getter]
    fn property_number(&self) -> usize {
        self.trace.property()
    }

    #[getter]
    fn initial_state(&self) -> Vec<bool> {
        self.trace.initial_state().to_vec()
    }

    #[getter]
    fn loop_start(&self) -> Option<usize> {
        self.trace.loop_start()
    }

    fn __len__(&self) -> usize {
        self.trace.inputs().len()
    }

    fn inputs(&self, step: usize) -> PyResult<Vec<bool>> {
        let inputs = self.trace.inputs().get(step).cloned();
        inputs.ok_or_else(|| PyIndexError::new_err(format!("the trace has no step {step}")))
    }

    fn to_text(&self) -> String {
        self.model.format_trace(&self.trace)
    }

    fn to_vcd(&self) -> PyResult<String> {
        let mut waveform: Vec<u8> = Vec::new();
        self.model.write_vcd(&self.trace, &mut waveform)?;
        Ok(String::from_utf8_lossy(&waveform).into_owned())
    }
}
