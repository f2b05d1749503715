//! The options that describe a design in Verilog, and what is said about one.

use std::ffi::OsString;
use std::num::NonZeroU32;
use std::path::PathBuf;

use super::output;
use crate::error::Error;
use crate::ir::Model;
use crate::ir::rtl::{Clocking, Rtl};
use crate::markup::printable;
use crate::verilog::{
    DeclaredClock, Definition, Reader, Request, Reset, expression, identifier, is_file_list,
};

/// A summary names this many clocks.
const MOST_CLOCKS_SHOWN: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Frontend {
    /// read_slang, or read_verilog where that refuses the design or is missing
    Auto,
    #[value(alias = "read_slang")]
    Slang,
    #[value(alias = "read_verilog", alias = "yosys")]
    Verilog,
}

#[derive(clap::Args, Clone)]
#[group(id = "verilog")]
#[command(next_help_heading = "Verilog")]
pub(super) struct Arguments {
    /// The top module [default: the one that holds the properties and that nothing instantiates]
    #[arg(long, value_name = "NAME", value_parser = identifier)]
    top: Option<String>,
    /// Define a macro, as +define+NAME does. FORMAL always is
    #[arg(short = 'D', long, value_name = "NAME[=TEXT]", value_parser = Definition::of_macro)]
    define: Vec<Definition>,
    /// Look for included files here too, as +incdir+FOLDER does
    #[arg(short = 'I', long, value_name = "FOLDER")]
    include: Vec<PathBuf>,
    /// Read the files and options in this list
    #[arg(short = 'f', long, value_name = "FILE")]
    pub(super) file_list: Vec<PathBuf>,
    /// Look for missing modules and packages here, in files with their names
    #[arg(short = 'y', long, value_name = "FOLDER")]
    library: Vec<PathBuf>,
    /// Set a parameter of the top module
    #[arg(short = 'G', long, value_name = "NAME=VALUE", value_parser = Definition::of_parameter)]
    parameter: Vec<Definition>,
    /// Read this file too, before the others
    #[arg(long, value_name = "FILE")]
    source: Vec<PathBuf>,
    /// Which of Yosys's readers elaborates the design [default: auto]
    #[arg(long, value_name = "READER")]
    frontend: Option<Frontend>,
    /// Start from a reset, during which this expression is true, such as '!rst_ni'
    #[arg(long, value_name = "EXPR", value_parser = expression)]
    reset: Option<String>,
    /// The cycles for which the first reset holds. Checking starts after them [default: 1]
    #[arg(long, value_name = "N", requires = "reset")]
    reset_cycles: Option<NonZeroU32>,
    /// The reset never comes again
    #[arg(long, requires = "reset")]
    reset_once: bool,
    /// Declare an input as a clock. With a ratio, it changes in every RATIOth step
    #[arg(long, value_name = "NAME[=RATIO]", value_parser = clock, value_delimiter = ',')]
    clock: Vec<DeclaredClock>,
    /// Let each clock change in any step, even if there is only one
    #[arg(long)]
    multiclock: bool,
    /// Let this signal or memory take any value. A failure may then be spurious. Takes * and ?
    #[arg(long, value_name = "SIGNAL")]
    cut: Vec<String>,
    /// Leave out the inside of this module, and let its outputs take any value. Takes * and ?
    #[arg(long, value_name = "MODULE")]
    blackbox: Vec<String>,
    /// Assume this assertion instead of checking it. Takes * and ?
    #[arg(long, value_name = "NAME")]
    assume: Vec<String>,
    /// Leave out this assertion, assumption or cover. Takes * and ?
    #[arg(long, value_name = "NAME")]
    skip: Vec<String>,
    /// Put in the fault that `picket coverage` lists under this number
    #[arg(long, value_name = "N")]
    mutant: Option<usize>,
    /// What [`with_plus_arguments`] makes of an argument such as +define+A.
    #[arg(long, hide = true)]
    plus: Vec<String>,
}

fn clock(text: &str) -> Result<DeclaredClock, &'static str> {
    let (name, ratio) = text
        .split_once(['=', ':'])
        .map_or((text, None), |(name, ratio)| (name, Some(ratio)));
    let ratio = ratio.map(|ratio| {
        ratio
            .parse::<NonZeroU32>()
            .map_err(|_| "a ratio is a whole number from 1")
    });
    Ok(DeclaredClock {
        name: identifier(name)?,
        ratio: ratio.transpose()?.map(NonZeroU32::get),
    })
}

/// Makes options of the arguments that simulators start with a plus sign.
pub(super) fn with_plus_arguments(mut arguments: Vec<OsString>) -> Vec<OsString> {
    let is_passed_on = arguments.get(1).is_some_and(|argument| argument == "bench");
    for argument in arguments
        .iter_mut()
        .skip(1)
        .take_while(|argument| !is_passed_on && *argument != "--")
    {
        if let Some(text) = argument.to_str().filter(|text| {
            ["+define+", "+incdir+", "+libext+"]
                .iter()
                .any(|start| text.starts_with(start))
        }) {
            *argument = format!("--plus={text}").into();
        }
    }
    arguments
}

impl Arguments {
    pub(super) const NEED_VERILOG: &'static str =
        "options such as --top, --define and --reset are for Verilog files, named .v or .sv";

    pub(super) fn is_used(&self) -> bool {
        !self.settings().is_empty()
    }

    pub(super) fn reset(&self) -> Option<Reset> {
        self.reset.clone().map(|expression| Reset {
            expression,
            cycles: self.reset_cycles.map_or(1, NonZeroU32::get),
            is_once: self.reset_once,
        })
    }

