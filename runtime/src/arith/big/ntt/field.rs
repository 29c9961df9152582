//! The four primes, their roots of unity, and the constants that lead back from residues to an integer.
//!
//! The compiler works all of it out, so the first product costs no more than any other.

/// One number as its residues modulo the four primes. Each is an integer, of either sign.
#[derive(Clone, Copy)]
#[repr(C, align(32))]
pub struct Point(pub [f64; 4]);

/// Each prime has roots of unity of order 2^`ORDER`.
const ORDER: u32 = 33;

/// The primes are below 2^`PRIME_BITS`, by less than one part in 256.
pub const PRIME_BITS: u32 = 49;

/// A `[_; 4]` in a constant, from an expression for one lane.
macro_rules! each_lane {
    ($lane:ident => $value:expr) => {
        each_lane!($lane => $value; 0 1 2 3)
    };
    ($lane:ident => $value:expr; $($index:literal)*) => {
        [$({ let $lane: usize = $index; $value }),*]
    };
}

pub const PRIMES: [u64; 4] = each_lane!(lane => ([65535, 65534, 65483, 65481][lane] << ORDER) + 1);
pub const MODULI: Point = Point(each_lane!(lane => PRIMES[lane] as f64));
pub const RECIPROCALS: Point = Point(each_lane!(lane => 1.0 / MODULI.0[lane]));

impl Point {
    pub const ZERO: Point = Point::splat(0.0);

    #[inline(always)]
    pub const fn splat(value: f64) -> Point {
        Point([value; 4])
    }
}

const fn times(a: u64, b: u64, prime: u64) -> u64 {
    (a as u128 * b as u128 % prime as u128) as u64
}

const fn power(mut base: u64, mut exponent: u64, prime: u64) -> u64 {
    let mut result = 1;
    while exponent > 0 {
        if exponent & 1 == 1 {
            result = times(result, base, prime);
        }
        (base, exponent) = (times(base, base, prime), exponent >> 1);
    }
    result
}

const fn inverse(value: u64, prime: u64) -> u64 {
    power(value, prime - 2, prime)
}

/// The residue that is nearest to zero.
const fn centred(value: u64, prime: u64) -> f64 {
    if value > prime / 2 { -((prime - value) as f64) } else { value as f64 }
}

/// Root `j` is a root of order 2^`ORDER`, to the power of `j` with its 32 bits reversed. So roots `2j` and
/// `2j + 1` are the square roots of root `j` and of its negative, whatever the length of the transform.
/// It is the product of one entry for each byte of `j`, which keeps the tables small.
pub type Roots = [[Point; 256]; 4];

pub static ROOTS: Roots = roots(false);
pub static INVERSE_ROOTS: Roots = roots(true);

const fn roots(inverted: bool) -> Roots {
    let mut tables = [[Point::splat(1.0); 256]; 4];
    let mut lane = 0;
    while lane < 4 {
        let (prime, mut non_square) = (PRIMES[lane], 2);
        while power(non_square, prime / 2, prime) == 1 {
            non_square += 1;
        }
        let root = power(non_square, prime >> ORDER, prime);
        let root = if inverted { inverse(root, prime) } else { root };
        let mut byte = 0;
        while byte < 4 {
            let (step, mut value, mut count) = (power(root, 1 << (24 - 8 * byte), prime), 1, 0);
            while count < 256 {
                tables[byte][(count as u8).reverse_bits() as usize].0[lane] = centred(value, prime);
                (value, count) = (times(value, step, prime), count + 1);
            }
            byte += 1;
        }
        lane += 1;
    }
    tables
}

/// Modulo 2^256, low limb first.
const fn scaled(mut limbs: [u64; 4], factor: u64) -> [u64; 4] {
    let (mut carry, mut at) = (0, 0);
    while at < 4 {
        carry += limbs[at] as u128 * factor as u128;
        (limbs[at], carry, at) = (carry as u64, carry >> 64, at + 1);
    }
    limbs
}

const fn other_prime(lane: usize, distance: usize) -> u64 {
    PRIMES[(lane + distance) % 4]
}

/// For each prime, the product of the other three.
pub const COFACTORS: [[u64; 4]; 4] = each_lane!(lane => {
    scaled(scaled([other_prime(lane, 1), 0, 0, 0], other_prime(lane, 2)), other_prime(lane, 3))
});

/// Entry `k` is `-k` times the product of all primes, modulo 2^256.
pub static NEGATED_MULTIPLES: [[u64; 4]; 16] = {
    let (mut table, mut k) = ([[0; 4]; 16], 0);
    while k < 16 {
        let minus_k = scaled([u64::MAX; 4], k as u64);
        table[k] = scaled(scaled(scaled(scaled(minus_k, PRIMES[0]), PRIMES[1]), PRIMES[2]), PRIMES[3]);
        k += 1;
    }
    table
};

/// Entry `depth` divides by the cofactors, and by the 2^`depth` that an inverse transform leaves behind.
pub static SCALES: [Point; ORDER as usize + 1] = {
    let (mut table, mut lane) = ([Point::ZERO; ORDER as usize + 1], 0);
    while lane < 4 {
        let prime = PRIMES[lane];
        let cofactor =
            times(times(other_prime(lane, 1), other_prime(lane, 2), prime), other_prime(lane, 3), prime);
        let (mut scale, mut depth) = (inverse(cofactor, prime), 0);
        while depth < table.len() {
            table[depth].0[lane] = centred(scale, prime);
            (scale, depth) = (times(scale, prime.div_ceil(2), prime), depth + 1);
        }
        lane += 1;
    }
    table
};
