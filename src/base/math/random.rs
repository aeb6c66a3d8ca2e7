//! Random streams that give the same draws on any number of threads.

use rand::SeedableRng;

/// A named generator, whose sequence does not change between releases of `rand`.
pub type Stream = rand_xoshiro::Xoshiro256PlusPlus;

/// The stream of one scenario, path or contract. It depends on the seed and the number alone.
pub fn stream(seed: u64, number: u64) -> Stream {
    Stream::seed_from_u64(scrambled(scrambled(seed) ^ number))
}

/// SplitMix64's output function: neighbouring seeds become unrelated ones.
fn scrambled(mut bits: u64) -> u64 {
    bits = bits.wrapping_add(0x9E37_79B9_7F4A_7C15);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    bits ^ (bits >> 31)
}
