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
    let one = example("domain-check-response");
    let (before, rest) = one.split_at(one.find("        <domain:cd>").expect("it has an answer"));
    let (answer, after) =
        rest.split_at(rest.find("      </domain:chkData>").expect("its data ends"));
    let taken = answer.replace("\"1\"", "\"0\"").replace(
        "</domain:name>\n",
        "</domain:name>\n          <domain:reason>In use</domain:reason>\n",
    );
    let answers: String = (0..count)
        .map(|n| if n % 3 == 2 { &taken } else { answer }.replace("bakery", &format!("bakery-{n}")))
        .collect();
    format!("{before}{answers}{after}")
}

/// A check response for four names, with the prices of four commands for each.
pub fn priced_response() -> String {
    let price = |(name, command): (usize, &str)| {
        format!(
            r#"
        <fee:cd>
          <fee:objID>bakery-{name}.example</fee:objID>
          <fee:class>standard</fee:class>
          <fee:command name="{command}">
            <fee:period unit="y">1</fee:period>
            <fee:fee description="{command}">1{name}.50</fee:fee>
          </fee:command>
        </fee:cd>"#
        )
    };
    let all = (0..4)
        .flat_map(|name| ["create", "renew", "transfer", "update"].map(|command| (name, command)));
    let extension = format!(
        "</resData>\n    <extension>\n      <fee:chkData xmlns:fee=\"{}\">\n        <fee:currency>EUR</fee:currency>{}\n      </fee:chkData>\n    </extension>",
        epp_extensions::fee::NAMESPACE,
        all.map(price).collect::<String>()
    );
    check_response(4).replace("</resData>", &extension)
}

/// Writes a schema that imports the core into `folder`, for libxml2.
pub fn core_schema(folder: &Path) -> PathBuf {
    schema(folder, "")
}

/// The same with prices and grace periods.
pub fn extended_schema(folder: &Path) -> PathBuf {
    let import = |(namespace, file): (&str, &str)| {
        format!(
            r#"<import namespace="{namespace}" schemaLocation="{}"/>"#,
            root().join(file).display()
        )
    };
    let more = [
        (epp_extensions::fee::NAMESPACE, "extensions/xsd/fee-1.0.xsd"),
        (epp_types::rgp::NAMESPACE, "xsd/rgp-1.0.xsd"),
    ];
    schema(folder, &more.map(import).concat())
}

fn schema(folder: &Path, more: &str) -> PathBuf {
    let import = |name: &str| {
        format!(
            r#"<import namespace="urn:ietf:params:xml:ns:{name}-1.0" schemaLocation="{}/xsd/{name}-1.0.xsd"/>"#,
            root().display()
        )
    };
    let imports = ["eppcom", "epp", "host", "domain"].map(import).concat();
    std::fs::write(
        folder.join("core.xsd"),
        format!(r#"<schema xmlns="http://www.w3.org/2001/XMLSchema">{imports}{more}</schema>"#),
    )
    .expect("the folder is writable");
    folder.join("core.xsd")
}

/// The median seconds of each job. They take turns, so that the machine's moods hit all alike.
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
