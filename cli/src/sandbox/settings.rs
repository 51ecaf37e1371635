//! The settings of a run: those of the file, with the command line's on top.

use super::Trouble;
use crate::arguments::Sandbox as Arguments;
use epp_sandbox::{Settings, SettingsError};
use std::path::Path;

pub fn load(arguments: &Arguments) -> Result<Settings, Trouble> {
    let mut settings = Settings::default();
    if let Some(path) = &arguments.settings {
        let text = read_text(path).map_err(|cause| format!("{}: {cause}", path.display()))?;
        settings = text.parse().map_err(|error| explain(arguments, &error))?;

        let folder = path.parent().unwrap_or(Path::new(""));
        let tls = &mut settings.tls;
        for file in [&mut tls.certificate, &mut tls.key, &mut tls.client_ca].into_iter().flatten() {
            *file = folder.join(&file);
        }
    }
    settings.seed = arguments.seed.or(settings.seed);
    settings.profile = arguments.rules.apply_to(settings.profile);
    Ok(settings)
}

/// It takes UTF-16 too, which Windows PowerShell writes.
fn read_text(path: &Path) -> Result<String, String> {
    let bytes = std::fs::read(path).map_err(|error| error.to_string())?;
    let text = epp_runtime::xml::decode(&bytes, bytes.len()).map_err(|error| {
        let fault = error.first();
        format!("line {}: {}", fault.line(), fault.message())
    })?;
    Ok(text.into_owned())
}

/// Puts the name of the file before the error's line.
pub fn explain(arguments: &Arguments, error: &SettingsError) -> String {
    match &arguments.settings {
        Some(path) => format!("{}: {error}", path.display()),
        None => error.to_string(),
    }
}
