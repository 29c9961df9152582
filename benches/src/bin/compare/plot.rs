//! A series as a log-log plot in SVG: a colour and a marker for each contender, solid when cold and dashed when warm.

use crate::markdown::duration;
use crate::table::{Results, Times};

const WIDTH: f64 = 800.0;
const HEIGHT: f64 = 400.0;
const LEFT: f64 = 85.0;
const RIGHT: f64 = 625.0;
const TOP: f64 = 45.0;
const BOTTOM: f64 = 340.0;
/// Keeps the first and last markers off the frame.
const INSET: f64 = 25.0;
const DASHED: &str = "5 4";

/// Okabe and Ito's colours, which stay apart for colour-blind readers, each with the outline of a marker.
type Style = (&'static str, &'static str);
const OURS: [Style; 3] = [
    ("#0072b2", "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0 -8 0z"),
    ("#009e73", "m-4 -4h8v8h-8z"),
    ("#cc79a7", "m0 -5l5 5l-5 5l-5 -5z"),
];
/// The peer is the last column, and looks the same in every plot.
const PEER: Style = ("#d55e00", "m0 -5l5 9h-10z");

/// Maps values to pixels by their logarithms.
struct Axis {
    logarithms: (f64, f64),
    pixels: (f64, f64),
}

impl Axis {
    fn place(&self, value: f64) -> f64 {
        let ((low, high), (from, to)) = (self.logarithms, self.pixels);
        from + (to - from) * (value.log10() - low) / (high - low)
    }
}

/// `None` if the rows are not sizes.
pub fn render(results: &Results) -> Option<String> {
    let table = &results.table;
    let size_label = table.kind.axis()?;
    let series: Vec<_> = (0..table.contenders.len())
        .map(|column| [points(results, column, |t| Some(t.cold)), points(results, column, |t| t.warm)])
        .collect();
    let (low, high) = log_range(series.iter().flatten().flatten().map(|point| point.1));
    let decades = (low.floor(), high.floor() + 1.0);
    let y = Axis { logarithms: decades, pixels: (BOTTOM, TOP) };
    let sizes = log_range(table.rows.iter().filter_map(|row| row.size));
    let x = Axis { logarithms: sizes, pixels: (LEFT + INSET, RIGHT - INSET) };

    let mut svg = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" viewBox="0 0 {WIDTH} {HEIGHT}" font-family="sans-serif" font-size="13">"#
        ),
        format!(r#"<rect width="{WIDTH}" height="{HEIGHT}" fill="white"/>"#),
        format!(r#"<text x="{LEFT}" y="28" font-size="16" font-weight="bold">{}</text>"#, table.title),
        text((LEFT + RIGHT) / 2.0, HEIGHT - 14.0, "middle", &format!("{size_label} (log scale)")),
        format!(
            r#"<g transform="rotate(-90)">{}</g>"#,
            text(-(TOP + BOTTOM) / 2.0, 20.0, "middle", "Time (log scale)")
        ),
    ];
    for seconds in (decades.0 as i32..=decades.1 as i32).map(|decade| 10_f64.powi(decade)) {
        let at = y.place(seconds);
        svg.push(line(&[(LEFT, at), (RIGHT, at)], "#ddd", 1, "none"));
        svg.push(text(LEFT - 8.0, at + 4.0, "end", &duration(seconds).replace(".0 ", " ")));
    }
    for row in &table.rows {
        let at = x.place(row.size?);
        svg.push(line(&[(at, TOP), (at, BOTTOM)], "#ddd", 1, "none"));
        svg.push(text(at, BOTTOM + 20.0, "middle", &row.label));
    }
    svg.push(line(&[(LEFT, TOP), (LEFT, BOTTOM), (RIGHT, BOTTOM)], "#444", 1, "none"));

    let mut legend = Vec::new();
    for (column, [cold, warm]) in series.iter().enumerate().filter(|(_, [cold, _])| !cold.is_empty()) {
        let style = if column + 1 == series.len() { PEER } else { OURS[column] };
        for (points, is_warm) in [(warm, true), (cold, false)] {
            let pixels: Vec<_> = points.iter().map(|&(size, time)| (x.place(size), y.place(time))).collect();
            svg.push(curve(&pixels, &pixels, style, is_warm));
        }
        legend.push((table.contenders[column].name, style, false));
    }
    if series.iter().any(|[_, warm]| !warm.is_empty()) {
        legend.extend([("cold", ("#444", ""), false), ("warm", ("#444", ""), true)]);
    }
    for (index, (name, style, is_warm)) in legend.into_iter().enumerate() {
        let at = TOP + 10.0 + 22.0 * index as f64;
        svg.push(curve(&[(RIGHT + 15.0, at), (RIGHT + 49.0, at)], &[(RIGHT + 32.0, at)], style, is_warm));
        svg.push(text(RIGHT + 56.0, at + 4.0, "start", name));
    }
    Some(svg.join("\n") + "\n</svg>\n")
}

fn points(results: &Results, column: usize, pick: fn(Times) -> Option<f64>) -> Vec<(f64, f64)> {
    let points =
        results.column(column).filter_map(|(row, cell)| row.size.zip(pick(cell.measurement()?.total())));
    points.filter(|point| point.1 > 0.0).collect()
}

fn log_range(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values
        .map(|value| (value.log10(), value.log10()))
        .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
        .unwrap_or_default()
}

fn curve(points: &[(f64, f64)], markers: &[(f64, f64)], (colour, shape): Style, is_warm: bool) -> String {
    let (dashes, fill) = if is_warm { (DASHED, "white") } else { ("none", colour) };
    let markers: String = markers.iter().map(|(x, y)| format!("M{x:.1} {y:.1}{shape}")).collect();
    format!(r#"{}<path d="{markers}" fill="{fill}" stroke="{colour}"/>"#, line(points, colour, 2, dashes))
}

fn line(points: &[(f64, f64)], colour: &str, width: u8, dashes: &str) -> String {
    let points = points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect::<Vec<_>>().join(" ");
    format!(
        r#"<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="{width}" stroke-dasharray="{dashes}"/>"#
    )
}

fn text(x: f64, y: f64, anchor: &str, content: &str) -> String {
    format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{content}</text>"#)
}
