//! Compressed files: gzip and xz are unpacked, and others are refused by name.

use std::io::{self, BufRead, Read};

use flate2::bufread::GzDecoder;
use itertools::Itertools;
use lzma_rust2::XzReader;

use crate::model::Budget;
use crate::model::fault::{Fault, InputErrorKind, too_large};

const GZIP: &[u8] = b"\x1f\x8b";
const XZ: &[u8] = b"\xfd7zXZ\0";

/// Where compressed files and archives show their kind, and what unpacks them.
const PACKED: [(usize, &[u8], &str, &str); 8] = [
    (0, GZIP, "gzip", "gzip -dc"),
    (0, XZ, "xz", "xz -dc"),
    (0, b"BZh", "bzip2", "bzip2 -dc"),
    (0, b"\x5d\0\0", "lzma", "xz -dc"),
    (0, b"\x28\xb5\x2f\xfd", "zstd", "zstd -dc"),
    (0, b"PK\x03\x04", "zip", "unzip -p"),
    (0, b"7z\xbc\xaf\x27\x1c", "7z", "7z x -so"),
    (257, b"ustar\0", "tar", ""),
];

/// Unpacked bytes beyond this many are counted before any memory is given to them.
const TRUSTED: u64 = 64 << 20;
const CHUNK: u64 = 1 << 20;

/// The members of a gzip file, one after another. Zeros may follow the last, as on a tape.
struct Members<R> {
    /// `None` once all is read.
    member: Option<GzDecoder<R>>,
    /// Whether that member has given no bytes.
    is_empty: bool,
}

impl<R: BufRead> Read for Members<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = self.member.as_mut().filter(|_| !buffer.is_empty()) {
            let count = member.read(buffer)?;
            if count > 0 {
                self.is_empty = false;
                return Ok(count);
            }
            // A whole bgzip file ends in an empty block.
            let extra = member.header().and_then(|header| header.extra());
            let may_end =
                self.is_empty || !extra.is_some_and(|extra| extra.starts_with(b"BC\x02\0"));
            let mut rest = self.member.take().expect("it was just read").into_inner();
            if rest.fill_buf()?.first().is_some_and(|&byte| byte != 0) {
                *self = Members { member: Some(GzDecoder::new(rest)), is_empty: true };
            } else if !rest.bytes().process_results(|mut bytes| bytes.all(|byte| byte == 0))? {
                return Err(io::Error::other("there is more after the end"));
            } else if !may_end {
                return Err(io::Error::other("bgzip's end block is missing"));
            }
        }
        Ok(0)
    }
}

/// What `source`, which begins with `head`, unpacks to. It is itself unless it is gzip or xz.
pub(crate) fn stream<'a>(
    head: &[u8],
    source: impl BufRead + 'a,
    budget: &Budget,
) -> Box<dyn Read + 'a> {
    let kibibytes = u32::try_from(budget.memory_left() >> 10).unwrap_or(u32::MAX);
    match () {
        _ if head.starts_with(GZIP) => {
            Box::new(Members { member: Some(GzDecoder::new(source)), is_empty: true })
        }
        _ if head.starts_with(XZ) => Box::new(XzReader::new_mem_limit(source, true, kibibytes)),
        _ => Box::new(source),
    }
}

/// A reader of what `bytes` unpack to, if they are gzip or xz.
pub(super) fn reader<'a>(bytes: &'a [u8], budget: &Budget) -> Option<Box<dyn Read + 'a>> {
    (bytes.starts_with(GZIP) || bytes.starts_with(XZ)).then(|| stream(bytes, bytes, budget))
}