    /// The options that are given, by their long names. A switch has no value.
    pub(super) fn settings(&self) -> Vec<(&'static str, Vec<OsString>)> {
        fn all<T: Into<OsString>>(values: impl IntoIterator<Item = T>) -> Vec<OsString> {
            values.into_iter().map(Into::into).collect()
        }
        let pairs = |definitions: &[Definition]| {
            all(definitions
                .iter()
                .map(|own| format!("{}={}", own.name, own.text)))
        };
        let clocks = self.clock.iter().map(|own| {
            own.ratio
                .map_or(own.name.clone(), |ratio| format!("{}={ratio}", own.name))
        });
        let reader = self
            .frontend
            .and_then(|own| clap::ValueEnum::to_possible_value(&own));
        let valued = [
            ("top", all(&self.top)),
            ("define", pairs(&self.define)),
            ("include", all(&self.include)),
            ("file-list", all(&self.file_list)),
            ("library", all(&self.library)),
            ("parameter", pairs(&self.parameter)),
            ("source", all(&self.source)),
            ("frontend", all(reader.iter().map(|own| own.get_name()))),
            ("reset", all(&self.reset)),
            (
                "reset-cycles",
                all(self.reset_cycles.map(|own| own.to_string())),
            ),
            ("clocks", all(clocks)),
            ("cut", all(&self.cut)),
            ("blackbox", all(&self.blackbox)),
            ("assume", all(&self.assume)),
            ("skip", all(&self.skip)),
            ("mutant", all(self.mutant.map(|own| own.to_string()))),
            ("plus", all(&self.plus)),
        ];
        let switches = [
            ("reset-once", self.reset_once),
            ("multiclock", self.multiclock),
        ];
        let switches = switches
            .into_iter()
            .filter(|&(_, is_set)| is_set)
            .map(|(name, _)| (name, Vec::new()));
        valued
            .into_iter()
            .filter(|(_, values)| !values.is_empty())
            .chain(switches)
            .collect()
    }

    pub(super) fn refusal_for_equivalence(&self, has_verilog: bool) -> Option<&'static str> {
        if !self.cut.is_empty() || !self.blackbox.is_empty() || self.mutant.is_some() {
            return Some(
                "equiv compares whole designs, and takes no --cut, --blackbox or --mutant",
            );
        }
        let others = Arguments {
            reset: None,
            ..self.clone()
        };
        (!has_verilog && others.is_used())
            .then_some("apart from those for a reset, these options are for Verilog files")
    }

    /// The command line overrules the file lists.
    pub(super) fn request(&self, files: &[PathBuf]) -> Result<Request, Error> {
        let mut request = Request {
            files: self.source.clone(),
            include_folders: self.include.clone(),
            library_folders: self.library.clone(),
            reader: match self.frontend {
                Some(Frontend::Slang) => Some(Reader::Slang),
                Some(Frontend::Verilog) => Some(Reader::Verilog),
                Some(Frontend::Auto) | None => None,
            },
            clocks: self.clock.clone(),
            is_multiclock: self.multiclock,
            reset: self.reset(),
            cuts: self.cut.clone(),
            black_boxes: self.blackbox.clone(),
            assumed: self.assume.clone(),
            skipped: self.skip.clone(),
            mutant: self.mutant,
            ..Request::default()
        };
        self.file_list
            .iter()
            .try_for_each(|list| request.add_file_list(list))?;
        for argument in &self.plus {
            request
                .add_plus_argument(argument, |name| name.into())
                .map_err(|cause| Error::new(format!("`{argument}`: {cause}")))?;
        }
        for file in files {
            match is_file_list(file) {
                true => request.add_file_list(file)?,
                false => request.files.push(file.clone()),
            }
        }
        request.macros.extend_from_slice(&self.define);
        request
            .parameters
            .retain(|own| self.parameter.iter().all(|given| given.name != own.name));
        request.parameters.extend_from_slice(&self.parameter);
        request.top = self.top.clone().or(request.top);
        match request
            .include_folders
            .iter()
            .chain(&request.library_folders)
            .find(|folder| !folder.is_dir())
        {
            Some(folder) => Err(Error::new("there is no such folder").in_file(folder.display())),
            None => Ok(request),
        }
    }
}

/// What the model is of, and what a step of it is.
pub(super) fn summary(rtl: &Rtl) -> String {
    let step = match &rtl.clocking {
        Clocking::Unclocked => "it has no clock of its own".to_owned(),
        Clocking::Single { clock, .. } => format!("a step is a cycle of {clock}"),
        Clocking::General { edges, .. } => {
            let more = if edges.len() > MOST_CLOCKS_SHOWN {
                ", and more"
            } else {
                ""
            };
            format!(
                "its clocks may change in any step ({}{more})",
                edges[..edges.len().min(MOST_CLOCKS_SHOWN)].join(", ")
            )
        }
    };
    printable(&format!(
        "the top module is {}, read by {} of Yosys {}; {step}",
        rtl.top, rtl.front_end.reader, rtl.front_end.yosys
    ))
}

pub(super) fn tell_warnings(rtl: &Rtl) {
    rtl.warnings
        .iter()
        .for_each(|warning| output::tell(format_args!("warning: {}", printable(warning))));
}

/// For the commands that print no table. It includes the statements that are not checked.
pub(super) fn tell_all_warnings(model: &Model) {
    for warning in model.warnings() {
        output::tell(format_args!("warning: {}", printable(&warning)));
    }
}
