//! Launch phases (RFC 8334). Every zone is in the phase `open`, and no name has a trademark claim.

use super::call::Call;
use super::refusals::{At, OrFail, Result, against_policy, refuse};
use epp_extensions::launch::{self, CheckForm, Claim, ClaimedName, Kind, Phase, PhaseKind};
use epp_types::xsd::List;
use epp_types::{Response, ResultCode, domain};

/// The response to a check for claims or trademarks. `None` for any other check.
pub(super) fn claims(call: &Call, check: &domain::Check) -> Result<Option<Response>> {
    let Some(extension) = call.extension::<launch::Check>()? else { return Ok(None) };
    if extension.form == CheckForm::Avail {
        extension.phase.iter().try_for_each(require_open).at(&extension, "phase")?;
        return Ok(None);
    }
    let unclaimed = |name| Claim::new(ClaimedName::new(name, false));
    let claims = List::new(check.names.iter().cloned().map(unclaimed)).or_fail()?;
    let mut data = launch::ChkData::new(claims);
    data.phase = extension.phase.filter(|_| extension.form == CheckForm::Claims);
    Ok(Some(Response::from(ResultCode::Success).with_extension(data)))
}

/// What an info that asks for launch data gets.
pub(super) fn info(call: &Call) -> Result<Option<launch::InfData>> {
    let Some(extension) = call.extension::<launch::Info>()? else { return Ok(None) };
    require_open(&extension.phase).at(&extension, "phase")?;
    if extension.application_id.is_some() {
        return refuse(ResultCode::ObjectDoesNotExist, "There are no applications");
    }
    Ok(Some(launch::InfData::new(extension.phase)))
}

pub(super) fn require_registration(call: &Call) -> Result<()> {
    let Some(extension) = call.extension::<launch::Create>()? else { return Ok(()) };
    require_open(&extension.phase).at(&extension, "phase")?;
    let has_claim = extension.proof.is_some() || !extension.notices.is_empty();
    if has_claim || extension.kind == Some(Kind::Application) {
        return against_policy("The phase open has no applications, marks or claims");
    }
    Ok(())
}

/// For an update and a delete. Sections 3.4 and 3.5 have the code.
pub(super) fn require_no_application(call: &Call) -> Result<()> {
    if call.command.extensions.iter().any(|extension| extension.namespace() == launch::NAMESPACE) {
        return refuse(ResultCode::UnimplementedOption, "There are no applications");
    }
    Ok(())
}

fn require_open(phase: &Phase) -> Result<()> {
    if phase.value != PhaseKind::Open || phase.name.is_some() {
        return against_policy("The only launch phase is open");
    }
    Ok(())
}
