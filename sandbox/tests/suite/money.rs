//! Prices, agreements, receipts and the balance.

use crate::harness::*;
use crate::shared;
use epp_extensions::prices::{Action, Prices, Question, Receipt, Version};
use epp_types::{Command, domain};

const PREMIUM: &str = "[[premium]]\nname = 'gold-*.example'\ncreate = 250.50";

fn create_for(shop: &mut Registrar, name: &str, fee: &str) -> Answer {
    let fields = format!("{}{}", years(2), auth_info("d", PASSWORD));
    shop.on("d", "create", name, &fields, &format!("<fee:create>{fee}</fee:create>"))
}

/// Asks a premium price in one version, agrees to it, and gives all that the registry has sent.
fn buy(version: Version) -> Vec<String> {
    let sandbox = sandbox(PREMIUM);
    let mut shop = Registrar::with_extensions(&sandbox, "shop", |uri| uri == version.namespace());
    let name = "gold-loaf.example";
    let question = Question::new(name.parse().unwrap(), Action::Create);
    let check = version.ask(std::slice::from_ref(&question)).unwrap().remove(0);
    let checked = shop.send_message(&check.to_xml().unwrap()).has_code(1000);
    assert_eq!(checked.all("name@avail"), ["1"], "{version:?}");
    let answer = Prices::of(&checked.response).get(&question);
    let price = answer.price().unwrap_or_else(|| panic!("{version:?}: {answer:?}"));
    assert_eq!(price.amount().as_str(), "250.50", "{version:?}");
    assert_eq!(price.is_premium, Some(true), "{version:?}");

    shop.create_domain(name, "").has_code(2003);
    let create = domain::Create::new(name.parse().unwrap(), domain::AuthInfo::unset());
    let agreed = price.agree(Command::new(create)).unwrap();
    let created = shop.send_message(&agreed.to_xml().unwrap()).has_code(1000);
    if version != Version::Charge1_0 {
        let receipt = Receipt::of(&created.response).unwrap().unwrap();
        assert_eq!(receipt.charged.as_str(), "250.50", "{version:?}");
    }
    assert_eq!(balance(&sandbox, "shop"), "-250.50");

    let mut rival = Registrar::with_extensions(&sandbox, "rival", |uri| uri == version.namespace());
    shop.create_domain("bakery.example", "").has_code(1000);
    shop.renew("bakery.example", "2031-01-31", 1).has_code(1000);
    rival.domain("transfer request", "bakery.example", &auth_info("d", PASSWORD)).has_code(1001);
    shop.domain("transfer reject", "bakery.example", "").has_code(1000);
    rival.take_notice();
    shop.domain("info", name, "").has_code(1000);
    shop.domain("delete", name, "").has_code(1000);
    [shop.received, rival.received].concat()
}

#[test]
fn a_premium_name_is_quoted_agreed_and_charged_in_each_version() {
    assert_eq!(Version::ALL.len(), 12);
    for version in Version::ALL {
        assert!(!buy(*version).is_empty());
    }
}

#[test]
#[ignore = "needs ../shared and xmllint"]
fn xmllint_accepts_the_responses_in_each_version() {
    let responses = Version::ALL.iter().flat_map(|version| buy(*version));
    // No schema of 0.21 is published, and that of 0.23 declares the same.
    let responses: Vec<_> = responses.map(|xml| xml.replace("fee-0.21", "fee-0.23")).collect();
    let schemas =
        ["schemas/published", "prices/schemas"].map(|at| shared::imports(&shared::path(at)));
    shared::assert_xmllint_accepts_under(&schemas.concat(), &responses);
}

#[test]
fn an_agreement_must_reach_the_price_in_the_registrys_currency() {
    let sandbox = sandbox(PREMIUM);
    let mut shop = Registrar::new(&sandbox, "shop");
    shop.domain("check", "gold-loaf.example", "").has("name@avail", "0");
    create_for(&mut shop, "gold-loaf.example", "<fee:fee>500.99</fee:fee>").has_code(2004);
    let in_euros = "<fee:currency>EUR</fee:currency><fee:fee>501</fee:fee>";
    create_for(&mut shop, "gold-loaf.example", in_euros).has_code(2004);
    create_for(&mut shop, "bakery.example", "<fee:fee>9</fee:fee>").has_code(2004);
    assert_eq!(balance(&sandbox, "shop"), "0.00");
    create_for(&mut shop, "gold-loaf.example", "<fee:fee>1000</fee:fee>").has("fee", "501.00");
    shop.renew("gold-loaf.example", "2032-01-31", 1).has("fee", "10.00").has("balance", "-511.00");
}

#[test]
fn a_check_quotes_each_action_or_says_why_not() {
    let mut shop = Registrar::new(&sandbox("prices.currency = 'EUR'"), "shop");
    let mut ask = |name, commands: &str| {
        shop.on("d", "check", name, "", &format!("<fee:check>{commands}</fee:check>"))
    };
    let three_years = "<fee:command name='renew'><fee:period unit='y'>3</fee:period></fee:command>";
    ask("bakery.example", &format!("{three_years}<fee:command name='restore'/>"))
        .has("fee", "30.00 40.00")
        .has("currency", "EUR")
        .has("command@standard", "1 1");
    ask("bakery.test", three_years).has("cd@avail", "0").lacks("fee");
    ask("bakery.example", &three_years.replace('3', "11")).has("cd@avail", "0").lacks("fee");
    ask("bakery.example", "<fee:command name='create' phase='sunrise'/>").has_code(2004);
    ask("bakery.example", &format!("<fee:currency>USD</fee:currency>{three_years}")).has_code(2004);
}

#[test]
fn a_command_that_the_account_cannot_pay_is_refused() {
    let sandbox = sandbox("[[account]]\nid = 'shop'\nbalance = 15\ncredit_limit = 5");
    let mut shop = Registrar::new(&sandbox, "shop");
    shop.create_domain("bakery.example", &years(3)).has_code(2104);
    shop.create_domain("bakery.example", &years(2))
        .has("balance", "-5.00")
        .has("creditLimit", "5.00");
    shop.renew("bakery.example", "2032-01-31", 1).has_code(2104);
}

#[test]
fn the_settings_say_which_commands_must_agree() {
    let code =
        |keys: &str, name| Registrar::new(&sandbox(keys), "shop").create_domain(name, "").code();
    assert_eq!(code("prices.agreement = 'always'", "bakery.example"), 2003);
    assert_eq!(code(&format!("prices.agreement = 'never'\n{PREMIUM}"), "gold-loaf.example"), 1000);
}
