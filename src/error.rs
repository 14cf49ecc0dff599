//! Why a call failed.

use std::fmt::{self, Display, Formatter};

use crate::Axis;

/// Why a call failed. Where there is a `row`, it is the first bad one of a slice, or `None` for
/// a single input.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// An axis number is not 1, 2 or 3. SPICE's BADAXISNUMBERS.
    #[non_exhaustive]
    BadAxisNumber {
        /// The number given.
        number: i64,
    },
    /// The middle axis equals a neighbour. SPICE's BADAXISNUMBERS.
    #[non_exhaustive]
    RepeatedAxis {
        /// The axes given.
        axes: [Axis; 3],
    },
    /// A name is none of SciPy's 24 conventions.
    BadSeq,
    /// A tolerance is negative or NaN. SPICE's VALUEOUTOFRANGE.
    #[non_exhaustive]
    ValueOutOfRange {
        /// The tolerance's name.
        name: &'static str,
        /// The value given.
        value: f64,
    },
    /// A matrix is not a rotation. SPICE's NOTAROTATION.
    #[non_exhaustive]
    NotARotation {
        /// The test that it failed.
        defect: Defect,
        /// Its place in the slice.
        row: Option<usize>,
    },
    /// A quaternion is zero or not finite. SPICE's ZEROQUATERNION.
    #[non_exhaustive]
    ZeroQuaternion {
        /// The quaternion given.
        quaternion: [f64; 4],
        /// Its place in the slice.
        row: Option<usize>,
    },
    /// [`twovec`](crate::twovec()) was given one axis for both vectors. SPICE's UNDEFINEDFRAME.
    #[non_exhaustive]
    UndefinedFrame {
        /// That axis.
        axis: Axis,
    },
    /// Two vectors define no plane. SPICE's DEPENDENTVECTORS.
    #[non_exhaustive]
    DependentVectors {
        /// The vectors given.
        vectors: [[f64; 3]; 2],
        /// Their place in the slices.
        row: Option<usize>,
    },
    /// The time of a sample is before that of the one before it, or is not finite.
    #[non_exhaustive]
    TimeGoesBack {
        /// Its place among the samples.
        sample: usize,
    },
    /// A time is not finite, or is before or after all the samples. SPICE's VALUEOUTOFRANGE.
    #[non_exhaustive]
    OutsideSamples {
        /// Its place in the slice.
        row: Option<usize>,
    },
    /// A time is inside a step that is longer than `max_gap`. SPICE's VALUEOUTOFRANGE.
    #[non_exhaustive]
    InGap {
        /// The sample before the step.
        sample: usize,
        /// The length of the step.
        step: f64,
        /// The time's place in the slice.
        row: Option<usize>,
    },
    /// The input and output slices differ in length.
    #[non_exhaustive]
    LengthMismatch {
        /// The length of the input.
        input: usize,
        /// The length of the output.
        output: usize,
    },
}

/// The test that a matrix failed. Indices count from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Defect {
    /// An entry is NaN or infinite.
    #[non_exhaustive]
    NonFinite {
        /// Its row and column.
        entry: [usize; 2],
        /// Its value.
        value: f64,
    },
    /// A column's norm is outside [0.9, 1.1].
    #[non_exhaustive]
    ColumnNorm {
        /// Which column.
        column: usize,
        /// Its norm.
        norm: f64,
    },
    /// The determinant is negative.
    #[non_exhaustive]
    Reflection {
        /// The determinant of the unitized columns.
        determinant: f64,
    },
    /// The columns are too far from perpendicular.
    #[non_exhaustive]
    Skewed {
        /// The determinant of the unitized columns.
        determinant: f64,
    },
    /// The matrix is singular or mirrors, so [`nearest_rotation`](crate::nearest_rotation())
    /// refuses it.
    #[non_exhaustive]
    NotPositive {
        /// Its determinant.
        determinant: f64,
    },
}

impl Error {
    /// The first bad row of a slice, if a row is to blame.
    pub fn row(&self) -> Option<usize> {
        let mut copy = *self;
        *copy.row_mut()?
    }

