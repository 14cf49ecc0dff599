//! Every call into CSPICE: the copy that SpiceyPy has loaded, by its functions' addresses.
//!
//! Names that end in `_` are f2c's: each argument goes by reference, and the lengths of strings
//! come last. Integers and logicals have 32 bits on every platform that SpiceyPy supports.

use std::ffi::{CStr, CString, c_char};

use super::Failure;
use crate::Matrix;

/// The doubles in a record of a binary file.
pub(super) const RECORD: usize = 128;

/// The most binary files that CSPICE can hold, and the numbers before the members of a set.
const MOST_FILES: usize = 5000;
const CONTROL: usize = 6;

/// Room for the longest of CSPICE's strings, which is an error's message.
const ROOM: usize = 2048;

/// f2c's pointer to the stream that it last used. Windows does not export it.
const LAST_STREAM: &str = "f__cf";

type Text = *const c_char;
type Buffer = [u8; ROOM];

/// A segment's two times, and then its integers, two to a double.
#[derive(Clone, Copy, Default, PartialEq)]
#[repr(C)]
pub(super) struct Summary {
    pub(super) span: [f64; 2],
    pub(super) integers: [i32; 6],
}

/// What the first record of a binary file says.
pub(super) struct Head {
    pub(super) kind: [u8; 8],
    /// The first and the last record of summaries.
    pub(super) chain: [i32; 2],
    /// The first address that is not in use.
    pub(super) free: i32,
}

