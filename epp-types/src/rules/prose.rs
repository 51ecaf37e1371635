//! The list of prose rules.

epp_runtime::rules! {
    ROOT_ELEMENT "root-element" Error 2001 "The root of a message is `<epp>`."
    NAME_SYNTAX "name-syntax" Error 2005 "A domain or host name has the syntax of RFC 952 and RFC 1123, and no trailing dot."
    IP_ADDRESS "ip-address" Error 2005 "An address is of the kind that its `ip` attribute says; without one, IPv4."
    DATE_TIME_UTC "date-time-utc" Error 2005 "A date-time is in UTC, written with `Z`."
    STATUS_COMBINATION "status-combination" Error 2306 "An object has no two statuses that exclude each other."
    CLIENT_STATUS "client-status" Error 2306 "A client adds and removes only the statuses that start with `client`."
    EMPTY_UPDATE "empty-update" Error 2003 "An update has `add`, `rem` or `chg`, unless it is extended."
    POLL_ACK_ID "poll-ack-id" Error 2003 "A poll acknowledgement has a `msgID`."
    TRANSFER_AUTH_INFO "transfer-auth-info" Error 2003 "A transfer request has auth info."
    RESULT_MIX "result-mix" Error 2001 "A success is the only result of its response."
    POLL_QUEUE "poll-queue" Error 2001 "Code 1301 comes with `msgQ`, and code 1300 without."
    QUOTED_RESULT "quoted-result" Error 2005 "A result's standard text is not put in quotes."
    EMPTY_ELEMENT "empty-element" Error 2001 "`hello` and `logout` are empty."
    VERB_MISMATCH "verb-mismatch" Error 2001 "A verb holds an object's element for that verb."
    RESPONSE_DATA "response-data" Error 2001 "`resData` holds response data, not a command."
    EMPTY_POLICY "empty-policy" Error 2003 "A data collection statement names a purpose and a recipient."
    TRANSFER_PERIOD "transfer-period" Warning 2306 "Only a transfer request has a period; elsewhere it is ignored."
    EMPTY_QUEUE "empty-queue" Warning 2001 "`msgQ` is left out when no message waits."
    QUEUE_DETAILS "queue-details" Warning 2001 "`msgQ` has `qDate` and `msg` when it delivers a message, and only then."
}
