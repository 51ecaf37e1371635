//! The shipped extensions describe the same messages as the published schemas.

use crate::roots;
use crate::shared;

use epp_types::xsd::RawElement;
use epp_types::{Schema, Validator};

const SIGNATURE: &str = "http://www.w3.org/2000/09/xmldsig#";

fn validator(schemas: &[&'static Schema]) -> Validator {
    Validator::new().schema_only().with_schemas(schemas)
}

fn is_shipped(element: &RawElement) -> bool {
    let mut schemas = epp_types::SCHEMAS.iter().chain(epp_extensions::SCHEMAS);
    schemas.any(|schema| schema.namespace() == element.namespace())
        && element.children().all(is_shipped)
}

fn retype(roots: &[roots::Root], element: &RawElement) -> Option<String> {
    roots.iter().find_map(|root| (root.retype)(element)).map(|again| again.to_xml())
}

#[test]
fn the_corpus_gets_the_published_verdicts_and_goes_through_the_types() {
    let roots = roots::shipped();
    let mut cases = 0;
    let mut typed = 0;
    for case in shared::files().into_iter().chain(shared::mutants("published")) {
        let Some(message) = RawElement::from_xml(&case.xml).ok().filter(is_shipped) else {
            continue;
        };
        let is_valid = validator(epp_extensions::SCHEMAS).validate(&case.xml).is_valid();
        assert_eq!(Some(is_valid), case.published, "{}", case.name);
        cases += 1;
        let is_extension = |payload: &&RawElement| {
            epp_types::SCHEMAS.iter().all(|core| core.namespace() != payload.namespace())
        };
        for payload in roots::payloads(&message).filter(|_| is_valid).filter(is_extension) {
            shared::assert_nothing_lost(
                &case.name,
                &payload.to_xml(),
                &retype(&roots, payload).expect(&case.name),
            );
            typed += 1;
        }
    }
    println!("{cases} messages, {typed} extensions");
    assert!(cases > 1500 && typed > 250);
}

/// The signature is any element to the shipped schema, so a real one takes its place.
fn signed(xml: String) -> String {
    fn find<'a>(element: &'a RawElement, found: &mut Vec<&'a RawElement>) {
        match element.namespace() {
            SIGNATURE => found.push(element),
            _ => element.children().for_each(|child| find(child, found)),
        }
    }
    let root = RawElement::from_xml(&xml).unwrap();
    let mut found = Vec::new();
    find(&root, &mut found);
    if found.is_empty() {
        return xml;
    }
    let real = format!(
        "<Signature xmlns='{SIGNATURE}'><SignedInfo><CanonicalizationMethod Algorithm='a'/><SignatureMethod Algorithm='a'/>\
         <Reference><DigestMethod Algorithm='a'/><DigestValue/></Reference></SignedInfo><SignatureValue/></Signature>"
    );
    // A signature comes after its mark, and ends a signed mark.
    let mut parts: Vec<_> = xml.split("</smd:signedMark>").map(str::to_owned).collect();
    let last = parts.len() - 1;
    for part in &mut parts[..last] {
        let mark = part.find("</smd:notAfter>").unwrap() + "</smd:notAfter>".len();
        let empty = mark + part[mark..].find('>').unwrap();
        let end = if part[..empty].ends_with('/') {
            empty + 1
        } else {
            part.find("</mark:mark>").unwrap() + "</mark:mark>".len()
        };
        part.replace_range(end.., &real);
    }
    parts.join("</smd:signedMark>")
}

/// Arbitrary elements of the shipped namespaces.
fn values(roots: &[roots::Root]) -> Vec<String> {
    let is_extension = |xml: &String| {
        let root = RawElement::from_xml(xml).unwrap();
        let is_extension = |schema: &&Schema| {
            schema.namespace() == root.namespace() && schema.mapping().is_empty()
        };
        epp_extensions::SCHEMAS.iter().any(is_extension)
    };
    let wanted = roots
        .iter()
        .filter(|root| (0..5).find_map(root.arbitrary).is_some_and(|xml| is_extension(&xml)));
    wanted.flat_map(|root| (0..60).filter_map(root.arbitrary)).collect()
}

/// Whether it has nothing but shipped elements outside its signatures.
fn is_covered(element: &RawElement) -> bool {
    element.namespace() == SIGNATURE
        || (epp_extensions::SCHEMAS.iter().any(|schema| schema.namespace() == element.namespace())
            && element.children().all(is_covered))
}

