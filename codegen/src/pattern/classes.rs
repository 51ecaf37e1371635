//! Sets of characters, and the classes that a pattern's sets cut Unicode into.

use epp_runtime::lexical::{NAME_PART, NAME_START};
use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};
use std::collections::{BTreeMap, BTreeSet};

include!(concat!(env!("OUT_DIR"), "/categories.rs"));

pub type Set = ClassUnicode;

pub fn of(ranges: &[(char, char)]) -> Set {
    Set::new(ranges.iter().map(|(first, last)| ClassUnicodeRange::new(*first, *last)))
}

pub fn negated(mut set: Set) -> Set {
    set.negate();
    set
}

/// The set of `\s`, `\i`, `\c`, `\d` or `\w`.
pub fn shorthand(letter: char) -> Option<Set> {
    match letter {
        's' => Some(of(&[(' ', ' '), ('\t', '\n'), ('\r', '\r')])),
        'i' => Some(of(NAME_START)),
        'c' => Some(of(&[NAME_START, NAME_PART].concat())),
        'd' => property("Nd"),
        'w' => Some(of(WORD)),
        _ => None,
    }
}

/// The set of `\p{name}`.
pub fn property(name: &str) -> Option<Set> {
    let Some(block) = name.strip_prefix("Is") else {
        let category = CATEGORIES.iter().find(|(category, _)| category.eq_ignore_ascii_case(name));
        return category
            .filter(|_| name.starts_with(char::is_uppercase))
            .map(|(_, ranges)| of(ranges));
    };
    // Unicode has renamed three blocks since XML Schema listed them.
    let names: &[&str] = match block {
        "Greek" => &["GreekandCoptic"],
        "CombiningMarksforSymbols" => &["CombiningDiacriticalMarksforSymbols"],
        "PrivateUse" => {
            &["PrivateUseArea", "SupplementaryPrivateUseArea-A", "SupplementaryPrivateUseArea-B"]
        }
        _ => &[block],
    };
    let mut ranges = Vec::new();
    let mut code = 0;
    while code <= u32::from(char::MAX) && ranges.len() < names.len() {
        let block = char::from_u32(code).and_then(unicode_blocks::find_unicode_block);
        let wanted = block.filter(|block| names.contains(&block.name().replace(' ', "").as_str()));
        ranges.extend(
            wanted.and_then(|block| char::from_u32(block.start()).zip(char::from_u32(block.end()))),
        );
        code = block.map_or(code + 16, |block| block.end() + 1);
    }
    (!ranges.is_empty()).then(|| of(&ranges))
}

/// Characters that no set tells apart share a class, which keeps an automaton small.
pub struct Alphabet {
    /// The first code point of each run, and its class.
    pub starts: Vec<u32>,
    pub classes: Vec<u8>,
    pub count: usize,
    /// For each set, whether it has each class.
    pub members: Vec<Vec<bool>>,
}

impl Alphabet {
    pub fn new(sets: &[Set]) -> Result<Self, String> {
        let ranges = sets.iter().flat_map(Set::ranges);
        let bounds: BTreeSet<u32> = ranges
            .flat_map(|range| [range.start().into(), u32::from(range.end()) + 1])
            .chain([0])
            .collect();
        let has = |set: &Set, code: u32| {
            let index = set.ranges().partition_point(|range| u32::from(range.end()) < code);
            set.ranges().get(index).is_some_and(|range| u32::from(range.start()) <= code)
        };
        let mut alphabet = Self {
            starts: Vec::new(),
            classes: Vec::new(),
            count: 0,
            members: vec![Vec::new(); sets.len()],
        };
        let mut known = BTreeMap::new();
        for start in bounds.into_iter().filter(|start| *start <= u32::from(char::MAX)) {
            let signature: Vec<bool> = sets.iter().map(|set| has(set, start)).collect();
            let class = *known.entry(signature).or_insert_with_key(|signature| {
                alphabet
                    .members
                    .iter_mut()
                    .zip(signature)
                    .for_each(|(members, has)| members.push(*has));
                alphabet.count += 1;
                alphabet.count - 1
            });
            let class = u8::try_from(class)
                .map_err(|_| "more than 256 classes of characters are not supported")?;
            if alphabet.classes.last() != Some(&class) {
                alphabet.starts.push(start);
                alphabet.classes.push(class);
            }
        }
        Ok(alphabet)
    }
}
