//! Why kernels gave no answer.

use std::fmt::{self, Display, Formatter};
use std::path::Path;

/// An error as SPICE would signal it.
#[derive(Clone, Debug, PartialEq)]
pub struct Error(Box<Facts>);

#[derive(Clone, Debug, PartialEq)]
struct Facts {
    name: String,
    message: String,
    row: Option<usize>,
    cause: Cause,
}

/// What is to blame, for those who could try another way.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cause {
    /// A file's bytes, which nothing else should be given either.
    Damage,
    /// Something that SPICE has, and we do not.
    Unsupported,
    Other,
}

/// Returns the error with this name of SPICE's, and a message as `format!` takes it.
macro_rules! bail {
    ($name:expr, $($message:tt)+) => {
        return Err($crate::spice::Error::new($name, format!($($message)+)))
    };
}
pub(crate) use bail;

/// The name and the words of an error, for a path on which making a whole one would cost too much.
pub(super) struct Flaw(pub(super) &'static str, pub(super) &'static str);

impl Error {
    pub(crate) fn new(name: &str, message: impl Into<String>) -> Self {
        let (name, message) = (name.into(), message.into());
        Self(Box::new(Facts { name, message, row: None, cause: Cause::Other }))
    }

    pub(crate) fn damaged(name: &str, file: &Path, reason: impl Display) -> Self {
        let message = format!("{} is cut off or corrupt: {reason}", file.display());
        Self::new(name, message).because(Cause::Damage)
    }

    /// Says first in which file or line it is.
    pub(super) fn within(mut self, place: impl Display) -> Self {
        self.0.message = format!("{place}: {}", self.0.message);
        self
    }

    pub(crate) fn because(mut self, cause: Cause) -> Self {
        self.0.cause = cause;
        self
    }

    pub(crate) fn at(mut self, row: Option<usize>) -> Self {
        self.0.row = row;
        self
    }

    /// SPICE's name for it, such as `"NOFRAMECONNECT"` or `"UNKNOWNFRAME"`.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// What is wrong, with the file or the frame that is at fault.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The first bad row of a slice. It is `None` for a single input, and for a fault of the set-up.
    pub fn row(&self) -> Option<usize> {
        self.0.row
    }

    pub(crate) fn cause(&self) -> Cause {
        self.0.cause
    }

    /// Whether SPICE signals this for an epoch with no data. Any other is a fault of the set-up.
    pub(crate) fn is_gap(&self) -> bool {
        ["NOFRAMECONNECT", "FRAMEDATANOTFOUND", "SPKINSUFFDATA", "VALUEOUTOFRANGE"]
            .contains(&self.name())
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let place = self.row().map(|row| format!(" at row {row}")).unwrap_or_default();
        write!(f, "SPICE({}){place}: {}", self.name(), self.message())
    }
}

impl std::error::Error for Error {}
