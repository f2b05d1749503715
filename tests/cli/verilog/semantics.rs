//! The formal semantics of IEEE 1800, Annex F, evaluated directly on a lasso. It shares nothing with
//! the compiler: it rewrites the derived forms as F.3.4 does, and then follows F.5 for the basic ones.
//!
//! Matches are sought up to 63 letters ahead, which is enough for the properties that we generate.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::random_property::{Boolean, ENABLE, Lasso, Property, Range, Sequence, Statement};

/// If the first letters of a lasso leave a weak sequence a chance, so do any more.
const LONGEST_PREFIX: usize = 34;

enum BasicSequence {
    Boolean(Boolean),
    /// `(1, x = value)`
    Assign(Boolean),
    Empty,
    Concatenation(R, R),
    Fusion(R, R),
    Or(R, R),
    Intersect(R, R),
    FirstMatch(R),
    /// `[*1:$]`
    Plus(R),
}

enum BasicProperty {
    Strong(R),
    Weak(R),
    Not(P),
    Or(P, P),
    And(P, P),
    Implication(R, P),
    Nexttime(P),
    Until(P, P),
    /// With whether it is synchronous.
    AcceptOn(Boolean, bool, P),
}

/// The letters that the standard uses for each.
type R = Rc<BasicSequence>;
type P = Rc<BasicProperty>;

const ANY: Range = (0, None);

fn boolean(boolean: Boolean) -> R {
    Rc::new(BasicSequence::Boolean(boolean))
}

fn one() -> R {
    boolean(Boolean::Constant(true))
}

fn then(first: R, second: R) -> R {
    Rc::new(BasicSequence::Concatenation(first, second))
}

fn either(first: R, second: R) -> R {
    Rc::new(BasicSequence::Or(first, second))
}

fn intersect(first: R, second: R) -> R {
    Rc::new(BasicSequence::Intersect(first, second))
}

fn repeat(operand: &R, range: Range) -> R {
    match range {
        (0, Some(0)) => Rc::new(BasicSequence::Empty),
        (low, Some(high)) if low == high => {
            then(repeat(operand, (low - 1, Some(low - 1))), operand.clone())
        }
        (low, Some(high)) => either(
            repeat(operand, (low, Some(high - 1))),
            repeat(operand, (high, Some(high))),
        ),
        (0, None) => either(Rc::new(BasicSequence::Empty), repeat(operand, (1, None))),
        (low, None) => then(
            repeat(operand, (low - 1, Some(low - 1))),
            Rc::new(BasicSequence::Plus(operand.clone())),
        ),
    }
}

fn delay(first: R, range: Range, second: R) -> R {
    match range {
        (0, Some(0)) => Rc::new(BasicSequence::Fusion(first, second)),
        (0, high) => either(
            delay(first.clone(), (0, Some(0)), second.clone()),
            delay(first, (1, high), second),
        ),
        (low, high) => then(
            then(first, repeat(&one(), (low - 1, high.map(|high| high - 1)))),
            second,
        ),
    }
}

fn basic_sequence(sequence: &Sequence) -> R {
    let padded = |operand: &R| then(operand.clone(), repeat(&one(), ANY));
    match sequence {
        Sequence::Boolean(own) => boolean(own.clone()),
        Sequence::Delay(None, range, second) => {
            then(repeat(&one(), *range), basic_sequence(second))
        }
        Sequence::Delay(Some(first), range, second) => {
            delay(basic_sequence(first), *range, basic_sequence(second))
        }
        Sequence::Repeat(operand, range) => repeat(&basic_sequence(operand), *range),
        Sequence::Count(kind, own, range) => {
            let quiet = repeat(&boolean(Boolean::Not(Box::new(own.clone()))), ANY);
            let goto = repeat(&then(quiet.clone(), boolean(own.clone())), *range);
            if *kind == "->" {
                goto
            } else {
                then(goto, quiet)
            }
        }
        Sequence::Binary(operator, operands) => {
            let [left, right] = operands.each_ref().map(basic_sequence);
            match *operator {
                "or" => either(left, right),
                "intersect" => intersect(left, right),
                "and" => either(
                    intersect(padded(&left), right.clone()),
                    intersect(left, padded(&right)),
                ),
                _ => intersect(padded(&then(repeat(&one(), ANY), left)), right),
            }
        }
        Sequence::Throughout(own, operand) => {
            intersect(repeat(&boolean(own.clone()), ANY), basic_sequence(operand))
        }
        Sequence::FirstMatch(operand) => {
            Rc::new(BasicSequence::FirstMatch(basic_sequence(operand)))
        }
        Sequence::Assign(operand, value) => delay(
            basic_sequence(operand),
            (0, Some(0)),
            Rc::new(BasicSequence::Assign(value.clone())),
        ),
    }
}

