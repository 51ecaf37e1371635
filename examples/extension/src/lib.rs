//! Bindings for the voucher extension.

epp_types::include_bindings!();

#[cfg(test)]
mod tests {
    use super::voucher;
    use epp_types::{Command, Message, Payload, ResultCode, Validator, Writer, domain, epp};

    type Outcome = Result<(), Box<dyn std::error::Error>>;

    /// What a server does with a request: it knows the extension, so that is checked too.
    fn receive(request: &str) -> Result<epp::Command, Box<dyn std::error::Error>> {
        match Validator::new().with_schemas(super::SCHEMAS).read(request)? {
            Message::Command(command) => Ok(command),
            _ => Err("this is no command".into()),
        }
    }

    #[test]
    fn an_extension_goes_into_a_command_and_comes_out_of_its_response() -> Outcome {
        let create = domain::Create::new(
            "bakery.example".parse()?,
            domain::AuthInfo::password("rye&wheat-42")?,
        );
        let command = Command::new(create).extend(voucher::Redeem::new("GIFT-2030".parse()?));

        let received = receive(&command.to_xml()?)?;
        assert_eq!(
            received.find_extension::<voucher::Redeem>()?.ok_or("no voucher")?.code,
            "GIFT-2030"
        );
        let created =
            domain::CreData::new("bakery.example".parse()?, "2030-01-31T09:00:00Z".parse()?);
        let response = received
            .respond(ResultCode::Success, "reg-1".parse()?)
            .with_data(created)
            .with_extension(voucher::Charged("12.50".parse()?));

        let (_created, charged) = command.read_response(response.to_xml()?)?.data;
        assert_eq!(charged.ok_or("no charge")?.0.get().to_scaled(2), Some(1250));
        Ok(())
    }

    #[test]
    fn an_object_command_pairs_with_its_response() -> Outcome {
        let command = Command::new(voucher::Info::new("GIFT-2030".parse()?));

        let received = receive(&command.to_xml()?)?;
        let epp::Action::Info(object) = &received.action else {
            return Err("this is no info".into());
        };
        assert!(object.get::<voucher::Info>()?.is_some());
        let data = voucher::InfData::new("37.50".parse()?).with_domain("bakery.example".parse()?);
        let response =
            received.respond(ResultCode::Success, "reg-2".parse()?).with_data(data.clone());

        assert_eq!(command.read_response(response.to_xml()?)?.data, data);
        Ok(())
    }

    #[test]
    fn the_code_stays_out_of_logs() -> Outcome {
        let info = voucher::Info::new("GIFT-2030".parse()?);
        let command = Command::new(info.clone());
        let on_the_wire = Validator::new().with_schemas(super::SCHEMAS).redact(command.to_xml()?);
        for shown in [
            format!("{info:?}"),
            format!("{command:?}"),
            Writer::new().write_redacted(&command.to_message()),
            on_the_wire,
        ] {
            assert!(!shown.contains("GIFT"), "{shown}");
        }
        Ok(())
    }
}
