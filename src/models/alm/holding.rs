//! An amount of one asset, at book and at market value.

use super::assets::Class;
use crate::base::lanes::Lanes;

#[derive(Clone, Copy, Debug)]
pub struct Holding<R = f64> {
    pub class: Class,
    /// The nominal of a bond.
    pub units: R,
    pub book: R,
    pub market: R,
}

impl Holding {
    pub fn in_lanes(&self) -> Holding<Lanes> {
        let Holding { class, units, book, market } = *self;
        Holding { class, units: units.into(), book: book.into(), market: market.into() }
    }
}

impl Holding<Lanes> {
    #[inline(always)]
    pub fn gain(&self) -> Lanes {
        self.market - self.book
    }

    /// Sells a share of the holding, and returns the gain on it.
    #[inline(always)]
    pub fn sell(&mut self, share: Lanes) -> Lanes {
        let gain = share * self.gain();
        self.units *= 1.0 - share;
        self.book *= 1.0 - share;
        self.market *= 1.0 - share;
        gain
    }
}
