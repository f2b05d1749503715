//! What to tell a user whose options or verdict may not be what they hoped for.

use super::arguments::CheckArguments;
use crate::driver::{Engine, Options, Reason, engines_in_use};

/// Warnings about options that have no effect.
pub(super) fn unused_options(arguments: &CheckArguments, options: &Options) -> Vec<String> {
    let engines = engines_in_use(options);
    let is_unread = |reads: fn(Engine) -> bool| !engines.iter().copied().any(reads);
    let mut warnings: Vec<String> = Vec::new();
    if let Some(depth) = options
        .depth
        .filter(|_| is_unread(Engine::is_interpolation))
    {
        warnings.push(format!(
            "--depth sets no limit, and only the interpolation engines read it; \
             did you mean --max-depth {depth}?"
        ));
    }
    if arguments.basis.is_some() && is_unread(Engine::reads_basis) {
        warnings.push("only the ai engines read --basis; did you mean to add -e ai?".to_owned());
    }
    if let Some((last, used)) = arguments.max_depth.last().zip(options.max_depth)
        && *last < used
    {
        warnings.push(format!(
            "the depth limit {last} is ignored, since SymbiYosys asks about steps 0 to {used}; \
             lower `depth` in its options instead"
        ));
    }
    warnings
}

pub(super) fn what_to_try(reason: &Reason, options: &Options, is_per_property: bool) -> String {
    let engines = engines_in_use(options);
    let mut ideas: Vec<&str> = match reason {
        Reason::Timeout => vec!["a longer --timeout"],
        Reason::Cancelled => vec!["more time"],
        Reason::Memory if engines.len() > 1 => vec!["more memory", "one engine, such as -e ic3"],
        Reason::Memory => vec!["more memory"],
        Reason::Bounded(_) => vec!["a larger --max-depth, or none for a proof"],
        Reason::GaveUp(_) => Vec::new(),
    };
    if engines == [Engine::Bmc] {
        ideas.push("the default engines (no -e), since bmc finds failures but never a proof");
    } else if options.exact {
        ideas.push("a run without --exact");
    } else if !options.engines.contains(&Engine::Portfolio) || ideas.is_empty() {
        ideas.push("other engines (-e)");
    } else if matches!(reason, Reason::Timeout | Reason::Cancelled) {
        ideas.push("more cores (--jobs)");
        ideas.extend((!is_per_property).then_some("--all to find the hard property"));
        ideas.push("-e bmc to clear more steps");
    }
    format!("to get further, try {}", ideas.join("; or "))
}
