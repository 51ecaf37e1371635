//! The list of rules across messages. `conversation` applies the first five. `log` and `server`
//! apply the last three.

epp_runtime::rules! {
    COMMAND_ORDER "command-order" Warning 2002 "A session has one login, which comes before any other command."
    SERVICE_NOT_OFFERED "service-not-offered" Warning 2307 "A login asks only for what the greeting has offered."
    SERVICE_NOT_AGREED "service-not-agreed" Warning 2307 "Both sides use only the services that the login has named."
    RESPONSE_MISMATCH "response-mismatch" Warning 2400 "A response has the data of its command's verb, for the names that the command has."
    RESULT_MISMATCH "result-mismatch" Warning 2400 "Only a poll gets 1300 or 1301, and only a logout 1500."
    UNPAIRED_RESPONSE "unpaired-response" Warning 2400 "A response echoes the clTRID of a command that has had no response."
    ACCEPTED_INVALID "accepted-invalid" Warning 2400 "A server refuses an invalid command."
    REPEATED_SVTRID "repeated-svtrid" Warning 2400 "Each response has an svTRID of its own."
}