fn not(operand: P) -> P {
    Rc::new(BasicProperty::Not(operand))
}

fn or(left: P, right: P) -> P {
    Rc::new(BasicProperty::Or(left, right))
}

fn and(left: P, right: P) -> P {
    Rc::new(BasicProperty::And(left, right))
}

fn implication(antecedent: R, consequent: P) -> P {
    Rc::new(BasicProperty::Implication(antecedent, consequent))
}

fn until(left: P, right: P) -> P {
    Rc::new(BasicProperty::Until(left, right))
}

fn always(operand: P) -> P {
    until(
        operand,
        Rc::new(BasicProperty::Weak(boolean(Boolean::Constant(false)))),
    )
}

fn nexttime(count: usize, operand: P) -> P {
    (0..count).fold(implication(one(), operand), |rest, _| {
        Rc::new(BasicProperty::Nexttime(rest))
    })
}

fn prefix(keyword: &str, range: Option<Range>, operand: P) -> P {
    let dual = |keyword: &str| not(prefix(keyword, range, not(operand.clone())));
    let each = |low: usize, high: usize| (low..=high).map(|count| nexttime(count, operand.clone()));
    match (keyword, range) {
        ("not", _) => not(operand),
        ("s_nexttime", _) => dual("nexttime"),
        ("s_eventually", _) => dual("always"),
        ("s_always", _) => dual("eventually"),
        // Under a clock, the standard gives both forms the same meaning, on ⊤ too.
        ("nexttime", None) => nexttime(1, operand),
        ("always", None) => always(operand),
        ("always", Some((low, None))) => nexttime(low, always(operand)),
        ("eventually", Some((low, Some(high)))) => each(low, high).reduce(or).unwrap(),
        ("always" | "nexttime", Some((low, Some(high)))) => each(low, high).reduce(and).unwrap(),
        _ => unreachable!("{keyword}"),
    }
}

fn basic_property(property: &Property, is_cover: bool) -> P {
    let basic = |operand: &Property| basic_property(operand, is_cover);
    match property {
        Property::Sequence(strength, sequence) => Rc::new(match (*strength, is_cover) {
            ("strong", _) | ("", true) => BasicProperty::Strong(basic_sequence(sequence)),
            _ => BasicProperty::Weak(basic_sequence(sequence)),
        }),
        Property::Suffix(operator, sequence, operand) => {
            let mut antecedent = basic_sequence(sequence);
            if matches!(*operator, "|=>" | "#=#") {
                antecedent = then(antecedent, one());
            }
            match *operator {
                "|->" | "|=>" => implication(antecedent, basic(operand)),
                _ => not(implication(antecedent, not(basic(operand)))),
            }
        }
        Property::Prefix(keyword, range, operand) => prefix(keyword, *range, basic(operand)),
        Property::Binary(operator, operands) => {
            let [left, right] = operands.each_ref().map(basic);
            let implies = |left: &P, right: &P| or(not(left.clone()), right.clone());
            let strongly = |goal: P| {
                and(
                    until(left.clone(), goal.clone()),
                    prefix("s_eventually", None, goal),
                )
            };
            match *operator {
                "and" => and(left, right),
                "or" => or(left, right),
                "implies" => implies(&left, &right),
                "iff" => and(implies(&left, &right), implies(&right, &left)),
                "until" => until(left, right),
                "until_with" => until(left.clone(), and(left, right)),
                "s_until" => strongly(right),
                _ => strongly(and(left.clone(), right)),
            }
        }
        Property::If(condition, first, second) => {
            let condition = boolean(condition.clone());
            let first = implication(condition.clone(), basic(first));
            let second = second
                .as_deref()
                .map(|own| or(Rc::new(BasicProperty::Weak(condition)), basic(own)));
            second.into_iter().fold(first, and)
        }
        Property::Abort(keyword, condition, operand) => {
            let accept = |operand: P| {
                Rc::new(BasicProperty::AcceptOn(
                    condition.clone(),
                    keyword.starts_with("sync"),
                    operand,
                ))
            };
            if keyword.ends_with("accept_on") {
                accept(basic(operand))
            } else {
                not(accept(not(basic(operand))))
            }
        }
    }
}

