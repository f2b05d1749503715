//! When an attempt is not vacuous: the antecedents that lead to some part of it have matched.

use super::syntax::{Abort, Property, Quantifier, Range, Sequence, Strength};

const AT_ONCE: Property = Property::Sequence(Strength::Strong, Sequence::AnyCycle);

/// A property that finitely many cycles satisfy if `property` applies. None if it always does.
pub(super) fn trigger(property: &Property) -> Option<Property> {
    let boxed = |operand: &Property| Box::new(trigger(operand).unwrap_or(AT_ONCE));
    let either = |[left, right]: &[Property; 2]| {
        Some(Property::Or(Box::new([trigger(left)?, trigger(right)?])))
    };
    let within = |range: Range, trigger: Property| {
        Property::Window(Quantifier::Some, Strength::Strong, range, Box::new(trigger))
    };
    Some(match property {
        Property::Sequence(..) => return None,
        Property::Not(operand) => trigger(operand)?,
        Property::Or(operands) | Property::And(operands) | Property::Iff(operands) => {
            either(operands)?
        }
        Property::Implies(operands) => match &operands[0] {
            Property::Sequence(_, premise) => {
                let premise = Property::Sequence(Strength::Strong, premise.clone());
                Property::And(Box::new([premise, *boxed(&operands[1])]))
            }
            _ => trigger(&operands[1])?,
        },
        Property::Suffix(_, sequence, then) => {
            Property::Suffix(Quantifier::Some, sequence.clone(), boxed(then))
        }
        Property::Window(_, _, range, then) => within(*range, trigger(then)?),
        Property::Until { operands, .. } => within(Range::at_least(0), either(operands)?),
        Property::If(condition, then, otherwise) => {
            let otherwise = otherwise
                .as_deref()
                .map_or(Box::new(AT_ONCE.negated()), boxed);
            Property::If(*condition, boxed(then), Some(otherwise))
        }
        Property::Abort(abort, operand) => Property::Abort(
            Abort {
                accepts: false,
                ..*abort
            },
            boxed(operand),
        ),
        Property::Initialised(assignments, operand) => {
            Property::Initialised(assignments.clone(), Box::new(trigger(operand)?))
        }
    })
}
