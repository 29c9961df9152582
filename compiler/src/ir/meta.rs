//! Which arguments of a predicate mean something only together with the caller's module.

/// One argument of a `meta_predicate` declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MetaArgument {
    Plain,
    /// A goal that lacks this many arguments, at most 9.
    Closure(u8),
    /// `^`: a goal that may follow `Variables^`.
    Quantified,
    /// `//`: the body of a grammar rule.
    Grammar,
    /// `:`: no goal, but a clause, a name or a file.
    Named,
}

impl MetaArgument {
    /// From the first character of its declaration.
    pub fn from_symbol(symbol: u8) -> Option<MetaArgument> {
        Some(match symbol {
            b'0'..=b'9' => MetaArgument::Closure(symbol - b'0'),
            b'^' => MetaArgument::Quantified,
            b'/' => MetaArgument::Grammar,
            b':' => MetaArgument::Named,
            b'?' | b'+' | b'-' | b'*' | b'@' => MetaArgument::Plain,
            _ => return None,
        })
    }
}

/// Four bits for each argument, so that an ordinary predicate is told by one comparison.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct MetaSpec(u64);

impl MetaSpec {
    pub const PLAIN: MetaSpec = MetaSpec(0);
    /// Later arguments are plain.
    const POSITIONS: usize = 16;

    /// `None` if an argument that is not plain comes too late.
    pub fn new(arguments: impl IntoIterator<Item = MetaArgument>) -> Option<MetaSpec> {
        let mut bits = 0;
        for (position, argument) in arguments.into_iter().enumerate() {
            let code = match argument {
                MetaArgument::Plain => continue,
                _ if position >= Self::POSITIONS => return None,
                MetaArgument::Quantified => 1,
                MetaArgument::Grammar => 2,
                MetaArgument::Named => 3,
                MetaArgument::Closure(extra) => 4 + u64::from(extra),
            };
            bits |= code << (4 * position);
        }
        Some(MetaSpec(bits))
    }

    /// The arguments that are not plain, with their positions.
    pub fn iter(self) -> impl Iterator<Item = (usize, MetaArgument)> {
        (0..Self::POSITIONS).filter_map(move |position| {
            let argument = match (self.0 >> (4 * position)) as u8 & 15 {
                0 => return None,
                1 => MetaArgument::Quantified,
                2 => MetaArgument::Grammar,
                3 => MetaArgument::Named,
                code => MetaArgument::Closure(code - 4),
            };
            Some((position, argument))
        })
    }
}
