//! One price API over all versions.

use crate::{common, shared};
use epp_extensions::prices::{
    Action, Answer, NAMESPACES, Price, Prices, Question, Receipt, SCHEMAS, Version,
};
use epp_types::{
    Client, Command, CommandBody, Lenient, Message, Request, Response, ResultCode, Server,
    Validator, domain, epp, rgp,
};
use std::error::Error;

#[allow(dead_code)]
#[path = "../../../examples/price_list.rs"]
mod price_list;

mod answering;
mod money;
mod seeded;
mod stored;

fn versions() -> impl Iterator<Item = Version> {
    Version::ALL.iter().copied()
}

fn ask(name: &str, action: Action) -> Question {
    Question::new(name.parse().unwrap(), action)
}

fn years(count: u16) -> domain::Period {
    domain::Period::years(count).unwrap()
}

fn create(name: &str) -> domain::Create {
    domain::Create::new(name.parse().unwrap(), domain::AuthInfo::unset())
}

fn sent<B: CommandBody>(command: &Command<B>, documents: &mut Vec<String>) -> epp::Command {
    documents.push(command.to_xml().unwrap());
    let Message::Command(read) = Message::from_xml(documents.last().unwrap()).unwrap() else {
        panic!()
    };
    read
}

fn answered(response: Response, documents: &mut Vec<String>) -> Response {
    documents.push(response.to_xml().unwrap());
    Lenient::from_xml(documents.last().unwrap()).unwrap().response().unwrap().clone()
}

/// Writes each kind of message, asserts that it reads back equal, and returns them all.
fn round_trip(version: Version) -> Vec<String> {
    let mut documents = Vec::new();
    let is_charge = version == Version::Charge1_0;
    let euro = "EUR".parse().unwrap();
    let actions = [Action::Create, Action::Renew, Action::Transfer, Action::Restore];
    let mut questions: Vec<_> = ["a.example", "b.example"]
        .iter()
        .flat_map(|name| actions.map(|action| ask(name, action)))
        .collect();
    if !is_charge {
        let narrow = |mut question: Question| {
            if question.action != Action::Restore || version < Version::Fee0_12 {
                question.period = Some(years(2));
            }
            question.with_currency("EUR".parse().unwrap())
        };
        questions = questions.into_iter().map(narrow).collect();
        questions
            .push(narrow(ask("c.example", Action::Create)).with_phase("sunrise".parse().unwrap()));
    }
    let checks: Vec<_> =
        version.ask(&questions).unwrap().iter().map(|check| sent(check, &mut documents)).collect();
    let read: Vec<_> = checks.iter().flat_map(|check| version.questions(check).unwrap()).collect();
    assert!(
        read.len() == questions.len() && questions.iter().all(|question| read.contains(question)),
        "{version:?}"
    );

    let done = || checks[0].respond(ResultCode::Success, "reg-1".parse().unwrap());
    let price = |question: &Question| {
        let mut price =
            Price::new(version, question.clone(), "120.50".parse().unwrap()).with_class("premium");
        price.class = price.class.filter(|_| version != Version::Fee0_5);
        (question.clone(), price.into())
    };
    let answers: Vec<(_, Answer)> = questions.iter().map(price).collect();
    let prices =
        Prices::of(&answered(version.answer(done(), &euro, &answers).unwrap(), &mut documents));
    for (question, answer) in &answers {
        let essence = |answer: &Answer| {
            answer.price().map(|price| {
                (
                    price.question.clone(),
                    price.amount(),
                    price.class.clone(),
                    price.is_premium,
                    price.version,
                )
            })
        };
        assert_eq!(essence(&prices.get(question)), essence(answer));
    }

    let name = || "a.example".parse().unwrap();
    let period = years(if is_charge { 1 } else { 2 });
    macro_rules! agreed {
        ($index:literal, $command:expr) => {
            sent(
                &prices.get(&questions[$index]).price().unwrap().agree($command).unwrap(),
                &mut documents,
            )
        };
    }
    let transfer = domain::Transfer::new(name())
        .with_period(period.clone())
        .request(domain::AuthInfo::password("k3y").unwrap());
    let commands = [
        agreed!(0, Command::new(create("A.example").with_period(period.clone()))),
        agreed!(
            1,
            Command::new(
                domain::Renew::new(name(), "2030-01-31".parse().unwrap()).with_period(period)
            )
        ),
        agreed!(2, Command::new(transfer)),
        agreed!(
            3,
            Command::new(domain::Update::new(name()).with_chg(domain::Chg::new()))
                .extend(rgp::Update::request())
        ),
    ];
    for (command, action) in commands.iter().zip(actions) {
        let agreed = version.agreement(command).unwrap().unwrap();
        assert_eq!((agreed.question.action, agreed.amount().as_str()), (action, "120.50"));
        let mut receipt = Receipt::new(agreed.amount(), euro.clone());
        receipt.balance = (!is_charge && action != Action::Transfer).then(|| "-3".parse().unwrap());
        receipt.currency = agreed.question.currency;
        let response =
            answered(version.receipt(done(), command, &receipt).unwrap(), &mut documents);
        assert_eq!(Receipt::of(&response).unwrap(), (!is_charge).then_some(receipt));
    }

    let refusal = [(questions[0].clone(), Answer::NotAvailable(Some("Too <long>".into())))];
    let expected = match version {
        Version::Charge1_0 | Version::Fee0_5 => Answer::NotAnswered,
        _ if version < Version::Fee0_11 => Answer::NotAvailable(None),
        _ => refusal[0].1.clone(),
    };
    assert_eq!(
        Prices::of(&answered(version.answer(done(), &euro, &refusal).unwrap(), &mut documents))
            .get(&questions[0]),
        expected
    );
    documents
}

