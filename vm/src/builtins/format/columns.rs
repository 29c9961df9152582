//! Column stops, and the padding that brings the text before one up to it.
//!
//! Text that overruns a stop counts as ending at it, as in SWI-Prolog, so later columns keep their widths.

pub struct ColumnStops {
    /// The bytes of the text that `column` accounts for.
    counted: usize,
    column: usize,
    last_stop: usize,
    /// The byte offset and the character of each fill since the last stop.
    fills: Vec<(usize, char)>,
}

impl ColumnStops {
    /// The text is at `column` after `offset` bytes.
    pub fn new(offset: usize, column: usize) -> ColumnStops {
        ColumnStops { counted: offset, column, last_stop: 0, fills: Vec::new() }
    }

    pub fn last_stop(&self) -> usize {
        self.last_stop
    }

    /// The column at the end of `text`.
    pub fn position(&mut self, text: &str) -> usize {
        for c in text[self.counted..].chars() {
            self.column = match c {
                '\n' => 0,
                '\t' => (self.column + 1) | 7,
                _ => self.column + 1,
            };
        }
        self.counted = text.len();
        self.column
    }

    pub fn fill(&mut self, text: &str, with: char) {
        self.fills.push((text.len(), with));
    }

    /// Shares the padding among the fills, the odd characters going to the last ones.
    pub fn stop(&mut self, text: &mut String, column: usize) {
        let padding = column.saturating_sub(self.position(text));
        if self.fills.is_empty() {
            self.fill(text, ' ');
        }
        let (start, count) = (self.fills[0].0, self.fills.len());
        let (pending, mut copied) = (text.split_off(start), 0);
        for (i, (offset, with)) in self.fills.drain(..).enumerate() {
            text.push_str(&pending[copied..offset - start]);
            copied = offset - start;
            text.extend(std::iter::repeat_n(with, (padding + i) / count));
        }
        text.push_str(&pending[copied..]);
        (self.counted, self.column, self.last_stop) = (text.len(), column, column);
    }
}
