//! Every call into CSPICE: the copy that SpiceyPy has loaded, by its functions' addresses.
//!
//! Names that end in `_` are f2c's: each argument goes by reference, and the lengths of strings
//! come last. Integers and logicals have 32 bits on every platform that SpiceyPy supports.

use std::ffi::{CStr, CString, c_char};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::spice::{Error, Fallback, State, Values, Variables};
use crate::{Matrix, Transform};

/// The doubles in a record of a binary file.
pub(super) const RECORD: usize = 128;

/// The most binary files that CSPICE can hold, and the numbers before the members of a set.
pub(super) const MOST_FILES: usize = 5000;
pub(super) const CONTROL: usize = 6;

/// Room for the longest of CSPICE's strings, which is an error's message.
pub(super) const ROOM: usize = 2048;

type Text = *const c_char;
type Buffer = [u8; ROOM];

/// Declares a table of functions, so that each name is written once.
macro_rules! functions {
    ($table:ident: $($(#[$only:meta])? $name:ident($($argument:ty),*) $(-> $result:ty)?;)*) => {
        #[derive(Clone, Copy)]
        pub(super) struct $table {
            $($(#[$only])? pub(super) $name: extern "C" fn($($argument),*) $(-> $result)?,)*
        }

        impl $table {
            /// # Safety
            /// As for [`Toolkit::new`].
            unsafe fn find(address_of: impl Fn(&str) -> Option<usize>) -> Option<Self> {
                Some(Self {$($(#[$only])? $name: {
                    let address = address_of(stringify!($name))?;
                    // SAFETY: the caller vouches for the address, and this is its declaration.
                    unsafe {
                        std::mem::transmute::<usize, extern "C" fn($($argument),*) $(-> $result)?>(address)
                    }
                },)*})
            }
        }
    };
}

functions! {
    Documented:
    failed_c() -> i32;
    getmsg_c(Text, i32, &mut Buffer);
    reset_c();
    dvpool_c(Text);
    dtpool_c(Text, &mut i32, &mut i32, &mut [u8; 2]);
    gdpool_c(Text, i32, i32, &mut i32, *mut f64, &mut i32);
    gcpool_c(Text, i32, i32, i32, &mut i32, *mut [u8; 81], &mut i32);
    str2et_c(Text, &mut f64);
    utc2et_c(Text, &mut f64);
    pxform_c(Text, Text, f64, &mut Matrix);
    sxform_c(Text, Text, f64, &mut Transform);
    spkezr_c(Text, f64, Text, Text, Text, &mut [f64; 6], &mut f64);
}

functions! {
    Inner:
    zzpctrck_(&mut [i32; 2], &mut i32);
    rotget_(&i32, &f64, &mut Matrix, &mut i32, &mut i32);
    frmget_(&i32, &f64, &mut Transform, &mut i32, &mut i32);
    spksfs_(&i32, &f64, &mut i32, &mut [f64; 5], &mut [u8; 40], &mut i32, i32);
    spkpvn_(&i32, &[f64; 5], &f64, &mut i32, &mut State, &mut i32);
    ckhave_(&mut i32);
    ckbss_(&i32, &f64, &f64, &i32);
    cksns_(&mut i32, &mut [f64; 5], &mut [u8; 40], &mut i32, i32);
    pcksfs_(&i32, &f64, &mut i32, &mut [f64; 5], &mut [u8; 40], &mut i32, i32);
    dafhof_(*mut i32);
    dafhsf_c(i32, &mut i32, &mut i32);
    dafhfn_(&i32, &mut Buffer, i32);
    #[cfg(unix)]
    zzddhluh_(&i32, &mut i32, &mut i32);
    zzdafgdr_(&i32, &i32, &mut [f64; RECORD], &mut i32);
}

/// CSPICE serves one thread at a time. No holder of this waits for the GIL.
static TURN: Mutex<()> = Mutex::new(());

pub(super) fn turn() -> MutexGuard<'static, ()> {
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Clone, Copy)]
pub(in crate::python) struct Toolkit {
    c: Documented,
    /// Some builds export none of these. Every link is then left to them.
    pub(super) inner: Option<Inner>,
    /// f2c's pointer to the stream that it last used. Windows does not export it.
    #[cfg_attr(not(unix), expect(dead_code))]
    pub(super) last_stream: Option<usize>,
}

impl Toolkit {
    /// # Safety
    /// `address_of` must give the symbols of a CSPICE that stays loaded, and that returns from its
    /// errors. Nothing else may use that CSPICE during any method of the result.
    pub(super) unsafe fn new(address_of: impl Fn(&str) -> Option<usize>) -> Option<Self> {
        // SAFETY: the conditions are the same.
        let (c, inner) = unsafe { (Documented::find(&address_of)?, Inner::find(&address_of)) };
        Some(Self { c, inner, last_stream: address_of("f__cf") })
    }

    /// What `calls` gives, unless one of them fails. CSPICE is then made ready for the next.
    pub(super) fn call<T>(&self, calls: impl FnOnce() -> T) -> Result<T, Error> {
        let (_turn, value) = (turn(), calls());
        if (self.c.failed_c)() == 0 {
            return Ok(value);
        }
        let [short, long] = [c"SHORT", c"LONG"]
            .map(|which| string(|buffer| (self.c.getmsg_c)(which.as_ptr(), ROOM as i32, buffer)));
        (self.c.reset_c)();
        let name = short.trim_start_matches("SPICE(").trim_end_matches(')');
        Err(Error::new(name, long.split_whitespace().collect::<Vec<_>>().join(" ")))
    }

    /// Whether the pool may have changed since `counter` was last brought here.
    pub(super) fn pool_has_changed(&self, counter: &mut [i32; 2]) -> bool {
        let mut has_changed = 1;
        _ = self.inner.map(|c| self.call(|| (c.zzpctrck_)(counter, &mut has_changed)));
        has_changed != 0
    }

    /// CSPICE remembers the last code that it met under each frame's name, until it thinks that the
    /// pool has changed. Deleting a variable that cannot exist makes it think so.
    pub(super) fn forget_names(&self) {
        _ = self.call(|| (self.c.dvpool_c)(c"NO SUCH VARIABLE".as_ptr()));
    }

    /// Its own numbers for a question: the name of `pxform` or `sxform` and two frames, or else the
    /// four words of `spkezr`, whose light time follows the state.
    pub(super) fn answer(&self, question: &[&str], et: f64) -> Result<Vec<f64>, Error> {
        let texts: Vec<_> = question.iter().map(|word| text(word)).collect();
        let word = |k: usize| texts[k].as_ptr();
        self.call(|| match question {
            ["pxform", _, _] => {
                let mut matrix = Matrix::default();
                (self.c.pxform_c)(word(1), word(2), et, &mut matrix);
                matrix.concat()
            }
            ["sxform", _, _] => {
                let mut matrix = Transform::default();
                (self.c.sxform_c)(word(1), word(2), et, &mut matrix);
                matrix.concat()
            }
            _ => {
                let (mut state, mut delay) = ([0.0; 6], 0.0);
                (self.c.spkezr_c)(word(0), et, word(1), word(2), word(3), &mut state, &mut delay);
                [&state[..], &[delay]].concat()
            }
        })
    }

    /// The handle and the summary of a body's segment at `et`.
    pub(super) fn ephemeris(
        &self,
        c: Inner,
        body: i32,
        et: f64,
    ) -> Result<Option<(i32, [f64; 5])>, Error> {
        let (mut handle, mut summary, mut found) = (0, [0.0; 5], 0);
        match self.call(|| {
            (c.spksfs_)(&body, &et, &mut handle, &mut summary, &mut [0; 40], &mut found, 40)
        }) {
            Err(error) if error.name() != "NOLOADEDFILES" => Err(error),
            _ => Ok((found != 0).then_some((handle, summary))),
        }
    }

    /// Only `utc2et` is sure to read UTC, and only `str2et` refuses 30 February.
    pub(super) fn epoch(&self, date: &str, is_utc: bool) -> Result<f64, Error> {
        let mut et = 0.0;
        for read in [self.c.str2et_c, self.c.utc2et_c].iter().take(1 + usize::from(is_utc)) {
            self.call(|| read(text(date).as_ptr(), &mut et))?;
        }
        Ok(et)
    }
}

impl Variables for Toolkit {
    fn get(&self, name: &str) -> Option<Values> {
        let (name, c) = (text(name), &self.c);
        let read = || {
            let (mut found, mut count, mut kind) = (0, 0, [0; 2]);
            (c.dtpool_c)(name.as_ptr(), &mut found, &mut count, &mut kind);
            if found == 0 {
                return None;
            }
            if kind[0] == b'N' {
                let mut numbers = vec![0.0; count as usize];
                (c.gdpool_c)(name.as_ptr(), 0, count, &mut 0, numbers.as_mut_ptr(), &mut 0);
                return Some(Values::Numbers(numbers));
            }
            let mut strings = vec![[0; 81]; count as usize];
            (c.gcpool_c)(name.as_ptr(), 0, count, 81, &mut 0, strings.as_mut_ptr(), &mut 0);
            Some(Values::Strings(strings.iter().map(|bytes| decoded(bytes)).collect()))
        };
        self.call(read).ok()?
    }
}

impl Fallback for Toolkit {
    fn link(
        &self,
        frame: i32,
        et: f64,
        has_rate: bool,
    ) -> Result<Option<(i32, [Matrix; 2])>, Error> {
        let Some(c) = self.inner else { return Ok(None) };
        let (mut matrices, mut both, mut base, mut found) =
            (<[Matrix; 2]>::default(), Transform::default(), 0, 0);
        // CSPICE gives the matrix that goes the other way, but by columns.
        if has_rate {
            self.call(|| (c.frmget_)(&frame, &et, &mut both, &mut base, &mut found))?;
            matrices = [0, 3].map(|first| [0, 1, 2].map(|i| [0, 1, 2].map(|j| both[i][first + j])));
        } else {
            self.call(|| (c.rotget_)(&frame, &et, &mut matrices[0], &mut base, &mut found))?;
        }
        Ok((found != 0).then_some((base, matrices)))
    }

    fn leg(&self, body: i32, et: f64) -> Result<Option<([i32; 2], State)>, Error> {
        let Some(c) = self.inner else { return Ok(None) };
        let Some((handle, summary)) = self.ephemeris(c, body, et)? else { return Ok(None) };
        let (mut frame, mut state, mut centre) = (0, State::default(), 0);
        self.call(|| (c.spkpvn_)(&handle, &summary, &et, &mut frame, &mut state, &mut centre))?;
        Ok(Some(([centre, frame], state)))
    }
}

/// Empty if it holds a NUL, or more than ASCII. CSPICE refuses an empty string.
fn text(text: &str) -> CString {
    CString::new(text).ok().filter(|_| text.is_ascii() && text.len() <= 200).unwrap_or_default()
}

pub(super) fn string(fill: impl FnOnce(&mut Buffer)) -> String {
    let mut buffer = [0; ROOM];
    fill(&mut buffer);
    decoded(&buffer)
}

/// C ends a string with a NUL, and Fortran pads it with blanks.
fn decoded(bytes: &[u8]) -> String {
    let bytes = CStr::from_bytes_until_nul(bytes).map_or(bytes, CStr::to_bytes);
    String::from_utf8_lossy(bytes.trim_ascii_end()).into_owned()
}
