//! Makes up values of simple types, with a liking for limits and for awkward characters.

use super::Maker;
use crate::lexical::{Calendar, Primitive, encode_base64, encode_hex};
use crate::tables::{Op, Pattern, Simple, Variety};
use arbitrary::{Error, Result};
use std::ops::Bound;

const PIECES: &[&str] = &[
    "a", "b", "x", "Z", "0", "7", "-", ".", " ", "&", "<", ">", "\"", "'", "]]>", "&amp;", "é",
    "名", "😀", "\t", "\n", "\r", "\u{85}",
];
/// Characters whose Unicode category no version disputes.
const STABLE: &str = "éßΩж名";

impl Maker<'_, '_> {
    pub(super) fn text(&mut self, simple: &Simple) -> Result<String> {
        if !simple.values.is_empty() {
            return self.pick(simple.values).map(str::to_owned);
        }
        for _ in 0..8 {
            let text = self.candidate(simple)?;
            if simple.accepts(&text) {
                return Ok(simple.normalize(&text).into_owned());
            }
        }
        let limits = [simple.min, simple.max].into_iter().filter_map(|bound| {
            if let Bound::Included(limit) = bound { Some(limit) } else { None }
        });
        let (min_length, _) = simple.length;
        let plain = "a".repeat(min_length.min(1 << 16));
        limits
            .chain([plain.as_str(), "0", "1", "-1"])
            .find(|text| simple.accepts(text))
            .map(str::to_owned)
            .ok_or(Error::IncorrectFormat)
    }

    fn length(&mut self, min: usize, max: usize) -> Result<usize> {
        let length = if max <= 300 && self.one_in(10)? {
            max
        } else {
            self.input.int_in_range(min..=max.min(min.saturating_add(12)))?
        };
        Ok(length.min(1 << 16))
    }

    pub(super) fn free_text(&mut self, min: usize, max: usize) -> Result<String> {
        let length = self.length(min, max)?;
        // Long values repeat a few pieces, so as not to use up the input.
        let pieces = (0..length.min(12)).map(|_| self.pick(PIECES)).collect::<Result<String>>()?;
        Ok(pieces.chars().cycle().take(length).collect())
    }

    fn candidate(&mut self, simple: &Simple) -> Result<String> {
        let (min, max) = simple.length;
        if let Some(pattern) = simple.patterns.last() {
            let length = self.length(min, max.min(min.saturating_add(40)))?;
            return self.matching(pattern, length);
        }
        let primitive = match simple.variety {
            Variety::Atomic(primitive) => primitive,
            Variety::List(item) => {
                return Ok((0..self.length(min, max.min(min + 3))?)
                    .map(|_| self.text(item.simple()))
                    .collect::<Result<Vec<_>>>()?
                    .join(" "));
            }
            Variety::Union(members) => {
                return self.pick(members).and_then(|member| self.text(member.simple()));
            }
        };
        Ok(match primitive {
            Primitive::String => self.free_text(min, max)?,
            Primitive::Language => {
                self.pick(&["en", "fr", "pt-BR", "zh-Hant-TW", "x-1"])?.to_owned()
            }
            Primitive::Name | Primitive::NcName | Primitive::NmToken | Primitive::QName => {
                self.pick(&["name", "_a.b-c", "été"])?.to_owned()
            }
            Primitive::Id => {
                self.ids.push(format!("id{}", self.ids.len()));
                self.ids[self.ids.len() - 1].clone()
            }
            Primitive::IdRef => self.input.choose(&self.ids)?.clone(),
            Primitive::AnyUri => self
                .pick(&["urn:example:thing-1.0", "https://example.com/a?b=c&d=%20#e", "../é", ""])?
                .to_owned(),
            Primitive::Boolean => self.pick(&["0", "1", "false", "true"])?.to_owned(),
            Primitive::Integer => self.integer(simple)?.to_string(),
            Primitive::Decimal => {
                let (_, max_fraction) = simple.digits;
                let whole = self.integer(simple)?;
                let fraction = self.pick(&["000", "500", "125"])?;
                format!("{whole}.{}", &fraction[..max_fraction.min(3)])
            }
            Primitive::Float | Primitive::Double => {
                self.pick(&["0", "1.5", "-2.5E3", "1e-7", "INF", "-INF", "NaN"])?.to_owned()
            }
            Primitive::Duration => {
                self.pick(&["P1Y", "P0D", "-P2M3D", "PT36H", "P1Y2M3DT4H5M6.70S"])?.to_owned()
            }
            Primitive::Calendar(kind) => self.moment(kind)?,
            Primitive::HexBinary | Primitive::Base64Binary => {
                let bytes = (0..self.length(min, max)?)
                    .map(|_| self.input.arbitrary())
                    .collect::<Result<Vec<u8>>>()?;
                let mut text = String::new();
                if primitive == Primitive::HexBinary {
                    encode_hex(&bytes, &mut text)
                } else {
                    encode_base64(&bytes, &mut text)
                }
                text
            }
        })
    }

    fn integer(&mut self, simple: &Simple) -> Result<i128> {
        let limit = |bound: Bound<&str>| match bound {
            Bound::Included(text) | Bound::Excluded(text) => {
                text.split('.').next()?.parse::<i128>().ok()
            }
            Bound::Unbounded => None,
        };
        let (max_digits, max_fraction) = simple.digits;
        let whole_digits = max_digits.saturating_sub(max_fraction.min(3)).clamp(1, 15);
        let widest = 10_i128.pow(whole_digits as u32) - 1;
        let min = limit(simple.min);
        let max = limit(simple.max);
        let min = min.unwrap_or(max.unwrap_or(0).min(0).saturating_sub(widest));
        let max = max.unwrap_or(min.max(0).saturating_add(widest)).max(min);
        Ok(match self.input.int_in_range(0..=7)? {
            6 => min,
            7 => max,
            _ => i128::from(self.input.int_in_range(0..=99_u8)?).clamp(min, max),
        })
    }

