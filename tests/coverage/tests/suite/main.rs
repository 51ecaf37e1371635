//! The tests of each construct. They are one executable, which is linked once.

mod ambiguous;
mod constructs;
mod copied;
mod rounds;
