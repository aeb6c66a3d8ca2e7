//! An amount of one asset, at book and at market value.

use super::assets::Class;

#[derive(Clone, Copy, Debug)]
pub struct Holding {
    pub class: Class,
    /// The nominal of a bond.
    pub units: f64,
    pub book: f64,
    pub market: f64,
}

impl Holding {
    pub fn gain(&self) -> f64 {
        self.market - self.book
    }

    /// Sells a share of the holding, and returns the gain on it.
    pub fn sell(&mut self, share: f64) -> f64 {
        let (gain, kept) = (share * self.gain(), 1.0 - share);
        (self.units, self.book, self.market) =
            (self.units * kept, self.book * kept, self.market * kept);
        gain
    }
}
