//! What constructors and serde take, and how values compare and convert.

use epp_types::xsd::{
    AnyUri, Date, DateTime, Decimal, Duration, List, MixedText, RawElement, Text,
};
use epp_types::{ValueError, domain, epp, eppcom};
use serde_json::json;

fn rule<T: std::fmt::Debug>(result: Result<T, ValueError>) -> &'static str {
    result.unwrap_err().rule().name()
}

#[test]
fn constructors_refuse_what_the_schemas_do() {
    assert_eq!(
        eppcom::ClId::new("ab").unwrap_err().to_string(),
        "invalid ClId: `ab` is too short (2 characters); expected 3 to 16 characters"
    );
    assert_eq!(
        (eppcom::ClId::MIN_LENGTH, eppcom::ClId::MAX_LENGTH, domain::PeriodLength::MAX),
        (3, 16, 99)
    );
    assert_eq!(
        [rule(domain::Period::years(0)), rule(domain::Period::months(100))],
        ["value-range"; 2]
    );
    assert_eq!(rule("onsite".parse::<domain::ContactRole>()), "value-enumeration");
    assert_eq!(
        [rule(Text::new("\0")), rule(MixedText::new("\u{ffff}")), rule(RawElement::new("", "a b"))],
        ["xml-syntax"; 3]
    );
    assert_eq!([rule(AnyUri::new("%")), rule(Date::new(2030, 2, 29))], ["value-syntax"; 2]);
    assert_eq!(rule(domain::Ns::hosts([""; 0])), "missing-element");
}

#[test]
fn a_word_character_is_what_xml_schema_says() {
    let takes = |roid: &str| eppcom::Roid::new(roid).is_ok();
    assert_eq!(
        ["A_1-REP", "é$+-É", "A-R_P", "A.1-REP", "A1-", "A-123456789"].map(takes),
        [true, true, false, false, false, false]
    );
    assert_eq!([80, 81].map(|length| takes(&format!("{}-X", "é".repeat(length)))), [true, false]);
}

#[test]
fn white_space_that_a_reader_would_change_is_refused_unless_asked_for() {
    assert_eq!(
        [" abc", "a  b", "a\tb"].map(|text| rule(eppcom::ClId::new(text))),
        ["value-syntax"; 3]
    );
    assert_eq!(eppcom::ClId::normalized(" a \n b ").unwrap(), "a b");
}

#[test]
fn a_list_cannot_leave_its_bounds() {
    let mut list = List::<u8, 1, 2>::from(1);
    assert_eq!(
        [rule(list.try_remove(0)), rule(list.try_remove(1))],
        ["missing-element", "value-range"]
    );
    list.try_push(2).unwrap();
    assert_eq!(
        (rule(list.try_push(3)), rule(List::<u8, 1, 2>::new(0..3)), &list[..]),
        ("too-many", "too-many", &[1, 2][..])
    );
}

#[test]
fn serde_checks_what_the_constructors_check() {
    fn refuses<T: serde::de::DeserializeOwned>(json: serde_json::Value) -> bool {
        serde_json::from_value::<T>(json).is_err()
    }
    assert!(
        refuses::<eppcom::ClId>(json!("ab"))
            && refuses::<eppcom::Label>(json!("a\u{1}"))
            && refuses::<domain::PeriodLength>(json!(100))
    );
    assert!(
        refuses::<epp::ResultCode>(json!(1999))
            && refuses::<domain::StatusValue>(json!("vendorLock"))
            && refuses::<DateTime>(json!("2030-01-31 09:00:00Z"))
    );
    assert!(
        refuses::<domain::Check>(json!({"name": []}))
            && refuses::<domain::AddRem>(json!({"status": vec![json!({"s": "ok"}); 12]}))
    );
    assert!(
        refuses::<domain::Delete>(json!({"name": "a.example", "extra": 1}))
            && refuses::<domain::Ns>(json!({"hostObj": ["a"], "hostAttr": []}))
    );
    assert!(refuses::<RawElement>(
        json!({"name": "a", "attributes": [{"name": "b", "value": ""}, {"name": "b", "value": ""}]})
    ));
    assert!(
        !refuses::<domain::AddRem>(json!({"status": vec![json!({"s": "ok"}); 11]}))
            && !refuses::<epp::ResultCode>(json!("01000"))
    );
}

#[test]
fn a_date_time_keeps_its_digits_and_offset_and_compares_as_an_instant() -> Result<(), ValueError> {
    let text = "2030-01-01T00:30:00.123456789012+01:00";
    let instant: DateTime = text.parse()?;
    assert_eq!(
        (
            instant.to_string().as_str(),
            instant.year(),
            instant.minute(),
            instant.nanosecond(),
            instant.offset_minutes()
        ),
        (text, 2030, 30, 123_456_789, Some(60))
    );
    assert_eq!(
        (instant.to_utc()?.as_str(), instant.date()),
        ("2029-12-31T23:30:00.123456789Z", Date::new(2030, 1, 1)?)
    );
    assert_eq!("2029-12-31T24:00:00.0Z".parse::<DateTime>()?, "2030-01-01T01:00:00+01:00".parse()?);
    assert!(
        instant < DateTime::utc(2030, 1, 1, 0, 0, 0)? && DateTime::from_unix(i64::MAX, 0).is_err()
    );
    Ok(())
}