#[test]
fn what_each_version_writes_reads_back_equal() {
    for xml in versions().flat_map(round_trip) {
        assert!(
            Validator::new().with_schemas(SCHEMAS).schema_only().validate(&xml).is_valid(),
            "{xml}"
        );
    }
}

/// The published schemas, with the drafts beside them. 0.21 has none.
fn published() -> Vec<shared::SchemaFile> {
    [
        shared::imports(&shared::path("schemas/published")),
        shared::imports(&shared::path("prices/schemas")),
    ]
    .concat()
}

#[test]
#[ignore = "needs ../shared and xmllint"]
fn xmllint_accepts_what_each_version_writes() {
    let documents: Vec<_> =
        versions().flat_map(round_trip).map(|xml| xml.replace("fee-0.21", "fee-0.23")).collect();
    shared::assert_xmllint_accepts_under(&published(), &documents);
}

#[test]
#[ignore = "needs ../shared"]
#[expect(deprecated, reason = "the old names keep working")]
fn the_descriptions_accept_all_that_the_published_schemas_do() {
    let drafts = published()
        .into_iter()
        .filter(|schema| NAMESPACES[..11].contains(&schema.namespace.as_str()));
    let count = drafts.map(|shared::SchemaFile { namespace, file }| {
        let description = format!("drafts/{}.xsd", namespace.rsplit([':', '/']).next().unwrap());
        let changes = epp_codegen::diff(&file, &description).unwrap();
        assert_eq!(changes.iter().find(|change| change.rejects_messages), None, "{description}");
    });
    assert_eq!(count.count(), 10);
}

#[test]
#[ignore = "needs ../shared"]
fn the_example_gives_every_row_of_the_reference_list() {
    let expected = std::fs::read_to_string(shared::path("prices/prices.tsv")).unwrap();
    let mut files: Vec<_> = std::fs::read_dir(shared::path("prices/messages"))
        .unwrap()
        .map(|file| file.unwrap().path())
        .collect();
    files.retain(|file| file.to_string_lossy().contains("check-response"));
    files.sort();
    let rows: Vec<_> = files.iter().flat_map(|file| price_list::list(file).unwrap().rows).collect();
    assert_eq!(rows, expected.lines().skip(1).collect::<Vec<_>>());
}

