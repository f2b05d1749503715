//! Turns the sources into the text that Yosys reads: the design, with plain immediate checks and
//! markers in place of everything that a reader would refuse, ignore or misread.

use std::path::PathBuf;

use rustc_hash::FxHashMap;

use super::Sources;
use super::edits::Edits;
use super::expressions::Arrays;
use super::manifest::Manifest;
use super::outline::UnitKind;
use super::top::Hierarchy;
use super::translator::Translator;
use crate::error::Error;
use crate::verilog::request::{Reader, Request};

pub(in crate::verilog) struct Translation {
    pub(in crate::verilog) text: String,
    /// What the text calls the top module.
    pub(in crate::verilog) top: String,
    /// The files that `$readmemh` may read, each with the name that the text has for it.
    pub(in crate::verilog) data_files: Vec<(PathBuf, String)>,
    pub(in crate::verilog) manifest: Manifest,
}

impl Sources {
    /// `folder` is where the data files will be.
    pub(in crate::verilog) fn translate(
        &self,
        request: &Request,
        reader: Reader,
        folder: &str,
    ) -> Result<Translation, Error> {
        let Sources {
            tokens, outline, ..
        } = self;
        let hierarchy = Hierarchy::of(self)?;
        let top = hierarchy.top(self, request.top.as_deref())?;
        let mut is_used = hierarchy.below(top);
        for (unit, is_used) in outline.units.iter().zip(&mut is_used) {
            *is_used |= unit.kind == UnitKind::Package;
        }
        let mut translator = Translator {
            sources: self,
            tokens,
            outline,
            request,
            reader,
            hierarchy,
            top,
            is_used,
            edits: Edits::new(tokens),
            manifest: Manifest {
                top: outline.units[top].name.clone(),
                origins: tokens.origins.clone(),
                warnings: self.warnings.clone(),
                ..Manifest::default()
            },
            additions: FxHashMap::default(),
            openings: vec![String::new(); outline.units.len()],
            arrays: Arrays::default(),
            is_unread: Vec::new(),
            definitions: Vec::new(),
            escaped: FxHashMap::default(),
        };
        // From the inside out, since each pass copies text that those before it have changed.
        translator.rename_escaped()?;
        let data_files = translator.locate_data_files(folder);
        translator.note_undefined_constants();
        translator.translate_expressions()?;
        translator.translate_procedures()?;
        let statements = translator.translate_assertions()?;
        translator.keep_reset_registers();
        translator.mark_signals()?;
        translator.translate_units(&statements)?;
        Ok(Translation {
            text: translator.edits.finish(),
            top: translator.netlist_name(&outline.units[top].name),
            data_files,
            manifest: translator.manifest,
        })
    }
}
