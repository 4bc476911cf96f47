//! A small gauge for every bin, which stays readable with thousands of them.

use super::Detail;
use super::canvas::{Canvas, INNER_WIDTH, MARGIN};
use super::panels::Panel;
use crate::text::{counted, markup};

const PITCH: [f64; 2] = [8.0, 20.0];
const GAUGE: [f64; 2] = [6.0, 16.0];

pub(crate) fn draw(canvas: &mut Canvas, panels: &[Panel], noun: &str, detail: Detail) {
    let per_gauge = panels.len().div_ceil(detail.gauges);
    let grouping = if per_gauge > 1 {
        format!(", {per_gauge} to a gauge")
    } else {
        String::new()
    };
    let moves = if panels.iter().any(|panel| panel.has_moves) {
        "; orange ones hold a moved item"
    } else {
        ""
    };
    canvas.caption(&format!(
        "How full each of the {} is{grouping}{moves}:",
        counted(panels.len(), noun)
    ));
    let columns = (INNER_WIDTH / PITCH[0]) as usize;
    let [width, height] = GAUGE;
    for row in panels.chunks(per_gauge * columns) {
        for (column, group) in row.chunks(per_gauge).enumerate() {
            let (x, bottom) = (
                MARGIN + column as f64 * PITCH[0],
                (canvas.y + height).round(),
            );
            let fill = group.iter().map(|panel| panel.fill).sum::<f64>() / group.len() as f64;
            let class = if group.iter().any(|panel| panel.is_broken) {
                "fault"
            } else if group.iter().any(|panel| panel.has_moves) {
                "moved"
            } else {
                "still"
            };
            if detail.tooltips {
                let others = if group.len() > 1 {
                    format!(" and the next {}", group.len() - 1)
                } else {
                    String::new()
                };
                canvas.push(format_args!(
                    "<g><title>{}{others}: {:.0}% full</title>",
                    markup(&group[0].label),
                    100.0 * fill
                ));
            }
            for (class, level) in [
                ("track", height),
                (class, (fill.min(1.0) * height).max(0.5)),
            ] {
                canvas.push(format_args!(
                    "<path class=\"{class}\" d=\"M{x} {bottom}h{width}v-{level:.1}h-{width}\"/>"
                ));
            }
            if detail.tooltips {
                canvas.push(format_args!("</g>\n"));
            }
        }
        canvas.y += PITCH[1];
    }
    canvas.y += 4.0;
}
