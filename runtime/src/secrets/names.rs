//! Whether a name is that of a secret. Letter case and separators do not count.

use crate::tokens::markup::local;

/// These make a name secret wherever they stand in it.
const STEMS: &[&str] = &[
    "passw",
    "passphrase",
    "passcode",
    "passkey",
    "newpass",
    "oldpass",
    "credential",
    "codemark",
    "markcode",
];
/// These do so as two words in a row: `authInfo`, `authorization_key`, `apiKey`.
const PAIRS: &[Pair] = &[
    Pair {
        firsts: &["auth", "authorization", "authorisation", "authentication"],
        seconds: &["info", "code", "key", "token"],
    },
    Pair {
        firsts: &["access", "allocation", "api", "onetime", "private", "transfer"],
        seconds: &["code", "key", "token"],
    },
];
/// These do so at the end of a word: `newPW`, but not `upwards`.
const ENDINGS: &[&str] = &["pw", "pwd"];
/// These do so as a whole word: `otpCode`, but not `footprint`.
const WORDS: &[&str] = &["pass", "otp", "totp", "hotp"];

/// Any of the first words, followed by any of the second words.
struct Pair {
    firsts: &'static [&'static str],
    seconds: &'static [&'static str],
}

const fn is_separator(byte: u8) -> bool {
    matches!(byte, b'_' | b'-' | b'.')
}

/// If one of `words` starts at `at`, where the first such word ends.
const fn match_end(name: &[u8], at: usize, mut words: &[&str]) -> Option<usize> {
    while let [word, others @ ..] = words {
        let mut letters = word.as_bytes();
        let mut end = at;
        while let [letter, rest @ ..] = letters
            && end < name.len()
        {
            if name[end].to_ascii_lowercase() == *letter {
                letters = rest;
            } else if !is_separator(name[end]) {
                break;
            }
            end += 1;
        }
        if letters.is_empty() {
            return Some(end);
        }
        words = others;
    }
    None
}

/// Whether one word ends, or another starts, at `at`.
const fn is_boundary(name: &[u8], at: usize) -> bool {
    at == 0
        || at == name.len()
        || !name[at - 1].is_ascii_alphabetic()
        || !name[at].is_ascii_alphabetic()
        || is_capital_of_word(name, at)
}

/// Whether a capital starts a word, as the `P` does in `newPW` and in `OLDPass`.
const fn is_capital_of_word(name: &[u8], at: usize) -> bool {
    name[at].is_ascii_uppercase()
        && (name[at - 1].is_ascii_lowercase()
            || (at + 1 < name.len() && name[at + 1].is_ascii_lowercase()))
}

/// Whether one of `words` starts at `at`, and ends at a boundary.
const fn ends_word(name: &[u8], at: usize, mut words: &[&str]) -> bool {
    while let [word, others @ ..] = words {
        if matches!(match_end(name, at, &[word]), Some(end) if is_boundary(name, end)) {
            return true;
        }
        words = others;
    }
    false
}

const fn has_pair(name: &[u8], at: usize, pair: &Pair) -> bool {
    let mut firsts = pair.firsts;
    while let [first, others @ ..] = firsts {
        if let Some(end) = match_end(name, at, &[first])
            && match_end(name, end, pair.seconds).is_some()
        {
            return true;
        }
        firsts = others;
    }
    false
}

const fn has_secret_at(name: &[u8], at: usize) -> bool {
    match_end(name, at, STEMS).is_some()
        || has_pair(name, at, &PAIRS[0])
        || has_pair(name, at, &PAIRS[1])
        || ends_word(name, at, ENDINGS)
        || (is_boundary(name, at) && ends_word(name, at, WORDS))
        || (match_end(name, at, &["secret"]).is_some()
            && match_end(name, at, &["secretary", "secretari"]).is_none())
        || matches!(match_end(name, at, &["token"]), Some(end) if end == name.len())
}

