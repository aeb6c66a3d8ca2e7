//! Eight numbers that go through the same arithmetic side by side.
//!
//! Each operation is plain arithmetic on each lane, which the compiler turns into vector
//! instructions. None is fused or reordered, so every instruction set gives the same bits, and a
//! lane never depends on its neighbours. A rule that branches computes both sides and selects.

use std::fmt::Debug;
use std::ops::{Add, AddAssign, BitAnd, BitOr, Div, Mul, MulAssign, Neg, Sub, SubAssign};
use std::sync::LazyLock;

use fearless_simd::Level;

pub const LANES: usize = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(align(64))]
pub struct Lanes(pub [f64; LANES]);

/// Yes or no for each lane, as all ones or all zeros.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mask([u64; LANES]);

/// Runs `work` with the widest instructions that this processor has, or with those of any processor
/// if `LAPSELAB_SIMD` is `baseline`. They reach only what is inlined into `work`, so mark the
/// closure and all that it calls `#[inline(always)]`.
#[inline]
pub fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    static LEVEL: LazyLock<Level> = LazyLock::new(|| match std::env::var("LAPSELAB_SIMD") {
        Ok(choice) if choice == "baseline" => Level::baseline(),
        _ => Level::new(),
    });
    #[cfg(target_arch = "x86_64")]
    {
        use fearless_simd::Simd;
        if let Some(avx512) = LEVEL.as_avx512() {
            return avx512.vectorize(work);
        } else if let Some(avx2) = LEVEL.as_avx2() {
            return avx2.vectorize(work);
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = &LEVEL;
    work()
}

/// Written out for each lane, which is also quick in an unoptimised build.
macro_rules! each {
    (|$lane:ident| $value:expr) => {
        each!(|$lane| $value, 0 1 2 3 4 5 6 7)
    };
    (|$lane:ident| $value:expr, $($place:literal)*) => {
        [$({ const $lane: usize = $place; $value }),*]
    };
}

/// An unoptimised build keeps them apart, since it would give each use its own room on the stack.
macro_rules! inlined {
    ($($function:item)*) => {$(
        #[cfg_attr(not(debug_assertions), inline(always))]
        $function
    )*};
}

macro_rules! arithmetic {
    ($($name:ident $method:ident $op:tt $(, $assigning:ident $assign:ident)?;)*) => {$(
        impl $name for Lanes {
            type Output = Lanes;
            inlined! {
                fn $method(self, other: Lanes) -> Lanes {
                    Lanes(each!(|LANE| self.0[LANE] $op other.0[LANE]))
                }
            }
        }

        impl $name<f64> for Lanes {
            type Output = Lanes;
            inlined! {
                fn $method(self, other: f64) -> Lanes {
                    Lanes(each!(|LANE| self.0[LANE] $op other))
                }
            }
        }

        impl $name<Lanes> for f64 {
            type Output = Lanes;
            inlined! {
                fn $method(self, other: Lanes) -> Lanes {
                    Lanes(each!(|LANE| self $op other.0[LANE]))
                }
            }
        }

        $(impl $assigning for Lanes {
            inlined! {
                fn $assign(&mut self, other: Lanes) {
                    self.0 = each!(|LANE| self.0[LANE] $op other.0[LANE]);
                }
            }
        })?
    )*};
}

arithmetic! {
    Add add +, AddAssign add_assign;
    Sub sub -, SubAssign sub_assign;
    Mul mul *, MulAssign mul_assign;
    Div div /;
}

macro_rules! comparisons {
    ($($name:ident $op:tt,)*) => {
        inlined! {$(
            pub fn $name(self, other: impl Into<Lanes>) -> Mask {
                let other = other.into();
                Mask(each!(|LANE| if self.0[LANE] $op other.0[LANE] { u64::MAX } else { 0 }))
            }
        )*}
    };
}

impl Lanes {
    pub const ZERO: Lanes = Lanes([0.0; LANES]);

    comparisons! { is_below <, is_at_most <=, equals ==, is_at_least >=, is_above >, }

    inlined! {
        pub fn of(value: impl Fn(usize) -> f64) -> Lanes {
            Lanes(each!(|LANE| value(LANE)))
        }

        /// A lane of `self` that is `NaN` stays so.
        pub fn min(self, other: impl Into<Lanes>) -> Lanes {
            let (own, other) = (self.0, other.into().0);
            Lanes(each!(|LANE| if other[LANE] < own[LANE] { other[LANE] } else { own[LANE] }))
        }

        pub fn max(self, other: impl Into<Lanes>) -> Lanes {
            let (own, other) = (self.0, other.into().0);
            Lanes(each!(|LANE| if other[LANE] > own[LANE] { other[LANE] } else { own[LANE] }))
        }

        pub fn widened(narrow: &[f32; LANES]) -> Lanes {
            Lanes(each!(|LANE| narrow[LANE] as f64))
        }

        pub fn narrowed(self) -> [f32; LANES] {
            each!(|LANE| self.0[LANE] as f32)
        }

        /// Each lane has the number of the one before it, and the first has `first`.
        pub fn shifted(self, first: f64) -> Lanes {
            let [a, b, c, d, e, f, g, _] = self.0;
            Lanes([first, a, b, c, d, e, f, g])
        }

        /// The sum of the lanes, always in the same order.
        pub fn total(self) -> f64 {
            let [a, b, c, d, e, f, g, h] = self.0;
            ((a + e) + (c + g)) + ((b + f) + (d + h))
        }

        pub fn abs(self) -> Lanes {
            Lanes(each!(|LANE| self.0[LANE].abs()))
        }

        pub fn sqrt(self) -> Lanes {
            Lanes(each!(|LANE| self.0[LANE].sqrt()))
        }

        /// The quotient, or 0 where the denominator is 0.
        pub fn over(self, denominator: Lanes) -> Lanes {
            denominator.equals(0.0).select(0.0, self / denominator)
        }
    }
}

impl Mask {
    inlined! {
        pub fn all(yes: bool) -> Mask {
            Mask([if yes { u64::MAX } else { 0 }; LANES])
        }

        pub fn select(self, yes: impl Into<Lanes>, no: impl Into<Lanes>) -> Lanes {
            let (yes, no) = (yes.into().0, no.into().0);
            Lanes(each!(|LANE| if self.0[LANE] != 0 { yes[LANE] } else { no[LANE] }))
        }

        /// `value` in the lanes that say yes, and 0 in the others.
        pub fn keep(self, value: Lanes) -> Lanes {
            self.select(value, Lanes::ZERO)
        }

        pub fn any(self) -> bool {
            let [a, b, c, d, e, f, g, h] = self.0;
            a | b | c | d | e | f | g | h != 0
        }
    }
}

impl BitAnd for Mask {
    type Output = Mask;
    inlined! {
        fn bitand(self, other: Mask) -> Mask {
            Mask(each!(|LANE| self.0[LANE] & other.0[LANE]))
        }
    }
}

impl BitOr for Mask {
    type Output = Mask;
    inlined! {
        fn bitor(self, other: Mask) -> Mask {
            Mask(each!(|LANE| self.0[LANE] | other.0[LANE]))
        }
    }
}

impl Neg for Lanes {
    type Output = Lanes;
    inlined! {
        fn neg(self) -> Lanes {
            Lanes(each!(|LANE| -self.0[LANE]))
        }
    }
}

impl From<f64> for Lanes {
    inlined! {
        fn from(value: f64) -> Lanes {
            Lanes([value; LANES])
        }
    }
}

/// One number or [`Lanes`] of them, for the prices that are needed both ways.
pub trait Real:
    Copy
    + Debug
    + Default
    + From<f64>
    + AddAssign
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
    + Div<f64, Output = Self>
{
    fn exp(self) -> Self;
    /// One lane at a time, so keep it out of what runs often.
    fn map(self, function: impl Fn(f64) -> f64) -> Self;
}

impl Real for f64 {
    fn exp(self) -> f64 {
        f64::exp(self)
    }

    fn map(self, function: impl Fn(f64) -> f64) -> f64 {
        function(self)
    }
}

impl Real for Lanes {
    inlined! {
        /// With x = n·ln 2 + r, it is 2ⁿ times the Taylor series at r.
        fn exp(self) -> Lanes {
            // Adding this rounds to a whole number, which then stands in the lowest bits.
            const ROUNDER: f64 = (3u64 << 51) as f64;
            // In two parts, the first of which any n multiplies exactly.
            const LN_2: [f64; 2] = [0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10];
            let x = self.max(-708.0).min(709.0);
            let rounded = x * std::f64::consts::LOG2_E + ROUNDER;
            let r = x - (rounded - ROUNDER) * LN_2[0] - (rounded - ROUNDER) * LN_2[1];
            let square = r * r;
            let c = INVERSE_FACTORIALS;
            let high = ((r * c[13] + c[12]) * square + (r * c[11] + c[10])) * square;
            let middle = ((high + (r * c[9] + c[8])) * square + (r * c[7] + c[6])) * square;
            let series = (middle + (r * c[5] + c[4])) * square + (r * c[3] + c[2]);
            let power = each!(|LANE| rounded.0[LANE].to_bits().wrapping_add(1023) << 52);
            (series * square + r + 1.0) * Lanes(each!(|LANE| f64::from_bits(power[LANE])))
        }
    }

    fn map(self, function: impl Fn(f64) -> f64) -> Lanes {
        Lanes(self.0.map(function))
    }
}

const INVERSE_FACTORIALS: [f64; 14] = {
    let (mut inverses, mut factorial, mut n) = ([1.0; 14], 1.0, 1);
    while n < inverses.len() {
        factorial *= n as f64;
        inverses[n] = 1.0 / factorial;
        n += 1;
    }
    inverses
};

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_exponential_is_the_standard_one_to_its_last_digit() {
        for step in -700..700 {
            let x = Lanes::of(|lane| f64::from(step) * 0.2f64.powi(lane as i32) + 0.013);
            for (found, x) in x.exp().0.into_iter().zip(x.0) {
                assert!((found / x.exp() - 1.0).abs() <= 2.0 * f64::EPSILON, "at {x}");
            }
        }
        assert_eq!(Lanes::ZERO.exp(), Lanes::from(1.0));
        assert!(Lanes::from(f64::NAN).exp().0[0].is_nan());
    }

    #[test]
    fn a_selection_drops_what_the_other_side_made_of_a_lane() {
        let divisors = Lanes::of(|lane| (lane % 3) as f64);
        assert_eq!(Lanes::from(6.0).over(divisors).0, [0.0, 6.0, 3.0, 0.0, 6.0, 3.0, 0.0, 6.0]);
        assert!(divisors.is_above(1.0).any() && !divisors.is_above(2.0).any());
    }
}
