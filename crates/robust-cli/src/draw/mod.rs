//! Pictures of packings, charts, and the HTML report.

mod bars;
mod boxes;
mod brush;
mod canvas;
pub(crate) mod chart;
mod overview;
mod panels;
pub(crate) mod report;
mod scene;

pub(crate) use canvas::Canvas;
pub(crate) use scene::{Detail, Mark, Scene};
