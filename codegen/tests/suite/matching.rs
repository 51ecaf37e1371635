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

/// A particle as a schema spells it, and as a pattern over its one-letter elements.
fn particle(
    rng: &mut Rng,
    depth: usize,
    letters: &mut std::ops::RangeInclusive<char>,
) -> (String, String) {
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
        return (
            format!(r#"<element name="{letter}" {occurs}/>"#),
            format!("{letter}{{{min},{max}}}"),
        );
    }
    let (name, separator) = rng.choice([("sequence", ""), ("choice", "|")]).unwrap();
    let (schemas, patterns): (Vec<_>, Vec<_>) =
        (0..rng.usize(1..3)).map(|_| particle(rng, depth - 1, letters)).unzip();
    (
        format!("<{name} {occurs}>{}</{name}>", schemas.concat()),
        format!("({}){{{min},{max}}}", patterns.join(separator)),
    )
}

#[test]
fn content_models_with_nested_counts_agree_with_the_same_expression_as_a_pattern() {
    let mut rng = Rng::with_seed(1);
    let models: Vec<_> = (0..300).map(|_| particle(&mut rng, 3, &mut ('a'..='z'))).collect();
    let declare = |(index, (model, _)): (usize, &(String, String))| {
        format!(r#"<element name="m{index}"><complexType>{model}</complexType></element>"#)
    };
    let folder = common::single(&models.iter().enumerate().map(declare).collect::<String>());
    let (schemas, mut valid) = (Generator::new().schema(&folder).load().unwrap(), 0);
    for (index, (_, source)) in models.iter().enumerate() {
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
