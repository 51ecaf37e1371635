//! Whether a name is that of a secret. Letter case and separators do not count.

/// These make a name secret wherever they stand in it.
const STEMS: &[&str] =
    &["passw", "passphrase", "passcode", "passkey", "newpass", "oldpass", "credential"];
/// Any of the first, then any of the second: `authInfo`, `authorization_key`, `apiKey`.
const PAIRS: &[(&[&str], &[&str])] = &[
    (
        &["auth", "authorization", "authorisation", "authentication"],
        &["info", "code", "key", "token"],
    ),
    (&["access", "allocation", "api", "private", "transfer"], &["code", "key", "token"]),
];

/// These do so only in some places, which [`looks_secret`] knows.
const WORDS: &[&str] = &["secret", "pw", "pass", "token"];

/// For the first byte of any of these words, a bit for each that can come second. Bytes are told
/// apart by their low five bits, which letter case does not change.
const OPENINGS: [u32; 32] = {
    const fn add(openings: &mut [u32; 32], mut words: &[&str]) {
        while let [word, rest @ ..] = words {
            let (first, second) = (word.as_bytes()[0], word.as_bytes()[1]);
            openings[first as usize % 32] |= bit(second) | bit(b'_') | bit(b'-') | bit(b'.');
            words = rest;
        }
    }
    let (mut openings, mut pairs) = ([0; 32], PAIRS);
    add(&mut openings, STEMS);
    add(&mut openings, WORDS);
    while let [(firsts, _), rest @ ..] = pairs {
        add(&mut openings, firsts);
        pairs = rest;
    }
    openings
};

const fn bit(byte: u8) -> u32 {
    1 << (byte % 32)
}

/// Where `word` ends, if `name` has it at `at`.
const fn after(name: &[u8], mut at: usize, word: &str) -> Option<usize> {
    let (word, mut index) = (word.as_bytes(), 0);
    while index < word.len() {
        if at == name.len() {
            return None;
        } else if name[at].to_ascii_lowercase() == word[index] {
            index += 1;
        } else if !matches!(name[at], b'_' | b'-' | b'.') {
            return None;
        }
        at += 1;
    }
    Some(at)
}

const fn has_any(name: &[u8], at: usize, mut words: &[&str]) -> bool {
    while let [word, rest @ ..] = words {
        if after(name, at, word).is_some() {
            return true;
        }
        words = rest;
    }
    false
}

const fn has_pair(name: &[u8], at: usize) -> bool {
    let mut pairs = PAIRS;
    while let [(firsts, seconds), rest @ ..] = pairs {
        let mut firsts = *firsts;
        while let [first, others @ ..] = firsts {
            if first.as_bytes()[0] == name[at].to_ascii_lowercase()
                && matches!(after(name, at, first), Some(end) if has_any(name, end, seconds))
            {
                return true;
            }
            firsts = others;
        }
        pairs = rest;
    }
    false
}

/// Whether one word ends, or another starts, at `at`.
const fn is_boundary(name: &[u8], at: usize) -> bool {
    at == 0
        || at == name.len()
        || !name[at - 1].is_ascii_alphabetic()
        || !name[at].is_ascii_alphabetic()
        || (name[at].is_ascii_uppercase()
            && (name[at - 1].is_ascii_lowercase()
                || (at + 1 < name.len() && name[at + 1].is_ascii_lowercase())))
}

const fn ends_word(name: &[u8], at: usize, word: &str) -> bool {
    matches!(after(name, at, word), Some(end) if is_boundary(name, end))
}

/// Whether a local name has the words of a password, auth info, a token or a private key.
///
/// It is `const` so that the tables of bindings from any release get its verdict.
pub const fn looks_secret(name: &str) -> bool {
    let (name, mut at) = (name.as_bytes(), 0);
    while at + 1 < name.len() {
        let is_secret = match name[at].to_ascii_lowercase() {
            _ if OPENINGS[name[at] as usize % 32] & bit(name[at + 1]) == 0 => false,
            b's' => {
                after(name, at, "secret").is_some()
                    && !has_any(name, at, &["secretary", "secretari"])
            }
            b'p' if ends_word(name, at, "pw") || ends_word(name, at, "pwd") => true,
            b'p' if is_boundary(name, at) && ends_word(name, at, "pass") => true,
            b't' if matches!(after(name, at, "token"), Some(end) if end == name.len()) => true,
            _ => has_any(name, at, STEMS) || has_pair(name, at),
        };
        if is_secret {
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

fn local(name: &str) -> &str {
    &name[name.bytes().rposition(|byte| byte == b':').map_or(0, |colon| colon + 1)..]
}

fn letters(name: &str) -> impl DoubleEndedIterator<Item = u8> {
    name.bytes()
        .filter(|byte| !matches!(byte, b'_' | b'-' | b'.' | b'@'))
        .map(|byte| byte.to_ascii_lowercase())
}

fn starts_with(mut name: impl Iterator<Item = u8>, mut start: impl Iterator<Item = u8>) -> bool {
    start.all(|byte| name.next() == Some(byte))
}

impl Names<'_> {
    /// Whether an element of this name, with or without a prefix, may hold a secret. A name that
    /// only starts or ends with a listed one counts, since that is what a slip looks like.
    pub fn hides_element(self, name: &str) -> bool {
        let own = local(name);
        let is_near = |secret: &&str| {
            secret.len() > 1
                && !secret.starts_with('@')
                && (starts_with(letters(own), letters(secret))
                    || starts_with(letters(own).rev(), letters(secret).rev()))
        };
        (self.lists(own) || looks_secret(own) || self.listed.iter().any(is_near))
            && !self.is_public(name)
    }

    /// Whether an attribute of this name may hold a secret.
    pub fn hides_attribute(self, name: &str) -> bool {
        !name.starts_with("xmlns")
            && (self.lists(name) || looks_secret(local(name)))
            && !self.is_public(name)
    }

    /// Whether it is one of the listed names.
    pub fn lists(self, name: &str) -> bool {
        let own = local(name);
        self.listed.iter().any(|secret| letters(secret).eq(letters(own)))
    }

    fn is_public(self, name: &str) -> bool {
        self.public.iter().any(|public| public == name)
    }
}

#[cfg(test)]
mod tests {
    use super::{PAIRS, STEMS, WORDS, looks_secret};

    #[test]
    fn each_word_is_found_in_any_case_and_across_separators() {
        let pairs = PAIRS.iter().flat_map(|(firsts, seconds)| {
            firsts.iter().flat_map(|first| seconds.iter().map(move |last| [*first, last].concat()))
        });
        for word in STEMS.iter().chain(WORDS).map(ToString::to_string).chain(pairs) {
            for separator in ["", "_", "-", "."] {
                let name = format!("my-{}{separator}{}", &word[..1], &word[1..]);
                assert!(looks_secret(&name) && looks_secret(&name.to_uppercase()), "{name}");
            }
        }
        assert!(!["period", "passage", "secretary", "tokens", "p"].into_iter().any(looks_secret));
    }
}
