//! A clock's readings as text: `[partition/]fields`.

use crate::spice::number::number;
use crate::spice::{Error, Flaw};

/// What a clock's kernel says of its readings.
pub(super) struct Dial {
    /// For each field: its least value, and the ticks in one count of it.
    pub(super) fields: Vec<[f64; 2]>,
    /// For each partition: its first and last reading, and the ticks of all before it.
    pub(super) partitions: Vec<[f64; 3]>,
}

/// The error for a reading that has a flaw.
pub(in crate::spice) fn misread(text: &[u8], Flaw(name, words): Flaw) -> Error {
    let text = String::from_utf8_lossy(&text[..text.len().min(60)]);
    Error::new(name, format!("{text:?} is no reading of this clock: {words}"))
}

impl Dial {
    /// The ticks since the clock's start.
    #[inline]
    pub(super) fn ticks(&self, text: &[u8]) -> Result<f64, Flaw> {
        let holds = |[first, last, _]: &&[f64; 3], reading| (*first..=*last).contains(&reading);
        let (reading, [first, _, earlier]) = match text.iter().position(|&letter| letter == b'/') {
            Some(slash) => {
                let place = value(text[..slash].trim_ascii()).map_or(0, |x| x as usize);
                let partition = self.partitions.get(place.wrapping_sub(1));
                let partition =
                    partition.ok_or(Flaw("BADPARTNUMBER", "it has no such partition"))?;
                let reading = self.reading(&text[slash + 1..])?;
                let outside = Flaw("NOTINPART", "it is outside its partition");
                (reading, holds(&partition, reading).then_some(partition).ok_or(outside)?)
            }
            None => {
                let reading = self.reading(text)?;
                let partition = self.partitions.iter().find(|partition| holds(partition, reading));
                (reading, partition.ok_or(Flaw("NOPARTITION", "it is in no partition"))?)
            }
        };
        Ok(reading - first + earlier)
    }

    /// One of `. : - ,` with any blanks around it, or blanks alone, part the fields.
    #[inline]
    fn reading(&self, text: &[u8]) -> Result<f64, Flaw> {
        let invalid = |words| Flaw("INVALIDSCLKSTRING", words);
        let (mut rest, mut sum) = (text.trim_ascii(), 0.0);
        if rest.is_empty() {
            return Err(invalid("it is missing"));
        }
        for &[least, ticks] in &self.fields {
            let end =
                rest.iter().position(|letter| b".:-, \t".contains(letter)).unwrap_or(rest.len());
            if end > 0 {
                let count = value(&rest[..end]).ok_or(invalid("a field is no number"))?;
                sum += Some(count - least)
                    .filter(|&x| x >= 0.0)
                    .ok_or(invalid("a field is below its least"))?
                    * ticks;
            }
            rest = match rest[end..].trim_ascii_start() {
                [] => return Ok(sum.round()),
                [b'.' | b':' | b'-' | b',', rest @ ..] | rest => rest.trim_ascii_start(),
            };
        }
        Err(invalid("it has too many fields"))
    }
}

#[inline]
fn value(text: &[u8]) -> Option<f64> {
    let add =
        |sum: u64, digit: &u8| digit.is_ascii_digit().then(|| 10 * sum + u64::from(digit - b'0'));
    let plain = (1..=15).contains(&text.len()).then(|| text.iter().try_fold(0, add)).flatten();
    plain.map(|whole| whole as f64).or_else(|| number(text))
}
