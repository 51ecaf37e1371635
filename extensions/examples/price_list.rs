//! Prints the prices in check responses of any version, as tab-separated values.
//!
//! Run it with `cargo run -p epp-extensions --example price_list -- FILE...`.

use epp_extensions::prices::{Price, Prices};
use epp_types::Lenient;
use std::{error::Error, fmt::Display, path::Path, process::ExitCode};

fn shown(part: Option<impl Display>) -> String {
    part.map(|part| part.to_string()).unwrap_or_default()
}

/// The amount without zeros at either end.
fn plain(price: &Price) -> String {
    let amount = [price.amount()].iter().sum::<epp_types::xsd::Decimal>().to_string();
    if amount.contains('.') {
        amount.trim_end_matches('0').trim_end_matches('.').into()
    } else {
        amount
    }
}

/// The prices in one file.
pub struct Listing {
    /// One line for each price.
    pub rows: Vec<String>,
    /// Whether all prices could be read.
    pub is_whole: bool,
}

/// Lists the prices in a file.
///
/// # Errors
///
/// If the file cannot be read, or holds no response.
pub fn list(path: &Path) -> Result<Listing, Box<dyn Error>> {
    let message = Lenient::from_xml(std::fs::read(path)?)?;
    let prices = Prices::of(message.response().ok_or("it is no response that can be read")?);
    let row = |price: &Price| {
        let terms = &price.question;
        let cells = [
            shown(path.file_name().map(|name| name.display())),
            terms.name.to_string(),
            terms.custom_name.as_ref().map_or(terms.action.to_string(), ToString::to_string),
            shown(terms.phase.as_ref())
                + &shown(terms.subphase.as_ref().map(|part| format!("/{part}"))),
            shown(terms.period.as_ref().map(|period| format!("{}{}", period.value, period.unit))),
            plain(price),
            shown(terms.currency.as_ref()),
            shown(price.class.as_ref()),
        ];
        cells.join("\t")
    };
    let named = prices.iter().filter(|price| price.amounts().next().is_some());
    Ok(Listing { rows: named.map(row).collect(), is_whole: prices.is_whole() })
}

fn main() -> ExitCode {
    println!("file\tname\taction\tphase\tperiod\tamount\tcurrency\tclass");
    let mut status = ExitCode::SUCCESS;
    for path in std::env::args_os().skip(1) {
        let fault = list(path.as_ref()).and_then(|Listing { rows, is_whole }| {
            rows.iter().for_each(|row| println!("{row}"));
            if is_whole { Ok(()) } else { Err("some prices cannot be read".into()) }
        });
        if let Err(error) = fault {
            eprintln!("{}: {error}", path.display());
            status = ExitCode::FAILURE;
        }
    }
    status
}
