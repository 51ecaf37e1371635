//! The JSON form of a price. The files in `tests/stored` are added to, and never edited.

use super::*;
use serde_json::Value;

const FEE: &str = "<chkData xmlns='urn:ietf:params:xml:ns:epp:fee-1.0'><currency>EUR</currency>
    <cd><objID>gold.example</objID><class>premium</class>
    <command name='create' phase='claims' subphase='landrush'><period unit='y'>2</period>
    <fee description='Registration' refundable='1' grace-period='P5D'>240.50</fee><credit>-10</credit>
    </command></cd></chkData>";

const CHARGE: &str = "<chkData xmlns='http://www.unitedtld.com/epp/charge-1.0'>
    <cd><name>gold.example</name><set><category name='AA'>premium</category><type>price</type>
    <amount command='create'>70.00</amount></set></cd></chkData>";

fn stored(name: &str) -> String {
    std::fs::read_to_string(format!("../tests/stored/{name}.json")).unwrap()
}

#[test]
fn a_stored_price_opens_whole() {
    for (name, extension) in [("price-fee", FEE), ("price-charge", CHARGE)] {
        let prices = Prices::of(&response_of(&common::success("", extension)));
        let price: Price = serde_json::from_str(&stored(name)).unwrap();
        assert_eq!(Vec::from_iter(prices.iter()), [&price]);
        let json: Value = serde_json::from_str(&stored(name)).unwrap();
        assert_eq!(serde_json::to_value(&price).unwrap(), json);
    }
}

#[test]
fn a_damaged_stored_price_is_an_error() {
    for (sound, damaged) in [
        ("fee-1.0", "fee-9.0"),
        ("240.50", "240,50"),
        ("\"period\"", "\"term\""),
        ("\"parts\"", "\"fees\""),
        ("EUR", "euro"),
    ] {
        let json = stored("price-fee").replace(sound, damaged);
        assert!(serde_json::from_str::<Price>(&json).is_err(), "{damaged}");
    }
}
