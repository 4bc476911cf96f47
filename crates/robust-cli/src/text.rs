//! Keeping the user's text inert wherever it is shown.

use std::borrow::Cow;

/// The most characters of one value that a message repeats.
const EXCERPT_CHARS: usize = 60;

/// Spells out whatever could steer a terminal, reorder a line or make XML ill-formed.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    let is_active = |c: char| {
        c.is_control()
            || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    if !text.contains(is_active) {
        return text.into();
    }
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if is_active(c) {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown.into()
}

/// At most `limit` characters of `text`, with an ellipsis if it had more.
pub(crate) fn shortened(text: &str, limit: usize) -> Cow<'_, str> {
    match text.char_indices().nth(limit) {
        Some((end, _)) => format!("{}…", &text[..end]).into(),
        None => text.into(),
    }
}

/// A value as a message repeats it.
pub(crate) fn excerpt(text: &str) -> String {
    printable(&shortened(text, EXCERPT_CHARS)).into_owned()
}

/// Text for an element or a quoted attribute of SVG or HTML.
pub(crate) fn markup(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in printable(text).chars() {
        match c {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\'' => escaped.push_str("&#39;"),
            c => escaped.push(c),
        }
    }
    escaped
}

/// Apostrophes are looked through so that [`unguarded`] can undo the guard for every text.
fn needs_guard(text: &str) -> bool {
    let bare = text.trim_start_matches('\'');
    bare.starts_with(['=', '+', '-', '@', '\t', '\r', '＝', '＋', '－', '＠'])
}

/// A CSV cell that a spreadsheet will not take for a formula, whichever separator it splits on.
pub(crate) fn csv_cell(text: &str) -> String {
    let guard = if needs_guard(text) { "'" } else { "" };
    if text.contains([',', ';', '|', '\t', '"', '\n', '\r']) {
        format!("\"{guard}{}\"", text.replace('"', "\"\""))
    } else {
        format!("{guard}{text}")
    }
}

/// The text of a cell that [`csv_cell`] wrote.
pub(crate) fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'')
        .filter(|rest| needs_guard(rest))
        .unwrap_or(cell)
}

/// `1 bin`, `2 bins`.
pub(crate) fn counted(count: impl ToString, noun: &str) -> String {
    let count = count.to_string();
    let plural = if count == "1" { "" } else { "s" };
    format!("{count} {noun}{plural}")
}

/// A measured figure with about four significant digits, and no trailing zeros.
pub(crate) fn figure(value: f64) -> String {
    let whole_digits = if value == 0.0 {
        1.0
    } else {
        value.abs().log10().floor() + 1.0
    };
    let places = (4.0 - whole_digits).clamp(0.0, 9.0) as usize;
    let text = format!("{value:.places$}");
    match places {
        0 => text,
        _ => text.trim_end_matches('0').trim_end_matches('.').to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_and_direction_characters_are_spelled_out() {
        assert_eq!(printable("a\x1b[2J\u{202e}é\n"), "a\\u{1b}[2J\\u{202e}é\\n");
        assert_eq!(markup("<a b='&\">\0"), "&lt;a b=&#39;&amp;&quot;&gt;\\u{0}");
    }

    #[test]
    fn formulas_are_guarded_and_come_back_unchanged() {
        assert_eq!(csv_cell("=1+1"), "'=1+1");
        assert_eq!(csv_cell("a;=b\""), "\"a;=b\"\"\"");
        for id in ["=1", "'=1", "''@x", "'plain", "-3", "plain"] {
            assert_eq!(unguarded(&csv_cell(id)), id);
        }
    }

    #[test]
    fn figures_keep_four_digits() {
        let shown = [0.0, 0.25, 1.23456, 100.0, 123456.7, 0.00012345].map(figure);
        assert_eq!(shown, ["0", "0.25", "1.235", "100", "123457", "0.0001234"]);
    }
}
