//! Children are divided among the rounds of a group so that each round keeps its bounds.

use epp_coverage::rounds;
use epp_types::{Validator, Xml, testing};
use serde::{Serialize, de::DeserializeOwned};
use std::fmt::Debug;

/// The root with a numbered child for each letter.
fn document(root: &str, letters: &str) -> String {
    let child = |(number, name)| format!("<{name}>{number}</{name}>");
    let children: String = letters.chars().enumerate().map(child).collect();
    format!(r#"<{root} xmlns="urn:example:rounds">{children}</{root}>"#)
}

/// Reading JSON checks the bounds of each list, so it shows a round that has too few or too many.
fn assert_kept<T: Xml + PartialEq + Debug + Serialize + DeserializeOwned>(root: &str) {
    let validator = Validator::new().schema_only().with_schemas(epp_coverage::SCHEMAS);
    let longer = |words: &Vec<String>| {
        Some(words.iter().flat_map(|word| ["a", "b", "c"].map(|c| format!("{word}{c}"))).collect())
    };
    let words = std::iter::successors(Some(vec![String::new()]), longer).take(8).flatten();
    let documents = words.map(|word| document(root, &word));
    let valid: Vec<_> = documents.filter(|xml| validator.validate(xml).is_valid()).collect();
    assert!(valid.len() > 10, "{root}");
    for xml in valid {
        let value = T::from_xml(&xml).expect(&xml);
        let stored = serde_json::from_str::<T>(&serde_json::to_string(&value).unwrap());
        assert_eq!(stored.expect(&xml), value);
        testing::assert_same(value.to_xml().expect(&xml), &xml);
    }
}

macro_rules! kept {
    ($($test:ident: $root:ty = $name:literal,)*) => {
        $(#[test]
        fn $test() {
            assert_kept::<$root>($name);
        })*
    };
}

kept! {
    a_list_leaves_an_item_for_the_next_round: rounds::Twice = "twice",
    an_arm_leaves_an_item_for_each_round_that_is_owed: rounds::Either = "either",
    rounds_that_may_be_empty_are_not_owed: rounds::Loose = "loose",
    a_bounded_list_leaves_the_next_its_minimum: rounds::Sized = "sized",
    an_unbounded_list_leaves_the_next_its_minimum: rounds::Wide = "wide",
    an_inner_group_leaves_a_round_for_the_outer: rounds::Deep = "deep",
    counted_groups_divide_inside_a_repeated_one: rounds::Pairs = "pairs",
    an_empty_arm_stands_for_a_round: rounds::After = "after",
}
