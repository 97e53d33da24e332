//! Writes the digits of short numbers, four at a time and without a branch on how many there are.
//! A large run's series has millions of them.

const ZEROS: u32 = u32::from_ne_bytes(*b"0000");

/// The four digits of a number under 10,000, the first in the lowest byte.
#[inline(always)]
fn four_digits(number: u32) -> u32 {
    let pairs = (number / 100) | (number % 100) << 16;
    // 103 / 1024 divides anything under 100 by ten.
    let tens = ((pairs * 103) >> 10) & 0x000f_000f;
    tens | (pairs - 10 * tens) << 8
}

#[inline(always)]
fn put_first(out: &mut Vec<u8>, digits: u32, count: u32) {
    let length = out.len() + count as usize;
    out.extend_from_slice(&(digits | ZEROS).to_le_bytes());
    out.truncate(length);
}

#[inline(always)]
pub fn put_whole(out: &mut Vec<u8>, number: u64) {
    match number {
        ..10_000 => put_short(out, number as u32),
        10_000..100_000_000 => {
            put_short(out, number as u32 / 10_000);
            put_first(out, four_digits(number as u32 % 10_000), 4);
        }
        _ => out.extend(number.to_string().bytes()),
    }
}

#[inline(always)]
fn put_short(out: &mut Vec<u8>, number: u32) {
    let digits = four_digits(number);
    let leading_zeros = (digits | 1 << 24).trailing_zeros() / 8;
    put_first(out, digits >> (8 * leading_zeros), 4 - leading_zeros);
}

/// A point and so many decimals, without the zeros at their end. Nothing if all are zero.
#[inline(always)]
pub fn put_fraction(out: &mut Vec<u8>, fraction: u64, decimals: u32) {
    if decimals > 4 {
        let digits = format!(".{fraction:0width$}", width = decimals as usize);
        return out.extend(digits.trim_end_matches('0').trim_end_matches('.').bytes());
    }

    let digits = four_digits(fraction as u32 * 10_u32.pow(4 - decimals));
    let length = out.len() + usize::from(fraction > 0);
    out.push(b'.');
    out.truncate(length);
    put_first(out, digits, 4 - digits.leading_zeros() / 8);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_are_those_of_the_standard_library() {
        for number in (0..30_000).chain([99_999_999, 100_000_000, u64::MAX]) {
            for decimals in 0..7 {
                let fraction = number % 10_u64.pow(decimals);
                let mut out = Vec::new();
                put_whole(&mut out, number);
                put_fraction(&mut out, fraction, decimals);
                let share = (fraction as f64 / 10_f64.powi(decimals as i32)).to_string();
                assert_eq!(out, format!("{number}{}", &share[1..]).as_bytes());
            }
        }
    }
}
