//! Whether a name in a response is one that the command has, however the server spells it.
//!
//! | The server may | For |
//! |---|---|
//! | change the case | any name or ID |
//! | add or drop a final dot; give an A-label for a U-label, or the reverse | a domain or a host |
//! | add its zone to a name of one label | a domain |

/// What the objects of a standard mapping are called by.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Naming {
    Domain,
    Host,
    Contact,
}

impl Naming {
    pub fn of(mapping: &str) -> Option<Self> {
        match mapping {
            "domain" => Some(Self::Domain),
            "host" => Some(Self::Host),
            "contact" => Some(Self::Contact),
            _ => None,
        }
    }

    /// The element that holds an object's name.
    pub fn element(self) -> &'static str {
        if self == Self::Contact { "id" } else { "name" }
    }

    /// What all the spellings of a name have in common.
    pub fn key(self, name: &str) -> String {
        // Letter by letter, as IDNA does: `str::to_lowercase` would make a last sigma a final one.
        let lower: String = name.trim().chars().flat_map(char::to_lowercase).collect();
        if self == Self::Contact {
            return lower;
        }
        lower.trim_end_matches('.').split('.').map(a_label).collect::<Vec<_>>().join(".")
    }

    /// Given the key of a name in a response, the keys that the command may have asked for.
    ///
    /// Only a lone label gets a zone, since `shop.co` and `shop.co.uk` are two domains.
    pub fn questions(self, key: &str) -> impl Iterator<Item = &str> {
        let zoned = key.split_once('.').filter(|_| self == Self::Domain);
        std::iter::once(key).chain(zoned.map(|(label, _zone)| label))
    }
}

/// Whether two names are spellings of one domain. Neither may lack its zone.
pub fn is_same_domain(name: &str, other: &str) -> bool {
    if name.is_ascii() && other.is_ascii() {
        return name.trim_end_matches('.').eq_ignore_ascii_case(other.trim_end_matches('.'));
    }
    domain_key(name) == domain_key(other)
}

/// A key for a map. Two names have the same key if [`is_same_domain`] holds for them.
pub fn domain_key(name: &str) -> String {
    Naming::Domain.key(name)
}

const LONGEST_LABEL: usize = 63;

// The parameters of RFC 3492, section 5.
const DIGITS: &[u8] = b"abcdefghijklmnopqrstuvwxyz0123456789";
const BASE: usize = DIGITS.len();
const LEAST_THRESHOLD: usize = 1;
const GREATEST_THRESHOLD: usize = 26;
const SKEW: usize = 38;
const FIRST_DAMPING: usize = 700;
const FIRST_BIAS: usize = 72;
const FIRST_CODE: usize = 128;

/// The label in Punycode (RFC 3492 6.3), unless it is ASCII or too long to be a label.
///
/// The crate `idna` is optional, and which replies match must not depend on a feature.
fn a_label(label: &str) -> String {
    let codes: Vec<usize> = label.chars().map(|letter| letter as usize).collect();
    if label.is_ascii() || codes.len() > LONGEST_LABEL {
        return label.to_owned();
    }
    let plain: String = label.chars().filter(char::is_ascii).collect();
    let mut encoded = format!("xn--{plain}{}", if plain.is_empty() { "" } else { "-" });
    let mut placed = plain.len();
    let mut floor = FIRST_CODE;
    let mut bias = FIRST_BIAS;
    let mut delta = 0;
    while let Some(next) = codes.iter().copied().filter(|code| *code >= floor).min() {
        delta += (next - floor) * (placed + 1);
        for code in &codes {
            if *code < next {
                delta += 1;
            } else if *code == next {
                push_number(&mut encoded, delta, bias);
                let damping = if placed == plain.len() { FIRST_DAMPING } else { 2 };
                placed += 1;
                bias = adapted_bias(delta / damping, placed);
                delta = 0;
            }
        }
        delta += 1;
        floor = next + 1;
    }
    encoded
}

fn push_number(encoded: &mut String, mut number: usize, bias: usize) {
    for position in (BASE..).step_by(BASE) {
        let threshold = position.saturating_sub(bias).clamp(LEAST_THRESHOLD, GREATEST_THRESHOLD);
        if number < threshold {
            break;
        }
        encoded.push(DIGITS[threshold + (number - threshold) % (BASE - threshold)].into());
        number = (number - threshold) / (BASE - threshold);
    }
    encoded.push(DIGITS[number].into());
}

fn adapted_bias(damped_delta: usize, placed: usize) -> usize {
    let mut delta = damped_delta + damped_delta / placed;
    let mut bias = 0;
    while delta > (BASE - LEAST_THRESHOLD) * GREATEST_THRESHOLD / 2 {
        delta /= BASE - LEAST_THRESHOLD;
        bias += BASE;
    }
    bias + BASE * delta / (delta + SKEW)
}