/// A session with a registry.
struct Registry<F> {
    greeting: String,
    /// Gives the response to a command.
    exchange: F,
}

/// A registry at which each name costs 500.
fn registry(version: Version, profile: Validator) -> Registry<impl FnMut(String) -> String> {
    let greeting = std::fs::read("../examples/messages/greeting.xml").unwrap();
    let Message::Greeting(mut greeting) = Message::from_xml(greeting).unwrap() else { panic!() };
    greeting.svc_menu.ext_uris = vec![version.namespace().parse().unwrap()];
    let mut server = Server::new(profile.with_schemas(SCHEMAS), greeting);
    let now = || common::DATE.parse().unwrap();
    let cost = || "500".parse().unwrap();
    let euro = || "EUR".parse().unwrap();
    let greeting = server.greet(now()).unwrap();
    let exchange = move |xml: String| {
        let done = Response::from(ResultCode::Success);
        let response = match server.receive(xml) {
            Request::Command(command) => match &command.action {
                epp::Action::Check(_) => {
                    let quote = |question: Question| {
                        (
                            question.clone(),
                            Price::new(version, question.with_period(years(1)), cost())
                                .with_class("premium")
                                .into(),
                        )
                    };
                    let answers: Vec<_> =
                        version.questions(&command).unwrap().into_iter().map(quote).collect();
                    version.answer(done, &euro(), &answers).unwrap()
                }
                epp::Action::Create(_)
                    if version
                        .agreement(&command)
                        .unwrap()
                        .is_some_and(|price| price.amount() == cost()) =>
                {
                    version.receipt(done, &command, &Receipt::new(cost(), euro())).unwrap()
                }
                epp::Action::Create(_) => ResultCode::BillingFailure.into(),
                _ => done,
            },
            Request::Answer(response) => response,
            Request::Hello => panic!(),
        };
        server.send(response).unwrap()
    };
    Registry { greeting, exchange }
}

fn buy(
    profile: Validator,
    greeting: &str,
    mut exchange: impl FnMut(String) -> String,
) -> Result<Option<Receipt>, Box<dyn Error>> {
    let mut client = Client::new(profile, greeting)?;
    let (xml, login) =
        client.login("shop".parse()?, "open-sesame".parse()?, &[domain::NAMESPACE], NAMESPACES)?;
    client.receive(&login, exchange(xml))?;
    let version = Version::best(|namespace| client.agreed(namespace)).ok_or("no prices")?;
    let question = ask("gold.example", Action::Create);
    let (xml, check) = client.send(version.ask(std::slice::from_ref(&question))?.remove(0))?;
    let answer = Prices::of(&client.receive(&check, exchange(xml))?.response).get(&question);
    let price =
        answer.price().filter(|price| price.is_premium == Some(true)).ok_or("no premium price")?;
    let (xml, created) = client.send(price.agree(Command::new(create("gold.example")))?)?;
    Ok(Receipt::of(&client.receive(&created, exchange(xml))?.response)?)
}

#[test]
fn one_function_buys_a_premium_name_in_every_version() {
    let dialect = Validator::new().with_namespace("domain", "urn:example:domain").unwrap();
    for profile in
        [Validator::new(), dialect, Validator::new().with_schemas(SCHEMAS).with_lenient_replies()]
    {
        for version in versions() {
            let Registry { greeting, exchange } = registry(version, profile.clone());
            let receipt = buy(profile.clone(), &greeting, exchange)
                .unwrap_or_else(|error| panic!("{version:?}: {error}"));
            let expected = (version != Version::Charge1_0).then(|| 500.into());
            assert_eq!(receipt.map(|receipt| receipt.charged), expected);
        }
    }
}

fn prices(version: &str, cd: &str) -> Prices {
    let xml = common::success("", &common::element(version, "chkData", cd));
    Prices::of(Lenient::from_xml(xml).unwrap().response().unwrap())
}

