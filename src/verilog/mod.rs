//! From Verilog and SystemVerilog to a model.
//!
//! 1. `source` preprocesses the files, finds every property, and translates them for Yosys.
//! 2. `reader` has Yosys elaborate that text. Yosys does not flatten, optimise or model anything.
//! 3. `netlist` flattens the result, and refuses two drivers, unknown names and loops.
//! 4. `lower` counts the properties again, finds the clocks, and builds the model over words.
//!    `temporal` makes the monitors for it.
//!
//! `schematic` leads from the netlist back to the source's lines, for `explain` and `mutation`.

pub(crate) mod earlier;
mod explain;
mod file_list;
mod library;
mod lower;
mod messages;
mod mutation;
mod netlist;
mod reader;
mod request;
mod reset_advice;
mod schematic;
mod source;
mod temporal;
mod vacuity;
mod yosys;

use crate::error::Error;
use crate::format::btor2;
use crate::ir::Model;
use crate::ir::rtl::{PropertyKind, Rtl, Treatment};
use crate::word::TermId;
pub(crate) use explain::{Explainer, Explanation, How};
pub use library::Verilog;
use lower::Lowered;
pub(crate) use mutation::{Instrumented, Mutant};
use netlist::Netlist;
pub(crate) use reader::{Elaborated, elaborate};
pub(crate) use request::{
    DeclaredClock, Definition, Reader, Request, Reset, expression, identifier, is_file_list,
    is_source, is_verilog, stem,
};
pub(crate) use reset_advice::reset_advice;
pub(crate) use schematic::SourceLine;
pub(crate) use source::{dry_run, read_text};
pub(crate) use vacuity::Guards;
pub(crate) use yosys::Watch;

impl Elaborated {
    fn in_design(&self, error: Error) -> Error {
        error.in_file(self.request.main_file().display())
    }

    fn netlist(&self) -> Result<Netlist<'_>, Error> {
        let netlist = Netlist::read(&self.netlist, &self.manifest, &self.request.cuts);
        let mutated = netlist.and_then(|netlist| match self.request.mutant {
            Some(number) => mutation::apply(netlist, &self.sources, number),
            None => Ok(netlist),
        });
        mutated.map_err(|error| self.in_design(error))
    }

    fn lower(&self, netlist: &Netlist<'_>) -> Result<Lowered, Error> {
        let mut lowered =
            lower::lower(netlist, &self.request).map_err(|error| self.in_design(error))?;
        let rtl = &mut lowered.rtl;
        let boxes = (rtl.black_boxes.iter()).map(|name| {
            format!("{name} is a black box, so its outputs may take any value in any step")
        });
        let known = self.manifest.warnings.iter().chain(&netlist.warnings);
        rtl.warnings = known.cloned().chain(boxes).collect();
        rtl.front_end = self.front_end.clone();
        Ok(lowered)
    }

    /// Refuses a design with an assumption that cannot be read.
    fn finish(&self, lowered: Lowered, netlist: &Netlist<'_>) -> Result<Model, Error> {
        for own in &lowered.rtl.statements {
            if let (PropertyKind::Assumption, Treatment::NotChecked(reason)) =
                (own.kind, &own.treatment)
            {
                let cause = format!(
                    "no verdict would be right without this assumption, which cannot be read: {reason}"
                );
                return Err(Error::new(cause).in_file(&own.source));
            }
        }
        lowered
            .into_model(netlist)
            .map_err(|error| self.in_design(error))
    }

    /// What the design has, without the work of making a circuit of it.
    pub(crate) fn describe(&self) -> Result<Rtl, Error> {
        Ok(self.lower(&self.netlist()?)?.rtl)
    }

    pub(crate) fn model(&self) -> Result<Model, Error> {
        let netlist = self.netlist()?;
        let model = self.finish(self.lower(&netlist)?, &netlist)?;
        let mut statements = model.rtl().into_iter().flat_map(|rtl| &rtl.statements);
        match statements
            .any(|own| !matches!(own.treatment, Treatment::Assumed | Treatment::Skipped))
        {
            true => Ok(model),
            false => Err(self.in_design(Error::new(source::NOTHING_TO_CHECK))),
        }
    }

    /// The model with a bad property for each bit of each output, in place of the design's own.
    /// With a reset, a last one without a name says that its first cycles are over.
    pub(crate) fn model_of_outputs(&self) -> Result<Model, Error> {
        let netlist = self.netlist()?;
        let mut lowered = self.lower(&netlist)?;
        let (rtl, design) = (&lowered.rtl, &mut lowered.design);
        let ports = rtl.ports.iter().filter(|port| !port.is_input);
        let mut outputs: Vec<(String, TermId)> = Vec::new();
        for signal in ports.flat_map(|port| &rtl.signals[port.signals.clone()]) {
            outputs.push((signal.path.join("."), signal.term));
        }
        let names = btor2::show_outputs(design, &outputs);
        design.bads.extend(rtl.reset.map(|reset| reset.is_over));
        lowered.liveness = Default::default();
        let mut model = self.finish(lowered, &netlist)?;
        model.names.bads = names;
        Ok(model)
    }
}
