//! Sequences and properties as trees. Their leaves number the [`Operands`](super::Operands), which
//! differ from one instance to the next.

/// A Boolean, by its position among the conditions.
pub(crate) type Condition = usize;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Bound {
    Number(u64),
    /// An expression, by its position among the bounds.
    Elaborated(usize),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Range {
    pub(crate) low: Bound,
    /// None for `$`.
    pub(crate) high: Option<Bound>,
}

impl Range {
    pub(crate) const fn exactly(bound: Bound) -> Range {
        Range {
            low: bound,
            high: Some(bound),
        }
    }

    pub(crate) const fn at_least(low: u64) -> Range {
        Range {
            low: Bound::Number(low),
            high: None,
        }
    }
}

/// A local variable and its new value, by their positions.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub(crate) struct Assignment {
    pub(crate) variable: usize,
    pub(crate) value: usize,
}

#[derive(Clone, Debug)]
pub(crate) enum Sequence {
    /// `1`
    AnyCycle,
    Boolean(Condition),
    /// `a ##1 b ##[0:2] c`, which is read from the left.
    Concatenation(Box<Sequence>, Vec<(Range, Sequence)>),
    /// `##[1:2] a`
    Delayed(Range, Box<Sequence>),
    /// `a[*1:2]`
    Repeated(Box<Sequence>, Range),
    /// `a[->1:2]`
    Goto(Condition, Range),
    /// `a[=1:2]`
    Nonconsecutive(Condition, Range),
    Or(Box<[Sequence; 2]>),
    And(Box<[Sequence; 2]>),
    Intersect(Box<[Sequence; 2]>),
    Within(Box<[Sequence; 2]>),
    Throughout(Condition, Box<Sequence>),
    FirstMatch(Box<Sequence>),
    /// `(a, x = 1)`
    Assigning(Box<Sequence>, Vec<Assignment>),
    /// It starts by giving local variables their first values.
    Initialised(Vec<Assignment>, Box<Sequence>),
}

/// Whether something must hold in all of the cycles in question, or in one.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) enum Quantifier {
    All,
    Some,
}

/// A strong operator fails if what it waits for never comes, and a weak one holds.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Strength {
    Weak,
    Strong,
}

/// `accept_on`, `reject_on` and their synchronous forms. `disable iff` is an outermost `accept_on`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Abort {
    pub(crate) condition: Condition,
    pub(crate) accepts: bool,
    pub(crate) is_synchronous: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Property {
    Sequence(Strength, Sequence),
    Not(Box<Property>),
    Or(Box<[Property; 2]>),
    And(Box<[Property; 2]>),
    Implies(Box<[Property; 2]>),
    Iff(Box<[Property; 2]>),
    /// `|->` for all matches, and `#-#` for some.
    Suffix(Quantifier, Sequence, Box<Property>),
    /// `always`, `eventually` and `nexttime`, over some of the cycles from now.
    Window(Quantifier, Strength, Range, Box<Property>),
    Until {
        strength: Strength,
        /// Whether the first operand must still hold when the second does, as in `until_with`.
        is_inclusive: bool,
        operands: Box<[Property; 2]>,
    },
    If(Condition, Box<Property>, Option<Box<Property>>),
    Abort(Abort, Box<Property>),
    Initialised(Vec<Assignment>, Box<Property>),
}

impl Property {
    pub(crate) fn negated(self) -> Property {
        Property::Not(Box::new(self))
    }
}