    fn row_mut(&mut self) -> Option<&mut Option<usize>> {
        match self {
            Self::NotARotation { row, .. }
            | Self::ZeroQuaternion { row, .. }
            | Self::OutsideSamples { row }
            | Self::InGap { row, .. }
            | Self::DependentVectors { row, .. } => Some(row),
            _ => None,
        }
    }

    /// The same error, from a part of a slice that has `rows` rows before it.
    pub(crate) fn after(self, rows: usize) -> Self {
        self.at(self.row().map(|row| rows + row))
    }

    /// The same error, blamed on another row or on none.
    pub(crate) fn at(mut self, place: Option<usize>) -> Self {
        if let Some(row) = self.row_mut() {
            *row = place;
        }
        self
    }
}

// These are written out, since the macros that could derive them would slow a tool's build.
impl std::error::Error for Error {}

impl std::error::Error for Defect {}

impl Display for Error {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if let Some(row) = self.row() {
            write!(f, "row {row}: ")?;
        }
        match *self {
            Self::BadAxisNumber { number } => {
                write!(f, "axis numbers must be 1, 2 or 3, not {number}")
            }
            Self::RepeatedAxis { axes } => {
                let axes = axes.map(|axis| axis as u8);
                write!(f, "the middle axis must differ from both others, but the axes are {axes:?}")
            }
            Self::BadSeq => f.write_str(
                "seq must be one of XYZ, XZY, YXZ, YZX, ZXY, ZYX, XYX, XZX, YXY, YZY, ZXZ, ZYZ \
                 (intrinsic), or the same in lower case (extrinsic)",
            ),
            Self::ValueOutOfRange { name, value } => {
                write!(f, "{name} must be zero or more, not {value:?}")
            }
            Self::NotARotation { defect, .. } => {
                write!(f, "the matrix is not a rotation: {defect}")
            }
            Self::ZeroQuaternion { quaternion: q, .. } => {
                write!(f, "the quaternion {q:?} is no rotation: it must be finite and not zero")
            }
            Self::UndefinedFrame { axis } => {
                let axis = axis as u8;
                write!(f, "the two vectors must define different axes, but both have axis {axis}")
            }
            Self::DependentVectors { vectors: [a, b], .. } => write!(
                f,
                "the vectors {a:?} and {b:?} define no plane: they must be finite, and neither \
                 zero nor parallel"
            ),
            Self::TimeGoesBack { sample } => {
                write!(f, "time[{sample}] goes back, or is not finite")
            }
            Self::OutsideSamples { .. } => f.write_str("the time is outside the samples"),
            Self::InGap { sample, step, .. } => write!(
                f,
                "the time is in the step after sample {sample}, which at {step} is longer than \
                 max_gap"
            ),
            Self::LengthMismatch { input, output } => {
                write!(f, "the input has {input} rows but the output has {output}")
            }
        }
    }
}

impl Display for Defect {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        const OUTSIDE: &str = "outside [0.9, 1.1]";
        match *self {
            Self::NonFinite { entry, value } => {
                write!(f, "it has a non-finite entry, {value} at {entry:?}")
            }
            Self::ColumnNorm { column, norm } => {
                write!(f, "the norm of column [:, {column}] is {norm:?}, {OUTSIDE}")
            }
            Self::Reflection { determinant } => {
                write!(f, "it is a reflection, with determinant {determinant:?}, {OUTSIDE}")
            }
            Self::Skewed { determinant } => {
                write!(f, "its columns are skewed, with determinant {determinant:?}, {OUTSIDE}")
            }
            Self::NotPositive { determinant: d } => {
                write!(f, "it is singular or a reflection, with determinant {d:?}, not above 0")
            }
        }
    }
}

/// Passes a tolerance that is zero or more.
#[inline]
pub(crate) fn tolerance(name: &'static str, value: f64) -> Result<f64, Error> {
    if value >= 0.0 { Ok(value) } else { Err(Error::ValueOutOfRange { name, value }) }
}
