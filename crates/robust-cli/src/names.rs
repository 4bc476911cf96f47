//! What the name of a column, or a word in a cell, says about it.

use crate::units::Unit;

const SIDES: &str = "width w height h depth d length l breadth thickness size \
    länge laenge breite höhe hoehe tiefe longueur largeur hauteur profondeur largo ancho alto altura largura";
const RESOURCES: &str =
    "cpu cpus vcpu vcpus cores memory mem ram gpu gpus disk storage weight mass volume";
/// Numbers that stand beside a box's sides.
const NOT_SIDES: &str = "weight mass netweight grossweight wt kg price unitprice cost value volume area gewicht preis poids prix peso precio";
/// Names, or their last words, that promise text.
const TEXTS: &str = "comment comments remark remarks note notes description label labels tag tags type kind class model spec \
    mode status state name namespace owner user id unit units time date";
/// How exports spell a value that is missing.
const MISSING: &str =
    "null none nil nan nat na n/a #n/a - ? \\n <none> <nil> <null> <na> <unknown>";

fn is_among(word: &str, words: &str) -> bool {
    words
        .split(' ')
        .any(|known| known.eq_ignore_ascii_case(word))
}

/// A name without its letter case, spaces and punctuation.
pub(crate) fn key(name: &str) -> String {
    let key: String = name
        .chars()
        .filter(|c| c.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect();
    if key.is_empty() { name.to_owned() } else { key }
}

/// The name before the unit that ends it, and that unit: `width (mm)`, `memory_gib`, `CPU(cores)`.
pub(crate) fn before_unit(name: &str) -> (&str, Option<&str>) {
    let unclosed = name.trim_end_matches([')', ']', ' ']);
    let parts = unclosed.rsplit_once(['(', '[', '_', ' ', '/', '-']);
    match parts.filter(|(stem, unit)| !stem.is_empty() && Unit::called(unit).next().is_some()) {
        Some((stem, unit)) => (stem, Some(unit)),
        None => (name, None),
    }
}

/// The key of a size's name, the same for its usual short forms. A percentage is not the size.
pub(crate) fn size_key(name: &str) -> String {
    let key = key(before_unit(name).0);
    let full = match key.as_str() {
        _ if name.contains('%') => return key + "%",
        "w" => "width",
        "h" => "height",
        "d" => "depth",
        "l" => "length",
        "mem" | "ram" => "memory",
        "cpus" | "vcpu" | "vcpus" | "cores" => "cpu",
        "gpus" => "gpu",
        _ => return key,
    };
    full.to_owned()
}

/// Sizes may have any name. These are the ones that are known to be sizes.
pub(crate) fn is_size(name: &str) -> bool {
    is_side(name) || is_among(&size_key(name), RESOURCES)
}

fn words(name: &str) -> impl DoubleEndedIterator<Item = &str> {
    name.split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
}

/// As in `memory_request`, but not `gpu_type` or `CPU%`.
pub(crate) fn mentions_size(name: &str) -> bool {
    is_size(name)
        || !is_text(name)
            && !name.contains('%')
            && words(name).any(|word| word.len() > 1 && is_size(word))
}

pub(crate) fn is_text(name: &str) -> bool {
    words(name)
        .next_back()
        .is_some_and(|word| is_among(word, TEXTS))
}

pub(crate) fn is_side(name: &str) -> bool {
    is_among(&size_key(name), SIDES)
}

pub(crate) fn is_no_side(name: &str) -> bool {
    is_among(&size_key(name), NOT_SIDES)
}

pub(crate) fn counts_cores(name: &str) -> bool {
    let key = key(name);
    key.contains("cpu") || key.contains("gpu") && !key.contains("mem") || key.starts_with("core")
}

/// Whether a cell says that there is no value.
pub(crate) fn is_missing(cell: &str) -> bool {
    is_among(cell, MISSING)
}

/// Whether a cell of a layout's bin column says that the item has no bin.
pub(crate) fn is_no_bin(cell: &str) -> bool {
    is_missing(cell) || is_among(cell, "pending <pending> unassigned unscheduled unplaced -1")
}

/// Whether a layout would not take a column of this name for a size.
pub(crate) fn is_reserved(name: &str) -> bool {
    let key = key(name);
    let numbered_offset = key
        .strip_prefix("at")
        .is_some_and(|axis| axis.parse::<u8>().is_ok());
    numbered_offset || key.is_empty() || is_among(&key, "id bin pinned rotation x y z offset")
}

/// The log's word for the operation that `word` names.
pub(crate) fn operation(word: &str) -> Option<&'static str> {
    const OPERATIONS: [&str; 9] = [
        "insert add arrive arrival create alloc allocate start in +",
        "remove delete depart departure del free release leave end stop out -",
        "resize realloc",
        "pin",
        "unpin",
        "drain",
        "reopen",
        "maintain",
        "compact",
    ];
    OPERATIONS
        .iter()
        .find(|words| is_among(word, words))?
        .split(' ')
        .next()
}
