//! The grammar of XML Schema 1.0, part 2, appendix F.

use super::classes::{self, Set};

const MAX_NESTING: usize = 50;

pub enum Expression {
    /// One character of the set with this index.
    Set(usize),
    Sequence(Vec<Expression>),
    Choice(Vec<Expression>),
    Repeat(Box<Expression>, usize, Option<usize>),
}

struct Parser<'a> {
    rest: &'a str,
    sets: Vec<Set>,
    depth: usize,
}

type Parsed<T> = Result<T, String>;

/// The expression, and the character sets that it refers to.
pub fn parse(source: &str) -> Parsed<(Expression, Vec<Set>)> {
    let mut parser = Parser { rest: source, sets: Vec::new(), depth: 0 };
    let expression = parser.choice()?;
    if parser.rest.is_empty() {
        Ok((expression, parser.sets))
    } else {
        Err("a `)` has no `(`".to_owned())
    }
}

impl Parser<'_> {
    fn eat(&mut self, text: &str) -> bool {
        self.rest.strip_prefix(text).map(|rest| self.rest = rest).is_some()
    }

    fn next(&mut self) -> Parsed<char> {
        let c = self.rest.chars().next().ok_or("it ends too early")?;
        self.rest = &self.rest[c.len_utf8()..];
        Ok(c)
    }

    fn nested<T>(&mut self, close: &str, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return Err(format!("nesting deeper than {MAX_NESTING} is not supported"));
        }
        let inner = parse(self)?;
        self.depth -= 1;
        if self.eat(close) { Ok(inner) } else { Err(format!("a `{close}` is missing")) }
    }

    fn choice(&mut self) -> Parsed<Expression> {
        let mut branches = Vec::new();
        loop {
            let mut pieces = Vec::new();
            while !self.rest.is_empty() && !self.rest.starts_with(['|', ')']) {
                pieces.push(self.piece()?);
            }
            branches.push(Expression::Sequence(pieces));
            if !self.eat("|") {
                return Ok(Expression::Choice(branches));
            }
        }
    }

    fn piece(&mut self) -> Parsed<Expression> {
        let atom = self.atom()?;
        let (min, max) = match () {
            () if self.eat("?") => (0, Some(1)),
            () if self.eat("*") => (0, None),
            () if self.eat("+") => (1, None),
            () if self.eat("{") => self.counts()?,
            () => return Ok(atom),
        };
        Ok(Expression::Repeat(Box::new(atom), min, max))
    }

    fn counts(&mut self) -> Parsed<(usize, Option<usize>)> {
        let (counts, rest) = self.rest.split_once('}').ok_or("a `}` is missing")?;
        self.rest = rest;
        let number = |digits: &str| {
            digits
                .parse::<usize>()
                .ok()
                .filter(|_| !digits.starts_with('+'))
                .ok_or(format!("`{{{counts}}}` is not a count"))
        };
        let (min, max) = counts.split_once(',').unwrap_or((counts, counts));
        let (min, max) = (number(min)?, if max.is_empty() { None } else { Some(number(max)?) });
        if max.is_some_and(|max| max < min) {
            Err(format!("`{{{counts}}}` counts down"))
        } else {
            Ok((min, max))
        }
    }

    fn atom(&mut self) -> Parsed<Expression> {
        let set = match self.next()? {
            '(' => return self.nested(")", Self::choice),
            '[' => self.nested("]", Self::group)?,
            '.' => classes::negated(classes::of(&[('\n', '\n'), ('\r', '\r')])),
            '\\' => self.escape()?.map_or_else(|set| set, |c| classes::of(&[(c, c)])),
            c @ ('?' | '*' | '+' | '{' | '}' | ']') => {
                return Err(format!("`{c}` needs a `\\` here"));
            }
            c => classes::of(&[(c, c)]),
        };
        let index = self.sets.iter().position(|known| *known == set).unwrap_or(self.sets.len());
        self.sets.extend((index == self.sets.len()).then_some(set));
        if index < 1000 {
            Ok(Expression::Set(index))
        } else {
            Err("more than 1000 different character sets are not supported".to_owned())
        }
    }

    /// One character, or else a set.
    fn escape(&mut self) -> Parsed<Result<char, Set>> {
        let c = self.next()?;
        let set = match c.to_ascii_lowercase() {
            'n' | 'r' | 't' if c.is_ascii_lowercase() => {
                return Ok(Ok(if c == 'n' {
                    '\n'
                } else if c == 'r' {
                    '\r'
                } else {
                    '\t'
                }));
            }
            // The standard lists fewer, but Xerces takes any punctuation, and schemas rely on that.
            _ if c.is_ascii_punctuation() || c == ' ' => return Ok(Ok(c)),
            'p' => {
                let (name, rest) = self
                    .rest
                    .strip_prefix('{')
                    .and_then(|rest| rest.split_once('}'))
                    .ok_or("`\\p` needs a name in braces")?;
                self.rest = rest;
                classes::property(name)
                    .ok_or(format!("`{name}` is not a Unicode category or block"))?
            }
            letter => classes::shorthand(letter)
                .ok_or(format!("`\\{c}` is not an escape of XML Schema"))?,
        };
        Ok(Err(if c.is_ascii_uppercase() { classes::negated(set) } else { set }))
    }

    fn member(&mut self) -> Parsed<Result<char, Set>> {
        match self.next()? {
            '\\' => self.escape(),
            c @ ('[' | ']') => Err(format!("`{c}` needs a `\\` here")),
            c => Ok(Ok(c)),
        }
    }

    /// What stands between `[` and `]`.
    fn group(&mut self) -> Parsed<Set> {
        let is_negated = self.eat("^");
        let mut set = Set::empty();
        loop {
            match self.member()? {
                Ok(first)
                    if !self.rest.starts_with("-[")
                        && !self.rest.starts_with("-]")
                        && self.eat("-") =>
                {
                    match self.member()? {
                        Ok(last) if first <= last => set.union(&classes::of(&[(first, last)])),
                        _ => return Err(format!("the range from `{first}` has no valid end")),
                    }
                }
                member => set.union(&member.map_or_else(|set| set, |c| classes::of(&[(c, c)]))),
            }
            if self.rest.is_empty() || self.rest.starts_with(']') || self.rest.starts_with("-[") {
                break;
            }
        }
        if is_negated {
            set.negate();
        }
        if self.eat("-[") {
            set.difference(&self.nested("]", Self::group)?);
        }
        Ok(set)
    }
}
