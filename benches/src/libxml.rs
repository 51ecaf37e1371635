//! libxml2, with its schema compiled once and its validation context reused.

use std::ffi::{CString, c_char, c_int, c_void};
use std::{path::Path, ptr};

#[link(name = "xml2")]
unsafe extern "C" {
    fn xmlSchemaNewParserCtxt(url: *const c_char) -> *mut c_void;
    fn xmlSchemaParse(context: *mut c_void) -> *mut c_void;
    fn xmlSchemaNewValidCtxt(schema: *mut c_void) -> *mut c_void;
    fn xmlSchemaValidateDoc(context: *mut c_void, document: *mut c_void) -> c_int;
    fn xmlReadMemory(
        text: *const c_char,
        size: c_int,
        url: *const c_char,
        encoding: *const c_char,
        options: c_int,
    ) -> *mut c_void;
    fn xmlFreeDoc(document: *mut c_void);
}

/// A compiled schema. It lives until the program ends.
pub struct Validator(*mut c_void);

impl Validator {
    /// Compiles the schema at `path`.
    pub fn new(path: &Path) -> Self {
        let path =
            CString::new(path.to_str().expect("the path is UTF-8")).expect("the path has no NUL");
        // SAFETY: the path is a C string, and the schema is checked before it is used.
        unsafe {
            let schema = xmlSchemaParse(xmlSchemaNewParserCtxt(path.as_ptr()));
            assert!(!schema.is_null(), "libxml2 compiles the schema");
            Self(xmlSchemaNewValidCtxt(schema))
        }
    }

    /// Parses and validates.
    pub fn is_valid(&self, xml: &str) -> bool {
        let size = c_int::try_from(xml.len()).expect("the message is under 2 GiB");
        // SAFETY: the text has that size, and the document is checked, used and then freed once.
        unsafe {
            let document = xmlReadMemory(xml.as_ptr().cast(), size, ptr::null(), ptr::null(), 0);
            let is_valid = !document.is_null() && xmlSchemaValidateDoc(self.0, document) == 0;
            xmlFreeDoc(document);
            is_valid
        }
    }
}
