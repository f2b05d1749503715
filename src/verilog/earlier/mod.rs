//! The first front end, in which Yosys's own passes make the model. It is kept because evidence
//! without a stamp may count bits as it does. Some of its models are wrong, so it checks nothing,
//! and [`confirm`] asks the present model too.

mod confirm;
mod listing;

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::request::{Definition, Request};
use super::yosys::{self, Attempt, Watch, Workspace, relative};
use crate::error::Error;
use crate::ir::Model;
pub(crate) use confirm::{Claim, confirm};
use listing::Listing;

/// Whether Yosys will neither expand the path nor garble it in what it writes.
fn is_plain(path: &Path) -> bool {
    path.to_str().is_some_and(|text| {
        text.chars()
            .all(|letter| letter.is_ascii_alphanumeric() || "/._-+@ ".contains(letter))
    })
}

/// The sources as Yosys gets them.
struct Files {
    /// What Yosys calls each source, and what the user does. Folders come last.
    paths: Vec<(String, String)>,
    given: Vec<String>,
    includes: String,
}

impl Files {
    fn new(request: &Request, workspace: &Workspace) -> Result<Files, Error> {
        let here = workspace.path();
        let define = |Definition { name, text }: &Definition| format!("`define {name} {text}\n");
        workspace.write(
            "macros.sv",
            request.macros.iter().map(define).collect::<String>(),
        )?;
        workspace.write(listing::COVER, listing::COVER_MAP)?;
        workspace.write(listing::ASSUMPTION, listing::ASSUMPTION_MAP)?;
        let mut files = Files {
            paths: Vec::new(),
            given: vec!["macros.sv".into()],
            includes: String::new(),
        };
        let mut folders: Vec<PathBuf> = std::env::current_dir().into_iter().collect();
        for (number, source) in request.files.iter().enumerate() {
            let unreadable = |error: io::Error| {
                Error::new(format!("cannot read the file: {error}")).in_file(source.display())
            };
            let whole = source.canonicalize().map_err(unreadable)?;
            let mut given = relative(&whole, here).display().to_string();
            if !is_plain(Path::new(&given)) {
                given = format!("source-{number}.sv");
                workspace.write(&given, fs::read(source).map_err(unreadable)?)?;
                folders.extend(whole.parent().map(Path::to_owned));
            }
            files
                .paths
                .push((given.clone(), source.display().to_string()));
            files.given.push(given);
        }
        for (number, folder) in folders.iter().enumerate() {
            let mut given = relative(folder, here);
            if !is_plain(&given) || given.to_string_lossy().contains(' ') {
                given = format!("folder-{number}").into();
                std::os::unix::fs::symlink(folder, here.join(&given)).map_err(Error::new)?;
            }
            files.includes += &format!(" -I{}", given.display());
            let shown = if number == 0 {
                String::new()
            } else {
                format!("{}/", folder.display())
            };
            files.paths.push((format!("{}/", given.display()), shown));
        }
        Ok(files)
    }
}

/// `None` if `watch` ends it first.
pub(crate) fn model(request: &Request, watch: Watch<'_>) -> Result<Option<Model>, Error> {
    let workspace = Workspace::new()?;
    let files = Files::new(request, &workspace)?;
    let top = (request.top.as_ref()).map_or("-auto-top".to_owned(), |name| format!("-top {name}"));
    let reader = format!("verilog -formal -sv{}", files.includes);
    let options = ["-q", "-f", &reader, "-s", "script.ys"].map(str::to_owned);
    let arguments = [&options[..], &files.given].concat();
    for clocking in ["async2sync\nchformal -assume -early", "clk2fflogic"] {
        let script = format!(include_str!("script.ys"), top = top, clocking = clocking);
        workspace.write("script.ys", script)?;
        let mut attempts = yosys::programs()
            .into_iter()
            .map(|program| workspace.run(&program, &arguments, workspace.path(), watch));
        match attempts
            .find(|attempt| !matches!(attempt, Ok(Attempt::Missing)))
            .transpose()?
        {
            Some(Attempt::Ended(status)) if status.success() => {}
            Some(Attempt::Stopped) => return Ok(None),
            _ => return Err(Error::new("the first front end cannot read the design")),
        }
        if !listing::has_several_clocks(
            &workspace.read("model.btor"),
            &workspace.read("model.info"),
        ) {
            break;
        }
    }
    Listing::new(&workspace.read("model.btor"), &files.paths)
        .model()
        .map(Some)
}
