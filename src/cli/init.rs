//! `picket init`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::signals::unlimited;
use super::{design, output};
use crate::error::Error;
use crate::project::{self, FILE_NAME};
use crate::verilog;

/// Without any file given, the sources in these folders are taken.
const USUAL_FOLDERS: [&str; 3] = ["", "rtl", "src"];

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The design's files [default: the Verilog files here, in rtl and in src]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    design: design::Arguments,
}

fn sources_nearby() -> Vec<PathBuf> {
    let in_folder = |folder: &'static str| {
        let entries = std::fs::read_dir(Path::new(".").join(folder))
            .into_iter()
            .flatten()
            .flatten();
        entries.map(move |entry| Path::new(folder).join(entry.file_name()))
    };
    let mut files = Vec::from_iter(
        USUAL_FOLDERS
            .into_iter()
            .flat_map(in_folder)
            .filter(|path| verilog::is_verilog(path)),
    );
    files.sort();
    files
}

pub(super) fn run(arguments: &Arguments) -> Result<ExitCode, Error> {
    let path = Path::new(FILE_NAME);
    if path.symlink_metadata().is_ok() {
        return Err(
            Error::new("it exists already; to start again, remove it first").in_file(FILE_NAME),
        );
    }
    let mut files = arguments.files.clone();
    if files.is_empty() && arguments.design.file_list.is_empty() {
        files = sources_nearby();
        files.first().ok_or_else(|| {
            Error::new("there is no Verilog file here, in rtl or in src; name the design's files")
        })?;
    }
    let request = arguments.design.request(&files)?;
    let rtl = unlimited(|watch| verilog::elaborate(&request, watch))?.describe()?;
    design::tell_warnings(&rtl);
    output::write_file(
        path,
        project::draft(&files, arguments.design.settings(), &rtl)?.as_bytes(),
    )?;
    output::tell(format_args!(
        "wrote {FILE_NAME}; look it over, and then use `picket run`"
    ));
    Ok(ExitCode::SUCCESS)
}
