//! As much of HTTP/1.1 as the control port needs: one request on each connection, and plain text.

use percent_encoding::percent_decode_str;
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};

const MOST_LINE_BYTES: u64 = 8 * 1024;
const MOST_HEADERS: usize = 100;
const MOST_BODY_BYTES: usize = 64 * 1024;

pub struct Request {
    pub method: String,
    pub path: String,
    pub parameters: Vec<Parameter>,
    pub body: Vec<u8>,
}

pub struct Parameter {
    pub name: String,
    pub value: String,
}

pub struct Response {
    pub status: Status,
    pub text: String,
}

#[derive(Clone, Copy)]
pub enum Status {
    Ok,
    BadRequest,
    NotFound,
    MethodNotAllowed { allowed: &'static str },
    Timeout,
    TooLarge,
}

/// How the end of a body is told.
enum Length {
    Bytes(usize),
    Chunked,
}

impl Status {
    pub fn line(self) -> &'static str {
        match self {
            Self::Ok => "200 OK",
            Self::BadRequest => "400 Bad Request",
            Self::NotFound => "404 Not Found",
            Self::MethodNotAllowed { .. } => "405 Method Not Allowed",
            Self::Timeout => "408 Request Timeout",
            Self::TooLarge => "413 Content Too Large",
        }
    }

    pub fn saying(self, text: impl ToString) -> Response {
        Response { status: self, text: text.to_string() }
    }
}

impl From<io::Error> for Response {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            ErrorKind::TimedOut => Status::Timeout.saying("the request did not come whole in time"),
            _ => Status::BadRequest.saying(format!("the request cannot be read: {error}")),
        }
    }
}

impl Response {
    pub fn write(&self, stream: &mut impl Write) -> io::Result<()> {
        let allow = match self.status {
            Status::MethodNotAllowed { allowed } => format!("Allow: {allowed}\r\n"),
            _ => String::new(),
        };
        let response = format!(
            "HTTP/1.1 {}\r\n{allow}Content-Type: text/plain; charset=utf-8\r\nContent-Length: {}\r\n\
             Connection: close\r\n\r\n{}\n",
            self.status.line(),
            self.text.len() + 1,
            self.text,
        );
        stream.write_all(response.as_bytes())
    }
}

impl Request {
    /// Reads a request, or gives the response that refuses it.
    pub fn read(stream: impl Read + Write) -> Result<Self, Response> {
        let mut reader = BufReader::new(stream);
        let first_line = read_line(&mut reader)?;
        let [method, target, "HTTP/1.0" | "HTTP/1.1"] =
            first_line.split(' ').collect::<Vec<_>>()[..]
        else {
            return Err(Status::BadRequest.saying("this port speaks plain HTTP/1.1"));
        };
        let (path, query) = target.split_once('?').unwrap_or((target, ""));
        let parameters = query.split('&').filter(|pair| !pair.is_empty()).map(parameter).collect();
        let mut body = Vec::new();
        match read_headers(&mut reader)? {
            Length::Bytes(count) => read_bytes(&mut reader, count, &mut body)?,
            Length::Chunked => read_chunks(&mut reader, &mut body)?,
        }
        Ok(Self { method: method.to_owned(), path: path.to_owned(), parameters, body })
    }
}

fn parameter(pair: &str) -> Parameter {
    let decode =
        |text: &str| percent_decode_str(&text.replace('+', " ")).decode_utf8_lossy().into();
    let (name, value) = pair.split_once('=').unwrap_or((pair, ""));
    Parameter { name: decode(name), value: decode(value) }
}

fn read_line(reader: &mut impl BufRead) -> Result<String, Response> {
    let mut line = Vec::new();
    reader.take(MOST_LINE_BYTES).read_until(b'\n', &mut line)?;
    if !line.ends_with(b"\n") {
        let cause = format!("a line is cut off, or has more than {MOST_LINE_BYTES} bytes");
        return Err(Status::BadRequest.saying(cause));
    }
    Ok(String::from_utf8_lossy(line.trim_ascii_end()).into_owned())
}

fn read_headers(reader: &mut BufReader<impl Read + Write>) -> Result<Length, Response> {
    let mut length = Length::Bytes(0);
    for _ in 0..=MOST_HEADERS {
        let line = read_line(reader)?.to_ascii_lowercase();
        if line.is_empty() {
            return Ok(length);
        }
        match line.split_once(':').map(|(name, value)| (name, value.trim())) {
            Some(("content-length", value)) => length = Length::Bytes(number(value, 10)?),
            Some(("transfer-encoding", "chunked")) => length = Length::Chunked,
            Some(("expect", "100-continue")) => {
                reader.get_mut().write_all(b"HTTP/1.1 100 Continue\r\n\r\n")?;
            }
            _ => {}
        }
    }
    Err(Status::TooLarge.saying(format!("a request has at most {MOST_HEADERS} headers")))
}

fn read_chunks(reader: &mut impl BufRead, body: &mut Vec<u8>) -> Result<(), Response> {
    loop {
        let line = read_line(reader)?;
        let count = number(line.split(';').next().unwrap_or_default(), 16)?;
        if count == 0 {
            return Ok(());
        }
        read_bytes(reader, count, body)?;
        read_line(reader)?;
    }
}

fn read_bytes(reader: &mut impl Read, count: usize, body: &mut Vec<u8>) -> Result<(), Response> {
    let start = body.len();
    if count > MOST_BODY_BYTES - start {
        return Err(Status::TooLarge.saying(format!("a body has at most {MOST_BODY_BYTES} bytes")));
    }
    body.resize(start + count, 0);
    Ok(reader.read_exact(&mut body[start..])?)
}

fn number(text: &str, radix: u32) -> Result<usize, Response> {
    usize::from_str_radix(text, radix)
        .map_err(|_| Status::BadRequest.saying("the length of the body is no number"))
}
