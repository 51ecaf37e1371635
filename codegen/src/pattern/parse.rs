//! The grammar of XML Schema 1.0, part 2, appendix F.

use super::classes::{self, Set};

const MAX_NESTING: usize = 50;
const MAX_SETS: usize = 1000;

pub enum Expression {
    /// One character of the set with this index.
    Set(usize),
    Sequence(Vec<Expression>),
    Choice(Vec<Expression>),
    Repeat(Box<Expression>, Counts),
}

/// How often an expression repeats.
pub struct Counts {
    pub min: usize,
    /// `None` for no limit.
    pub max: Option<usize>,
}

/// A parsed pattern.
pub struct Syntax {
    pub expression: Expression,
    /// The character sets that the expression refers to.
    pub sets: Vec<Set>,
}

/// What an escape, or a member of a group in brackets, stands for.
enum Member {
    Character(char),
    Set(Set),
}

impl Member {
    fn into_set(self) -> Set {
        match self {
            Self::Character(character) => classes::of(&[(character, character)]),
            Self::Set(set) => set,
        }
    }
}

struct Parser<'a> {
    rest: &'a str,
    sets: Vec<Set>,
    depth: usize,
}

type Parsed<T> = Result<T, String>;

pub fn parse(source: &str) -> Parsed<Syntax> {
    let mut parser = Parser { rest: source, sets: Vec::new(), depth: 0 };
    let expression = parser.choice()?;
    if parser.rest.is_empty() {
        Ok(Syntax { expression, sets: parser.sets })
    } else {
        Err("a `)` has no `(`".to_owned())
    }
}

impl Parser<'_> {
    fn eat(&mut self, text: &str) -> bool {
        self.rest.strip_prefix(text).map(|rest| self.rest = rest).is_some()
    }

    fn next(&mut self) -> Parsed<char> {
        let character = self.rest.chars().next().ok_or("it ends too early")?;
        self.rest = &self.rest[character.len_utf8()..];
        Ok(character)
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
        let counts = match () {
            () if self.eat("?") => Counts { min: 0, max: Some(1) },
            () if self.eat("*") => Counts { min: 0, max: None },
            () if self.eat("+") => Counts { min: 1, max: None },
            () if self.eat("{") => self.counts()?,
            () => return Ok(atom),
        };
        Ok(Expression::Repeat(Box::new(atom), counts))
    }

    fn counts(&mut self) -> Parsed<Counts> {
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
        let min = number(min)?;
        let max = if max.is_empty() { None } else { Some(number(max)?) };
        if max.is_some_and(|max| max < min) {
            Err(format!("`{{{counts}}}` counts down"))
        } else {
            Ok(Counts { min, max })
        }
    }

    fn atom(&mut self) -> Parsed<Expression> {
        let set = match self.next()? {
            '(' => return self.nested(")", Self::choice),
            '[' => self.nested("]", Self::group)?,
            '.' => classes::negated(classes::of(&[('\n', '\n'), ('\r', '\r')])),
            '\\' => self.escape()?.into_set(),
            character @ ('?' | '*' | '+' | '{' | '}' | ']') => {
                return Err(format!("`{character}` needs a `\\` here"));
            }
            character => classes::of(&[(character, character)]),
        };
        let index = self.sets.iter().position(|known| *known == set).unwrap_or(self.sets.len());
        self.sets.extend((index == self.sets.len()).then_some(set));
        if index < MAX_SETS {
            Ok(Expression::Set(index))
        } else {
            Err(format!("more than {MAX_SETS} different character sets are not supported"))
        }
    }

    /// Reads what follows a `\`.
    fn escape(&mut self) -> Parsed<Member> {
        let character = self.next()?;
        let set = match character.to_ascii_lowercase() {
            'n' if character == 'n' => return Ok(Member::Character('\n')),
            'r' if character == 'r' => return Ok(Member::Character('\r')),
            't' if character == 't' => return Ok(Member::Character('\t')),
            // The standard lists fewer, but Xerces takes any punctuation, and schemas rely on that.
            _ if character.is_ascii_punctuation() || character == ' ' => {
                return Ok(Member::Character(character));
            }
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
                .ok_or(format!("`\\{character}` is not an escape of XML Schema"))?,
        };
        Ok(Member::Set(if character.is_ascii_uppercase() { classes::negated(set) } else { set }))
    }

    fn member(&mut self) -> Parsed<Member> {
        match self.next()? {
            '\\' => self.escape(),
            character @ ('[' | ']') => Err(format!("`{character}` needs a `\\` here")),
            character => Ok(Member::Character(character)),
        }
    }

    /// What stands between `[` and `]`.
    fn group(&mut self) -> Parsed<Set> {
        let is_negated = self.eat("^");
        let mut set = Set::empty();
        loop {
            match self.member()? {
                Member::Character(first)
                    if !self.rest.starts_with("-[")
                        && !self.rest.starts_with("-]")
                        && self.eat("-") =>
                {
                    match self.member()? {
                        Member::Character(last) if first <= last => {
                            set.union(&classes::of(&[(first, last)]))
                        }
                        _ => return Err(format!("the range from `{first}` has no valid end")),
                    }
                }
                member => set.union(&member.into_set()),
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