/// `bytes` unpacked once, if they are packed. More than `limit` unpacked bytes are refused.
pub(crate) fn unpack(bytes: Vec<u8>, limit: u64, budget: &Budget) -> Result<Vec<u8>, Fault> {
    let Some(mut source) = reader(&bytes, budget) else { return refuse_packed(bytes, false) };
    if bytes.starts_with(XZ) && declared_by_xz(&bytes) > limit {
        return Err(too_large());
    }
    let mut unpacked = Vec::new();
    let mut size = pour(&mut source, &mut unpacked, TRUSTED.min(budget.memory_left() / 2), budget)?;
    // A certificate has no limit but the memory.
    let most = if limit == u64::MAX { budget.memory_left() } else { limit };
    size += pour(&mut source, &mut io::sink(), most.saturating_sub(size), budget)?;
    if size > limit {
        return Err(too_large());
    }
    budget.hold(bytes.len() as u64 + size)?;
    if size > unpacked.len() as u64 {
        unpacked = Vec::with_capacity(size as usize);
        source = reader(&bytes, budget).expect("the bytes are as before");
        pour(&mut source, &mut unpacked, size, budget)?;
    }
    refuse_packed(unpacked, true)
}

/// Copies until the end, or until more than `most` bytes have gone by. Returns how many did.
fn pour(
    source: &mut dyn Read,
    out: &mut dyn io::Write,
    most: u64,
    budget: &Budget,
) -> Result<u64, Fault> {
    let (mut total, mut chunk) = (0, Vec::new());
    while total <= most {
        chunk.clear();
        let read = source.take(CHUNK).read_to_end(&mut chunk).and_then(|_| out.write_all(&chunk));
        read.map_err(|error| {
            let (kind, cause) = match error.kind() {
                io::ErrorKind::OutOfMemory => {
                    (InputErrorKind::OutOfMemory, "needs more than the memory limit")
                }
                _ => (InputErrorKind::Encoding, "is damaged or cut short"),
            };
            Fault::new(kind, format!("the compressed file {cause} ({error})"))
        })?;
        total += chunk.len() as u64;
        budget.poll()?;
        if (chunk.len() as u64) < CHUNK {
            break;
        }
    }
    Ok(total)
}

/// The unpacked size that the indexes of an xz file's streams give, which spares unpacking a huge one.
fn declared_by_xz(mut bytes: &[u8]) -> u64 {
    let mut total = 0u64;
    while let Some((before, size)) = last_xz_stream(bytes) {
        (bytes, total) = (before, total.saturating_add(size));
    }
    total
}

/// What precedes the last stream, and that stream's unpacked size.
fn last_xz_stream(bytes: &[u8]) -> Option<(&[u8], u64)> {
    let (before, footer) = bytes.strip_suffix(b"YZ")?.split_last_chunk::<10>()?;
    let length = 4 * (u32::from_le_bytes(*footer[4..].first_chunk()?) as usize + 1);
    let (before, index) = before.split_at(before.len().checked_sub(length)?);
    let mut numbers =
        index.strip_prefix(b"\0")?.split_inclusive(|byte| byte & 0x80 == 0).map(|digits| {
            digits.iter().rev().fold(0u64, |number, digit| number << 7 | u64::from(digit & 0x7f))
        });
    // A count of blocks, then each one's packed and unpacked size. The header has 12 bytes.
    let (mut start, mut size) = ((before.len() as u64).checked_sub(12)?, 0u64);
    for _ in 0..numbers.next()? {
        start = start.checked_sub(numbers.next()?.checked_next_multiple_of(4)?)?;
        size = size.saturating_add(numbers.next()?);
    }
    let (before, stream) = before.split_at(start as usize);
    stream.starts_with(XZ).then_some((before, size))
}

pub(crate) fn refuse_packed(bytes: Vec<u8>, was_packed: bool) -> Result<Vec<u8>, Fault> {
    let shows =
        |at, magic: &[u8]| bytes.get(at..).is_some_and(|rest: &[u8]| rest.starts_with(magic));
    let is_gnu_tar = |name| name == "tar" && shows(257, b"ustar  \0");
    let found = PACKED.iter().find(|&&(at, magic, name, _)| shows(at, magic) || is_gnu_tar(name));
    let cause = match found {
        None => return Ok(bytes),
        Some((.., "tar", _)) => "this is a tar archive; unpack it, and pass the folder".to_owned(),
        Some((.., name, _)) if was_packed => {
            format!("this holds a {name} file in turn; unpack the outer one first")
        }
        Some((.., name, command)) => format!(
            "this is a compressed {name} file; unpack it first, or pipe it in: `{command} FILE | kesu verify -`"
        ),
    };
    Err(Fault::new(InputErrorKind::Unsupported, cause))
}