#[test]
fn dates_convert_to_and_from_jiff_and_chrono() -> Result<(), ValueError> {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..2000 {
        let theirs = jiff::Timestamp::from_nanosecond(
            rng.i128(-62_000_000_000..250_000_000_000) * 1_000_000_000 + 5,
        )
        .unwrap();
        let ours = DateTime::try_from(theirs)?;
        assert_eq!(
            (ours.to_string(), jiff::Timestamp::try_from(&ours)?),
            (theirs.to_string(), theirs)
        );
        assert_eq!(DateTime::try_from(chrono::DateTime::<chrono::Utc>::try_from(&ours)?)?, ours);
        assert_eq!(
            Date::try_from(jiff::civil::Date::try_from(&ours.date())?)?,
            Date::try_from(chrono::NaiveDate::try_from(&ours.date())?)?
        );
    }
    Ok(())
}

#[test]
fn decimals_and_durations_keep_their_digits_and_compare_by_value() -> Result<(), ValueError> {
    let price: Decimal = "-012.50".parse()?;
    assert_eq!(
        (price.as_str(), price.to_scaled(2), price.to_scaled(0)),
        ("-012.50", Some(-1250), None)
    );
    assert!(
        price == Decimal::from_scaled(-125, 1)
            && price < "-12.499".parse()?
            && Decimal::from_scaled(5, 3).as_str() == "0.005"
    );
    let term: Duration = "P1Y6MT36H".parse()?;
    assert_eq!(
        (term.months(), term.days_and_time().as_secs(), &term),
        (18, 36 * 3600, &"P18M1DT12H".parse()?)
    );
    Ok(())
}

#[test]
fn a_domain_name_is_valid_and_compares_without_case() {
    use epp_types::DomainName;
    let names: std::collections::HashSet<DomainName> =
        ["a.example", "A.EXAMPLE"].map(|name| name.parse().unwrap()).into();
    assert_eq!(names.len(), 1);
    assert!(
        ["", "a..b", "bücher.example", "a.example."]
            .iter()
            .all(|name| name.parse::<DomainName>().is_err())
    );
    assert!(serde_json::from_str::<DomainName>("\"-a\"").is_err());
    let name = DomainName::from_unicode("Bücher.example").unwrap();
    assert_eq!(
        (name.as_str(), name.to_unicode().as_str()),
        ("xn--bcher-kva.example", "bücher.example")
    );
}

#[test]
fn a_leap_second_is_called_one() {
    let leap = chrono::DateTime::from_timestamp(1_483_228_799, 1_500_000_000).unwrap();
    assert!(
        epp_types::xsd::DateTime::try_from(leap).unwrap_err().to_string().contains("leap second")
    );
}

#[test]
fn a_vec_becomes_a_list_if_its_length_fits() {
    type Pair = epp_types::xsd::List<u8, 1, 2>;
    assert_eq!(
        [0, 1, 2, 3].map(|length| Pair::try_from(vec![0; length]).is_ok()),
        [false, true, true, false]
    );
}

#[test]
fn a_u_label_has_no_hyphen_where_the_standard_forbids_one() {
    use epp_types::DomainName;
    for wrong in ["-ü.example", "ü-.example", "ab--ü.example", "xn----eha.example"] {
        assert!(DomainName::from_unicode(wrong).is_err(), "{wrong}");
    }
    assert_eq!(DomainName::from_unicode("ab--c.a-ü.x™").unwrap(), "ab--c.xn--a--yka.xtm");
}

#[test]
fn an_update_does_not_mix_the_two_forms_of_name_servers() {
    let now = domain::InfData::new(
        "a.example".parse().unwrap(),
        "D1-EX".parse().unwrap(),
        "shop".parse().unwrap(),
    )
    .with_ns(domain::Ns::hosts(["ns.b.example"]).unwrap());
    let wanted =
        domain::Ns::HostAttr([domain::HostAttr::new("ns.c.example".parse().unwrap())].into());
    assert_eq!(now.update_to(Some(&wanted), &[], &[]).unwrap_err().rule().name(), "mixed-forms");
}

#[test]
fn an_error_gives_its_lower_level_cause_as_its_source() {
    use std::error::Error;

    let huge: epp_types::xsd::Integer = "99999999999999999999".parse().unwrap();
    let error = i64::try_from(&huge).unwrap_err();
    assert!(error.source().unwrap().is::<std::num::ParseIntError>());
    assert_eq!(error, error.clone());
    assert!("x".parse::<epp_types::xsd::Integer>().unwrap_err().source().is_none());

    let not_utf8 = epp_types::Message::from_xml(b"<epp>\xff</epp>").unwrap_err();
    assert!(not_utf8.source().unwrap().is::<std::str::Utf8Error>());
    assert!(epp_types::Message::from_xml("<!-- open").unwrap_err().source().is_some());
    assert!(epp_types::Message::from_xml("<epp/>").unwrap_err().source().is_none());
}

#[test]
fn an_error_with_a_source_can_still_cross_threads_and_panics() {
    use std::panic::{RefUnwindSafe, UnwindSafe};

    fn has_auto_traits<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
    has_auto_traits::<epp_types::Error>();
    has_auto_traits::<epp_types::ValueError>();
    #[cfg(feature = "profile-file")]
    has_auto_traits::<epp_types::ProfileError>();
}
