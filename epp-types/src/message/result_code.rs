//! What result codes mean.

use crate::ResultCode;

/// What a result code is about: its second digit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Category {
    /// x0zz: the protocol's syntax.
    ProtocolSyntax,
    /// x1zz: what this server implements.
    Implementation,
    /// x2zz: security.
    Security,
    /// x3zz: data management.
    DataManagement,
    /// x4zz: the server's own systems.
    ServerSystem,
    /// x5zz: the connection.
    Connection,
    /// A vendor's code that fits none of these.
    Other,
}

impl ResultCode {
    /// The standard code with this number.
    pub fn from_code(code: u16) -> Option<Self> {
        Self::ALL.iter().copied().find(|known| known.code() == code)
    }

    /// The number. It is 0 if lenient reading has taken a code that is no number.
    pub fn code(&self) -> u16 {
        let text = self.as_str();
        match *text.as_bytes() {
            // Each reply asks this several times, and `parse` is slower.
            ref digits @ [b'0'..=b'9', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9'] => {
                digits.iter().fold(0, |number, digit| number * 10 + u16::from(digit - b'0'))
            }
            _ => text.parse().unwrap_or(0),
        }
    }

    /// Whether the command succeeded: the codes from 1000 to 1999.
    pub fn is_success(&self) -> bool {
        (1000..2000).contains(&self.code())
    }

    /// Whether the server closes the connection after this response.
    pub fn closes_connection(&self) -> bool {
        self.category() == Category::Connection
    }

    /// What the code is about.
    pub fn category(&self) -> Category {
        match self.code() / 100 {
            10 | 20 => Category::ProtocolSyntax,
            11 | 21 => Category::Implementation,
            12 | 22 => Category::Security,
            13 | 23 => Category::DataManagement,
            14 | 24 => Category::ServerSystem,
            15 | 25 => Category::Connection,
            _ => Category::Other,
        }
    }

    /// The standard's English text.
    pub fn text(&self) -> &'static str {
        match self.code() {
            1000 => "Command completed successfully",
            1001 => "Command completed successfully; action pending",
            1300 => "Command completed successfully; no messages",
            1301 => "Command completed successfully; ack to dequeue",
            1500 => "Command completed successfully; ending session",
            2000 => "Unknown command",
            2001 => "Command syntax error",
            2002 => "Command use error",
            2003 => "Required parameter missing",
            2004 => "Parameter value range error",
            2005 => "Parameter value syntax error",
            2100 => "Unimplemented protocol version",
            2101 => "Unimplemented command",
            2102 => "Unimplemented option",
            2103 => "Unimplemented extension",
            2104 => "Billing failure",
            2105 => "Object is not eligible for renewal",
            2106 => "Object is not eligible for transfer",
            2200 => "Authentication error",
            2201 => "Authorization error",
            2202 => "Invalid authorization information",
            2300 => "Object pending transfer",
            2301 => "Object not pending transfer",
            2302 => "Object exists",
            2303 => "Object does not exist",
            2304 => "Object status prohibits operation",
            2305 => "Object association prohibits operation",
            2306 => "Parameter value policy error",
            2307 => "Unimplemented object service",
            2308 => "Data management policy violation",
            2400 => "Command failed",
            2500 => "Command failed; server closing connection",
            2501 => "Authentication error; server closing connection",
            2502 => "Session limit exceeded; server closing connection",
            _ => "Unknown result",
        }
    }
}
