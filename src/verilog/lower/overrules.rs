//! `--assume` and `--skip`, which change what a statement is for.

use crate::error::Error;
use crate::ir::rtl::{PropertyKind, Statement, Treatment};
use crate::verilog::request::Request;

/// An assertion that is assumed is no longer checked, so no proof of a run can rest on itself.
pub(super) fn overrule(statements: &mut [Statement], request: &Request) -> Result<(), Error> {
    for text in &request.assumed {
        let is_assertion =
            |own: &Statement| own.kind == PropertyKind::Assertion || own.was_assertion;
        for own in statements
            .iter_mut()
            .filter(|own| is_assertion(own) && own.fits(text))
        {
            own.kind = PropertyKind::Assumption;
            own.was_assertion = true;
        }
    }
    for own in statements
        .iter_mut()
        .filter(|own| request.skipped.iter().any(|text| own.fits(text)))
    {
        own.treatment = Treatment::Skipped;
    }
    match request.shares_patterns {
        true => Ok(()),
        false => request.ensure_patterns_fit(statements.iter()),
    }
}

impl Request {
    /// A pattern that fits nothing is most likely a slip.
    pub(crate) fn ensure_patterns_fit<'s>(
        &self,
        statements: impl Iterator<Item = &'s Statement> + Clone,
    ) -> Result<(), Error> {
        let is_idle = |text: &&String, is_eligible: fn(&Statement) -> bool| {
            !statements
                .clone()
                .any(|own| is_eligible(own) && own.fits(text))
        };
        let cause = if let Some(text) = self
            .assumed
            .iter()
            .find(|text| is_idle(text, |own| own.was_assertion))
        {
            format!("no assertion fits `{text}` of --assume")
        } else if let Some(text) = self.skipped.iter().find(|text| is_idle(text, |_| true)) {
            format!("no statement fits `{text}` of --skip")
        } else {
            return Ok(());
        };
        Err(Error::new(cause + "; `picket list` names them"))
    }
}
