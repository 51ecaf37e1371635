//! Holds a block of the log until all its edits are known, and then writes it.

use super::edits::{self, Edit};
use super::message::{self, Redaction, Scope};
use super::opaque::Opaque;
use super::text::{Search, stated_length};
use crate::Validator;
use crate::frame::HEADER;
use crate::log::echoes::Echoes;
use crate::log::encoding::Utf16;
use crate::log::find::Found;
use crate::log::lines::Position;
use crate::log::unwrap::Unwrapped;
use epp_runtime::secrets::Names;
use std::io;
use std::ops::Range;

/// The text between messages is searched in blocks of this size.
const BLOCK_SIZE: usize = 256 * 1024;
/// So much is searched again with the next block, on each side of where writing has stopped.
const BLOCK_OVERLAP: usize = 16 * 1024;

/// All offsets count from the start of the log.
pub(super) struct Block<'a> {
    profile: &'a Validator,
    listed: Vec<&'static str>,
    scope: Scope,
    echoes: Echoes,
    bytes: Vec<u8>,
    start: usize,
    position: Position,
    /// How much of the log has been written. The block starts before that.
    written: usize,
    edits: Vec<Edit>,
    /// The lines of the messages, which have had their own search.
    searched: Vec<Range<usize>>,
    headers: Vec<Header>,
    pub hidden: usize,
}

/// A frame's header, with its new length.
struct Header {
    offset: usize,
    length: u32,
}

fn refusal(opaque: &Opaque, line: usize) -> io::Error {
    let Opaque { name, remedy, .. } = opaque;
    io::Error::new(
        io::ErrorKind::InvalidData,
        format!("line {line} has {name}, which may hold a secret and cannot be redacted; {remedy}"),
    )
}

impl<'a> Block<'a> {
    pub fn new(profile: &'a Validator, scope: Scope) -> Self {
        Self {
            profile,
            listed: profile.secret_names(),
            scope,
            echoes: Echoes::default(),
            bytes: Vec::new(),
            start: 0,
            position: Position::START,
            written: 0,
            edits: Vec::new(),
            searched: Vec::new(),
            headers: Vec::new(),
            hidden: 0,
        }
    }

