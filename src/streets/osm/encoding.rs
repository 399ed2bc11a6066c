//! Finds the encoding of an XML file from its first bytes or its declaration. UTF-8 is the default.

use std::io::{Cursor, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use quick_xml::Reader;
use quick_xml::events::Event;

use super::error::MapError;

const MAX_DECLARATION_BYTES: u64 = 256;

/// Transcodes a file to UTF-8. UTF-8 passes through unchanged, so that the parser sees its faults.
pub fn as_utf8(mut file: impl Read) -> Result<impl Read, MapError> {
    let mut start = Vec::new();
    let mut limited = file.by_ref().take(MAX_DECLARATION_BYTES);
    limited.read_to_end(&mut start)?;
    let encoding = match (Encoding::for_bom(&start), start.as_slice()) {
        (Some((marked, _)), _) => marked,
        (_, [1..=255, 0, 1..=255, 0, ..]) => UTF_16LE,
        (_, [0, 1..=255, 0, 1..=255, ..]) => UTF_16BE,
        _ => declared(&start)?,
    };
    Ok(DecodeReaderBytesBuilder::new()
        .encoding((encoding != UTF_8).then_some(encoding))
        .utf8_passthru(true)
        .strip_bom(true)
        .build(Cursor::new(start).chain(file)))
}

fn declared(start: &[u8]) -> Result<&'static Encoding, MapError> {
    let Ok(Event::Decl(declaration)) = Reader::from_reader(start.trim_ascii_start()).read_event()
    else {
        return Ok(UTF_8);
    };
    let Some(Ok(label)) = declaration.encoding() else {
        return Ok(UTF_8);
    };
    let encoding = Encoding::for_label_no_replacement(label.as_bytes());
    // A declaration that could be read byte by byte is not in UTF-16, whatever it says.
    let encoding = encoding.map(Encoding::output_encoding);
    encoding.ok_or_else(|| MapError::UnknownEncoding(label.into_owned()))
}
