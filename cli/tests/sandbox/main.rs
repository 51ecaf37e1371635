//! `epp sandbox`, as clients and their CI use it.

mod harness;

mod clients;
mod control;
mod limits;
mod report;
mod tls;
#[cfg(unix)]
mod wrapped;

#[expect(dead_code, reason = "only xmllint is needed here")]
#[path = "../../../tests/common/shared.rs"]
mod shared;
