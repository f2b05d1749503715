//! The kinds of caller, each of which expects its own output and exit statuses.

/// All but the first two are engine lines of SymbiYosys.
#[derive(Clone, Default, PartialEq, Eq, Debug)]
pub(super) enum Protocol {
    #[default]
    Plain,
    /// For a design in Verilog.
    Table,
    /// `aiger rIC3`
    Aiger,
    /// `btor rIC3`
    Btor,
    /// `aiger suprove`
    Suprove,
    /// `btor btormc`, with the first step that counts.
    Btormc { first_step: usize },
    /// `abc pdr`, with the file for its trace, or the start of their names.
    Abc { traces: Option<String> },
}

impl Protocol {
    pub(super) fn is_for_symbiyosys(&self) -> bool {
        !matches!(self, Protocol::Plain | Protocol::Table)
    }

    /// Whether SymbiYosys logs every line.
    pub(super) fn shows_messages(&self) -> bool {
        matches!(self, Protocol::Btor | Protocol::Abc { .. })
    }
}
