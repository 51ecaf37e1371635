//! Patterns and content models match exactly what XML Schema says.

use crate::common;
use epp_codegen::{Generator, compile_pattern};
use fastrand::Rng;

#[test]
fn patterns_are_those_of_xml_schema() {
    for (pattern, matching, other) in [
        ("b", "b", "abc"),
        ("^a$", "^a$", "a"),
        (r"\w+", "é$9", "a_b"),
        (r"\d", "٣", "a"),
        (r"\s\S", "\ta", "\u{a0}a"),
        (".", "😀", "\r"),
        (r"\i\c*", "_a-1", "1a"),
        (r"\p{IsBasicLatin}\p{IsGreek}\P{Lu}", "aαb", "aαB"),
        (r"\p{IsLatin-1Supplement}", "é", "e"),
        ("[a-z-[aeiou-[e]]]+", "bed", "bad"),
        ("[^a-c-[x]]", "d", "x"),
        (r"[-a\]+-]+", "-a]+", "b"),
        ("a{2,3}|", "", "aaaa"),
        ("(a*)*b{2,}", "aabbb", "aab"),
        (".{1,64}@.{1,255}", "a@@b", "@"),
    ] {
        let compiled = compile_pattern(pattern).unwrap();
        assert_eq!(
            (compiled.matches(matching), compiled.matches(other)),
            (true, false),
            "{pattern}"
        );
    }
    for pattern in [
        "a)",
        "[",
        "[]",
        "[b-a]",
        "a**",
        "a{2,1}",
        "a{,1}",
        r"\b",
        r"\p{Nope}",
        r"\p{IsNope}",
        "(?i)a",
        &"(".repeat(10_000),
    ] {
        assert!(compile_pattern(pattern).is_err(), "{pattern}");
    }
}

/// One particle in two notations.
struct Model {
    xsd: String,
    /// A pattern over the one-letter names of its elements.
    pattern: String,
}

/// A random particle.
fn particle(rng: &mut Rng, depth: usize, letters: &mut std::ops::RangeInclusive<char>) -> Model {
    let (min, max) = rng
        .choice([
            (1, "1"),
            (1, "1"),
            (0, "1"),
            (0, ""),
            (1, ""),
            (2, "2"),
            (1, "2"),
            (2, "3"),
            (0, "2"),
            (2, ""),
        ])
        .unwrap();
    let occurs = format!(
        r#"minOccurs="{min}" maxOccurs="{}""#,
        if max.is_empty() { "unbounded" } else { max }
    );
    if depth == 0 || (depth < 3 && rng.u8(..3) == 0) {
        let letter = letters.next().unwrap();
        return Model {
            xsd: format!(r#"<element name="{letter}" {occurs}/>"#),
            pattern: format!("{letter}{{{min},{max}}}"),
        };
    }
    let (name, separator) = rng.choice([("sequence", ""), ("choice", "|")]).unwrap();
    let children: Vec<_> =
        (0..rng.usize(1..3)).map(|_| particle(rng, depth - 1, letters)).collect();
    let content: String = children.iter().map(|child| child.xsd.as_str()).collect();
    let patterns: Vec<_> = children.iter().map(|child| child.pattern.as_str()).collect();
    Model {
        xsd: format!("<{name} {occurs}>{content}</{name}>"),
        pattern: format!("({}){{{min},{max}}}", patterns.join(separator)),
    }
}

#[test]
fn content_models_with_nested_counts_agree_with_the_same_expression_as_a_pattern() {
    let mut rng = Rng::with_seed(1);
    let models: Vec<_> = (0..300).map(|_| particle(&mut rng, 3, &mut ('a'..='z'))).collect();
    let declare = |(index, Model { xsd, .. }): (usize, &Model)| {
        format!(r#"<element name="m{index}"><complexType>{xsd}</complexType></element>"#)
    };
    let folder = common::single(&models.iter().enumerate().map(declare).collect::<String>());
    let schemas = Generator::new().schema(&folder).load().unwrap();
    let mut valid = 0;
    for (index, Model { pattern: source, .. }) in models.iter().enumerate() {
        let pattern = compile_pattern(source).unwrap();
        for _ in 0..150 {
            let word: String = (0..rng.usize(..5))
                .map(|_| rng.char('a'..='c').to_string().repeat(rng.usize(1..4)))
                .collect();
            let children: String =
                word.chars().flat_map(|letter| ['<', letter, '/', '>']).collect();
            let is_valid = common::is_valid(
                schemas,
                &format!("<m{index} xmlns='urn:t'>{children}</m{index}>"),
            );
            assert_eq!(is_valid, pattern.matches(&word), "{source} on {word}");
            valid += usize::from(is_valid && word.len() > 2);
        }
    }
    assert!(valid > 3000, "{valid}");
}
