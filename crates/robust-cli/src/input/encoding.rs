//! Telling how a file is encoded from its first bytes.

use chardetng::EncodingDetector;
use encoding_rs::{Encoding, SHIFT_JIS, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Accented Latin letters stand alone or in pairs. This many bytes in a row suggest another script.
const SCRIPT_RUN: usize = 3;

/// UTF-16 without a byte-order mark shows in the zero bytes of its first two characters.
pub(super) fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    match start {
        [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
        [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// The code page of a text that is not UTF-8 and not in the Latin alphabet. A few accented letters
/// are too little to tell Latin code pages apart.
pub(super) fn other_script(start: &[u8]) -> Option<&'static Encoding> {
    let high = start.iter().filter(|byte| !byte.is_ascii()).count();
    let invalid: usize = start.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    if invalid == 0 || invalid * 3 < high {
        return None;
    }
    if has_kana(start) {
        return Some(SHIFT_JIS);
    }
    if invalid < SCRIPT_RUN || start.split(u8::is_ascii).all(|run| run.len() < SCRIPT_RUN) {
        return None;
    }
    let mut detector = EncodingDetector::new();
    detector.feed(start, false);
    Some(detector.guess(None, false))
}

/// Whether the text is Shift-JIS with kana. The second byte of a katakana is often ASCII, and a
/// half-width one is a single byte, so neither shows as a run or to the detector.
fn has_kana(start: &[u8]) -> bool {
    let whole_lines = start
        .iter()
        .rposition(|byte| matches!(byte, b'\n' | b'\r'))
        .map_or(start, |end| &start[..end]);
    let Some(text) = SHIFT_JIS.decode_without_bom_handling_and_without_replacement(whole_lines)
    else {
        return false;
    };
    let count = |wanted: fn(char) -> bool| text.chars().filter(|&c| wanted(c)).count();
    let (foreign, half_width) = (count(|c| !c.is_ascii()), count(|c| matches!(c, '｡'..='ﾟ')));
    // Latin and Cyrillic code pages have hardly any letters where the first half-width kana lie.
    let has_early_kana = 5 * count(|c| matches!(c, 'ｦ'..='ｿ')) >= half_width;
    let runs = || whole_lines.split(u8::is_ascii).map(<[u8]>::len);
    // Chinese and Korean take two bytes for each character, and rarely end one with a voicing mark.
    let is_single_byte =
        runs().any(|run| run % 2 == 1) || 8 * count(|c| matches!(c, 'ﾞ' | 'ﾟ')) >= half_width;
    let is_half_width = half_width == foreign
        && has_early_kana
        && is_single_byte
        && runs().any(|run| run >= SCRIPT_RUN);
    is_half_width || foreign > 0 && 4 * count(|c| matches!(c, 'ぁ'..='ー')) >= foreign
}

/// Keeps what is UTF-8 and reads the other bytes as Windows-1252, so that an id is read the same
/// way whatever else is on its line.
pub(super) fn utf8_or_western(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}

/// What a file is, if it is of a common kind that cannot be read.
pub(super) fn foreign_format(start: &[u8]) -> Option<&'static str> {
    match start {
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            Some("a workbook or a zip archive; save the table as CSV")
        }
        [0x1f, 0x8b, ..] => Some("a gzip file; pipe it through gunzip, and name the file -"),
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Some("UTF-32 text; save it as UTF-8"),
        _ => None,
    }
}
