//! A set of kernels that stands by itself.

use std::fmt::{self, Debug, Formatter};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use super::load::{Content, Loader};
use super::queries::{Convert, Dates, Letters, NO_TIME, Query, States, System, Ticks, Times, Turn};
use super::{Engine, Error, Report, Tally, Values, Work};
use crate::{Matrix, OnInvalid, Options, Transform};

/// A set of SPICE kernels. It never changes once it is loaded, and shares nothing with any other.
///
/// A clone is cheap, and any threads may use it at once. Its answers and gaps are those of SPICE
/// with the same files freshly loaded. The methods take one time, and [`bulk`](super::bulk) takes
/// slices.
#[derive(Clone)]
pub struct Kernels(pub(crate) Arc<Loaded>);

pub(crate) struct Loaded {
    pub(crate) engine: Arc<Engine>,
    pub(crate) contents: Vec<Content>,
    files: Vec<PathBuf>,
    frames: Vec<String>,
    warnings: Vec<String>,
}

/// Two frames of a set, whose names have been looked up once and for all.
#[derive(Clone, Debug)]
pub struct Pair {
    pub(super) kernels: Kernels,
    names: [String; 2],
    ends: [i32; 2],
}

/// A number of ticks or seconds: `f64`, or `i64`, which keeps every digit.
pub trait Count: Copy + sealed::Count {}

impl Count for f64 {}
impl Count for i64 {}

pub(super) mod sealed {
    use super::Times;

    pub trait Count: Sized {
        fn numbers(all: &[Self]) -> Times<'_>;
    }

    impl Count for f64 {
        fn numbers(all: &[Self]) -> Times<'_> {
            Times::Floats(all)
        }
    }

    impl Count for i64 {
        fn numbers(all: &[Self]) -> Times<'_> {
            Times::Integers(all)
        }
    }
}

impl Kernels {
    /// Loads kernels and meta-kernels in order, as SPICE's FURNSH would. Of a binary file it reads
    /// only the summaries.
    ///
    /// # Errors
    /// A file is missing, damaged or no kernel. The error names it, and the line of a text kernel.
    pub fn load(paths: impl IntoIterator<Item: AsRef<Path>>) -> Result<Self, Error> {
        Self::of(paths.into_iter().map(|path| path.as_ref().into()).collect(), true)
    }

    /// Without `with_listed`, the paths must already hold the files that any meta-kernel lists.
    pub(crate) fn of(paths: Vec<PathBuf>, with_listed: bool) -> Result<Self, Error> {
        let mut loader = Loader::default();
        paths.iter().try_for_each(|path| loader.load(path, with_listed))?;
        let Loader { table, paths: files, contents, warnings, .. } = loader;
        let name_in = |(key, values): (&String, &Values)| {
            key.strip_prefix("FRAME_")?.strip_suffix("_NAME")?.parse::<i32>().ok()?;
            let Values::Strings(names) = values else { return None };
            Some(names[0].trim().to_uppercase())
                .filter(|name| table.0.contains_key(&format!("FRAME_{name}")))
        };
        let frames = std::collections::BTreeSet::from_iter(table.0.iter().filter_map(name_in));
        let binaries = contents
            .iter()
            .filter_map(|x| if let Content::Binary(file) = x { Some(file.clone()) } else { None });
        let engine = Engine::new(table, &binaries.collect::<Vec<_>>()).into();
        Ok(Self(
            Loaded { engine, contents, files, frames: frames.into_iter().collect(), warnings }
                .into(),
        ))
    }

    /// The absolute paths of its files, in the order in which they were loaded.
    pub fn files(&self) -> &[PathBuf] {
        &self.0.files
    }

    /// The names of the frames that its files define, sorted.
    pub fn frames(&self) -> &[String] {
        &self.0.frames
    }

    /// What was odd in its files, such as a line that SPICE would have cut short.
    pub fn warnings(&self) -> &[String] {
        &self.0.warnings
    }

    /// Looks two frames up, for many calls.
    pub fn pair(&self, from: &str, to: &str) -> Result<Pair, Error> {
        let ends = self.work(|work| work.pair([from, to]))?;
        Ok(Pair { kernels: self.clone(), names: [from.into(), to.into()], ends })
    }

    /// The matrix that takes coordinates in one frame to those in another, at an ephemeris time.
    ///
    /// # Errors
    /// NOFRAMECONNECT if the kernels hold no data for it, and others for a fault of the set-up.
    pub fn pxform(&self, from: &str, to: &str, et: f64) -> Result<Matrix, Error> {
        self.one(&Turn { names: [from, to], ends: None, et: &[et] })
    }

    /// The same for states: the matrix and its rate. An attitude kernel's rate is the stored one,
    /// and a segment that has none is passed over.
    pub fn sxform(&self, from: &str, to: &str, et: f64) -> Result<Transform, Error> {
        self.one(&Turn { names: [from, to], ends: None, et: &[et] })
    }

    /// The state of a `target` from an `observer`, in km and km/s, and the light time between them.
    ///
    /// Bodies are names, or codes in digits. The `correction` is NONE, LT, LT+S, CN or CN+S, or one
    /// of those four after X.
    ///
    /// # Errors
    /// SPKINSUFFDATA if a body has no ephemeris then, and those of [`sxform`](Self::sxform).
    pub fn spkezr(
        &self,
        target: &str,
        et: f64,
        frame: &str,
        correction: &str,
        observer: &str,
    ) -> Result<([f64; 6], f64), Error> {
        let (words, mut light_time) = ([target, frame, correction, observer], [0.0]);
        let state =
            self.one(&States { words, et: &[et], light_times: (&mut light_time[..]).into() })?;
        Ok((state, light_time[0]))
    }

