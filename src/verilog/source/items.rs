//! Finds the units of the sources, their generate blocks and their items.

use super::declaration;
use super::outline::{Item, ItemKind, Outline, Procedure, ProcedureKind, Scope, Unit, UnitKind};
use super::tokens::{Kind, Span, Tokens};
use crate::error::Error;

/// Of blocks and statements, each of which takes some of the stack.
const DEEPEST_NESTING: usize = 500;

const GATES: [&str; 16] = [
    "and", "nand", "or", "nor", "xor", "xnor", "not", "buf", "bufif0", "bufif1", "notif0",
    "notif1", "pullup", "pulldown", "tran", "alias",
];
const CLOSERS: [&str; 11] = [
    "end",
    "endcase",
    "endmodule",
    "endinterface",
    "endprogram",
    "endchecker",
    "endpackage",
    "endfunction",
    "endtask",
    "else",
    "",
];

pub(super) struct Parser<'a> {
    pub(super) tokens: &'a Tokens,
    pub(super) at: usize,
    pub(super) outline: Outline,
    scope: usize,
    depth: usize,
    /// The one that is being read, with the guards and the named blocks around the present statement.
    pub(super) procedure: Procedure,
    pub(super) guards: Vec<Span>,
    pub(super) blocks: Vec<usize>,
}

pub(super) fn outline(tokens: &Tokens) -> Result<Outline, Error> {
    let mut parser = Parser {
        tokens,
        at: 0,
        outline: Outline::default(),
        scope: 0,
        depth: 0,
        procedure: Procedure::default(),
        guards: Vec::new(),
        blocks: Vec::new(),
    };
    parser.outline.scopes.push(Scope::default());
    parser.items_until("")?;
    parser.ensure_all_assertions_found()?;
    Ok(parser.outline)
}

