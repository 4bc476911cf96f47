//! An SVG document that grows downwards.

use crate::text::{markup, shortened};
use std::fmt::{self, Write};

pub(crate) const WIDTH: f64 = 960.0;
pub(crate) const MARGIN: f64 = 16.0;
pub(crate) const INNER_WIDTH: f64 = WIDTH - 2.0 * MARGIN;
pub(crate) const STYLE: &str = include_str!("picture.css");
/// About how wide a character of the ordinary text is. Fonts differ, so this errs on the wide side.
pub(crate) const CHAR_WIDTH: f64 = 6.8;
const HEADING_CHARS: usize = 104;

pub(crate) struct Canvas {
    body: String,
    /// Where the next part starts.
    pub y: f64,
}

impl Canvas {
    pub(crate) fn new() -> Self {
        Canvas {
            body: String::new(),
            y: MARGIN,
        }
    }

    /// Adds markup. The user's text goes through [`Canvas::text`] or [`markup`].
    pub(crate) fn push(&mut self, markup: fmt::Arguments) {
        // Writing to a string cannot fail.
        let _ = self.body.write_fmt(markup);
    }

    pub(crate) fn text(&mut self, x: f64, y: f64, class: &str, text: &str) {
        self.push(format_args!(
            "<text x=\"{x:.1}\" y=\"{y:.1}\" class=\"{class}\">{}</text>\n",
            markup(text)
        ));
    }

    pub(crate) fn rect(&mut self, class: &str, [x, y, width, height]: [f64; 4]) {
        self.push(format_args!("<rect class=\"{class}\" x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\"/>"));
    }

    pub(crate) fn heading(&mut self, text: &str) {
        self.text(
            MARGIN,
            self.y + 14.0,
            "heading",
            &shortened(text, HEADING_CHARS),
        );
        self.y += 26.0;
    }

    pub(crate) fn caption(&mut self, text: &str) {
        self.text(MARGIN, self.y + 12.0, "", text);
        self.y += 20.0;
    }

    /// A file of its own.
    pub(crate) fn document(&self, title: &str) -> String {
        let (height, title, body) = (self.height(), markup(title), &self.body);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height}\" viewBox=\"0 0 {WIDTH} {height}\" role=\"img\" \
             aria-label=\"{title}\">\n<style>\n{STYLE}</style>\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{body}</svg>\n"
        )
    }

    /// An element for a page that includes [`STYLE`].
    pub(crate) fn inline(&self, title: &str) -> String {
        format!(
            "<svg viewBox=\"0 0 {WIDTH} {}\" role=\"img\" aria-label=\"{}\">\n{}</svg>\n",
            self.height(),
            markup(title),
            self.body
        )
    }

    pub(crate) fn height(&self) -> f64 {
        (self.y + MARGIN / 2.0).ceil()
    }
}