    /// The separate intervals in which [`pxform`](Self::pxform) answers, in order. An end with no
    /// limit is infinite.
    pub fn coverage(&self, from: &str, to: &str) -> Result<Vec<[f64; 2]>, Error> {
        self.work(|work| work.pair([from, to]).and_then(|ends| work.coverage(ends)))
    }

    /// The ephemeris time of a date in UTC, in ISO's spelling or another that has one meaning.
    pub fn utc2et(&self, date: &str) -> Result<f64, Error> {
        self.one(&Convert(Times::Texts(&|_| date.as_bytes()), [System::UTC, System::ET]))
    }

    /// The ephemeris time of so many ticks of the spacecraft's clock.
    pub fn sct2e<T: Count>(&self, spacecraft: i32, ticks: T) -> Result<f64, Error> {
        self.one(&Ticks(spacecraft, T::numbers(&[ticks])))
    }

    /// The ephemeris time of a reading of that clock, such as `"1/1740466500.128"`.
    pub fn scs2e(&self, spacecraft: i32, reading: &str) -> Result<f64, Error> {
        self.one(&Ticks(spacecraft, Times::Texts(&|_| reading.as_bytes())))
    }

    /// Seconds past J2000 in another of the scales TAI, TT, GPS and TDB (or ET), or the Julian dates
    /// JDTDT and JDTDB. It also takes the nanoseconds of TT2000.
    pub fn unitim<T: Count>(&self, epoch: T, from: &str, to: &str) -> Result<f64, Error> {
        self.one(&Convert(T::numbers(&[epoch]), System::pair([from, to])?))
    }

    /// The date in UTC, in the `format` ISOC or ISOD, with so many decimals.
    pub fn et2utc(&self, et: f64, format: &str, decimals: u8) -> Result<String, Error> {
        self.one(&Dates::new(&[et], format, decimals.into())?)
    }

    /// The same to the microsecond. An instant within a leap second has no such date.
    pub fn et2datetime(&self, et: f64) -> Result<SystemTime, Error> {
        let date = system_time(self.one(&Dates::in_microseconds(&[et]))?);
        date.ok_or_else(|| {
            Error::new("YEAROUTOFRANGE", format!("this system has no date for et {et:?}"))
        })
    }

    fn work<T>(&self, job: impl FnOnce(&mut Work) -> T) -> T {
        self.0.engine.work(None, &mut Report::default(), job)
    }

    fn one<Row: Default, Q: Query<Row>>(&self, query: &Q) -> Result<Row, Error> {
        self.work(|work| {
            let mut out = [Row::default()];
            query.fill(work, 0, &mut out)?;
            let [row] = out;
            if Q::is_bad(&row) { Err(query.why(work, 0)) } else { Ok(row) }
        })
    }

    /// Fills `out` for a query of `len` rows.
    pub(super) fn many<Row: Send, Q: Query<Row>>(
        &self,
        query: &Q,
        len: usize,
        out: &mut [Row],
        options: Options,
    ) -> Result<(), Error> {
        let (tally, mut report) = (Tally::default(), Report::default());
        let outcome = crate::driver::fill(len, out, options, |first, part| {
            tally.work(&self.0.engine, |work| query.answer(work, first, part));
            Ok(())
        });
        outcome.map_err(|error| Error::new("ARRAYSIZEMISMATCH", error.to_string()))?;
        tally.finish(&mut report)?;
        let is_wanted = report.has_gaps && options.on_invalid == OnInvalid::Error;
        match is_wanted.then(|| out.iter().position(Q::is_bad)).flatten() {
            Some(row) => Err(self.work(|work| query.why(work, row)).at(Some(row))),
            None => Ok(()),
        }
    }
}

impl Debug for Kernels {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Kernels").field(&self.0.files).finish()
    }
}

impl Pair {
    /// As [`Kernels::pxform`].
    pub fn pxform(&self, et: f64) -> Result<Matrix, Error> {
        self.kernels.one(&self.turn(&[et]))
    }

    /// As [`Kernels::sxform`].
    pub fn sxform(&self, et: f64) -> Result<Transform, Error> {
        self.kernels.one(&self.turn(&[et]))
    }

    pub(super) fn turn<'a>(&'a self, et: &'a [f64]) -> Turn<'a> {
        Turn { names: [&self.names[0], &self.names[1]], ends: Some(self.ends), et }
    }
}

impl Letters for String {
    fn set(&mut self, letters: &[u8]) {
        self.clear();
        self.push_str(str::from_utf8(letters).unwrap_or_default());
    }

    fn is_blank(&self) -> bool {
        self.is_empty()
    }
}

pub(super) fn system_time(microseconds: i64) -> Option<SystemTime> {
    let length = Duration::from_micros(microseconds.unsigned_abs());
    match microseconds {
        NO_TIME => None,
        0.. => SystemTime::UNIX_EPOCH.checked_add(length),
        _ => SystemTime::UNIX_EPOCH.checked_sub(length),
    }
}
