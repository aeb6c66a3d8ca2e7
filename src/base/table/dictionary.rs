//! Numbering distinct values in the order in which they come.

use foldhash::HashMap;

const FEWEST_SLOTS: usize = 256;
/// No value has this key.
const FREE: u128 = u128::MAX;
/// For each length, the mask of that many bytes.
const LEADING_BYTES: [u128; 16] = {
    let (mut masks, mut length) = ([0; 16], 0);
    while length < masks.len() {
        masks[length] = (1 << (8 * length)) - 1;
        length += 1;
    }
    masks
};

/// What tells one value from another.
#[derive(Clone, Copy)]
pub enum Key<'a> {
    Bits(u64),
    /// The bytes from the start of a text on, and its length.
    Text(&'a [u8], usize),
}

/// Gives each row the code of its key. Returns the row in which each code was first met.
#[inline(always)]
pub fn number_rows<'a>(codes: &mut [u32], key: impl Fn(usize) -> Key<'a>) -> Vec<usize> {
    let mut dictionary = Dictionary {
        slots: vec![(FREE, 0); FEWEST_SLOTS],
        long_texts: HashMap::default(),
        first_rows: Vec::new(),
    };
    let mut row = 0;
    while row < codes.len() {
        // Nearly every key is short, known and at home. This loop does nothing else.
        let slots = dictionary.slots.as_slice();
        let Some(last) = slots.len().checked_sub(1) else { break };
        while let Some(code) = codes.get_mut(row)
            && let Some(short) = key(row).short()
            && let (known, own) = slots[hash(short) & last]
            && known == short
        {
            *code = own;
            row += 1;
        }
        if let Some(code) = codes.get_mut(row) {
            *code = dictionary.code(key(row), row);
            row += 1;
        }
    }
    dictionary.first_rows
}

impl Key<'_> {
    /// In one integer, so that comparing costs no branch on its bytes.
    #[inline(always)]
    fn short(self) -> Option<u128> {
        match self {
            Key::Bits(bits) => Some(bits.into()),
            Key::Text(onward, length) => {
                let text =
                    u128::from_le_bytes(*onward.first_chunk()?) & LEADING_BYTES.get(length)?;
                Some(text | (length as u128) << 120)
            }
        }
    }
}

#[inline(always)]
fn hash(key: u128) -> usize {
    let folded = key as u64 ^ ((key >> 64) as u64).rotate_left(29);
    let product = u128::from(folded) * 0x9e37_79b9_7f4a_7c15;
    ((product as u64 >> 40) ^ (product >> 64) as u64) as usize
}

struct Dictionary<'a> {
    /// An open-addressed table of short keys and their codes.
    slots: Vec<(u128, u32)>,
    long_texts: HashMap<&'a [u8], u32>,
    first_rows: Vec<usize>,
}

impl<'a> Dictionary<'a> {
    #[inline(never)]
    fn code(&mut self, key: Key<'a>, row: usize) -> u32 {
        let next = self.first_rows.len() as u32;
        let code = match (key.short(), key) {
            (None, Key::Text(onward, length)) if length >= 16 => {
                *self.long_texts.entry(&onward[..length]).or_insert(next)
            }
            (None, Key::Text(onward, length)) => {
                let mut padded = [0; 16];
                padded[..length].copy_from_slice(&onward[..length]);
                self.code_of_short(Key::Text(&padded, length).short().unwrap_or_default(), next)
            }
            (short, _) => self.code_of_short(short.unwrap_or_default(), next),
        };
        self.first_rows.extend((code == next).then_some(row));
        code
    }

    fn code_of_short(&mut self, key: u128, next: u32) -> u32 {
        // A key away from its home costs a missed branch, which is worth more than room as long as
        // the table fits the cache.
        let room = if self.slots.len() < 1 << 14 { 8 } else { 2 };
        if room * next as usize > self.slots.len() {
            let larger = vec![(FREE, 0); (room * next as usize).next_power_of_two()];
            for (key, code) in std::mem::replace(&mut self.slots, larger) {
                if key != FREE {
                    *self.slot(key) = (key, code);
                }
            }
        }
        let slot = self.slot(key);
        if slot.0 == FREE {
            *slot = (key, next);
        }
        slot.1
    }

    /// The slot that holds a key, or else the free one where it would be.
    #[inline]
    fn slot(&mut self, key: u128) -> &mut (u128, u32) {
        let last = self.slots.len() - 1;
        let mut place = hash(key) & last;
        while self.slots[place].0 != key && self.slots[place].0 != FREE {
            place = (place + 1) & last;
        }
        &mut self.slots[place]
    }
}
