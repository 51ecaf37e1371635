//! Splits text that may be XML or JSON, however damaged, for those who cannot ask a parser.
//!
//! Each iterator cuts the text into pieces that do not overlap, and a piece is only ever searched
//! within itself. So whatever does a fixed amount of work for each piece is linear in the text.

pub mod dump;
pub mod json;
pub mod markup;