/// Whether the two letters at `at` start one of the words above. Trying the words only there makes
/// a long name ten times as cheap.
const fn may_start_word(name: &[u8], at: usize) -> bool {
    let mut next = at + 1;
    while next + 1 < name.len() && is_separator(name[next]) {
        next += 1;
    }
    matches!(
        &[name[at].to_ascii_lowercase(), name[next].to_ascii_lowercase()],
        b"ac"
            | b"al"
            | b"ap"
            | b"au"
            | b"co"
            | b"cr"
            | b"ho"
            | b"ma"
            | b"ne"
            | b"ol"
            | b"on"
            | b"ot"
            | b"pa"
            | b"pr"
            | b"pw"
            | b"se"
            | b"to"
            | b"tr"
    )
}

/// Whether a local name has the words of a password, auth info, a token or a private key.
///
/// A word is only tried at a letter, so each run of separators is crossed a bounded number of times.
/// It is `const` so that the tables of bindings from any release get its verdict.
pub const fn looks_secret(name: &str) -> bool {
    let name = name.as_bytes();
    let mut at = 0;
    while at + 1 < name.len() {
        if name[at].is_ascii_alphabetic() && may_start_word(name, at) && has_secret_at(name, at) {
            return true;
        }
        at += 1;
    }
    false
}

/// What is known of names where no declaration applies.
#[derive(Clone, Copy, Default)]
pub struct Names<'a> {
    /// Further secrets, in any namespace. An attribute's name may have an `@` before it.
    pub listed: &'a [&'static str],
    /// Names that are no secrets, as they are written.
    pub public: &'a [String],
}

/// A name in lower case, without its separators and its `@`.
fn letters(name: &str) -> impl DoubleEndedIterator<Item = u8> {
    name.bytes()
        .filter(|byte| !is_separator(*byte) && *byte != b'@')
        .map(|byte| byte.to_ascii_lowercase())
}

fn starts_with(mut name: impl Iterator<Item = u8>, mut start: impl Iterator<Item = u8>) -> bool {
    start.all(|byte| name.next() == Some(byte))
}

impl<'a> Names<'a> {
    /// With these further secrets, and no public names.
    pub fn listing(listed: &'a [&'static str]) -> Self {
        Self { listed, public: &[] }
    }

    /// Whether an element of this name, with or without a prefix, may hold a secret. A name that
    /// only starts or ends with a listed name counts, since a mistyped name often does.
    pub fn hides_element(self, name: &str) -> bool {
        let local_name = local(name);
        let is_near = |secret: &&str| {
            secret.len() > 1
                && !secret.starts_with('@')
                && (starts_with(letters(local_name), letters(secret))
                    || starts_with(letters(local_name).rev(), letters(secret).rev()))
        };
        (self.lists(local_name) || looks_secret(local_name) || self.listed.iter().any(is_near))
            && !self.is_public(name)
    }

    /// Whether an attribute of this name may hold a secret.
    pub fn hides_attribute(self, name: &str) -> bool {
        !name.starts_with("xmlns")
            && (self.lists(name) || looks_secret(local(name)))
            && !self.is_public(name)
    }

    /// Whether `name` is one of the listed names.
    pub fn lists(self, name: &str) -> bool {
        let local_name = local(name);
        self.listed.iter().any(|secret| letters(secret).eq(letters(local_name)))
    }

    fn is_public(self, name: &str) -> bool {
        self.public.iter().any(|public| public == name)
    }
}

#[cfg(test)]
mod tests {
    use super::{ENDINGS, PAIRS, Pair, STEMS, WORDS, looks_secret};

    #[test]
    fn each_word_is_found_in_any_case_and_across_separators() {
        let pairs = PAIRS.iter().flat_map(|Pair { firsts, seconds }| {
            firsts.iter().flat_map(|first| seconds.iter().map(move |last| [*first, last].concat()))
        });
        let words = [STEMS, ENDINGS, WORDS, &["secret", "token"]].concat();
        for word in words.into_iter().map(str::to_owned).chain(pairs) {
            for separator in ["", "_", "-", "."] {
                let name = format!("my-{}{separator}{}", &word[..1], &word[1..]);
                assert!(looks_secret(&name) && looks_secret(&name.to_uppercase()), "{name}");
            }
        }
        assert!(
            !["period", "passage", "secretary", "tokens", "p", "footprint"]
                .into_iter()
                .any(looks_secret)
        );
    }
}
