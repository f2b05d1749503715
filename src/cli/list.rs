//! `picket list DESIGN`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::columns::aligned;
use super::model::ModelSource;
use super::signals::unlimited;
use super::{design, output};
use crate::error::Error;
use crate::ir::rtl::{Rtl, Treatment, shown_name};
use crate::ir::{Model, PropertyId};
use crate::verilog;

const TITLES: [&str; 5] = ["", "Kind", "Name", "Source", "Note"];

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Verilog files, or one AIGER or BTOR2 file
    #[arg(value_name = "FILE", required_unless_present = "file_list")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    design: design::Arguments,
}

pub(super) fn run(arguments: &Arguments) -> Result<ExitCode, Error> {
    let rows = match &arguments.files[..] {
        [model] if !verilog::is_source(model) && !arguments.design.is_used() => {
            rows_of_circuit(&ModelSource::File.read(model)?)
        }
        files => {
            let request = arguments.design.request(files)?;
            let rtl = unlimited(|watch| verilog::elaborate(&request, watch))?.describe()?;
            design::tell_warnings(&rtl);
            output::tell(design::summary(&rtl));
            rows_of_design(&rtl)
        }
    };
    output::print(aligned(TITLES, rows.iter().map(<[String; 5]>::each_ref)))
        .map(|()| ExitCode::SUCCESS)
}

fn rows_of_circuit(model: &Model) -> Vec<[String; 5]> {
    let row = |property: PropertyId| {
        let [name, source] = [&model.names.bads, &model.names.sources]
            .map(|table| table.get(&property.index()).cloned().unwrap_or_default());
        [
            model.label(property),
            "assert".to_owned(),
            name,
            source,
            String::new(),
        ]
    };
    model.properties().map(row).collect()
}

fn rows_of_design(rtl: &Rtl) -> Vec<[String; 5]> {
    let rows = rtl.statements.iter().map(|statement| {
        let (label, note) = match &statement.treatment {
            Treatment::Checked {
                property, on_loops, ..
            } => {
                let note = on_loops.map(|own| format!("and {} on loops", own.label(rtl.bad_count)));
                (property.label(rtl.bad_count), note.unwrap_or_default())
            }
            Treatment::Assumed if statement.was_assertion => {
                (String::new(), "by --assume".to_owned())
            }
            Treatment::Assumed => Default::default(),
            Treatment::Skipped => (String::new(), "skipped".to_owned()),
            Treatment::NotChecked(reason) => (String::new(), format!("not checked: {reason}")),
        };
        [
            label,
            statement.kind.keyword().to_owned(),
            shown_name(&statement.name, &statement.source),
            statement.source.clone(),
            note,
        ]
    });
    rows.collect()
}
