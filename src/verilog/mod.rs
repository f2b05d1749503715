//! From Verilog and SystemVerilog to a model.
//!
//! 1. `source` preprocesses the files, finds every property, and translates them for Yosys.
//! 2. `reader` has Yosys elaborate that text. Yosys does not flatten, optimise or model anything.
//! 3. `netlist` flattens the result, and refuses two drivers, unknown names and loops.
//! 4. `lower` counts the properties again, finds the clocks, and builds the model over words.
//!    `temporal` makes the monitors for it.

pub(crate) mod earlier;
mod file_list;
mod lower;
mod messages;
mod netlist;
mod reader;
mod request;
mod reset_advice;
mod source;
mod temporal;
mod vacuity;
mod yosys;

use crate::error::Error;
use crate::ir::Model;
use crate::ir::rtl::{PropertyKind, Rtl, Treatment};
use lower::Lowered;
use netlist::Netlist;
pub(crate) use reader::{Elaborated, elaborate};
pub(crate) use request::{
    DeclaredClock, Definition, Reader, Request, Reset, identifier, is_file_list, is_source,
    is_verilog, stem,
};
pub(crate) use reset_advice::reset_advice;
pub(crate) use source::dry_run;
pub(crate) use vacuity::Guards;
pub(crate) use yosys::Watch;

impl Elaborated {
    fn lower<T>(
        &self,
        finish: impl FnOnce(Lowered, &Netlist<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let lowered = Netlist::read(&self.netlist, &self.manifest).and_then(|netlist| {
            let mut lowered = lower::lower(&netlist, &self.request)?;
            let rtl = &mut lowered.rtl;
            let boxes = rtl.black_boxes.iter().map(|name| {
                format!("{name} is a black box, so its outputs may take any value in any step")
            });
            rtl.warnings = self
                .manifest
                .warnings
                .iter()
                .chain(&netlist.warnings)
                .cloned()
                .chain(boxes)
                .collect();
            rtl.front_end = self.front_end.clone();
            finish(lowered, &netlist)
        });
        lowered.map_err(|error| error.in_file(self.request.main_file().display()))
    }

    /// What the design has, without the work of making a circuit of it.
    pub(crate) fn describe(&self) -> Result<Rtl, Error> {
        self.lower(|lowered, _| Ok(lowered.rtl))
    }

    pub(crate) fn model(&self) -> Result<Model, Error> {
        self.lower(|lowered, netlist| {
            let (assumptions, claims): (Vec<_>, Vec<_>) = lowered.rtl.statements.iter().partition(|own| own.kind == PropertyKind::Assumption);
            for assumption in assumptions {
                if let Treatment::NotChecked(reason) = &assumption.treatment {
                    let cause = format!("no verdict would be right without this assumption, which cannot be read: {reason}");
                    return Err(Error::new(cause).in_file(&assumption.source));
                }
            }
            if claims.is_empty() {
                return Err(Error::new(source::NOTHING_TO_CHECK));
            }
            lowered.into_model(netlist)
        })
    }
}
