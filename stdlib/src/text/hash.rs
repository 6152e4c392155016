//! A quick hash of byte strings, the same in every run.

const KEYS: [u64; 3] = [0x9E37_79B9_7F4A_7C15, 0xD6E8_FEB8_6659_FD93, 0xA076_1D64_78BD_642F];

fn fold(a: u64, b: u64) -> u64 {
    let product = u128::from(a) * u128::from(b);
    product as u64 ^ (product >> 64) as u64
}

/// Two words that determine up to sixteen bytes of a known size. They overlap rather than loop.
fn words(bytes: &[u8]) -> (u64, u64) {
    if let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        (u64::from_le_bytes(*first), u64::from_le_bytes(*last))
    } else if let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        (u32::from_le_bytes(*first).into(), u32::from_le_bytes(*last).into())
    } else {
        (bytes.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)), 0)
    }
}

pub fn hash(bytes: &[u8]) -> u64 {
    let state = bytes.chunks(16).map(words).fold(KEYS[0], |state, (a, b)| fold(a ^ KEYS[1], b ^ state));
    fold(state ^ bytes.len() as u64, KEYS[2])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn similar_keys_spread_over_low_and_high_bits() {
        for prefix in ["", "word", "a rather longer prefix, of several words: "] {
            let (mut low, mut high) = ([0; 256], [0; 256]);
            for number in 0..25_600 {
                let hash = hash(format!("{prefix}{number}").as_bytes());
                low[hash as usize & 255] += 1;
                high[(hash >> 56) as usize] += 1;
            }
            assert!(low.iter().chain(&high).all(|count| (50..160).contains(count)), "{prefix:?}");
        }
    }
}