/// Declares the table of functions, so that each name is written once.
macro_rules! functions {
    ($($name:ident($($argument:ty),*) $(-> $result:ty)?;)*) => {
        struct Functions {
            $($name: extern "C" fn($($argument),*) $(-> $result)?,)*
        }

        impl Functions {
            const NAMES: &[&str] = &[$(stringify!($name)),*];

            /// # Safety
            /// As for [`Toolkit::new`].
            unsafe fn find(address_of: impl Fn(&str) -> Option<usize>) -> Result<Self, &'static str> {
                Ok(Self {$($name: {
                    let address = address_of(stringify!($name)).ok_or(stringify!($name))?;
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
    failed_c() -> i32;
    getmsg_c(Text, i32, &mut Buffer);
    reset_c();

    zzpctrck_(&mut [i32; 2], &mut i32);
    dvpool_c(Text);
    dtpool_c(Text, &mut i32, &mut i32, &mut [u8; 2]);
    gdpool_c(Text, i32, i32, &mut i32, *mut f64, &mut i32);
    gcpool_c(Text, i32, i32, i32, &mut i32, *mut [u8; 81], &mut i32);
    convrt_c(f64, Text, Text, &mut f64);
    str2et_c(Text, &mut f64);

    namfrm_c(Text, &mut i32);
    frmnam_c(i32, i32, &mut Buffer);
    frinfo_c(i32, &mut i32, &mut i32, &mut i32, &mut i32);
    rotget_(&i32, &f64, &mut Matrix, &mut i32, &mut i32);
    ckmeta_c(i32, Text, &mut i32);
    zzsclk_(&i32, &i32) -> i32;
    sct2e_c(i32, f64, &mut f64);

    ckhave_(&mut i32);
    ckbss_(&i32, &f64, &f64, &i32);
    cksns_(&mut i32, &mut Summary, &mut [u8; 40], &mut i32, i32);
    pcksfs_(&i32, &f64, &mut i32, &mut Summary, &mut [u8; 40], &mut i32, i32);

    dafhof_(&mut [i32; CONTROL + MOST_FILES]);
    dafhsf_c(i32, &mut i32, &mut i32);
    dafhfn_(&i32, &mut Buffer, i32);
    zzddhluh_(&i32, &mut i32, &mut i32);
    zzdafgfr_(&i32, &mut [u8; 8], &mut i32, &mut i32, &mut [u8; 60], &mut i32, &mut i32, &mut i32, &mut i32, i32, i32);
    zzdafgdr_(&i32, &i32, &mut [f64; RECORD], &mut i32);
}

pub(crate) struct Toolkit {
    c: Functions,
    /// Room for a set of handles: its size, its count, and its members.
    set: Box<[i32; CONTROL + MOST_FILES]>,
    #[cfg_attr(not(unix), expect(dead_code))]
    last_stream: Option<usize>,
}

impl Toolkit {
    pub(crate) fn symbols() -> Vec<&'static str> {
        [Functions::NAMES, &[LAST_STREAM]].concat()
    }

    /// The error is the name of a function that is missing.
    ///
    /// # Safety
    /// `address_of` must give the symbols of a CSPICE that stays loaded, and that returns from its
    /// errors. No other thread may use that CSPICE during any method of the result.
    pub(crate) unsafe fn new(
        address_of: impl Fn(&str) -> Option<usize>,
    ) -> Result<Self, &'static str> {
        // SAFETY: the conditions are the same.
        let c = unsafe { Functions::find(&address_of) }?;
        Ok(Self {
            c,
            set: Box::new([0; CONTROL + MOST_FILES]),
            last_stream: address_of(LAST_STREAM),
        })
    }

    /// `value`, unless the last call failed. CSPICE is then made ready for the next.
    fn checked<T>(&self, value: T) -> Result<T, Failure> {
        if (self.c.failed_c)() == 0 {
            return Ok(value);
        }
        let [short, long] = [c"SHORT", c"LONG"]
            .map(|which| string(|buffer| (self.c.getmsg_c)(which.as_ptr(), ROOM as i32, buffer)));
        (self.c.reset_c)();
        let name = short.trim_start_matches("SPICE(").trim_end_matches(')');
        Err(Failure::new(name, long.split_whitespace().collect::<Vec<_>>().join(" ")))
    }
}

/// The kernel pool.
impl Toolkit {
    /// Whether the pool may have changed since `counter` was last brought here.
    pub(super) fn pool_has_changed(&self, counter: &mut [i32; 2]) -> bool {
        let mut has_changed = 0;
        (self.c.zzpctrck_)(counter, &mut has_changed);
        self.checked(has_changed != 0).unwrap_or(true)
    }

    /// CSPICE remembers the last code that it met under each frame's name, until it thinks that the
    /// pool has changed. Deleting a variable that cannot exist makes it think so.
    pub(super) fn forget_names(&self) {
        (self.c.dvpool_c)(c"NO SUCH VARIABLE".as_ptr());
        _ = self.checked(());
    }

    /// How many values a variable has, and whether they are numbers.
    pub(super) fn variable(&self, name: &str) -> Option<(usize, bool)> {
        let (mut found, mut count, mut kind) = (0, 0, [0; 2]);
        (self.c.dtpool_c)(text(name).as_ptr(), &mut found, &mut count, &mut kind);
        self.checked((found != 0).then_some((count as usize, kind[0] == b'N'))).ok()?
    }

    /// The values of a variable. There are none if it is not set.
    pub(super) fn numbers(&self, name: &str) -> Result<Vec<f64>, Failure> {
        let Some((count, is_numeric)) = self.variable(name) else { return Ok(Vec::new()) };
        if !is_numeric {
            return Err(Failure::unusual(name));
        }
        let (mut values, room) = (vec![0.0; count], count as i32);
        (self.c.gdpool_c)(text(name).as_ptr(), 0, room, &mut 0, values.as_mut_ptr(), &mut 0);
        self.checked(values)
    }

    /// The values of a variable that must have just so many.
    pub(super) fn exactly<const N: usize>(&self, name: &str) -> Result<[f64; N], Failure> {
        self.numbers(name)?.try_into().map_err(|_| Failure::unusual(name))
    }

    /// The strings of a variable. There are none if it is not set, or holds numbers.
    pub(super) fn strings(&self, name: &str) -> Result<Vec<String>, Failure> {
        let Some((count, false)) = self.variable(name) else { return Ok(Vec::new()) };
        let (mut values, room) = (vec![[0; 81]; count], count as i32);
        (self.c.gcpool_c)(text(name).as_ptr(), 0, room, 81, &mut 0, values.as_mut_ptr(), &mut 0);
        self.checked(values.iter().map(|bytes| decoded(bytes)).collect())
    }

    pub(super) fn degrees_in(&self, unit: &str) -> Result<f64, Failure> {
        let mut degrees = 0.0;
        (self.c.convrt_c)(1.0, text(unit).as_ptr(), c"DEGREES".as_ptr(), &mut degrees);
        self.checked(degrees)
    }

    pub(super) fn epoch_of_date(&self, date: &str) -> Result<f64, Failure> {
        let mut et = 0.0;
        (self.c.str2et_c)(text(date).as_ptr(), &mut et);
        self.checked(et)
    }
}

/// Frames and clocks.
impl Toolkit {
    pub(super) fn frame_code(&self, name: &str) -> Result<Option<i32>, Failure> {
        let mut code = 0;
        if name.is_ascii() && !name.is_empty() && !name.contains('\0') {
            (self.c.namfrm_c)(text(name).as_ptr(), &mut code);
        }
        self.checked((code != 0).then_some(code))
    }

    /// Empty if it has none.
    pub(super) fn frame_name(&self, frame: i32) -> String {
        let name = string(|buffer| (self.c.frmnam_c)(frame, 80, buffer));
        self.checked(name).unwrap_or_default()
    }

    /// A frame's class, and its code within that class.
    pub(super) fn frame_class(&self, frame: i32) -> Result<Option<(i32, i32)>, Failure> {
        let (mut class, mut object, mut found) = (0, 0, 0);
        (self.c.frinfo_c)(frame, &mut 0, &mut class, &mut object, &mut found);
        self.checked((found != 0).then_some((class, object)))
    }

    /// A frame's base at `et`, and the matrix from the base to the frame.
    pub(super) fn link(&self, frame: i32, et: f64) -> Result<Option<(i32, Matrix)>, Failure> {
        let (mut matrix, mut base, mut found) = (Matrix::default(), 0, 0);
        // CSPICE gives the matrix that goes the other way, but by columns.
        (self.c.rotget_)(&frame, &et, &mut matrix, &mut base, &mut found);
        self.checked((found != 0).then_some((base, matrix)))
    }

    /// The code of an object's clock, and whether its kernel is loaded.
    pub(super) fn clock_of(&self, object: i32) -> Result<(i32, bool), Failure> {
        let mut clock = 0;
        (self.c.ckmeta_c)(object, c"SCLK".as_ptr(), &mut clock);
        self.checked(())?;
        self.checked((clock, (self.c.zzsclk_)(&object, &clock) != 0))
    }

    /// CSPICE aborts if the tick is not finite.
    pub(super) fn epoch_of_tick(&self, clock: i32, tick: f64) -> Option<f64> {
        let mut et = 0.0;
        tick.is_finite().then(|| (self.c.sct2e_c)(clock, tick, &mut et))?;
        self.checked(et).ok()
    }
}

/// Searches for segments. Each is given with the handle of its file.
impl Toolkit {
    pub(super) fn has_attitude_files(&self) -> bool {
        let mut found = 0;
        (self.c.ckhave_)(&mut found);
        found != 0
    }

    /// Starts a search for the segments of an object that come within `reach` of `tick`.
    pub(super) fn start_search(&self, object: i32, tick: f64, reach: f64) -> Result<(), Failure> {
        (self.c.ckbss_)(&object, &tick, &reach, &0);
        self.checked(())
    }

    pub(super) fn next_segment(&self) -> Result<Option<(i32, Summary)>, Failure> {
        let (mut handle, mut summary, mut found) = (0, Summary::default(), 0);
        (self.c.cksns_)(&mut handle, &mut summary, &mut [0; 40], &mut found, 40);
        self.checked((found != 0).then_some((handle, summary)))
    }

    /// The segment of a binary PCK that holds for a body at `et`.
    pub(super) fn body_segment(
        &self,
        body: i32,
        et: f64,
    ) -> Result<Option<(i32, Summary)>, Failure> {
        let (mut handle, mut summary, mut found) = (0, Summary::default(), 0);
        (self.c.pcksfs_)(&body, &et, &mut handle, &mut summary, &mut [0; 40], &mut found, 40);
        self.checked((found != 0).then_some((handle, summary)))
    }
}

/// Binary files, by their handles.
impl Toolkit {
    /// The handles of all that are open for reading, from the oldest on.
    pub(super) fn handles(&mut self) -> &[i32] {
        (self.set[CONTROL - 2], self.set[CONTROL - 1]) = (MOST_FILES as i32, 0);
        (self.c.dafhof_)(&mut self.set);
        let count = self.checked(self.set[CONTROL - 1] as usize).unwrap_or(0);
        let handles = &self.set[CONTROL..][..count];
        &handles[handles.partition_point(|&handle| handle < 0)..]
    }

    /// The handles of the few that are connected to a file of the system's. CSPICE opens the
    /// others again, by name, when it needs them.
    #[cfg_attr(not(unix), expect(dead_code))]
    pub(super) fn connected_handles(&self) -> impl Iterator<Item = i32> {
        (1..100).filter_map(|unit| {
            let (mut handle, mut found) = (0, 0);
            (self.c.zzddhluh_)(&unit, &mut handle, &mut found);
            self.checked((found != 0 && handle > 0).then_some(handle)).ok()?
        })
    }

    /// How many doubles and integers each of its summaries has.
    pub(super) fn summary_size(&self, handle: i32) -> Result<[i32; 2], Failure> {
        let (mut doubles, mut integers) = (0, 0);
        (self.c.dafhsf_c)(handle, &mut doubles, &mut integers);
        self.checked([doubles, integers])
    }

    /// The name by which it was opened, which may since have come to mean another file.
    pub(super) fn file_name(&self, handle: i32) -> String {
        let name = string(|buffer| (self.c.dafhfn_)(&handle, buffer, ROOM as i32));
        self.checked(name).unwrap_or_default()
    }

    pub(super) fn head(&self, handle: i32) -> Result<Option<Head>, Failure> {
        let (mut kind, mut first, mut last, mut found) = ([0; 8], 0, 0, 0);
        let (nd, ni, title, mut free) = (&mut 0, &mut 0, &mut [0; 60], 0);
        let read = self.c.zzdafgfr_;
        read(
            &handle, &mut kind, nd, ni, title, &mut first, &mut last, &mut free, &mut found, 8, 60,
        );
        self.checked((found != 0).then_some(Head { kind, chain: [first, last], free }))
    }

    /// Reads the record with this number, counted from 1. False if the file has none such.
    pub(super) fn read(
        &self,
        handle: i32,
        number: i32,
        record: &mut [f64; RECORD],
    ) -> Result<bool, Failure> {
        let mut found = 0;
        (self.c.zzdafgdr_)(&handle, &number, record, &mut found);
        self.checked(found != 0)
    }

    /// The system's descriptor for the very file that CSPICE reads. It lasts until the next call.
    #[cfg(unix)]
    pub(super) fn descriptor(&mut self, handle: i32) -> Option<std::os::fd::BorrowedFd<'_>> {
        let last_stream = self.last_stream? as *mut *mut libc::FILE;
        // SAFETY: it is a pointer of f2c's, which f2c sets before each use.
        unsafe { last_stream.write(std::ptr::null_mut()) };
        // f2c picks the stream, and then refuses record 0 without moving in the file.
        self.read(handle, 0, &mut [0.0; RECORD]).ok()?;
        // SAFETY: the pointer is null or an open stream, which only a call of CSPICE can close.
        unsafe {
            let stream = std::ptr::NonNull::new(last_stream.read())?;
            Some(std::os::fd::BorrowedFd::borrow_raw(libc::fileno(stream.as_ptr())))
        }
    }
}

/// Empty if it holds a NUL. CSPICE refuses an empty string.
fn text(text: &str) -> CString {
    CString::new(text).unwrap_or_default()
}

fn string(fill: impl FnOnce(&mut Buffer)) -> String {
    let mut buffer = [0; ROOM];
    fill(&mut buffer);
    decoded(&buffer)
}

/// C ends a string with a NUL, and Fortran pads it with blanks.
fn decoded(bytes: &[u8]) -> String {
    let bytes = CStr::from_bytes_until_nul(bytes).map_or(bytes, CStr::to_bytes);
    String::from_utf8_lossy(bytes.trim_ascii_end()).into_owned()
}
