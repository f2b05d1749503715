//! Writes the files that speak of all answers: the report, JUnit XML and the statistics.
//!
//! The shards of a job array are often given one name for such a file. So each writes a file with
//! its own tag in the name, and does so first when it starts. The name as given gets a copy, since
//! a caller that gives each shard its own name reads that. Once a tagged file shows that another
//! shard has the same name, the copy claims no proof.

use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

use super::answers::Answers;
use super::statistics::Statistics;
use crate::cli::design;
use crate::cli::output::{self, OutputFile, OutputKind};
use crate::cli::summary::junit;
use crate::cli::summary::page::Page;
use crate::error::Error;

const UNFINISHED: &str = "the shard has not finished";
const UNREAD: &str = "the run ended before the model was read";

/// Writes a file. The text says why it cannot claim that the model is safe.
type Render<'a> = &'a dyn Fn(&mut OutputFile<'_>, Option<&str>) -> io::Result<()>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    /// Only a shard writes now, so that it leaves no pass behind if it is killed.
    Start,
    End,
}

pub(super) fn write(
    answers: &Answers<'_>,
    warnings: &[String],
    elapsed: Duration,
    phase: Phase,
) -> Result<(), Error> {
    let arguments = answers.arguments;
    if let Some(path) = &arguments.report {
        publish(answers, path, phase, &|file, doubt| {
            write_page(file, answers, warnings, doubt)
        })?;
    }
    if let Some(path) = &arguments.junit {
        let suite = arguments.model().to_string_lossy();
        publish(answers, path, phase, &|file, doubt| {
            let doubt = doubt.or(answers.model.is_none().then_some(UNREAD));
            junit::write(
                file,
                &suite,
                &answers.rows(),
                doubt,
                arguments.strict,
                elapsed,
            )
        })?;
    }
    if let Some(path) = &arguments.stats {
        let statistics = Statistics::new(answers, warnings, elapsed);
        publish(answers, path, phase, &|file, doubt| {
            statistics.write(file, doubt)
        })?;
    }
    Ok(())
}

fn publish(
    answers: &Answers<'_>,
    path: &Path,
    phase: Phase,
    render: Render<'_>,
) -> Result<(), Error> {
    let write =
        |path: &Path, doubt: Option<&str>| output::write_with(path, |file| render(file, doubt));
    let Some(shard) = answers.arguments.shard.filter(|_| !output::is_stream(path)) else {
        return match phase {
            Phase::Start => Ok(()),
            Phase::End => write(path, None),
        };
    };
    let own_path = shard.own_path(path);
    output::ensure_replaceable(&own_path, OutputKind::Other)?;
    write(&own_path, (phase == Phase::Start).then_some(UNFINISHED))?;
    if own_path == path {
        return Ok(());
    }
    if phase == Phase::End && !shard.shares(path) {
        write(path, None)?;
    }
    // Another shard may have started during that write.
    if shard.shares(path) {
        let doubt = format!(
            "several shards were given this file's name, and it holds only {shard}; \
             `picket merge` gives the verdict for the model"
        );
        write(path, Some(&doubt))?;
    }
    Ok(())
}

fn write_page(
    file: &mut OutputFile<'_>,
    answers: &Answers<'_>,
    warnings: &[String],
    doubt: Option<&str>,
) -> io::Result<()> {
    let mut title = answers.arguments.model().to_string_lossy().into_owned();
    title.extend(answers.arguments.shard.map(|shard| format!(", {shard}")));
    let rtl = answers.model.as_ref().and_then(|model| model.rtl());
    let warnings = warnings.iter().cloned();
    let page = Page {
        title,
        design: rtl.map(design::summary),
        tally: answers.describe_tally(0),
        warnings: &Vec::from_iter(doubt.map(str::to_owned).into_iter().chain(warnings)),
        rows: &answers.rows(),
    };
    write!(file, "{page}")
}
