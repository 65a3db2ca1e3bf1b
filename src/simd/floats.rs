//! The operations on eight floats at once that training is written in.

use std::ops::{Add, Div, Mul, Sub};

/// How many floats a [`Floats`] holds, on every path.
pub(crate) const STRIP: usize = 8;

/// A vector as it lies in memory.
pub(crate) type Strip = [f32; STRIP];

/// The operators, with `Rhs` on the right.
pub(crate) trait Arithmetic<Rhs>:
    Sized + Add<Rhs, Output = Self> + Sub<Rhs, Output = Self> + Mul<Rhs, Output = Self> + Div<Rhs, Output = Self>
{
}

/// Eight floats. Every operation rounds as IEEE 754 says and none is fused, so all paths agree.
pub(crate) trait Floats: Copy + From<f32> + Arithmetic<Self> + Arithmetic<f32> {
    fn load(strip: &Strip) -> Self;
    fn strip(self) -> Strip;
    fn sqrt(self) -> Self;

    /// Brings each into a range. What is not a number becomes `least`.
    fn clamp(self, least: f32, most: f32) -> Self;

    /// `self` where `gate` is above zero, and zero elsewhere.
    fn where_positive(self, gate: Self) -> Self;
}

/// Implements the operators from one function for each, which `$each!` applies to all lanes.
macro_rules! arithmetic {
    ($floats:ident, $each:ident: $($operator:ident $method:ident $function:expr;)*) => {
        $(impl<Rhs: Into<$floats>> std::ops::$operator<Rhs> for $floats {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Rhs) -> Self {
                let (a, b): (Self, Self) = (self, other.into());
                $each!(a, b => $function(a, b))
            }
        })*
        impl<Rhs: Into<$floats>> Arithmetic<Rhs> for $floats {}
    };
}

pub(super) mod portable {
    use super::*;

    #[derive(Clone, Copy)]
    pub(in crate::simd) struct Eight(Strip);

    macro_rules! each {
        ($($vector:ident),* => $expression:expr) => {
            Eight(std::array::from_fn(|lane| {
                $(let $vector = $vector.0[lane];)*
                $expression
            }))
        };
    }

    arithmetic! { Eight, each:
        Add add Add::add;
        Sub sub Sub::sub;
        Mul mul Mul::mul;
        Div div Div::div;
    }

    impl From<f32> for Eight {
        #[inline]
        fn from(value: f32) -> Self {
            Self([value; STRIP])
        }
    }

    impl Floats for Eight {
        #[inline]
        fn load(strip: &Strip) -> Self {
            Self(*strip)
        }

        #[inline]
        fn strip(self) -> Strip {
            self.0
        }

        #[inline]
        fn sqrt(self) -> Self {
            Self(self.0.map(f32::sqrt))
        }

        #[inline]
        fn clamp(self, least: f32, most: f32) -> Self {
            let raised = self.0.map(|value| if value > least { value } else { least });
            Self(raised.map(|value| if value < most { value } else { most }))
        }

        #[inline]
        fn where_positive(self, gate: Self) -> Self {
            let value = self;
            each!(value, gate => if gate > 0.0 { value } else { 0.0 })
        }
    }
}

#[cfg(target_arch = "x86_64")]
pub(super) mod avx {
    use std::arch::x86_64::*;

    use bytemuck::cast;

    use super::*;

    /// Other code gets this type only from the AVX2 and AVX-512 paths.
    #[derive(Clone, Copy)]
    pub(in crate::simd) struct Eight(__m256);

    macro_rules! each {
        ($($vector:ident),* => $expression:expr) => {{
            $(let $vector = $vector.0;)*
            // SAFETY: both paths that use this type have AVX.
            Eight(unsafe { $expression })
        }};
    }

    arithmetic! { Eight, each:
        Add add _mm256_add_ps;
        Sub sub _mm256_sub_ps;
        Mul mul _mm256_mul_ps;
        Div div _mm256_div_ps;
    }

    impl From<f32> for Eight {
        #[inline(always)]
        fn from(value: f32) -> Self {
            each!(=> _mm256_set1_ps(value))
        }
    }

    impl Floats for Eight {
        #[inline(always)]
        fn load(strip: &Strip) -> Self {
            Self(cast(*strip))
        }

        #[inline(always)]
        fn strip(self) -> Strip {
            cast(self.0)
        }

        #[inline(always)]
        fn sqrt(self) -> Self {
            let value = self;
            each!(value => _mm256_sqrt_ps(value))
        }

        #[inline(always)]
        fn clamp(self, least: f32, most: f32) -> Self {
            let (value, least, most) = (self, Self::from(least), Self::from(most));
            each!(value, least, most => _mm256_min_ps(_mm256_max_ps(value, least), most))
        }

        #[inline(always)]
        fn where_positive(self, gate: Self) -> Self {
            let value = self;
            each!(value, gate => _mm256_and_ps(value, _mm256_cmp_ps::<_CMP_GT_OQ>(gate, _mm256_setzero_ps())))
        }
    }
}