#[test]
fn the_whole_question_selects() {
    let quote = |(phase, period, fee)| {
        format!(
            "<command name='create' phase='{phase}'><period unit='y'>{period}</period><fee>{fee}</fee></command>"
        )
    };
    let quotes = [("sunrise", 1, 500), ("open", 5, 50), ("open", 1, 10)].map(quote).concat();
    let all = prices("fee-0.23", &format!("<cd><objID>a.example</objID>{quotes}</cd>"));
    let open = ask("A.example", Action::Create).with_phase("open".parse().unwrap());
    let answer = all.get(&open.clone().with_period(domain::Period::months(12).unwrap()));
    let price = answer.price().unwrap();
    assert_eq!((price.amount().as_str(), &price.question.currency), ("10", &None));
    assert!(matches!(all.get(&open), Answer::Several(prices) if prices.len() == 2));
    assert_eq!(all.get(&open.with_period(years(2))), Answer::NotAnswered);

    let renew = domain::Renew::new("a.example".parse().unwrap(), "2030-01-31".parse().unwrap());
    assert!(price.agree(Command::new(renew)).is_err());
    assert!(price.agree(Command::new(create("b.example"))).is_err());
    assert!(price.agree(Command::new(create("a.example").with_period(years(5)))).is_err());
    assert!(price.agree(price.agree(Command::new(create("a.example"))).unwrap()).is_err());
    assert!(Version::Charge1_0.ask(std::slice::from_ref(&price.question)).is_err());
}

#[test]
fn free_unavailable_unanswered_and_unreadable_are_told_apart() {
    for (version, avail, rest, expected) in [
        ("fee-0.11", 1, "", "Free"),
        ("fee-0.6", 1, "<fee>0.00</fee>", "Free"),
        ("fee-0.6", 1, "", "NotAvailable(None)"),
        ("fee-0.11", 0, "<reason>No</reason>", "NotAvailable(Some(\"No\"))"),
        ("fee-0.11", 1, "<class>reserved</class>", "NotAvailable(Some(\"reserved\"))"),
        ("fee-0.11", 1, "<fee>1</fee><fee>1,50</fee>", "Unreadable"),
        ("fee-0.11", 1, "<fee>1</fee><Fee>9</Fee>", "Unreadable"),
        ("fee-0.11", 1, "<fee>9</fee><credit>1</credit>", "Unreadable"),
        ("fee-0.11", 1, "<period unit='d'>1</period><fee>9</fee>", "Unreadable"),
        ("fee-0.4", 1, "<fee>9</fee>", "Unreadable"),
    ] {
        let all = prices(
            version,
            &format!(
                "<cd avail='{avail}'><name>a.example</name><command>create</command>{rest}</cd>"
            ),
        );
        let answer = format!("{:?}", all.get(&ask("a.example", Action::Create)));
        assert!(answer.starts_with(expected), "{rest}: {answer}");
        assert_eq!(
            all.get(&ask("b.example", Action::Create)) == Answer::NotAnswered,
            version != "fee-0.4"
        );
    }
}

#[test]
fn a_class_that_cannot_be_told_is_not_ordinary() {
    let price = Price::new(Version::Fee1_0, ask("a.example", Action::Create), 1.into());
    for (classes, expected) in [
        (["standard", "STANDARD", "Standard Tier"], Some(false)),
        (["Premium", "premium-tier1", "SPACE Tier 1"], Some(true)),
        (["reserved", "non-standard", "earlyAccess"], None),
    ] {
        assert_eq!(classes.map(|class| price.clone().with_class(class).is_premium), [expected; 3]);
    }
}

/// The response in this text, as lenient reading gives it.
fn response_of(xml: &str) -> Response {
    Lenient::from_xml(xml).unwrap().response().unwrap().clone()
}

fn success() -> Response {
    let mut response = Response::from(ResultCode::Success);
    response.tr_ids.sv_trid = "reg-1".parse().unwrap();
    response
}

/// The response as text, which must have no finding at all.
fn written(response: Response) -> String {
    let xml = response.to_xml().unwrap();
    let report = Validator::new().with_schemas(SCHEMAS).validate(&xml);
    assert_eq!(report.diagnostics(), [], "{xml}");
    xml
}
