//! A schema file may have a DOCTYPE. Its internal entities are expanded; nothing is fetched.

use quick_xml::{Reader, events::Event};
use std::{borrow::Cow, collections::BTreeMap};

const MAX_SIZE: usize = 16 << 20;

/// `text` without its DOCTYPE, with each line where it was.
pub fn remove(text: &str) -> Result<Cow<'_, str>, String> {
    let mut reader = Reader::from_str(text);
    let doctype = loop {
        let start = reader.buffer_position() as usize;
        match reader.read_event() {
            Ok(Event::DocType(_)) => break start..reader.buffer_position() as usize,
            Ok(Event::Decl(_) | Event::Comment(_) | Event::PI(_) | Event::Text(_)) => {}
            _ => return Ok(text.into()),
        }
    };
    let (Some(before), Some(declarations), Some(after)) =
        (text.get(..doctype.start), text.get(doctype.clone()), text.get(doctype.end..))
    else {
        return Ok(text.into());
    };
    let mut entities = BTreeMap::new();
    let mut budget = MAX_SIZE;
    for declaration in declarations.split("<!ENTITY").skip(1) {
        let Some((name, rest)) = declaration.trim_start().split_once(char::is_whitespace) else {
            continue;
        };
        let mut rest = rest.trim_start().chars();
        if let Some(quote @ ('"' | '\'')) = rest.next() {
            let value = expand(
                rest.as_str().split(quote).next().unwrap_or_default(),
                &entities,
                &mut budget,
            )?;
            entities.entry(name).or_insert(
                value.replace(['\n', '\r'], " ").replace('"', "&quot;").replace('\'', "&apos;"),
            );
        }
    }
    Ok(format!(
        "{before}{}{}",
        "\n".repeat(declarations.matches('\n').count()),
        expand(after, &entities, &mut budget)?
    )
    .into())
}

fn expand(
    text: &str,
    entities: &BTreeMap<&str, String>,
    budget: &mut usize,
) -> Result<String, String> {
    let mut pieces = text.split('&');
    let mut expanded = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        match piece.split_once(';').and_then(|(name, rest)| Some((entities.get(name)?, rest))) {
            Some((value, rest)) => {
                *budget = budget
                    .checked_sub(value.len())
                    .ok_or("the entities of the DOCTYPE expand to more than 16 MiB")?;
                expanded.extend([value, rest]);
            }
            None => expanded.extend(["&", piece]),
        }
    }
    Ok(expanded)
}
