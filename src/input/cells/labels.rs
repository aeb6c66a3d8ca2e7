//! Giving each distinct text a small number, quickly.

use foldhash::HashMap;

use crate::base::error::Result;
use crate::base::table::Labels;
use crate::input::limits;

const SLOTS: usize = 256;
/// For each length, the mask of that many bytes.
const LEADING_BYTES: [u128; 16] = {
    let (mut masks, mut length) = ([0; 16], 0);
    while length < masks.len() {
        masks[length] = (1 << (8 * length)) - 1;
        length += 1;
    }
    masks
};

#[derive(Debug, Default)]
pub struct Coder {
    code_of: HashMap<String, u32>,
    pub codes: Vec<u32>,
}

impl Coder {
    pub fn code(&mut self, name: &str) -> u32 {
        self.code_of.get(name).copied().unwrap_or_else(|| {
            let code = self.code_of.len() as u32;
            self.code_of.insert(name.to_owned(), code);
            code
        })
    }

    pub fn push(&mut self, name: &str) {
        let code = self.code(name);
        self.codes.push(code);
    }

    pub fn append(&mut self, later: Coder) -> Result<()> {
        let Labels { names, codes, .. } = later.finish();
        self.code_of.try_reserve(names.len()).map_err(|_| limits::memory_error())?;
        let mut recode = |name| {
            let next = self.code_of.len() as u32;
            *self.code_of.entry(name).or_insert(next)
        };
        let recoded: Vec<u32> = names.into_iter().map(&mut recode).collect();
        limits::reserve(&mut self.codes, codes.len())?;
        self.codes.extend(codes.iter().map(|&code| recoded[code as usize]));
        Ok(())
    }

    /// Names are in order of first appearance.
    pub fn finish(self) -> Labels {
        let mut names = vec![String::new(); self.code_of.len()];
        self.code_of.into_iter().for_each(|(name, code)| names[code as usize] = name);
        Labels { names, codes: self.codes, ordered: false }
    }
}

/// The codes of fields met before, by their raw bytes, so that each spelling is decoded once.
pub struct Seen<'a> {
    short: [(u128, u32); SLOTS],
    others: HashMap<&'a [u8], u32>,
}

impl<'a> Seen<'a> {
    pub fn new() -> Self {
        Seen { short: [(u128::MAX, 0); SLOTS], others: HashMap::default() }
    }

    /// The code of the field made of the first `length` bytes of `onward`.
    #[inline]
    pub fn code(
        &mut self,
        onward: &'a [u8],
        length: usize,
        assign: impl FnOnce(&[u8]) -> u32,
    ) -> u32 {
        let field = &onward[..length];
        let (Some(window), 0..16) = (onward.first_chunk::<16>(), length) else {
            return self.look_up(field, assign);
        };
        // The field and its length in one integer: a hit costs no branch on the bytes.
        let key = u128::from_le_bytes(*window) & LEADING_BYTES[length] | (length as u128) << 120;
        let mixed =
            (key as u64 ^ ((key >> 64) as u64).rotate_left(29)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let slot = (mixed >> 56) as usize;
        if self.short[slot].0 != key {
            self.short[slot] = (key, self.look_up(field, assign));
        }
        self.short[slot].1
    }

    #[inline(never)]
    fn look_up(&mut self, field: &'a [u8], assign: impl FnOnce(&[u8]) -> u32) -> u32 {
        *self.others.entry(field).or_insert_with(|| assign(field))
    }
}
