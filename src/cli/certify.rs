//! `picket certify MODEL EVIDENCE`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::model::{self, ModelSource, find_property};
use super::signals::unlimited;
use super::{design, output};
use crate::certify::Certified;
use crate::control::{Cancel, Control};
use crate::error::Error;
use crate::format::source::{self, display_name};
use crate::format::stamp;
use crate::ir::{Model, PropertyId};
use crate::verilog::earlier::{self, Claim};
use crate::verilog::{Reader, Request};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// An AIGER, BTOR2 or Verilog file, or a file list named .f
    model: PathBuf,
    /// A counterexample or a witness circuit
    evidence: PathBuf,
    /// The evidence is about this property alone, given by number or name
    #[arg(long, value_name = "N|NAME")]
    property: Option<String>,
    /// The certificate is about some of the properties: list those that it proves
    #[arg(long, conflicts_with = "property")]
    all: bool,
    #[command(flatten)]
    design: design::Arguments,
}

/// What valid evidence shows, and how to say so.
struct ValidEvidence {
    claim: Claim,
    lines: String,
    summary: Option<String>,
}

pub(super) fn run(arguments: Arguments) -> Result<ExitCode, Error> {
    let read_evidence = || {
        source::read(&arguments.evidence, |bytes| {
            Ok(source::decode(bytes)?.into_owned())
        })
    };
    let valid = match model::request(&arguments.model, &arguments.design)? {
        Some(request) => arguments.check_design(request, &read_evidence()?)?,
        None => {
            let model = ModelSource::File.read(&arguments.model)?;
            arguments.check(&model, &read_evidence()?)?
        }
    };
    output::print(valid.lines)?;
    valid.summary.into_iter().for_each(output::tell);
    Ok(ExitCode::SUCCESS)
}

impl Arguments {
    fn in_evidence(&self, error: Error) -> Error {
        error.in_file(display_name(&self.evidence))
    }

    fn check(&self, model: &Model, evidence: &[u8]) -> Result<ValidEvidence, Error> {
        let property = find_property(model, &self.model, self.property.as_deref())?;
        if self.all {
            let proved = model
                .proved_by(evidence, &Control::standalone(&Cancel::new()))
                .map_err(|error| self.in_evidence(error))?;
            return Ok(ValidEvidence {
                lines: proved
                    .iter()
                    .map(|&property| format!("{} unsat\n", model.label(property)))
                    .collect(),
                summary: Some(format!(
                    "valid certificate for {} of {} properties",
                    proved.len(),
                    model.property_count()
                )),
                claim: Claim::Hold(proved),
            });
        }
        let certified = model
            .certify(evidence, property, &Cancel::new())
            .map_err(|error| self.in_evidence(error))?;
        Ok(ValidEvidence {
            lines: format!("{certified}\n"),
            summary: None,
            claim: match certified {
                Certified::Unsafe(failures) => Claim::Fail(
                    failures
                        .iter()
                        .map(|&(property, _)| PropertyId::new(property))
                        .collect(),
                ),
                _ => property.map_or(Claim::AllHold, |property| {
                    Claim::Hold(vec![PropertyId::new(property)])
                }),
            },
        })
    }

    /// The stamp of the evidence says which reader made its model.
    fn check_design(&self, mut request: Request, evidence: &[u8]) -> Result<ValidEvidence, Error> {
        let stamp = stamp::read(evidence);
        let is_stamped = |reader: &Reader| {
            stamp
                .as_ref()
                .is_some_and(|stamp| stamp.reader == reader.to_string())
        };
        request.reader = request.reader.or([Reader::Slang, Reader::Verilog]
            .into_iter()
            .find(is_stamped));
        let model = ModelSource::of(Some(&request))?.read(&self.model)?;
        let rtl = model.rtl().expect("it is a design");
        design::tell_all_warnings(&model);
        match (self.check(&model, evidence), stamp) {
            (Ok(valid), _) => Ok(valid),
            (Err(error), None) => self
                .check_as_before(&request, &model, evidence)?
                .ok_or(error),
            (Err(error), Some(stamp)) => Err(Error::new(format!(
                "{error}\nnote: it was made through {} of Yosys {}, and checked through {} of Yosys {}; the options for the design must be the same too",
                stamp.reader, stamp.yosys, rtl.front_end.reader, rtl.front_end.yosys
            ))),
        }
    }

    /// `None` unless the evidence is valid for the model of the first front end.
    fn check_as_before(
        &self,
        request: &Request,
        present: &Model,
        evidence: &[u8],
    ) -> Result<Option<ValidEvidence>, Error> {
        let Ok(model) = unlimited(|watch| earlier::model(request, watch)) else {
            return Ok(None);
        };
        let Ok(valid) = self.check(&model, evidence) else {
            return Ok(None);
        };
        if model.property_count() < present.property_count() {
            output::tell(format_args!(
                "warning: the evidence is for the model of an earlier release, which has only {} of the design's {} properties",
                model.property_count(),
                present.property_count()
            ));
        }
        if !earlier::confirm(&valid.claim, &model, present)
            .map_err(|error| self.in_evidence(error))?
        {
            output::tell(
                "warning: the evidence holds for the model that an earlier release made, and today's model could not confirm it; check the design again",
            );
        }
        Ok(Some(valid))
    }
}
