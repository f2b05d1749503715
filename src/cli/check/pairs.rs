//! A statement that can fail both in a step and on a loop has two properties, and one answer.

use rustc_hash::{FxHashMap, FxHashSet};

use super::answer::Answer;
use crate::cli::summary::result::Status;
use crate::ir::rtl::Treatment;
use crate::ir::{Model, PropertyId};

#[derive(Default)]
pub(super) struct Pairs {
    /// In both directions. The bad property is the lower one.
    partners: FxHashMap<PropertyId, PropertyId>,
    /// Answers that wait for that of their partner.
    waiting: FxHashMap<PropertyId, Answer>,
    /// Properties whose partner has failed.
    moot: FxHashSet<PropertyId>,
}

impl Pairs {
    pub(super) fn of(model: &Model) -> Pairs {
        let mut pairs = Pairs::default();
        for statement in model.rtl().into_iter().flat_map(|rtl| &rtl.statements) {
            if let Treatment::Checked {
                property,
                on_loops: Some(justice),
                ..
            } = statement.treatment
            {
                pairs
                    .partners
                    .extend([(property, justice), (justice, property)]);
            }
        }
        pairs
    }

    pub(super) fn partner(&self, property: PropertyId) -> Option<PropertyId> {
        self.partners.get(&property).copied()
    }

    /// Leaves the first of each pair that `properties` has a part of.
    pub(super) fn keep_first(&self, properties: &mut Vec<PropertyId>) {
        for property in properties.iter_mut() {
            *property = self.partner(*property).unwrap_or(*property).min(*property);
        }
        properties.sort_unstable();
        properties.dedup();
    }

    /// Undoes [`Pairs::keep_first`].
    pub(super) fn complete(&self, properties: &mut Vec<PropertyId>) {
        let partners: Vec<PropertyId> = properties
            .iter()
            .filter_map(|&own| self.partner(own))
            .collect();
        properties.extend(partners);
        properties.sort_unstable();
    }

    /// The answer for the statement, once it is known, and the property that then needs none.
    pub(super) fn join(&mut self, answer: Answer) -> Option<(Answer, Option<PropertyId>)> {
        let Some((property, partner)) = answer
            .property
            .and_then(|own| Some((own, self.partner(own)?)))
        else {
            return Some((answer, None));
        };
        if self.moot.contains(&property) {
            return None;
        }
        if matches!(answer.result.status, Status::Unsafe { .. }) {
            self.moot.insert(partner);
            return Some((answer, Some(partner)));
        }
        let Some(other) = self.waiting.remove(&partner) else {
            self.waiting.insert(property, answer);
            return None;
        };
        let is_vacuous = answer.result.is_vacuous || other.result.is_vacuous;
        let mut rests_on = [&answer.result.rests_on[..], &other.result.rests_on].concat();
        rests_on.sort_unstable();
        rests_on.dedup();
        let mut joint = std::cmp::min_by_key(answer, other, |own| {
            (own.result.status.precedence(), own.property)
        });
        joint.result.is_vacuous = is_vacuous && matches!(joint.result.status, Status::Safe);
        if matches!(joint.result.status, Status::Safe) {
            joint.result.rests_on = rests_on;
        }
        Some((joint, None))
    }
}
