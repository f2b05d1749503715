//! Random nested properties, as trees and as text, and the lassos to decide them on.

use fastrand::Rng;

/// `a` to `c` are data, `d` disables and aborts, and `e` enables a gated clock.
pub const SIGNALS: [&str; 5] = ["a", "b", "c", "d", "e"];
pub const ENABLE: usize = 4;
const LONGEST_LOOP: usize = 3;
/// The evaluator looks only so far ahead, so no sequence may need more letters to show all it can do.
const LONGEST_SPAN: usize = 27;

#[derive(Clone)]
pub enum Boolean {
    Constant(bool),
    Signal(usize),
    /// The one local variable.
    Local,
    Not(Box<Boolean>),
    Binary(&'static str, Box<[Boolean; 2]>),
}

/// None is `$`.
pub type Range = (usize, Option<usize>);

#[derive(Clone)]
pub enum Sequence {
    Boolean(Boolean),
    /// Without a first operand it is a leading delay.
    Delay(Option<Box<Sequence>>, Range, Box<Sequence>),
    Repeat(Box<Sequence>, Range),
    /// With `->` or `=`.
    Count(&'static str, Boolean, Range),
    Binary(&'static str, Box<[Sequence; 2]>),
    Throughout(Boolean, Box<Sequence>),
    FirstMatch(Box<Sequence>),
    Assign(Box<Sequence>, Boolean),
}

#[derive(Clone)]
pub enum Property {
    /// With `strong`, `weak` or nothing.
    Sequence(&'static str, Sequence),
    Suffix(&'static str, Sequence, Box<Property>),
    Prefix(&'static str, Option<Range>, Box<Property>),
    Binary(&'static str, Box<[Property; 2]>),
    If(Boolean, Box<Property>, Option<Box<Property>>),
    Abort(&'static str, Boolean, Box<Property>),
}

pub struct Statement {
    pub keyword: &'static str,
    pub property: Property,
    pub disable: Option<Boolean>,
    /// The first value of the local variable, if it has one.
    pub local: Option<Boolean>,
    pub is_gated: bool,
    pub is_initial: bool,
}

/// Each letter has a bit for each signal.
pub struct Lasso {
    pub letters: Vec<u8>,
    pub loop_start: usize,
}

impl Lasso {
    pub fn random(rng: &mut Rng) -> Lasso {
        let loop_start = rng.usize(0..5);
        let likely = [5, rng.usize(2..8), rng.usize(1..8), rng.usize(0..3), 6];
        let length = loop_start + rng.usize(1..=LONGEST_LOOP);
        let mut letter = || {
            (0..SIGNALS.len())
                .map(|bit| u8::from(rng.usize(..8) < likely[bit]) << bit)
                .sum()
        };
        Lasso {
            letters: (0..length).map(|_| letter()).collect(),
            loop_start,
        }
    }
}

struct Generator<'a> {
    rng: &'a mut Rng,
    has_local: bool,
    longest_span: usize,
    /// Whether its depth goes into the operators on properties, and not into sequences.
    is_deep: bool,
}

impl Sequence {
    fn span(&self) -> usize {
        let most = |&(low, high): &Range| high.unwrap_or(low + LONGEST_LOOP);
        match self {
            Sequence::Boolean(_) => 1,
            Sequence::Delay(first, range, second) => {
                first.as_ref().map_or(0, |own| own.span()) + most(range) + second.span()
            }
            Sequence::Repeat(operand, range) => operand.span() * most(range),
            Sequence::Count(_, _, (low, high)) => LONGEST_LOOP * (high.unwrap_or(*low) + 1),
            Sequence::Binary(_, operands) => operands[0].span().max(operands[1].span()) + 1,
            Sequence::Throughout(_, operand)
            | Sequence::FirstMatch(operand)
            | Sequence::Assign(operand, _) => operand.span(),
        }
    }
}

impl Generator<'_> {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    fn boolean(&mut self) -> Boolean {
        match self.rng.usize(..16) {
            0 => Boolean::Constant(self.rng.usize(..4) > 0),
            1..=3 => Boolean::Not(Box::new(self.boolean())),
            4 | 5 => Boolean::Binary(
                self.pick(&["&&", "||", "^"]),
                Box::new([self.boolean(), self.boolean()]),
            ),
            6..=8 if self.has_local => Boolean::Local,
            _ => Boolean::Signal(self.rng.usize(..3)),
        }
    }

    /// One that reads no local variable.
    fn plain_boolean(&mut self) -> Boolean {
        let has_local = std::mem::take(&mut self.has_local);
        let boolean = self.boolean();
        self.has_local = has_local;
        boolean
    }

    fn abort_condition(&mut self) -> Boolean {
        if self.rng.usize(..3) > 0 {
            Boolean::Signal(3)
        } else {
            self.plain_boolean()
        }
    }

    fn range(&mut self, may_be_open: bool) -> Range {
        let low = self.pick(&[0, 0, 1, 1, 1, 2, 2, 3, 5]);
        match self.rng.usize(..6) {
            0 if may_be_open => (low, None),
            0..=2 => (low, Some(low)),
            _ => (low, Some(low + self.pick(&[1, 1, 2, 4]))),
        }
    }

    fn tree(&mut self, depth: usize) -> Sequence {
        if depth == 0 {
            return Sequence::Boolean(self.boolean());
        }
        let operand = |own: &mut Self| {
            let depth = own.rng.usize(..depth).max(own.rng.usize(..depth));
            own.tree(depth)
        };
        match self.rng.usize(..if self.has_local { 19 } else { 14 }) {
            0..=3 => Sequence::Delay(
                Some(Box::new(operand(self))),
                self.range(true),
                Box::new(operand(self)),
            ),
            4 => Sequence::Delay(None, self.range(true), Box::new(operand(self))),
            5 | 6 => Sequence::Repeat(Box::new(operand(self)), self.range(true)),
            7 => Sequence::Count(self.pick(&["->", "="]), self.boolean(), self.range(true)),
            8..=11 => Sequence::Binary(
                self.pick(&["or", "and", "intersect", "within"]),
                Box::new([operand(self), operand(self)]),
            ),
            12 => Sequence::Throughout(self.boolean(), Box::new(operand(self))),
            13 => Sequence::FirstMatch(Box::new(operand(self))),
            _ => Sequence::Assign(Box::new(operand(self)), self.boolean()),
        }
    }

    fn sequence(&mut self) -> Sequence {
        loop {
            let depth = self.pick(if self.is_deep {
                &[0, 0, 0, 1]
            } else {
                &[0, 0, 1, 1, 2, 2, 3]
            });
            let sequence = self.tree(depth);
            if sequence.span() <= self.longest_span {
                return sequence;
            }
        }
    }

    fn property(&mut self, depth: usize) -> Property {
        if depth == 0 {
            return Property::Sequence(self.pick(&["", "", "", "strong", "weak"]), self.sequence());
        }
        let operand = |own: &mut Self| {
            let depth = own.rng.usize(..depth).max(own.rng.usize(..depth));
            Box::new(own.property(depth))
        };
        match self.rng.usize(if self.is_deep { 3..18 } else { 0..16 }) {
            0..=3 => Property::Suffix(
                self.pick(&["|->", "|->", "|=>", "#-#", "#=#"]),
                self.sequence(),
                operand(self),
            ),
            4 | 5 => Property::Prefix(
                self.pick(&["not", "not", "nexttime", "s_nexttime"]),
                None,
                operand(self),
            ),
            6 | 7 => Property::Prefix(self.pick(&["always", "s_eventually"]), None, operand(self)),
            8 => {
                let keyword = self.pick(&[
                    "always",
                    "s_eventually",
                    "s_always",
                    "eventually",
                    "nexttime",
                    "s_nexttime",
                ]);
                let (low, high) = self.range(matches!(keyword, "always" | "s_eventually"));
                let high = if keyword.ends_with("nexttime") {
                    Some(low)
                } else {
                    high
                };
                Property::Prefix(keyword, Some((low, high)), operand(self))
            }
            9..=11 => match (
                self.pick(&["and", "or", "iff", "implies"]),
                [*operand(self), *operand(self)],
            ) {
                // The language reads these as one sequence.
                (
                    keyword @ ("and" | "or"),
                    [Property::Sequence("", left), Property::Sequence("", right)],
                ) => Property::Sequence("", Sequence::Binary(keyword, Box::new([left, right]))),
                (keyword, operands) => Property::Binary(keyword, Box::new(operands)),
            },
            12 | 13 => Property::Binary(
                self.pick(&["until", "s_until", "until_with", "s_until_with"]),
                Box::new([*operand(self), *operand(self)]),
            ),
            14 => Property::If(
                self.boolean(),
                operand(self),
                self.rng.bool().then(|| operand(self)),
            ),
            _ => Property::Abort(
                self.pick(&["accept_on", "reject_on", "sync_accept_on", "sync_reject_on"]),
                self.abort_condition(),
                operand(self),
            ),
        }
    }
}

impl Statement {
    pub fn random(keyword: &'static str, may_be_gated: bool, rng: &mut Rng) -> Statement {
        let is_gated = may_be_gated && rng.usize(..5) == 0;
        let mut generator = Generator {
            has_local: rng.usize(..4) == 0,
            longest_span: if is_gated {
                LONGEST_SPAN / LONGEST_LOOP
            } else {
                LONGEST_SPAN
            },
            is_deep: rng.usize(..3) == 0,
            rng,
        };
        let depth = generator.pick(&[0, 1, 1, 2, 2, 3, 3, 4]) + 2 * usize::from(generator.is_deep);
        Statement {
            keyword,
            property: generator.property(depth),
            disable: (generator.rng.usize(..4) == 0).then(|| generator.abort_condition()),
            local: generator.has_local.then(|| generator.plain_boolean()),
            is_gated,
            is_initial: generator.rng.usize(..3) == 0,
        }
    }

    /// The declaration of a property with its clock.
    pub fn declaration(&self, name: &str) -> String {
        let local = self.local.as_ref().map_or(String::new(), |value| {
            format!("logic x = {}; ", value.text())
        });
        let gate = if self.is_gated { " iff e" } else { "" };
        let disable = self.disable.as_ref().map_or(String::new(), |own| {
            format!("disable iff ({}) ", own.text())
        });
        format!(
            "property {name}; {local}@(posedge clk{gate}) {disable}{}; endproperty",
            self.property.text(0, true)
        )
    }
}

impl Boolean {
    fn text(&self) -> String {
        match self {
            Boolean::Constant(value) => u8::from(*value).to_string(),
            Boolean::Signal(number) => SIGNALS[*number].to_owned(),
            Boolean::Local => "x".to_owned(),
            Boolean::Not(operand) if matches!(**operand, Boolean::Not(_)) => {
                format!("!({})", operand.text())
            }
            Boolean::Not(operand) => format!("!{}", operand.text()),
            Boolean::Binary(operator, operands) => {
                format!("({} {operator} {})", operands[0].text(), operands[1].text())
            }
        }
    }
}

fn range_text(&(low, high): &Range) -> String {
    match high {
        Some(high) if high == low => low.to_string(),
        _ => format!(
            "{low}:{}",
            high.map_or("$".to_owned(), |high| high.to_string())
        ),
    }
}

/// As in table 16-3 of the standard, the loosest first, with whether it associates to the left.
fn precedence(operator: &str) -> (usize, bool) {
    match operator {
        "|->" | "|=>" | "#-#" | "#=#" => (1, false),
        "iff" => (3, false),
        "or" => (4, true),
        "and" => (5, true),
        "not" | "nexttime" | "s_nexttime" => (6, false),
        "intersect" => (7, true),
        "within" => (8, true),
        "throughout" => (9, false),
        "##" => (10, true),
        _ => (2, false),
    }
}

const TIGHTEST: usize = 11;

fn enclosed_if(is_needed: bool, text: String) -> String {
    if is_needed { format!("({text})") } else { text }
}

impl Sequence {
    /// With only the parentheses that an operand at the precedence `outer` needs.
    fn text(&self, outer: usize) -> String {
        let (own, text) = match self {
            Sequence::Boolean(boolean) => (TIGHTEST, boolean.text()),
            Sequence::Delay(first, range, second) => {
                let delay = match range {
                    (0, None) => "[*]".to_owned(),
                    (1, None) => "[+]".to_owned(),
                    (low, Some(high)) if low == high => low.to_string(),
                    _ => format!("[{}]", range_text(range)),
                };
                let first = first
                    .as_ref()
                    .map_or(String::new(), |own| own.text(10) + " ");
                (10, format!("{first}##{delay} {}", second.text(TIGHTEST)))
            }
            Sequence::Repeat(operand, range) => {
                let operand =
                    enclosed_if(!matches!(**operand, Sequence::Boolean(_)), operand.text(0));
                (TIGHTEST, format!("{operand}[*{}]", range_text(range)))
            }
            Sequence::Count(kind, boolean, range) => (
                TIGHTEST,
                format!("{}[{kind}{}]", boolean.text(), range_text(range)),
            ),
            Sequence::Binary(operator, operands) => {
                let (own, _) = precedence(operator);
                (
                    own,
                    format!(
                        "{} {operator} {}",
                        operands[0].text(own),
                        operands[1].text(own + 1)
                    ),
                )
            }
            Sequence::Throughout(boolean, operand) => (
                9,
                format!("{} throughout {}", boolean.text(), operand.text(9)),
            ),
            Sequence::FirstMatch(operand) => {
                (TIGHTEST, format!("first_match({})", operand.text(0)))
            }
            Sequence::Assign(operand, value) => (
                TIGHTEST,
                format!("({}, x = {})", operand.text(0), value.text()),
            ),
        };
        enclosed_if(own < outer, text)
    }
}

impl Property {
    /// `is_last` says that nothing follows, which an operator like `always` would take too.
    fn text(&self, outer: usize, is_last: bool) -> String {
        let loosest = |head: String, operand: &Property| {
            enclosed_if(!is_last, format!("{head} {}", operand.text(0, true)))
        };
        match self {
            Property::Sequence("", sequence) => sequence.text(outer),
            Property::Sequence(strength, sequence) => format!("{strength}({})", sequence.text(0)),
            Property::Suffix(operator, sequence, then) => {
                let text = format!(
                    "{} {operator} {}",
                    sequence.text(2),
                    then.text(1, is_last || outer > 1)
                );
                enclosed_if(outer > 1, text)
            }
            Property::Prefix(keyword, range, operand) if precedence(keyword).0 == 6 => {
                let count = range.map_or(String::new(), |(count, _)| format!(" [{count}]"));
                enclosed_if(
                    outer > 6,
                    format!("{keyword}{count} {}", operand.text(6, is_last)),
                )
            }
            Property::Prefix(keyword, range, operand) => {
                let range = range.map_or(String::new(), |(low, high)| {
                    format!(
                        " [{low}:{}]",
                        high.map_or("$".to_owned(), |own| own.to_string())
                    )
                });
                loosest(format!("{keyword}{range}"), operand)
            }
            Property::Binary(operator, operands) => {
                let (own, is_left) = precedence(operator);
                let left = operands[0].text(own + usize::from(!is_left), false);
                let right = operands[1].text(own + usize::from(is_left), is_last || own < outer);
                enclosed_if(own < outer, format!("{left} {operator} {right}"))
            }
            Property::If(condition, then, None) => {
                loosest(format!("if ({})", condition.text()), then)
            }
            Property::If(condition, then, Some(otherwise)) => loosest(
                format!("if ({}) {} else", condition.text(), then.text(0, false)),
                otherwise,
            ),
            Property::Abort(keyword, condition, operand) => {
                loosest(format!("{keyword} ({})", condition.text()), operand)
            }
        }
    }
}