    fn search(&self) -> Search<'_> {
        Search { names: Names::listing(&self.listed), scope: self.scope, echoes: &self.echoes }
    }

    /// Refuses UTF-16 that has a secret in another encoding.
    pub fn check_utf16(&self, wide: &[u8]) -> io::Result<()> {
        if self.search().has_narrow_secret(wide) {
            let cause = "it has UTF-16 with other text in it, which may hold a secret and cannot be \
                redacted; save each part as UTF-8";
            return Err(io::Error::new(io::ErrorKind::InvalidData, cause));
        }
        Ok(())
    }

    /// Notes the edits of a message, whose bytes are yet to come. `original` starts with them.
    pub fn add_message(&mut self, found: Found, original: &[u8]) -> io::Result<()> {
        let Found { mut text, framing, offset, position } = found;
        self.echoes.search_overheard(Names::listing(&self.listed));
        let utf16 = Utf16::of(text.text());
        match framing.stated() {
            Some(_) => self.searched.push(offset..offset + text.original_end().max(HEADER)),
            None => {
                let lines = text.stretches(0..text.text().len()).into_iter();
                self.searched.extend(lines.map(|line| offset + line.start..offset + line.end));
            }
        }
        if let Some(order) = utf16 {
            self.check_utf16(text.text())?;
            transcode(&mut text, order);
        }
        let Redaction { mut edits, is_valid } =
            message::redact(text.text(), self.profile, self.scope, &mut self.echoes);
        let more = if is_valid {
            self.search().check_encoded(&edits::apply(text.text(), &edits)).map(|()| Vec::new())
        } else {
            self.search().edits(Unwrapped::new(text.text()))
        };
        edits.extend(more.map_err(|opaque| {
            let origin = text.origin(opaque.offset.min(text.text().len())).min(original.len());
            refusal(&opaque, position.after(&original[..origin]).line)
        })?);
        edits::settle(&mut edits);
        let mut edits: Vec<_> = edits.into_iter().flat_map(|edit| edit.through(&text)).collect();
        if let Some(order) = utf16 {
            // A mask is ASCII, so it is still UTF-8 with a zero beside each letter.
            edits.iter_mut().for_each(|edit| {
                edit.with =
                    String::from_utf8_lossy(&order.encode(edit.with.as_bytes())).into_owned().into()
            });
        }
        let added: usize = edits.iter().map(|edit| edit.with.len()).sum();
        let removed: usize = edits.iter().map(|edit| edit.range.len()).sum();
        let new_length = |stated: usize| stated.saturating_add(added).saturating_sub(removed);
        if let Some(stated) = framing.stated() {
            let length = u32::try_from(new_length(stated as usize)).unwrap_or(u32::MAX);
            self.headers.push(Header { offset, length });
        } else if let Some(digits) = stated_length(&self.bytes)
            && let Ok(stated) = String::from_utf8_lossy(&self.bytes[digits.clone()]).parse()
            && text.original_end() == text.text().len()
            && self.start + digits.start >= self.written
        {
            let edit = Edit::new(digits, new_length(stated).to_string());
            self.edits.push(edit.continued().shifted(self.start));
        }
        self.edits.extend(edits.into_iter().map(|edit| edit.shifted(offset)));
        Ok(())
    }

    /// Takes bytes that are in no message, as [`Self::add_bytes`] does. A reply may repeat their secrets.
    pub fn add_text(&mut self, text: &[u8]) -> io::Result<Vec<u8>> {
        self.echoes.overhear(text);
        self.add_bytes(text)
    }

    /// Takes the next bytes of the log, and gives what can be written now.
    pub fn add_bytes(&mut self, bytes: &[u8]) -> io::Result<Vec<u8>> {
        self.bytes.extend_from_slice(bytes);
        if self.bytes.len() < BLOCK_SIZE {
            return Ok(Vec::new());
        }
        self.search_block()?;
        let mut end = self.bytes.len() - BLOCK_OVERLAP;
        // A character stays whole.
        end -= self.bytes[..=end]
            .iter()
            .rev()
            .take(3)
            .take_while(|byte| **byte & 0xc0 == 0x80)
            .count();
        Ok(self.take(self.start + end))
    }

    /// Gives the rest, once the log has ended.
    pub fn finish(&mut self) -> io::Result<Vec<u8>> {
        self.search_block()?;
        Ok(self.take(self.start + self.bytes.len()))
    }

    /// Finds the edits for the text between the messages.
    fn search_block(&mut self) -> io::Result<()> {
        self.echoes.search_overheard(Names::listing(&self.listed));
        self.searched.sort_by_key(|line| line.start);
        let mut between = Unwrapped::new(&self.bytes);
        between.rewrite(|rewriter| {
            let inside = |offset: usize| offset.saturating_sub(self.start).min(self.bytes.len());
            let lines = self.searched.iter().map(|line| inside(line.start)..inside(line.end));
            lines.filter(|line| !line.is_empty()).for_each(|line| rewriter.replace(line, b"\n"));
        });
        let found = self.search().edits(between).map_err(|opaque| {
            refusal(
                &opaque,
                self.position.after(&self.bytes[..opaque.offset.min(self.bytes.len())]).line,
            )
        })?;
        for mut edit in found.into_iter().map(|edit| edit.shifted(self.start)) {
            // A long value may go on from the last block.
            if edit.range.end > self.written {
                edit.is_continuation |= edit.range.start < self.written;
                edit.range.start = edit.range.start.max(self.written);
                self.edits.push(edit);
            }
        }
        edits::settle(&mut self.edits);
        Ok(())
    }

    /// The copy of the log up to `end`, or as near to that as the edits allow.
    fn take(&mut self, mut end: usize) -> Vec<u8> {
        let block_end = self.start + self.bytes.len();
        let count = self.edits.partition_point(|edit| edit.range.start < end);
        let mut due: Vec<_> = self.edits.drain(..count).collect();
        if let Some(last) = due.last_mut().filter(|last| last.range.end > end) {
            if last.range.end > block_end {
                self.edits.insert(0, Edit::new(block_end..last.range.end, "").continued());
                last.range.end = block_end;
            }
            end = last.range.end;
        }
        for Header { offset, length } in
            self.headers.extract_if(.., |header| header.offset + HEADER <= block_end)
        {
            self.bytes[offset - self.start..][..HEADER].copy_from_slice(&length.to_be_bytes());
        }
        due.iter_mut().for_each(|edit| {
            edit.range = edit.range.start - self.written..edit.range.end - self.written
        });
        let original = &self.bytes[self.written - self.start..end - self.start];
        self.hidden += edits::count(original, &due);
        let copy = edits::apply(original, &due);

        self.written = end;
        let dropped = (end - self.start).saturating_sub(BLOCK_OVERLAP);
        self.position = self.position.after(&self.bytes[..dropped]);
        self.bytes.drain(..dropped);
        self.start += dropped;
        self.searched.retain(|line| line.end > self.start);
        copy
    }
}

/// Makes UTF-8 of a frame in UTF-16.
fn transcode(text: &mut Unwrapped<'_>, order: Utf16) {
    text.rewrite(|rewriter| {
        let mut at = 0;
        while let Some(character) = order.character(&rewriter.source[at..]) {
            let length = Utf16::length_of(character);
            rewriter.replace(at..at + length, character.encode_utf8(&mut [0; 4]).as_bytes());
            at += length;
        }
    });
}
