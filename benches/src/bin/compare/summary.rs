//! All results in one table: for each comparison, the median ratio over its sizes or programs, and the range.

use crate::markdown::{grid, rounded, speedup};
use crate::table::{Results, median};

pub fn render<'r>(all: impl Iterator<Item = &'r Results>) -> String {
    let mut lines = vec![["Work", "Times faster", "Cold", "Warm"].map(String::from).to_vec()];
    for Results { table, outcomes } in all {
        for (position, &(a, b)) in table.speedups.iter().enumerate() {
            let side = |i: usize| spread(outcomes.iter().filter_map(|row| speedup(row, (a, b))[i]).collect());
            let work = if position == 0 { table.title.clone() } else { String::new() };
            let pair = format!("{} than {}", table.contenders[a].name, table.contenders[b].name);
            lines.push(vec![work, pair, side(0), side(1)]);
        }
    }
    grid(&lines)
}

fn spread(mut ratios: Vec<f64>) -> String {
    ratios.sort_by(f64::total_cmp);
    let middle =
        median(ratios.iter().copied()).map_or("–".into(), |middle| format!("{}×", rounded(middle)));
    match ratios[..] {
        [least, .., most] => format!("{middle} ({} to {})", rounded(least), rounded(most)),
        _ => middle,
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_spread_shows_the_losses_too() {
        let shown = [vec![], vec![2.0], vec![300.0, 0.5, 4.0]].map(super::spread);
        assert_eq!(shown, ["–", "2.0×", "4.0× (0.50 to 300)"]);
    }
}
