use std::io::Write;
use std::path::PathBuf;

use flate2::write::GzEncoder;

use super::*;

const MEMORY_BYTES: u64 = 100_000_000;

fn fixture(name: &str) -> Vec<u8> {
    let folder = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("tests/data/tables");
    std::fs::read(folder.join(name)).unwrap()
}

fn read(bytes: &[u8], memory_bytes: u64) -> io::Result<(String, Option<String>)> {
    let mut file = tempfile::NamedTempFile::new()?;
    file.write_all(bytes)?;
    let budget = MemoryBudget {
        bytes: memory_bytes,
    };
    let mut source = Source::open(file.path(), budget, &ProgressBar::hidden())?;
    let mut text = Vec::new();
    source.stream.read_to_end(&mut text)?;
    Ok((String::from_utf8_lossy(&text).into(), source.warning))
}

#[test]
fn every_type_and_codec_of_parquet_becomes_text() {
    let expected = "cab,local,utc,date,clock,decimal,float,flag,count,lat,geometry\n\
        \"a,\"\"b\"\" c\",2024-05-14T08:01:48,2024-05-14T08:01:48Z,2024-05-14,08:01:48,\
        -0.050000,4.882085,true,4000000000,1.5,POINT (4.9 52.37)\n\
        ,,,,,52.380451,,,1,,\n";
    let text = |bytes: &[u8]| read(bytes, MEMORY_BYTES).unwrap().0;
    for codec in ["snappy", "zstd", "gzip", "lz4", "brotli"] {
        assert_eq!(text(&fixture(&format!("{codec}.parquet"))), expected);
    }
    let mut packed = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(&fixture("int96.parquet")).unwrap();
    let packed = packed.finish().unwrap();
    assert_eq!(text(&packed), "utc\n2024-05-14T08:01:48Z\n\n");
}

#[test]
fn a_workbook_keeps_its_rows_dates_and_formats() {
    let (text, warning) = read(&fixture("ranks.xlsx"), MEMORY_BYTES).unwrap();
    let expected = "Ranks,,,,,,,\n\nid,lat,lon,Probability (%),time,day,clock,name\n\
        007,52.37,4.9,35.17%,2024-05-14 00:00:00,2024-05-14,08:01:48,\"Dam, \"\"north\"\"\"\n\
        b,52.3727,4.9133,30%,2024-05-14 08:01:48,,,";
    assert_eq!(text, expected);
    assert!(warning.unwrap().contains("only \"Ranks\" is read"));
}

#[test]
fn what_would_not_fit_is_refused() {
    for (name, memory_bytes) in [("ranks.xlsx", 50_000), ("snappy.parquet", 1_000)] {
        let error = read(&fixture(name), memory_bytes).unwrap_err();
        assert!(error.to_string().contains("too large"), "{error}");
    }
}

#[test]
fn damage_anywhere_is_survived() {
    for name in ["snappy.parquet", "zstd.parquet"] {
        let whole = fixture(name);
        let is_refused = |&start: &usize| {
            let mut bytes = whole.clone();
            bytes[start..start + 4].copy_from_slice(b"\xFE\xFF\xFF\x7F");
            read(&bytes, MEMORY_BYTES).is_err()
        };
        assert!((5..whole.len() - 4).filter(is_refused).count() > whole.len() / 2);
        assert!(read(&whole[..whole.len() / 2], MEMORY_BYTES).is_err());
    }
}

#[test]
fn a_flipped_bit_in_a_page_of_parquet_fails_its_checksum() {
    let whole = fixture("checksums.parquet");
    let (text, _) = read(&whole, MEMORY_BYTES).unwrap();
    assert_eq!(text, "id,lat\nnorth,52.37\nsouth,52.38\n");
    // The first lies in a dictionary page, and the second in a data page.
    for value in [&b"north"[..], &52.38_f64.to_le_bytes()] {
        let mut bytes = whole.clone();
        bytes[memchr::memmem::find(&whole, value).unwrap()] ^= 1;
        let error = read(&bytes, MEMORY_BYTES).unwrap_err().to_string();
        assert!(
            error.contains("damaged") && error.contains("checksum"),
            "{error}"
        );
    }
}

#[test]
fn a_flipped_bit_in_a_workbook_is_refused_or_harmless() {
    let whole = fixture("ranks.xlsx");
    let expected = read(&whole, MEMORY_BYTES).unwrap();
    // The list of parts at the end has no checksum, and a misnamed part is found missing later.
    let list_start = memchr::memmem::find(&whole, b"PK\x01\x02").unwrap();
    for index in (4..list_start).step_by(13) {
        let mut bytes = whole.clone();
        bytes[index] ^= 1 << (index % 8);
        match read(&bytes, MEMORY_BYTES) {
            Ok(found) => assert_eq!(found, expected, "byte {index}"),
            Err(error) => assert!(error.to_string().contains("damaged"), "{error}"),
        }
    }
    let error = read(&whole[..list_start], MEMORY_BYTES).unwrap_err();
    assert!(error.to_string().contains("damaged"), "{error}");
}