impl BasicSequence {
    fn assigns(&self) -> bool {
        use BasicSequence::*;
        match self {
            Boolean(_) | Empty => false,
            Assign(_) => true,
            Concatenation(a, b) | Fusion(a, b) | Or(a, b) | Intersect(a, b) => {
                a.assigns() || b.assigns()
            }
            FirstMatch(a) | Plus(a) => a.assigns(),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Letter {
    Real(u8),
    /// It satisfies every Boolean.
    Top,
    Bottom,
}

impl Letter {
    fn satisfies(self, boolean: &Boolean, local: bool) -> bool {
        let Letter::Real(bits) = self else {
            return self == Letter::Top;
        };
        match boolean {
            Boolean::Constant(value) => *value,
            Boolean::Signal(number) => bits >> number & 1 == 1,
            Boolean::Local => local,
            Boolean::Not(operand) => !self.satisfies(operand, local),
            Boolean::Binary(operator, operands) => match (
                *operator,
                operands.each_ref().map(|own| self.satisfies(own, local)),
            ) {
                ("&&", [left, right]) => left && right,
                ("||", [left, right]) => left || right,
                (_, [left, right]) => left != right,
            },
        }
    }
}

/// A suffix of a word, or of its complement, with the value of the local variable.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Point {
    position: usize,
    is_complement: bool,
    local: bool,
}

/// By the value that the local variable ends with, a bit for each length of a match.
type Matches = [u64; 2];

/// Each length of a match, with the value that it leaves.
fn each(matches: Matches) -> impl Iterator<Item = (usize, bool)> {
    [false, true].into_iter().flat_map(move |local| {
        let rests = std::iter::successors(Some(matches[usize::from(local)]), |rest| {
            Some(rest & rest.wrapping_sub(1))
        });
        rests
            .take_while(|&rest| rest != 0)
            .map(move |rest| (rest.trailing_zeros() as usize, local))
    })
}

struct Word {
    letters: Vec<Letter>,
    loop_start: usize,
    is_gated: bool,
    matches: FxHashMap<(*const BasicSequence, Point), Matches>,
    verdicts: FxHashMap<(*const BasicProperty, Point), bool>,
}

impl Word {
    fn new(letters: Vec<Letter>, loop_start: usize, is_gated: bool) -> Word {
        Word {
            letters,
            loop_start,
            is_gated,
            matches: FxHashMap::default(),
            verdicts: FxHashMap::default(),
        }
    }

    fn later(&self, point: Point, distance: usize) -> Point {
        let mut position = point.position + distance;
        if position >= self.letters.len() {
            position = self.loop_start
                + (position - self.loop_start) % (self.letters.len() - self.loop_start);
        }
        Point { position, ..point }
    }

    fn letter(&self, point: Point) -> Letter {
        match (self.letters[point.position], point.is_complement) {
            (Letter::Top, true) => Letter::Bottom,
            (Letter::Bottom, true) => Letter::Top,
            (letter, _) => letter,
        }
    }

    fn ticks(&self, point: Point) -> bool {
        !matches!(self.letter(point), Letter::Real(bits) if self.is_gated && bits >> ENABLE & 1 == 0)
    }

    /// The distance to the first point that `is_wanted` picks.
    fn first(&self, point: Point, is_wanted: impl Fn(Point) -> bool) -> Option<usize> {
        (0..self.letters.len()).find(|&distance| is_wanted(self.later(point, distance)))
    }

    /// `length` letters from `point` on, and then `tail` for ever. With the point at its start.
    fn cut(&self, point: Point, length: usize, tail: Letter) -> (Word, Point) {
        let letters = (0..length).map(|distance| self.letter(self.later(point, distance)));
        let start = Point {
            position: 0,
            is_complement: false,
            ..point
        };
        (
            Word::new(letters.chain([tail]).collect(), length, self.is_gated),
            start,
        )
    }

    /// The matches of `second` that start `overlap` letters before the end of one of `first`.
    fn extended(&mut self, first: Matches, overlap: usize, second: &R, point: Point) -> Matches {
        let mut all = [0; 2];
        for (length, local) in each(first).filter(|&(length, _)| length >= overlap) {
            let more = self.matches(
                second,
                Point {
                    local,
                    ..self.later(point, length - overlap)
                },
            );
            all = [0, 1].map(|value| all[value] | (more[value] >> overlap) << length);
        }
        all
    }

    fn matches(&mut self, sequence: &R, point: Point) -> Matches {
        let key = (Rc::as_ptr(sequence), point);
        if let Some(&known) = self.matches.get(&key) {
            return known;
        }
        let only =
            |length: usize, local: bool| [false, true].map(|own| u64::from(own == local) << length);
        let tick = self
            .first(point, |own| self.ticks(own))
            .map(|distance| (distance + 1, self.letter(self.later(point, distance))));
        let matches = match (&**sequence, tick) {
            (BasicSequence::Empty, _) => only(0, point.local),
            (BasicSequence::Boolean(own), Some((length, letter)))
                if letter.satisfies(own, point.local) =>
            {
                only(length, point.local)
            }
            (BasicSequence::Assign(value), Some((length, letter))) if letter != Letter::Bottom => {
                only(length, letter.satisfies(value, point.local))
            }
            (BasicSequence::Boolean(_) | BasicSequence::Assign(_), _) => [0; 2],
            (
                BasicSequence::Concatenation(first, second) | BasicSequence::Fusion(first, second),
                _,
            ) => {
                let overlap = usize::from(matches!(**sequence, BasicSequence::Fusion(..)));
                let first = self.matches(first, point);
                self.extended(first, overlap, second, point)
            }
            (BasicSequence::Or(left, right), _) => {
                let [left, right] = [left, right].map(|own| self.matches(own, point));
                [left[0] | right[0], left[1] | right[1]]
            }
            (BasicSequence::Intersect(left, right), _) => {
                let operands = if left.assigns() {
                    [left, right]
                } else {
                    [right, left]
                };
                let [assigning, other] = operands.map(|own| self.matches(own, point));
                assigning.map(|own| own & (other[0] | other[1]))
            }
            (BasicSequence::FirstMatch(operand), _) => {
                let earlier = self.matches(
                    operand,
                    Point {
                        is_complement: !point.is_complement,
                        ..point
                    },
                );
                let earlier = earlier[0] | earlier[1];
                self.matches(operand, point)
                    .map(|own| own & (earlier ^ earlier.wrapping_sub(1)))
            }
            (BasicSequence::Plus(operand), _) => {
                let mut all = self.matches(operand, point);
                let mut new = all;
                while new != [0; 2] {
                    let more = self.extended(new, 0, operand, point);
                    new = [more[0] & !all[0], more[1] & !all[1]];
                    all = [all[0] | new[0], all[1] | new[1]];
                }
                all
            }
        };
        self.matches.insert(key, matches);
        matches
    }

    fn has_match(&mut self, sequence: &R, point: Point) -> bool {
        self.matches(sequence, point)
            .iter()
            .any(|&lengths| lengths > 1)
    }

    /// The clock ticks at `point`.
    fn holds(&mut self, property: &P, point: Point) -> bool {
        let key = (Rc::as_ptr(property), point);
        if let Some(&known) = self.verdicts.get(&key) {
            return known;
        }
        let complement = Point {
            is_complement: !point.is_complement,
            ..point
        };
        let verdict = match &**property {
            BasicProperty::Strong(sequence) => self.has_match(sequence, point),
            // A word that ends in ⊤ or ⊥ has no prefix with fewer matches than itself.
            BasicProperty::Weak(sequence)
                if !matches!(self.letters[self.loop_start], Letter::Real(_)) =>
            {
                self.has_match(sequence, point)
            }
            BasicProperty::Weak(sequence) => {
                self.has_match(sequence, point) || {
                    let (mut word, start) = self.cut(point, LONGEST_PREFIX, Letter::Top);
                    word.has_match(sequence, start)
                }
            }
            BasicProperty::Not(operand) => !self.holds(operand, complement),
            BasicProperty::Or(left, right) => self.holds(left, point) || self.holds(right, point),
            BasicProperty::And(left, right) => self.holds(left, point) && self.holds(right, point),
            BasicProperty::Implication(sequence, operand) => {
                each(self.matches(sequence, complement)).all(|(length, local)| {
                    length == 0
                        || self.holds(
                            operand,
                            Point {
                                local,
                                ..self.later(point, length - 1)
                            },
                        )
                })
            }
            BasicProperty::Nexttime(operand) => {
                let next = self.later(point, 1);
                self.first(next, |own| self.ticks(own))
                    .is_none_or(|distance| self.holds(operand, self.later(next, distance)))
            }
            BasicProperty::Until(left, right) => {
                let points = (0..self.letters.len()).map(|distance| self.later(point, distance));
                let ticks: Vec<Point> = points.filter(|&own| self.ticks(own)).collect();
                let decided = ticks
                    .into_iter()
                    .find(|&own| self.holds(right, own) || !self.holds(left, own));
                decided.is_none_or(|own| self.holds(right, own))
            }
            BasicProperty::AcceptOn(condition, is_synchronous, operand) => {
                let aborts = |own: Point| {
                    self.letter(own).satisfies(condition, false)
                        && (!is_synchronous || self.ticks(own))
                };
                let aborted = self
                    .first(point, aborts)
                    .map(|distance| self.cut(point, distance, Letter::Top));
                self.holds(operand, point)
                    || aborted.is_some_and(|(mut word, start)| word.holds(operand, start))
            }
        };
        self.verdicts.insert(key, verdict);
        verdict
    }
}

/// A statement is *hit* if an attempt of it fails, or for a cover succeeds.
pub struct Evaluator<'a> {
    statement: &'a Statement,
    property: P,
}

const START: Point = Point {
    position: 0,
    is_complement: false,
    local: false,
};

impl Evaluator<'_> {
    pub fn of(statement: &Statement) -> Evaluator<'_> {
        Evaluator {
            statement,
            property: basic_property(&statement.property, statement.keyword == "cover"),
        }
    }

    /// What follows a prefix, so that only a hit that is certain counts.
    fn tail(&self) -> Letter {
        if self.statement.keyword == "cover" {
            Letter::Bottom
        } else {
            Letter::Top
        }
    }

    /// By the attempt that starts in `attempt`, or by any. With `last`, the steps up to that one must decide it.
    pub fn is_hit(&self, lasso: &Lasso, attempt: Option<usize>, last: Option<usize>) -> bool {
        let letters = lasso
            .letters
            .iter()
            .map(|&bits| Letter::Real(bits))
            .collect();
        let mut word = Word::new(letters, lasso.loop_start, self.statement.is_gated);
        if let Some(last) = last {
            (word, _) = word.cut(START, last + 1, self.tail());
        }
        let steps = 0..last.map_or(lasso.letters.len().max(attempt.unwrap_or(0) + 1), |last| {
            last + 1
        });
        let starts: Vec<usize> = (steps.filter(|&step| word.ticks(word.later(START, step))))
            .take(if self.statement.is_initial {
                1
            } else {
                usize::MAX
            })
            .filter(|&step| attempt.is_none_or(|wanted| wanted == step))
            .collect();
        starts
            .into_iter()
            .any(|step| self.is_hit_from(&mut word, step))
    }

    fn is_hit_from(&self, word: &mut Word, step: usize) -> bool {
        let mut point = word.later(START, step);
        point.local = (self.statement.local.as_ref())
            .is_some_and(|value| word.letter(point).satisfies(value, false));
        let disable = self.statement.disable.as_ref();
        let disabled = disable.and_then(|condition| {
            word.first(point, |own| word.letter(own).satisfies(condition, false))
        });
        let holds = match disabled.map(|distance| word.cut(point, distance, self.tail())) {
            Some((mut word, start)) => word.holds(&self.property, start),
            None => word.holds(&self.property, point),
        };
        holds == (self.statement.keyword == "cover")
    }
}