fn covered(values: Vec<String>) -> Vec<String> {
    values.into_iter().filter(|xml| is_covered(&RawElement::from_xml(xml).unwrap())).collect()
}

#[test]
fn arbitrary_shipped_values_pass_xmllint_under_the_published_schemas() {
    let values: Vec<_> = values(&roots::shipped()).into_iter().map(signed).collect();
    for schema in epp_extensions::SCHEMAS.iter().filter(|schema| schema.mapping().is_empty()) {
        assert!(
            values.iter().filter(|xml| xml.contains(schema.namespace())).count() >= 50,
            "{}",
            schema.namespace()
        );
    }
    println!("{} values", values.len());
    shared::assert_xmllint_accepts_under(
        &shared::imports(&shared::path("schemas/published")),
        &values,
    );
}

#[test]
fn arbitrary_published_values_read_into_the_shipped_types() {
    let roots = roots::shipped();
    let values = covered(values(&roots::published()));
    for xml in &values {
        let again = retype(&roots, &RawElement::from_xml(xml).unwrap()).expect(xml);
        shared::assert_nothing_lost("an arbitrary value", xml, &again);
    }
    println!("{} values", values.len());
    assert!(values.len() > 2000);
}

/// One change to an element, a text or an attribute.
fn mutant(xml: &str, random: &mut fastrand::Rng) -> Option<String> {
    const TEXTS: [&str; 14] = [
        "",
        " ",
        "0",
        "-1",
        "1.5",
        "2147483648",
        "A",
        "EUR",
        "true",
        "custom",
        "1-1",
        "a b",
        "P1D",
        "2030-01-31T09:00:00Z",
    ];
    let text = match random.u8(..3) {
        0 => "x".repeat(random.choice([1, 2, 3, 5, 6, 16, 17, 32, 33, 63, 64, 65, 255, 256])?),
        _ => random.choice(TEXTS)?.to_owned(),
    };
    let starts: Vec<_> = xml
        .match_indices('<')
        .map(|(at, _)| at)
        .filter(|at| !xml[at + 1..].starts_with(['/', '?']))
        .collect();
    let start = random.choice(starts)?;
    let head = start + xml[start..].find('>')? + 1;
    let close = format!("</{}>", xml[start + 1..].split([' ', '>', '/']).next()?);
    let tail =
        if xml[..head].ends_with("/>") { None } else { Some(head + xml[head..].find(&close)?) };
    let whole = start..tail.map_or(head, |tail| tail + close.len());
    let quotes: Vec<_> =
        xml[start..head].match_indices("=\"").map(|(at, _)| start + at + 2).collect();
    let value = random.choice(quotes).and_then(|at| Some(at..at + xml[at..].find('"')?));
    let (range, text) = match random.u8(..5) {
        0 => (whole, String::new()),
        1 => (whole.clone(), xml[whole].repeat(random.usize(2..11))),
        2 => (head..tail?, text),
        3 => (value?, text),
        _ => (xml[..value.clone()?.start].rfind(' ')?..value?.end + 1, String::new()),
    };
    Some([&xml[..range.start], &text, &xml[range.end..]].concat())
}

#[test]
fn mutants_of_both_get_the_same_verdict_from_both() {
    let shipped = validator(epp_extensions::SCHEMAS);
    let published = validator(epp_published::SCHEMAS);
    let mut random = fastrand::Rng::with_seed(1);
    let mut verdicts = [0, 0];
    let values =
        [values(&roots::shipped()).into_iter().map(signed).collect(), values(&roots::published())]
            .concat();
    for xml in covered(values)
        .iter()
        .flat_map(|xml| std::iter::repeat_n(xml, 12))
        .filter_map(|xml| mutant(xml, &mut random))
    {
        let ours = shipped.validate(&xml);
        let theirs = published.validate(&xml);
        let is_in_signature = xml.contains(SIGNATURE)
            && theirs.errors().all(|error| error.path().contains("Signature"));
        if !is_in_signature {
            assert_eq!(ours.is_valid(), theirs.is_valid(), "{xml}\n{ours:?}\n{theirs:?}");
            verdicts[usize::from(ours.is_valid())] += 1;
        }
    }
    println!("{} invalid, {} valid", verdicts[0], verdicts[1]);
    assert!(verdicts.iter().all(|count| *count > 5000));
}
