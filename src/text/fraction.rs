//! Reads numbers such as -0.7071067811865476, which are nearly all that an attitude has.
//!
//! A general parser loops over the digits, and the processor guesses wrongly where they end. Here
//! every fraction is padded to 19 digits, so there is no loop, and only one power of ten.

const DIGITS: usize = 19;

/// 2¹²⁷ / 10¹⁹, rounded down. It has 64 bits.
const RECIPROCAL: u64 = ((1 << 127) / 10_u128.pow(DIGITS as u32)) as u64;

/// The same byte eight times.
const fn bytes(byte: u8) -> u64 {
    u64::from_le_bytes([byte; 8])
}

/// The nearest float to the number that `text` starts with, and its length. `None` if the number
/// has another form, if `text` ends soon after it, or if it is too close to call.
#[inline(always)]
pub(super) fn fraction(text: &[u8]) -> Option<(f64, usize)> {
    let sign = usize::from(*text.first()? == b'-');
    let [b'0', b'.', rest @ ..] = text[sign..].first_chunk::<26>()? else { return None };

    // Eight digits to a word, with zeros from the first byte that is none.
    let (mut words, mut count, mut goes_on) = ([0; 3], 0, u64::MAX);
    for (word, chunk) in words.iter_mut().zip(rest.as_chunks::<8>().0) {
        let values = u64::from_le_bytes(*chunk) ^ bytes(b'0');
        let over_nine = (values.wrapping_add(bytes(0x80 - 10)) | values) & bytes(0x80);
        let before_first = (over_nine >> 7).wrapping_sub(1) & !(over_nine >> 7);
        *word = values & before_first & goes_on;
        count += (over_nine.trailing_zeros() as usize / 8) & goes_on as usize;
        goes_on &= u64::from(over_nine == 0).wrapping_neg();
    }
    if count > DIGITS || rest[count].eq_ignore_ascii_case(&b'e') {
        return None;
    }
    let [first, second, last] = words;
    // The last word has three digits, so five zeros go before them.
    let whole = value(first) * 10_u64.pow(11) + value(second) * 1000 + value(last << 40);

    // The true quotient is at least `scaled`, and less than 2 more. It has 63 or 64 bits, so floats
    // and the points halfway between them are multiples of 2⁹.
    let shift = (whole | 1).leading_zeros();
    let scaled = ((u128::from(whole << shift) * u128::from(RECIPROCAL)) >> 64) as u64;
    if matches!(scaled % 512, 0 | 511) {
        return None;
    }
    // Halved, it converts as a signed number, which is quicker. The last bit keeps it off a tie.
    let halved = ((scaled >> 1) | 1) as i64;
    let power_of_two = f64::from_bits(((sign as u64) << 63) | (u64::from(1023 - 62 - shift) << 52));
    Some((halved as f64 * power_of_two, sign + 2 + count))
}

/// The number that the eight digits of a word spell, the first of which is its lowest byte.
#[inline(always)]
fn value(digits: u64) -> u64 {
    let pairs = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    (fours.wrapping_mul(10_000) + (fours >> 32)) & 0xffff_ffff
}
