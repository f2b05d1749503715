//! The outline of the sources: their modules, and in those the items that we must find or change.
//!
//! It leaves expressions and types to Yosys's readers.

use super::declaration::Declaration;
use super::tokens::Span;
use crate::ir::rtl::PropertyKind;

#[derive(Default)]
pub(super) struct Outline {
    pub(super) units: Vec<Unit>,
    pub(super) scopes: Vec<Scope>,
    /// In the order of the source. No item holds another.
    pub(super) items: Vec<Item>,
    pub(super) assertions: Vec<Assertion>,
    pub(super) declarations: Vec<Declaration>,
    /// Delays that say when a value arrives, and order no statements.
    pub(super) delays: Vec<Span>,
    /// Each `unique`, `unique0` and `priority`.
    pub(super) qualifiers: Vec<usize>,
}

impl Outline {
    pub(super) fn item_at(&self, token: usize) -> Option<usize> {
        let item = self.items.partition_point(|item| item.span.end <= token);
        self.items
            .get(item)
            .filter(|own| own.span.contains(&token))
            .map(|_| item)
    }

    pub(super) fn unit_of(&self, item: usize) -> Option<usize> {
        self.scopes[self.items[item].scope].unit
    }

    pub(super) fn procedure(&self, item: usize) -> Option<&Procedure> {
        match &self.items[item].kind {
            ItemKind::Procedure(procedure) => Some(procedure),
            _ => None,
        }
    }

    /// A scope and those around it, the innermost first.
    pub(super) fn enclosing(&self, scope: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(scope), |&own| self.scopes[own].parent)
    }

    pub(super) fn scopes_around(&self, scope: usize) -> impl Iterator<Item = &Scope> {
        self.enclosing(scope).map(|own| &self.scopes[own])
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum UnitKind {
    /// Or a program.
    Module,
    Interface,
    Checker,
    Package,
}

pub(super) struct Unit {
    pub(super) kind: UnitKind,
    pub(super) name: String,
    pub(super) span: Span,
    /// What stands in the parentheses of the header.
    pub(super) parameters: Span,
    pub(super) ports: Span,
    /// From after the header's semicolon to the closing keyword.
    pub(super) body: Span,
    pub(super) scope: usize,
    pub(super) items: Span,
}

/// A unit's body, a generate block, or what lies outside all units.
#[derive(Default)]
pub(super) struct Scope {
    pub(super) parent: Option<usize>,
    pub(super) unit: Option<usize>,
    /// Whether elaboration may leave it out.
    pub(super) is_conditional: bool,
    /// An event, or the name of a clocking block.
    pub(super) default_clocking: Option<Span>,
    pub(super) global_clocking: Option<Span>,
    pub(super) default_disable: Option<Span>,
    /// Each name with its event.
    pub(super) clocking_blocks: Vec<(usize, Span)>,
    /// The names of its sequences and properties.
    pub(super) temporal_names: Vec<usize>,
    /// The variable of the generate loop whose body it is.
    pub(super) counter: Option<usize>,
}

pub(super) struct Item {
    pub(super) kind: ItemKind,
    pub(super) span: Span,
    pub(super) scope: usize,
    /// Whether it is the whole branch of a generate construct, without `begin`.
    pub(super) is_lone: bool,
}

pub(super) enum ItemKind {
    Procedure(Procedure),
    Assertion,
    /// With the tokens that name its module, and those of its lists of connections.
    Instance {
        module: usize,
        connections: Vec<Span>,
    },
    /// With the tokens of its target, and of the instance that it adds there.
    Bind {
        target: Span,
        instance: Span,
    },
    /// With the names that it drives.
    Assignment(Vec<usize>),
    Declaration,
    /// What only assertions or simulators read, and Yosys's readers must not.
    Verification,
    Class,
    Other,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum ProcedureKind {
    #[default]
    Always,
    Initial,
    Final,
    /// A function or a task, with the token of its name.
    Subroutine(usize),
}

#[derive(Default)]
pub(super) struct Procedure {
    pub(super) kind: ProcedureKind,
    /// The parts of an `always` block's event list that have an edge.
    pub(super) edges: Vec<Span>,
    /// The conditions of its first `if` and of each `else if` after that, where resets are tested.
    pub(super) leading_conditions: Vec<Span>,
    /// The first branch of that `if`, and the position after all its branches.
    pub(super) leading_branch: Option<(Span, usize)>,
    pub(super) assignments: Vec<Assignment>,
    pub(super) branches: Vec<Branch>,
    /// Statements that call a system task, or one of the design's.
    pub(super) calls: Vec<Span>,
    pub(super) loops: Vec<Span>,
    /// Where it first waits for a delay or an event, other than at its head.
    pub(super) first_wait: Option<usize>,
    /// The tokens that name its own variables.
    pub(super) locals: Vec<usize>,
}

impl Procedure {
    pub(super) fn is_in_loop(&self, token: usize) -> bool {
        self.loops.iter().any(|span| span.contains(&token))
    }
}

/// A way through an `if` or a `case`.
#[derive(Clone)]
pub(super) struct Branch {
    /// From that keyword to the end of the last branch.
    pub(super) choice: Span,
    /// The token at which its condition or its values start. An `else` has that of its `if`.
    pub(super) guard: usize,
    /// Empty if the source leaves out the `else` or the `default`.
    pub(super) body: Span,
    /// Whether it is taken when no other is.
    pub(super) is_fallback: bool,
}

pub(super) struct Assignment {
    pub(super) span: Span,
    /// Its left side.
    pub(super) side: Span,
    /// The tokens that name what it changes.
    pub(super) targets: Vec<usize>,
    pub(super) is_blocking: bool,
}

/// An `assert`, `assume`, `restrict`, `cover` or `expect` statement.
pub(super) struct Assertion {
    pub(super) kind: PropertyKind,
    pub(super) keyword: usize,
    /// Its label, after the names of the blocks around it.
    pub(super) label: Option<Vec<usize>>,
    /// From its label to the end of its action block.
    pub(super) span: Span,
    /// What stands in its parentheses.
    pub(super) body: Span,
    pub(super) is_concurrent: bool,
    /// Whether its action block assigns or asserts, and does not just print.
    pub(super) has_effects: bool,
    /// The conditions of the `if` and `case` statements and loops around it.
    pub(super) guards: Vec<Span>,
    pub(super) item: usize,
}
