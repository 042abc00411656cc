//! Arithmetic on several numbers at once, with the vector instructions that the processor has.

use pulp::Simd;
use std::ops::{Add, Div, Mul, Sub};

/// Rows of numbers are padded to a multiple of this, which every vector width in use divides.
pub const PADDING: usize = 4;

/// Runs a function that is generic over [`Simd`], and marked `#[inline(always)]`, at its best.
macro_rules! vectorised {
    (|$simd:ident| $call:expr) => {
        match pulp::Arch::new() {
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            pulp::Arch::V3($simd) => pulp::Simd::vectorize(
                $simd,
                $crate::geometry::math::lanes::once(
                    #[inline(always)]
                    || $call,
                ),
            ),
            #[cfg(target_arch = "aarch64")]
            pulp::Arch::Neon($simd) => $call,
            _ => {
                let $simd = pulp::Scalar::new();
                $call
            }
        }
    };
}
pub(crate) use vectorised;

/// Makes a closure `FnOnce` alone. Any other kind is called through a shim that may not be inlined.
#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
#[inline(always)]
pub fn once<R, F: FnOnce() -> R>(closure: F) -> F {
    closure
}

#[derive(Clone, Copy)]
pub struct Lanes<S: Simd> {
    simd: S,
    pub value: S::f64s,
}

pub type LaneVector<S> = [Lanes<S>; 3];

macro_rules! operator {
    ($name:ident, $method:ident, $instruction:ident) => {
        impl<S: Simd> $name for Lanes<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self::new(self.simd, self.simd.$instruction(self.value, other.value))
            }
        }
    };
}
operator!(Add, add, add_f64s);
operator!(Sub, sub, sub_f64s);
operator!(Mul, mul, mul_f64s);
operator!(Div, div, div_f64s);

impl<S: Simd> Lanes<S> {
    #[inline(always)]
    pub fn new(simd: S, value: S::f64s) -> Self {
        Self { simd, value }
    }

    #[inline(always)]
    pub fn splat(simd: S, value: f64) -> Self {
        Self::new(simd, simd.splat_f64s(value))
    }

    #[inline(always)]
    pub fn splat_vector(simd: S, vector: glam::DVec3) -> LaneVector<S> {
        [Self::splat(simd, vector.x), Self::splat(simd, vector.y), Self::splat(simd, vector.z)]
    }

    /// `self + a · b`
    #[inline(always)]
    pub fn plus_product(self, a: Self, b: Self) -> Self {
        Self::new(self.simd, self.simd.mul_add_e_f64s(a.value, b.value, self.value))
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self::new(self.simd, self.simd.sqrt_f64s(self.value))
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        self.simd.reduce_sum_f64s(self.value)
    }
}

#[inline(always)]
pub fn dot<S: Simd>(a: LaneVector<S>, b: LaneVector<S>) -> Lanes<S> {
    (a[0] * b[0]).plus_product(a[1], b[1]).plus_product(a[2], b[2])
}

#[inline(always)]
pub fn cross<S: Simd>(a: LaneVector<S>, b: LaneVector<S>) -> LaneVector<S> {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

#[inline(always)]
pub fn scaled<S: Simd>(a: LaneVector<S>, factor: Lanes<S>) -> LaneVector<S> {
    [a[0] * factor, a[1] * factor, a[2] * factor]
}

/// `sum + a · factor`
#[inline(always)]
pub fn plus_scaled<S: Simd>(sum: LaneVector<S>, a: LaneVector<S>, factor: Lanes<S>) -> LaneVector<S> {
    [sum[0].plus_product(a[0], factor), sum[1].plus_product(a[1], factor), sum[2].plus_product(a[2], factor)]
}

#[inline(always)]
pub fn inner_product<S: Simd>(simd: S, a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (S::as_simd_f64s(a), S::as_simd_f64s(b));
    let mut sum = simd.splat_f64s(0.0);
    for (&a, &b) in a.iter().zip(b) {
        sum = simd.mul_add_e_f64s(a, b, sum);
    }
    a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>() + simd.reduce_sum_f64s(sum)
}

/// The lower triangle of `left · rightᵀ`, into a square matrix by rows. Both have `count` padded rows,
/// where `count` is a multiple of 3.
#[inline(always)]
pub fn lower_products<S: Simd>(simd: S, [left, right]: [&[f64]; 2], count: usize, matrix: &mut [f64]) {
    let (left, right) = (S::as_simd_f64s(left).0, S::as_simd_f64s(right).0);
    let length = left.len() / count;
    for (i, own) in left.chunks_exact(3 * length).enumerate() {
        let own = [&own[..length], &own[length..][..length], &own[2 * length..][..length]];
        for (j, other) in right.chunks_exact(3 * length).take(i + 1).enumerate() {
            let other = [&other[..length], &other[length..][..length], &other[2 * length..][..length]];
            let mut sums = [simd.splat_f64s(0.0); 9];
            for k in 0..length {
                for (entry, sum) in sums.iter_mut().enumerate() {
                    *sum = simd.mul_add_e_f64s(own[entry / 3][k], other[entry % 3][k], *sum);
                }
            }
            for (entry, sum) in sums.into_iter().enumerate() {
                matrix[(3 * i + entry / 3) * count + 3 * j + entry % 3] = simd.reduce_sum_f64s(sum);
            }
        }
    }
}