impl<'a> Parser<'a> {
    pub(super) fn peek(&self) -> &'a str {
        self.tokens.text(self.at)
    }

    pub(super) fn take(&mut self, text: &str) -> bool {
        let is_there = self.tokens.is(self.at, text);
        self.at += usize::from(is_there);
        is_there
    }

    pub(super) fn unexpected(&self, wanted: &str) -> Error {
        let found = match self.peek() {
            "" => "the end of the file".to_owned(),
            text => format!("`{text}`"),
        };
        self.tokens.error(
            self.at,
            format_args!("syntax error: expected {wanted}, found {found}"),
        )
    }

    pub(super) fn parenthesized(&mut self) -> Result<Span, Error> {
        if self.peek() != "(" {
            return Err(self.unexpected("`(`"));
        }
        let inside = self.tokens.inside(self.at);
        self.at = inside.end + 1;
        Ok(inside)
    }

    /// Steps over the rest of a simple item or statement, and returns it without its semicolon.
    pub(super) fn until_semicolon(&mut self) -> Result<Span, Error> {
        let start = self.at;
        while !self.take(";") {
            if CLOSERS.contains(&self.peek()) {
                return Err(self.unexpected(if start == self.at {
                    "a statement or a declaration"
                } else {
                    "`;`"
                }));
            }
            self.at = self.tokens.after(self.at);
        }
        Ok(start..self.at - 1)
    }

    /// Takes the `: name` that may follow `begin` or a closing keyword.
    pub(super) fn block_name(&mut self) -> Option<usize> {
        self.take(":").then(|| {
            self.at += 1;
            self.at - 1
        })
    }

    /// Takes the `name :` that may start a statement.
    pub(super) fn label(&mut self) -> Option<usize> {
        let is_keyword = matches!(self.peek(), "begin" | "fork" | "end" | "default");
        (self.tokens.is_name(self.at) && self.tokens.text(self.at + 1) == ":" && !is_keyword).then(
            || {
                self.at += 2;
                self.at - 2
            },
        )
    }

    /// Takes the values before a branch of `case`.
    pub(super) fn case_values(&mut self) -> Result<Span, Error> {
        let (start, mut choices) = (self.at, 0);
        if self.take("default") {
            self.take(":");
            return Ok(start..start);
        }
        loop {
            match self.peek() {
                ":" if choices == 0 => break,
                ":" => choices -= 1,
                "?" => choices += 1,
                text if text == ";" || CLOSERS.contains(&text) => {
                    return Err(self.unexpected("`:` or `endcase`"));
                }
                _ => {}
            }
            self.at = self.tokens.after(self.at);
        }
        self.at += 1;
        Ok(start..self.at - 1)
    }

    pub(super) fn nested<T>(
        &mut self,
        parse: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if self.depth == DEEPEST_NESTING {
            return Err(self.tokens.error(
                self.at,
                format_args!("blocks nest more than {DEEPEST_NESTING} deep"),
            ));
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    fn in_scope(
        &mut self,
        is_conditional: bool,
        parse: impl FnOnce(&mut Self) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (outer, scopes) = (self.scope, &mut self.outline.scopes);
        scopes.push(Scope {
            parent: Some(outer),
            unit: scopes[outer].unit,
            is_conditional,
            ..Scope::default()
        });
        self.scope = scopes.len() - 1;
        self.nested(parse)?;
        self.scope = outer;
        Ok(())
    }

    /// Returns the position of `closer`.
    fn items_until(&mut self, closer: &str) -> Result<usize, Error> {
        while self.peek() != closer {
            if self.peek().is_empty() {
                return Err(self.unexpected(&format!("`{closer}`")));
            }
            self.item(false)?;
        }
        let end = self.at;
        self.at += 1;
        self.block_name();
        Ok(end)
    }

    fn generate_branch(&mut self) -> Result<(), Error> {
        self.in_scope(true, |parser| parser.item(true))
    }

    fn item(&mut self, is_lone: bool) -> Result<(), Error> {
        let start = self.at;
        let label = self.label();
        let (keyword, second) = (self.peek(), self.tokens.text(self.at + 1));
        match keyword {
            "generate" | "endgenerate" | ";" => self.at += 1,
            _ if self.tokens.kind(self.at) == Kind::NetType => self.at += 1,
            "begin" => {
                self.at += 1;
                self.block_name();
                self.in_scope(true, |parser| parser.items_until("end").map(drop))?;
            }
            "if" | "for" => loop {
                self.at += 1;
                let head = self.parenthesized()?;
                let body = self.outline.scopes.len();
                self.generate_branch()?;
                self.outline.scopes[body].counter = (self.tokens.find(head, &["="]))
                    .filter(|_| keyword == "for")
                    .map(|at| at - 1);
                if keyword == "for" || !self.take("else") {
                    break;
                }
                if self.peek() != "if" {
                    break self.generate_branch()?;
                }
            },
            "case" => {
                self.at += 1;
                self.parenthesized()?;
                while !self.take("endcase") {
                    self.case_values()?;
                    self.generate_branch()?;
                }
            }
            "module" | "macromodule" => self.unit(UnitKind::Module, "endmodule")?,
            "program" => self.unit(UnitKind::Module, "endprogram")?,
            "interface" if second != "class" => self.unit(UnitKind::Interface, "endinterface")?,
            "checker" => self.unit(UnitKind::Checker, "endchecker")?,
            "package" => self.unit(UnitKind::Package, "endpackage")?,
            _ => {
                let kind = self.leaf(start, label)?;
                let (span, scope) = (start..self.at, self.scope);
                self.outline.items.push(Item {
                    kind,
                    span,
                    scope,
                    is_lone,
                });
            }
        }
        Ok(())
    }

    fn unit(&mut self, kind: UnitKind, closer: &str) -> Result<(), Error> {
        let (tokens, start) = (self.tokens, self.at);
        self.at += 1 + usize::from(matches!(tokens.text(start + 1), "automatic" | "static"));
        if !tokens.is_name(self.at) {
            return Err(self.unexpected("a name"));
        }
        let name = self.peek().to_owned();
        self.at += 1;
        while self.peek() == "import" {
            self.until_semicolon()?;
        }
        let parameters = if self.take("#") {
            self.parenthesized()?
        } else {
            0..0
        };
        let ports = if self.peek() == "(" {
            self.parenthesized()?
        } else {
            0..0
        };
        if !self.take(";") {
            return Err(self.unexpected("`;`"));
        }
        self.in_scope(false, |parser| {
            let (number, first_item) = (parser.outline.units.len(), parser.outline.items.len());
            parser.outline.scopes[parser.scope].unit = Some(number);
            parser.outline.declarations.extend(declaration::of_list(
                tokens,
                ports.clone(),
                parser.scope,
            ));
            parser.outline.units.push(Unit {
                kind,
                name,
                span: start..start,
                parameters,
                ports,
                body: parser.at..parser.at,
                scope: parser.scope,
                items: first_item..first_item,
            });
            let end = parser.items_until(closer)?;
            let unit = &mut parser.outline.units[number];
            unit.body.end = end;
            unit.span.end = parser.at;
            unit.items.end = parser.outline.items.len();
            Ok(())
        })
    }

    fn skip_to(&mut self, closer: &str) -> Result<(), Error> {
        let found = self.tokens.find(self.at..self.tokens.len(), &[closer]);
        let missing = || {
            self.tokens
                .error(self.at, format_args!("syntax error: no `{closer}` follows"))
        };
        self.at = found.ok_or_else(missing)? + 1;
        self.block_name();
        Ok(())
    }

    fn leaf(&mut self, start: usize, label: Option<usize>) -> Result<ItemKind, Error> {
        let (tokens, first) = (self.tokens, self.at);
        let (keyword, second) = (self.peek(), tokens.text(first + 1));
        Ok(match keyword {
            "always" | "always_ff" | "always_comb" | "always_latch" => {
                self.block(ProcedureKind::Always)?
            }
            "initial" => self.block(ProcedureKind::Initial)?,
            "final" => self.block(ProcedureKind::Final)?,
            "function" | "task" => self.subroutine(&format!("end{keyword}"))?,
            _ if self.is_at_assertion() => {
                self.procedure = Procedure::default();
                self.assertion(start, label)?;
                ItemKind::Assertion
            }
            "property" | "sequence" => {
                self.outline.scopes[self.scope]
                    .temporal_names
                    .push(first + 1);
                self.skip_to(&format!("end{keyword}"))
                    .map(|()| ItemKind::Verification)?
            }
            "default" if second == "disable" => {
                self.at += 2;
                if !self.take("iff") {
                    return Err(self.unexpected("`iff`"));
                }
                self.outline.scopes[self.scope].default_disable = Some(self.until_semicolon()?);
                ItemKind::Verification
            }
            _ if keyword == "clocking" || second == "clocking" => {
                self.clocking().map(|()| ItemKind::Verification)?
            }
            "covergroup" => self.skip_to("endgroup").map(|()| ItemKind::Verification)?,
            "specify" => self
                .skip_to("endspecify")
                .map(|()| ItemKind::Verification)?,
            "timeunit" | "timeprecision" => {
                self.until_semicolon().map(|_| ItemKind::Verification)?
            }
            _ if keyword == "class" || second == "class" && keyword != "typedef" => {
                self.skip_to("endclass").map(|()| ItemKind::Class)?
            }
            "primitive" | "config" => self
                .skip_to(&format!("end{keyword}"))
                .map(|()| ItemKind::Other)?,
            "bind" => {
                let span = self.until_semicolon()?;
                let is_module = |&at: &usize| {
                    tokens.is_name(at) && !matches!(tokens.before(at), "." | ":" | ",")
                };
                let module = tokens.outermost(first + 2..span.end).find(is_module);
                let module = module.ok_or_else(|| {
                    tokens.error(first, "syntax error: this `bind` adds no instance")
                })?;
                ItemKind::Bind {
                    target: first + 1..module,
                    instance: module..self.at,
                }
            }
            "assign" => {
                self.at += 1;
                self.delay();
                let span = self.until_semicolon()?;
                let targets = tokens.split(span, &[","]).into_iter().flat_map(|part| {
                    self.targets(part.start..tokens.find(part.clone(), &["="]).unwrap_or(part.end))
                });
                ItemKind::Assignment(targets.collect())
            }
            _ => {
                let span = self.until_semicolon()?;
                self.simple_item(span)
            }
        })
    }

    fn simple_item(&mut self, span: Span) -> ItemKind {
        let (tokens, first) = (self.tokens, span.start);
        let keyword = tokens.text(first);
        if !tokens.is_name(first)
            || matches!(
                keyword,
                "import" | "export" | "modport" | "let" | "defparam" | "extern"
            )
        {
            return ItemKind::Other;
        }
        let is_connection =
            |&at: &usize| tokens.text(at) == "(" && !matches!(tokens.before(at), "#" | "type");
        let connections: Vec<Span> = tokens
            .outermost(span.clone())
            .filter(is_connection)
            .map(|at| tokens.inside(at))
            .collect();
        let is_instance = !connections.is_empty()
            && tokens.find(span.clone(), &["=", "typedef"]).is_none()
            && !declaration::is_net_type(keyword);
        if is_instance || GATES.contains(&keyword) {
            return ItemKind::Instance {
                module: first,
                connections,
            };
        }
        self.outline
            .declarations
            .extend(declaration::of_list(tokens, span, self.scope));
        ItemKind::Declaration
    }

    fn clocking(&mut self) -> Result<(), Error> {
        let role = self.peek();
        self.at += if role == "clocking" { 1 } else { 2 };
        let name = self.tokens.is_name(self.at).then_some(self.at);
        self.at += usize::from(name.is_some());
        let event = match (self.take("@"), name) {
            (true, _) => {
                let event = self.event();
                self.skip_to("endclocking")?;
                let block = name.map(|name| (name, event.clone()));
                self.outline.scopes[self.scope]
                    .clocking_blocks
                    .extend(block);
                event
            }
            (false, Some(name)) if self.take(";") => name..name + 1,
            _ => return Err(self.unexpected("`@`")),
        };
        let scope = &mut self.outline.scopes[self.scope];
        match role {
            "default" => scope.default_clocking = Some(event),
            "global" => scope.global_clocking = Some(event),
            _ => {}
        }
        Ok(())
    }

    /// An assertion that the outline lacks would reach no row, so the keywords are counted again.
    fn ensure_all_assertions_found(&mut self) -> Result<(), Error> {
        let mut found = self
            .outline
            .assertions
            .iter()
            .map(|own| own.keyword)
            .collect::<Vec<usize>>();
        found.sort_unstable();
        for at in (0..self.tokens.len()).filter(|&at| self.tokens.is_name(at)) {
            self.at = at;
            let item = || {
                self.outline
                    .item_at(at)
                    .map(|item| &self.outline.items[item].kind)
            };
            if self.is_at_assertion()
                && found.binary_search(&at).is_err()
                && !matches!(item(), Some(ItemKind::Class))
            {
                return Err(self.tokens.error(
                    at,
                    format_args!("syntax error: `{}` cannot stand here", self.peek()),
                ));
            }
        }
        Ok(())
    }
}
