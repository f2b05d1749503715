//! Reading Verilog from Rust.

use std::path::PathBuf;

use super::reader::elaborate;
use super::request::{Definition, Request, Reset, expression, identifier, is_file_list};
use crate::control::{Cancel, Stopped};
use crate::error::Error;
use crate::ir::Model;
use crate::ir::rtl::Treatment;

/// A design in Verilog or SystemVerilog. Start from [`Verilog::new`] and change the fields you need.
///
/// ```no_run
/// use picket::{Cancel, Verilog};
///
/// let mut design = Verilog::new(["fifo.sv"]);
/// design.reset = Some("!rst_n".to_owned());
/// let model = design.read(&Cancel::new())?;
/// # Ok::<(), picket::Error>(())
/// ```
#[derive(Clone, Default, Debug)]
#[non_exhaustive]
pub struct Verilog {
    /// Sources, headers, and file lists named `.f`.
    pub files: Vec<PathBuf>,
    /// The top module. By default it is the one that holds the properties.
    pub top: Option<String>,
    /// An expression that is true during the reset, which holds for the first cycle.
    pub reset: Option<String>,
    /// Macros, each with its text.
    pub macros: Vec<(String, String)>,
    /// Parameters of the top module, each with its value.
    pub parameters: Vec<(String, String)>,
    /// Where included files are.
    pub include_folders: Vec<PathBuf>,
}

impl Verilog {
    /// A design in these files.
    pub fn new(files: impl IntoIterator<Item = impl Into<PathBuf>>) -> Verilog {
        Verilog {
            files: files.into_iter().map(Into::into).collect(),
            ..Verilog::default()
        }
    }

    /// Has Yosys elaborate the design, and makes its model. Look at [`Model::warnings`] before you
    /// rely on a proof.
    ///
    /// # Errors
    /// If the design cannot be read, there is no Yosys, or it is cancelled.
    pub fn read(&self, cancel: &Cancel) -> Result<Model, Error> {
        let elaborated = elaborate(&self.request()?, &|_| cancel.is_cancelled())?;
        elaborated.ok_or_else(|| Error::new(Stopped))?.model()
    }

    fn request(&self) -> Result<Request, Error> {
        fn checked<T>(text: &str, parse: fn(&str) -> Result<T, &'static str>) -> Result<T, Error> {
            parse(text).map_err(|cause| Error::new(format!("`{text}`: {cause}")))
        }
        if self.files.is_empty() {
            return Err(Error::new("a design needs at least one file"));
        }
        let mut request = Request {
            include_folders: self.include_folders.clone(),
            ..Request::default()
        };
        for file in &self.files {
            match is_file_list(file) {
                true => request.add_file_list(file)?,
                false => request.files.push(file.clone()),
            }
        }
        for (name, text) in &self.macros {
            request
                .macros
                .push(checked(&format!("{name}={text}"), Definition::of_macro)?);
        }
        for (name, value) in &self.parameters {
            request.parameters.retain(|own| own.name != *name);
            request.parameters.push(checked(
                &format!("{name}={value}"),
                Definition::of_parameter,
            )?);
        }
        if let Some(top) = &self.top {
            request.top = Some(checked(top, identifier)?);
        }
        if let Some(text) = &self.reset {
            request.reset = Some(Reset {
                expression: checked(text, expression)?,
                cycles: 1,
                is_once: false,
            });
        }
        Ok(request)
    }
}

impl Model {
    /// Whether a zero-based property is a cover of a design, so that a trace is the good outcome.
    pub fn is_cover(&self, property: usize) -> bool {
        self.names.covers.contains(&property)
    }

    /// What there is to say about a design in Verilog, such as each statement that is not checked.
    pub fn warnings(&self) -> Vec<String> {
        let statements = self.rtl().into_iter().flat_map(|rtl| &rtl.statements);
        let unchecked = statements.filter_map(|own| match &own.treatment {
            Treatment::NotChecked(reason) => Some(format!(
                "{}: the model lacks this `{}`: {reason}",
                own.source,
                own.kind.keyword()
            )),
            _ => None,
        });
        let others = self
            .rtl()
            .into_iter()
            .flat_map(|rtl| rtl.warnings.iter().cloned());
        others.chain(unchecked).collect()
    }
}
