//! Splits text that may be XML or JSON, however damaged, where a parser would give up.
//!
//! Each iterator cuts the text into pieces that do not overlap, and a piece is only ever searched
//! within itself. So a search that does a fixed amount of work for each piece takes linear time.

pub mod dump;
mod escapes;
pub mod json;
pub mod markup;
