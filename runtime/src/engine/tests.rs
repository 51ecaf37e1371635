//! The short cuts against the general steps, on every small change to a message.

use super::{Engine, Options, Reading, Root, Settings};
use crate::Limits;
use crate::tables::builtin::{ANY_TYPE, INT, STRING, TOKEN};
use crate::tables::{
    Element, LOCAL, Namespace, Schema, Schemas, Type, UNBOUNDED, all, attribute, complex, element,
    sequence,
};

static NAMESPACE: Namespace = Namespace::new("u", "p");
static SCHEMA: Schema = Schema::new(&NAMESPACE, &[&ROOT], &[], &[]);
static ROOT: Element = element(&NAMESPACE, "a", &ROOT_TYPE);
static ROOT_TYPE: Type =
    Type::Complex(complex("").attributes(&[attribute("n", &INT)]).content(sequence(&[
        element(&NAMESPACE, "b", &TOKEN).occurs(2, 3),
        element(&NAMESPACE, "b1", &INT).optional(),
        element(&NAMESPACE, "long-name-1", &VALUE).occurs(0, UNBOUNDED),
        element(&NAMESPACE, "long-name-", &ABSTRACT).optional(),
        element(&NAMESPACE, "d", &INT).default_value("7").optional(),
        element(&NAMESPACE, "s", &HOLDER).secret().optional(),
        element(&NAMESPACE, "g", &GROUP).optional(),
        element(&NAMESPACE, "e", &EMPTY).optional(),
        element(&LOCAL, "c", &ANY_TYPE).optional(),
    ])));
static VALUE: Type = Type::Complex(complex("").text(&STRING).attributes(&[
    attribute("n", &INT).required(),
    attribute("n1", &TOKEN),
    attribute("k", &TOKEN).secret(),
]));
static GROUP: Type = Type::Complex(complex("").content(all(&[
    element(&NAMESPACE, "b", &TOKEN).once(),
    element(&NAMESPACE, "e", &EMPTY).optional(),
])));
static HOLDER: Type =
    Type::Complex(complex("").content(sequence(&[element(&NAMESPACE, "b", &TOKEN).once()])));
static ABSTRACT: Type = Type::Complex(complex("").abstract_());
static EMPTY: Type = Type::Complex(complex(""));

const MESSAGE: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<p:a xmlns:p='u' n='1'>\r\n          \
    <p:b>x y</p:b><p:b/>\n\t<p:b1>5</p:b1><p:long-name-1 n1='v' n=\"2\">é</p:long-name-1>\
    <p:long-name-1 n='3' k='w'></p:long-name-1><p:d></p:d><p:s><p:b>z</p:b></p:s>\
    <p:g><p:e/><p:b>z</p:b></p:g><p:e></p:e><c xmlns='' xmlns:q=\"v\" q:q='r' >t<q:d/>é</c></p:a>\n";

const PIECES: &str = "|<|>|/|/x|:| |\r|\t|'|\"|=|1|é|\u{feff}|&amp;|]]>|<!---->|<![CDATA[ ]]>|<p:b>|</p:b>\
    |<p:b/>|<p:long-name-/>| n='2'| xml:lang='en'| xmlns:p='v'| xmlns='v'";

fn outcome(Reading { tape, problems, complete }: Reading) -> String {
    // Input that breaks off may leave text in the arena that no node refers to.
    format!("{:?} {:?} {problems:?}", tape.nodes, complete.then_some(tape.arena))
}

/// Returns whether the text is valid.
fn assert_alike(text: &str, limits: Limits) -> bool {
    let options = Options {
        schemas: Schemas(&[&SCHEMA], &[]),
        root: Root::Declared,
        ..Options::unchecked(limits)
    };
    let settings = Settings { repair: text.len().is_multiple_of(2), ..Settings::default() };
    let read = |settings| Engine::new(text, options, settings).read(None);
    let short = read(settings);
    let general = read(Settings { without_short_cuts: true, ..settings });
    let is_valid = short.problems.is_empty();
    assert_eq!(outcome(short), outcome(general), "{text:?} {limits:?}");
    is_valid
}

#[test]
fn the_short_cuts_change_no_result() {
    for original in [MESSAGE, &MESSAGE.replace("p:", "").replace(":p", "")] {
        assert!(assert_alike(original, Limits::default()));
        for (at, character) in original.char_indices() {
            assert_alike(&original[..at], Limits::default());
            for piece in PIECES.split('|') {
                for rest in [at, at + character.len_utf8()] {
                    let text = format!("{}{piece}{}", &original[..at], &original[rest..]);
                    assert_alike(&text, Limits::default());
                }
            }
        }
    }
}

#[test]
fn the_short_cuts_keep_the_limits() {
    let flawed = MESSAGE.replace("n1='v'", "n1=' v '").replace('5', "x").replace("\"2\"", "'y'");
    for limit in 0..4 {
        assert_alike(MESSAGE, Limits { depth: limit, ..Limits::default() });
        assert_alike(MESSAGE, Limits { attributes: limit, ..Limits::default() });
        assert_alike(&flawed, Limits { diagnostics: limit, ..Limits::default() });
    }
}
