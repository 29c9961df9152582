//! [`Lanes`] on x86-64 with AVX2 and FMA: a point is one register.
#![allow(unsafe_code)]

use std::arch::x86_64::{
    __m256d, _mm256_add_pd, _mm256_fmadd_pd, _mm256_fmsub_pd, _mm256_fnmadd_pd, _mm256_mul_pd, _mm256_sub_pd,
};

use super::field::{MODULI, Point, RECIPROCALS};
use super::lanes::{Lanes, ROUNDER};

/// Only [`Avx2::detect`] makes one.
#[derive(Clone, Copy)]
pub struct Avx2(());

impl Avx2 {
    pub fn detect() -> Option<Avx2> {
        let is_supported = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("fma")
            && is_x86_feature_detected!("bmi2");
        is_supported.then_some(Avx2(()))
    }

    /// `value` less the nearest multiple of the prime.
    #[inline(always)]
    fn remainder(self, value: __m256d) -> __m256d {
        let rounder = vector(Point::splat(ROUNDER));
        // SAFETY: `self` proves that the processor has AVX and FMA.
        unsafe {
            let quotient = _mm256_sub_pd(_mm256_fmadd_pd(value, vector(RECIPROCALS), rounder), rounder);
            _mm256_fnmadd_pd(quotient, vector(MODULI), value)
        }
    }
}

#[inline(always)]
fn vector(point: Point) -> __m256d {
    // SAFETY: both types are four floats, and any bits are valid in them.
    unsafe { std::mem::transmute(point) }
}

#[inline(always)]
fn point(vector: __m256d) -> Point {
    // SAFETY: both types are four floats, and any bits are valid in them.
    unsafe { std::mem::transmute(vector) }
}

impl Lanes for Avx2 {
    #[inline]
    fn enter<R>(self, work: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx2,fma,bmi2")]
        fn with_features<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: `self` proves that the processor has these three features.
        unsafe { with_features(work) }
    }

    #[inline(always)]
    fn add(self, a: Point, b: Point) -> Point {
        // SAFETY: `self` proves that the processor has AVX.
        point(unsafe { _mm256_add_pd(vector(a), vector(b)) })
    }

    #[inline(always)]
    fn sub(self, a: Point, b: Point) -> Point {
        // SAFETY: `self` proves that the processor has AVX.
        point(unsafe { _mm256_sub_pd(vector(a), vector(b)) })
    }

    #[inline(always)]
    fn mul(self, a: Point, b: Point) -> Point {
        let (a, b) = (vector(a), vector(b));
        // SAFETY: `self` proves that the processor has AVX and FMA.
        point(unsafe {
            let high = _mm256_mul_pd(a, b);
            _mm256_add_pd(self.remainder(high), _mm256_fmsub_pd(a, b, high))
        })
    }

    #[inline(always)]
    fn reduce(self, a: Point) -> Point {
        point(self.remainder(vector(a)))
    }
}
