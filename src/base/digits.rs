//! Up to eight decimal digits, read as one word and without a branch.

const ONES: u64 = u64::from_le_bytes([1; 8]);

/// Each byte less `'0'`. The last is the highest, and zeros come before the first.
#[derive(Clone, Copy)]
pub struct Digits(u64);

/// `digits ÷ scale`.
pub struct Decimal {
    pub digits: u64,
    pub scale: u64,
    pub has_mark: bool,
    /// Whether there is nothing but digits and at most one mark. If not, the rest means nothing.
    pub is_sound: bool,
}

impl Digits {
    /// The lowest `length` bytes of `word`, from 1 to 8.
    #[inline(always)]
    pub fn leading(word: u64, length: usize) -> Digits {
        Digits((word ^ (u64::from(b'0') * ONES)) << (length.wrapping_mul(8).wrapping_neg() % 64))
    }

    /// The top bit of each byte that is no digit. One that is not ASCII may flag the next too.
    #[inline(always)]
    fn strangers(self) -> u64 {
        (self.0.wrapping_add((0x80 - 10) * ONES) | self.0) & (0x80 * ONES)
    }

    #[inline(always)]
    pub fn are_sound(self) -> bool {
        self.strangers() == 0
    }

    #[inline(always)]
    pub fn around(self, mark: u8) -> Decimal {
        let strangers = self.strangers();
        let has_mark = strangers != 0;
        let at_mark = (strangers & strangers.wrapping_neg()) >> 7;
        let mark_byte = (at_mark << 8).wrapping_sub(at_mark);
        let before = at_mark - u64::from(has_mark);
        let is_mark = (self.0 ^ (u64::from(mark ^ b'0') * ONES)) & mark_byte == 0;
        Decimal {
            digits: Digits((self.0 & before) << 8 | self.0 & !(before | mark_byte)).value(),
            // A 1 in the mark's place, and zeros after it.
            scale: Digits(at_mark).value() + u64::from(!has_mark),
            has_mark,
            is_sound: is_mark & (strangers == at_mark << 7),
        }
    }

    /// Neighbours are joined into numbers of two digits, then four, then eight.
    #[inline(always)]
    pub fn value(self) -> u64 {
        let pairs = self.0.wrapping_mul(10).wrapping_add(self.0 >> 8) & 0x00ff_00ff_00ff_00ff;
        let fours = pairs.wrapping_mul(100).wrapping_add(pairs >> 16);
        (fours & 0xffff) * 10_000 + (fours >> 32 & 0xffff)
    }
}
