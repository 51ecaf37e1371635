//! What a server says to one question.

use super::price::{Price, sign};

/// What a server has said to one [`Question`](crate::prices::Question).
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Answer {
    /// It costs this.
    Price(Price),
    /// It costs nothing. This price of zero can be agreed to like any other.
    Free(Price),
    /// It cannot be had, with the server's reason if there is one.
    NotAvailable(Option<String>),
    /// The response says nothing about it.
    NotAnswered,
    /// What the response says about the name cannot be read without a guess.
    Unreadable,
    /// Several prices fit. Choose one, or narrow the question.
    Several(Vec<Price>),
}

/// `Price`, or `Free` for an amount of zero.
impl From<Price> for Answer {
    fn from(price: Price) -> Self {
        if sign(&price.amount()).is_eq() { Self::Free(price) } else { Self::Price(price) }
    }
}

impl Answer {
    /// The one price, also if that is zero.
    pub fn price(&self) -> Option<&Price> {
        if let Self::Price(price) | Self::Free(price) = self { Some(price) } else { None }
    }
}
