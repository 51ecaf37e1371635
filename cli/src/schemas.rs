//! `epp generate` and `epp diff`

use crate::arguments::{Diff, Generate};
use crate::output::Output;
use crate::{Outcome, Status, format::counted};
use epp_codegen::Generator;
use epp_runtime::report::printable;
use std::path::PathBuf;

pub fn generator(schemas: &[PathBuf], bindings: &[PathBuf]) -> Generator {
    bindings
        .iter()
        .fold(schemas.iter().fold(Generator::new(), Generator::schema), Generator::bindings)
}

pub fn generate(arguments: &Generate, output: &mut Output) -> Outcome {
    let bindings = generator(&arguments.schemas, &arguments.bindings).generate()?;
    let (stale, folder) = (bindings.stale_files(&arguments.out), arguments.out.to_string_lossy());
    if stale.is_empty() {
        output.write(&format!("{} is up to date\n", printable(&folder)));
    } else if arguments.check {
        stale.iter().for_each(|path| {
            output.write(&format!("stale: {}\n", printable(&path.to_string_lossy())))
        });
        output.write("run the same command without --check to refresh them\n");
        return Ok(Status::Found);
    } else {
        bindings.write_to(&arguments.out)?;
        output.write(&format!(
            "updated {} in {}\n",
            counted(stale.len(), "file"),
            printable(&folder)
        ));
    }
    Ok(Status::Fine)
}

pub fn diff(arguments: &Diff, output: &mut Output) -> Outcome {
    let changes = epp_codegen::diff(&arguments.old, &arguments.new)?;
    changes.iter().for_each(|change| output.write(&format!("{change}\n")));
    let breaking = changes.iter().filter(|change| change.is_breaking()).count();
    output.write(&match (changes.len(), breaking) {
        (0, _) => "no changes\n".to_owned(),
        (all, 0) => format!("{}, all compatible\n", counted(all, "change")),
        (all, breaking) => format!("{}, {breaking} breaking\n", counted(all, "change")),
    });
    Ok(if breaking > 0 { Status::Found } else { Status::Fine })
}