    fn moment(&mut self, kind: Calendar) -> Result<String> {
        let year = self.input.int_in_range(1970..=2100_u16)?;
        let month = self.input.int_in_range(1..=12_u8)?;
        let day = self.input.int_in_range(1..=28_u8)?;
        let time = format!(
            "{:02}:{:02}:59{}",
            self.input.int_in_range(0..=23_u8)?,
            day + month,
            self.pick(&["", ".0", ".120", ".123456789012"])?
        );
        let zone = if self.hint.is_some() {
            "Z"
        } else {
            self.pick(&["Z", "Z", "", "+00:00", "-05:00", "+14:00"])?
        };
        Ok(match kind {
            Calendar::DateTime => format!("{year}-{month:02}-{day:02}T{time}{zone}"),
            Calendar::Date => format!("{year}-{month:02}-{day:02}{zone}"),
            Calendar::Time => format!("{time}{zone}"),
            Calendar::YearMonth => format!("{year}-{month:02}{zone}"),
            Calendar::Year => format!("{year}{zone}"),
            Calendar::MonthDay => format!("--{month:02}-{day:02}{zone}"),
            Calendar::Day => format!("---{day:02}{zone}"),
            Calendar::Month => format!("--{month:02}{zone}"),
        })
    }

    /// Walks the pattern's automaton at random for `length` characters, then by the shortest way to its end.
    fn matching(&mut self, pattern: &Pattern, length: usize) -> Result<String> {
        let alphabet = alphabet(pattern);
        let is_deterministic = pattern.ops.is_empty();
        let count =
            if is_deterministic { pattern.rows.len() / pattern.width } else { pattern.ops.len() };
        let mut state = if is_deterministic { 1 } else { count - 1 };
        let accepts = |state: usize| {
            pattern
                .ops
                .get(state)
                .map_or_else(|| pattern.is_accepting(state), |op| *op == Op::Accept)
        };
        let graph: Vec<_> = (0..count).map(|state| moves(pattern, &alphabet, state)).collect();
        let distance = distances(&graph, accepts);
        let mut text = String::new();
        for step in 0.. {
            let is_useful = |to: usize| {
                if step < length {
                    distance[to] < usize::MAX
                } else {
                    distance[to] < distance[state]
                }
            };
            let options: Vec<_> =
                graph[state].iter().filter(|option| is_useful(option.to)).copied().collect();
            let Ok(Move { class, to }) = self.pick(&options) else { break };
            text.extend(class.map(|class| self.pick(&alphabet[class])).transpose()?);
            state = to;
        }
        Ok(text)
    }
}

/// A transition of a pattern's automaton.
#[derive(Clone, Copy)]
struct Move {
    /// The class of the character that it takes, if it takes one.
    class: Option<usize>,
    to: usize,
}

/// The moves from `state` for which the alphabet has a character.
fn moves(pattern: &Pattern, alphabet: &[Vec<char>], state: usize) -> Vec<Move> {
    let classes = (0..alphabet.len()).filter(|class| !alphabet[*class].is_empty());
    match pattern.ops.get(state) {
        None => classes
            .map(|class| Move { class: Some(class), to: pattern.cell(state, class) })
            .collect(),
        Some(Op::Take(row, to)) => classes
            .filter(|class| pattern.cell(*row as usize, *class) == 1)
            .map(|class| Move { class: Some(class), to: *to as usize })
            .collect(),
        Some(Op::Fork(first, second)) => {
            [first, second].map(|to| Move { class: None, to: *to as usize }).into()
        }
        Some(Op::Accept) => Vec::new(),
    }
}

/// Some characters of each class: ASCII and stable ones where there are any.
fn alphabet(pattern: &Pattern) -> Vec<Vec<char>> {
    let mut alphabet =
        vec![Vec::new(); usize::from(pattern.classes.iter().copied().max().unwrap_or(0)) + 1];
    (' '..='~')
        .chain(STABLE.chars())
        .for_each(|character| alphabet[pattern.class(character)].push(character));
    for (start, class) in pattern.starts.iter().zip(pattern.classes) {
        let members = &mut alphabet[usize::from(*class)];
        members.extend(
            char::from_u32(*start)
                .filter(|character| members.is_empty() && crate::lexical::is_xml_char(*character)),
        );
    }
    alphabet
}

/// The fewest moves from each state to one that accepts.
fn distances(graph: &[Vec<Move>], accepts: impl Fn(usize) -> bool) -> Vec<usize> {
    let mut sources = vec![Vec::new(); graph.len()];
    for (from, moves) in graph.iter().enumerate() {
        for step in moves {
            sources[step.to].push(from);
        }
    }
    let mut distance: Vec<_> =
        (0..graph.len()).map(|state| if accepts(state) { 0 } else { usize::MAX }).collect();
    let mut queue: std::collections::VecDeque<_> =
        (0..graph.len()).filter(|state| distance[*state] == 0).collect();
    while let Some(state) = queue.pop_front() {
        for source in &sources[state] {
            if distance[*source] == usize::MAX {
                distance[*source] = distance[state] + 1;
                queue.push_back(*source);
            }
        }
    }
    distance
}
