//! What the benchmarks share: the messages, the peers and the instruments.

pub mod instant;
pub mod instructions;
pub mod libxml;
pub mod memory;
pub mod shapes;

/// The core under other namespaces.
pub mod dialect {
    epp_types::include_bindings!();
}

use std::path::{Path, PathBuf};
use std::time::Instant;

/// The checkout.
pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

/// One of the example messages.
pub fn example(name: &str) -> String {
    std::fs::read_to_string(root().join(format!("examples/messages/{name}.xml")))
        .expect("the example exists")
}

/// The example check response, with `count` answers. Every third name is taken.
pub fn check_response(count: usize) -> String {
    let template = example("domain-check-response");
    let answer_start = template.find("        <domain:cd>").expect("it has an answer");
    let answer_end = template.find("      </domain:chkData>").expect("its data ends");
    let available = &template[answer_start..answer_end];
    let taken = available.replace("\"1\"", "\"0\"").replace(
        "</domain:name>\n",
        "</domain:name>\n          <domain:reason>In use</domain:reason>\n",
    );
    let answer = |number: usize| {
        let answer = if number % 3 == 2 { &taken } else { available };
        answer.replace("bakery", &format!("bakery-{number}"))
    };
    let answers: String = (0..count).map(answer).collect();
    [&template[..answer_start], &answers, &template[answer_end..]].concat()
}

/// A check response for four names, with the prices of four commands for each.
pub fn priced_response() -> String {
    let price = |number: usize, command: &str| {
        format!(
            r#"
        <fee:cd>
          <fee:objID>bakery-{number}.example</fee:objID>
          <fee:class>standard</fee:class>
          <fee:command name="{command}">
            <fee:period unit="y">1</fee:period>
            <fee:fee description="{command}">1{number}.50</fee:fee>
          </fee:command>
        </fee:cd>"#
        )
    };
    let commands = ["create", "renew", "transfer", "update"];
    let prices: String =
        (0..4).flat_map(|number| commands.map(|command| price(number, command))).collect();
    let extension = format!(
        "</resData>\n    <extension>\n      <fee:chkData xmlns:fee=\"{}\">\n        <fee:currency>EUR</fee:currency>{prices}\n      </fee:chkData>\n    </extension>",
        epp_extensions::fee::NAMESPACE,
    );
    check_response(4).replace("</resData>", &extension)
}

/// Writes a schema that imports the core into `folder`, for libxml2.
pub fn core_schema(folder: &Path) -> PathBuf {
    schema(folder, "")
}

/// As [`core_schema`], with prices and grace periods.
pub fn extended_schema(folder: &Path) -> PathBuf {
    let import = |namespace: &str, file: &str| {
        format!(
            r#"<import namespace="{namespace}" schemaLocation="{}"/>"#,
            root().join(file).display()
        )
    };
    let fee = import(epp_extensions::fee::NAMESPACE, "extensions/xsd/fee-1.0.xsd");
    let rgp = import(epp_types::rgp::NAMESPACE, "xsd/rgp-1.0.xsd");
    schema(folder, &(fee + &rgp))
}

fn schema(folder: &Path, more_imports: &str) -> PathBuf {
    let import = |name: &str| {
        format!(
            r#"<import namespace="urn:ietf:params:xml:ns:{name}-1.0" schemaLocation="{}/xsd/{name}-1.0.xsd"/>"#,
            root().display()
        )
    };
    let imports = ["eppcom", "epp", "host", "domain"].map(import).concat();
    std::fs::write(
        folder.join("core.xsd"),
        format!(
            r#"<schema xmlns="http://www.w3.org/2001/XMLSchema">{imports}{more_imports}</schema>"#
        ),
    )
    .expect("the folder is writable");
    folder.join("core.xsd")
}

/// The median seconds of each job. The jobs take turns, so that a drift in the machine's speed
/// affects all alike.
pub fn race<const N: usize>(rounds: usize, mut jobs: [&mut dyn FnMut(); N]) -> [f64; N] {
    let mut times = [const { Vec::new() }; N];
    for _ in 0..rounds {
        for (job, times) in jobs.iter_mut().zip(&mut times) {
            let start = Instant::now();
            job();
            times.push(start.elapsed().as_secs_f64());
        }
    }
    times.map(|mut times| {
        times.sort_by(f64::total_cmp);
        times[times.len() / 2]
    })
}
