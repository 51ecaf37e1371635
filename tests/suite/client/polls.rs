//! An empty queue, a notice, and a notice that is damaged.

use super::*;
use epp_types::{Notice, Payload, ReplyError, epp};

const QUEUE: &str =
    "<msgQ count='2' id='q-7'><qDate>2030-01-31T09:00:00Z</qDate><msg>News</msg></msgQ>";

fn poll(answer: &str) -> Option<Option<Notice>> {
    done(exchange(session(), epp::Poll::request(), answer)).data
}

#[test]
fn only_an_empty_queue_reads_as_empty() {
    assert_eq!(poll(&response(1300, "")), Some(None));
    assert_eq!(poll(&response(1300, "").replace("Text", "a < b")), Some(None));
    assert_eq!(poll(&response(1000, "")), Some(None));
    assert_eq!(poll(&response(1000, "<msgQ count='0' id='q-7'/>")), Some(None));
    assert_eq!(poll(&response(1000, "<msgQ count='0'/>")), Some(None));
    assert_eq!(poll(&response(1301, "")), None);
    assert_eq!(poll(&response(1000, &transfer_data("pending"))), None);
    assert_eq!(poll(&response(1000, "").replace("Text", "a < b")), None);
}

#[test]
fn a_notice_may_come_with_code_1000() {
    let answer = response(1000, QUEUE);
    let notice = poll(&answer).unwrap().unwrap();
    assert_eq!((notice.id.as_str(), notice.count), ("q-7", 2));
    let alone = Command::new(epp::Poll::request()).read_response(&answer).unwrap();
    assert_eq!(alone.data, Some(notice));
}

#[test]
fn an_acknowledgement_delivers_no_notice() {
    let ack = epp::Poll::ack(&"q-6".parse().unwrap());
    let reply = done(exchange(session(), ack, response(1000, "<msgQ count='2' id='q-7'/>")));
    assert_eq!(reply.data, Some(None));
}

#[test]
fn a_damaged_notice_has_its_id() {
    for code in [1301, 1000] {
        for (whole, damaged) in [
            ("News", "a < b"),
            ("count='2'", "count='many'"),
            ("count='2' ", ""),
            ("<qDate>2030", "<qDate>soon"),
            ("rival", "ri<val"),
            ("<reDate>2030", "<reDate>soon"),
            ("resData", "resdata"),
        ] {
            let answer = response(code, &format!("{QUEUE}{}", transfer_data("pending")));
            let notice = poll(&answer.replace(whole, damaged)).flatten();
            let notice = notice.unwrap_or_else(|| panic!("{code} {damaged}"));
            assert_eq!(notice.id, "q-7", "{code} {damaged}");
            let payload = notice.payload.unwrap_or_else(|| panic!("{code} {damaged}"));
            assert_ne!(payload.get::<domain::TrnData>(), Ok(None), "{code} {damaged}");
        }
    }
}

#[test]
fn without_a_session_a_damaged_notice_is_an_error_with_its_id() {
    let profile = Validator::new().with_lenient_replies();
    let answer = response(1301, &QUEUE.replace("News", "a < b"));
    let result = Command::new(epp::Poll::request()).read_response_with(&profile, answer);
    let Err(ReplyError::Untyped(message)) = result else { panic!("{result:?}") };
    assert_eq!(message.message_id().unwrap().as_str(), "q-7");
}

#[test]
fn a_damaged_notice_can_be_acknowledged() {
    let mut client = session();
    let request = send(&mut client, epp::Poll::request());
    let answer = response(1301, &QUEUE.replace("q-7", " q  7 ").replace("News", "a < b"));
    let notice = client.receive(&request, answer).unwrap().into_data().unwrap().unwrap();
    let (xml, _) = client.send(Command::new(epp::Poll::ack(&notice.id))).unwrap();
    assert!(xml.contains(r#"msgID="q 7""#), "{xml}");
}

#[test]
fn a_message_without_a_readable_id_is_no_empty_queue() {
    for code in [1301, 1000] {
        for (whole, damaged) in [
            (" id='q-7'", ""),
            ("id=", "ID="),
            ("count='2' id='q-7'", ""),
            ("count='2' id='q-7'", "count='many'"),
            ("msgQ", "msgq"),
        ] {
            let data = poll(&response(code, &QUEUE.replace(whole, damaged)));
            assert_eq!(data, None, "{code}: {damaged} for {whole}");
        }
    }
}

#[test]
fn a_message_beside_code_1300_is_a_notice() {
    assert_eq!(poll(&response(1300, QUEUE)).unwrap().unwrap().id, "q-7");
    assert_eq!(poll(&response(1300, &QUEUE.replace("count='2'", "count='0'"))), Some(None));
    let damaged = response(1300, "<msgQ count='0' id='q-7'/>").replace("Text", "a < b");
    assert_eq!(poll(&damaged), Some(None));
}

#[test]
fn a_damaged_notice_with_a_copy_of_a_response_has_its_own_id() {
    let copy = response(2303, &QUEUE.replace("q-7", "q-1")).replace("shop-1", "earlier");
    let copy = &copy[copy.find("<epp").unwrap()..];
    let data = format!("<resData><copy xmlns='{VENDOR}'>{copy}</copy></resData>");
    let answer = response(1301, &format!("{QUEUE}{data}")).replace("Text", "a < b");
    assert_eq!(poll(&answer).unwrap().unwrap().id, "q-7");

    let cut_short = &answer[..answer.find("<copy").unwrap()];
    for two_messages in [format!("{cut_short}{copy}"), format!("{answer}{copy}")] {
        assert!(epp_types::Lenient::from_xml(&two_messages).is_err(), "{two_messages}");
    }
}
