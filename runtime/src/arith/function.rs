//! The evaluable functors, and their fast paths on machine integers.

/// Declares the evaluables of one arity. The first name of each is the one that is printed.
macro_rules! evaluables {
    ($(#[$doc:meta])* $kind:ident {
        $($(#[$note:meta])* $variant:ident = $name:literal $(| $alias:literal)*,)*
    }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[repr(u8)]
        pub enum $kind { $($(#[$note])* $variant,)* }

        impl $kind {
            /// Every variant, at the index of its discriminant.
            pub const ALL: &[$kind] = &[$(Self::$variant,)*];

            pub fn name(self) -> &'static str {
                self.names()[0]
            }

            pub(super) fn names(self) -> &'static [&'static str] {
                match self { $(Self::$variant => &[$name $(, $alias)*],)* }
            }
        }
    };
}

evaluables! {
    /// An evaluable atom.
    Constant {
        Pi = "pi",
        E = "e",
        Inf = "inf" | "infinite",
        Nan = "nan",
        Epsilon = "epsilon",
        MaxTaggedInteger = "max_tagged_integer",
        MinTaggedInteger = "min_tagged_integer",
        MaxInteger = "max_integer",
        MinInteger = "min_integer",
        /// Uniform between 0 and 1, both excluded.
        Random = "random_float",
        /// Seconds, as a float.
        Cputime = "cputime",
        /// Whole seconds since 1970.
        Realtime = "realtime",
    }
}

evaluables! {
    /// An evaluable of one argument.
    Unary {
        Neg = "-",
        Plus = "+" | "eval",
        Abs = "abs",
        Sign = "sign",
        Not = "\\",
        Succ = "succ",
        Msb = "msb",
        Lsb = "lsb",
        Popcount = "popcount",
        /// Uniform from 0 up to the argument, which is excluded.
        Random = "random",
        Float = "float",
        Integer = "integer",
        Truncate = "truncate" | "trunc",
        Round = "round",
        Floor = "floor",
        Ceiling = "ceiling" | "ceil",
        FloatIntegerPart = "float_integer_part",
        FloatFractionalPart = "float_fractional_part",
        Sqrt = "sqrt",
        Exp = "exp",
        Log = "log",
        Log2 = "log2",
        Log10 = "log10",
        Sin = "sin",
        Cos = "cos",
        Tan = "tan",
        Cot = "cot",
        Asin = "asin",
        Acos = "acos",
        Atan = "atan",
        Acot = "acot",
        Sinh = "sinh",
        Cosh = "cosh",
        Tanh = "tanh",
        Asinh = "asinh",
        Acosh = "acosh",
        Atanh = "atanh",
        Acoth = "acoth",
        Erf = "erf",
        Erfc = "erfc",
        Lgamma = "lgamma",
    }
}

evaluables! {
    /// An evaluable of two arguments.
    Binary {
        Add = "+" | "plus",
        Sub = "-",
        Mul = "*",
        Divide = "/",
        /// Rounds toward zero.
        IntDivide = "//",
        /// Rounds down.
        Div = "div",
        /// Has the sign of the divisor.
        Mod = "mod",
        /// Has the sign of the dividend.
        Rem = "rem",
        Min = "min",
        Max = "max",
        ShiftLeft = "<<",
        ShiftRight = ">>",
        And = "/\\",
        Or = "\\/",
        Xor = "xor",
        Caret = "^",
        Power = "**",
        Gcd = "gcd",
        Lcm = "lcm",
        Getbit = "getbit",
        Atan2 = "atan2" | "atan",
        /// The base comes first.
        Log = "log",
        Copysign = "copysign",
        Nexttoward = "nexttoward",
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Function {
    Constant(Constant),
    Unary(Unary),
    Binary(Binary),
}

impl Constant {
    /// Whether every evaluation gives the same value.
    pub fn is_pure(self) -> bool {
        !matches!(self, Constant::Random | Constant::Cputime | Constant::Realtime)
    }
}

impl Unary {
    /// Whether the result depends on the argument alone.
    pub fn is_pure(self) -> bool {
        self != Unary::Random
    }

    /// The result, if it is this `i64` in both dialects. `None` says nothing about it.
    #[inline(always)]
    pub fn on_ints(self, a: i64) -> Option<i64> {
        match self {
            Unary::Neg => a.checked_neg(),
            Unary::Plus | Unary::Integer => Some(a),
            Unary::Abs => a.checked_abs(),
            Unary::Sign => Some(a.signum()),
            Unary::Not => Some(!a),
            Unary::Succ => a.checked_add(1),
            Unary::Msb => a.checked_ilog2().map(i64::from),
            Unary::Lsb if a > 0 => Some(a.trailing_zeros().into()),
            Unary::Popcount if a >= 0 => Some(a.count_ones().into()),
            _ => None,
        }
    }
}

impl Binary {
    /// Whether the result depends on the arguments alone.
    pub fn is_pure(self) -> bool {
        true
    }

    /// The result, if it is this `i64` in both dialects. `None` says nothing about it.
    #[inline(always)]
    pub fn on_ints(self, a: i64, b: i64) -> Option<i64> {
        let past_floor = |rem: i64| rem != 0 && (rem ^ b) < 0;
        match self {
            Binary::Add => a.checked_add(b),
            Binary::Sub => a.checked_sub(b),
            Binary::Mul => a.checked_mul(b),
            Binary::IntDivide => a.checked_div(b),
            Binary::Div => a.checked_div(b).map(|quotient| quotient - i64::from(past_floor(a % b))),
            Binary::Mod => a.checked_rem(b).map(|rem| if past_floor(rem) { rem + b } else { rem }),
            Binary::Rem => a.checked_rem(b),
            Binary::Min => Some(a.min(b)),
            Binary::Max => Some(a.max(b)),
            Binary::ShiftLeft if (0..64).contains(&b) && (a << b) >> b == a => Some(a << b),
            Binary::ShiftRight if b >= 0 => Some(a >> b.min(63)),
            Binary::And => Some(a & b),
            Binary::Or => Some(a | b),
            Binary::Xor => Some(a ^ b),
            Binary::Caret => a.checked_pow(b.try_into().ok()?),
            _ => None,
        }
    }
}
