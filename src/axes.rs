//! Axes, and the sequences of them that Euler angles refer to.

use std::str::FromStr;

use crate::Error;

/// A coordinate axis. SPICE numbers them 1, 2 and 3.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Axis {
    /// Axis 1.
    X = 1,
    /// Axis 2.
    Y = 2,
    /// Axis 3.
    Z = 3,
}

impl Axis {
    /// The axis with SPICE's `number`.
    ///
    /// # Errors
    /// [`Error::BadAxisNumber`] unless it is 1, 2 or 3.
    #[inline]
    pub const fn new(number: i64) -> Result<Self, Error> {
        match number {
            1 => Ok(Self::X),
            2 => Ok(Self::Y),
            3 => Ok(Self::Z),
            _ => Err(Error::BadAxisNumber { number }),
        }
    }

    /// The row or column that belongs to this axis.
    pub(crate) const fn index(self) -> usize {
        self as usize - 1
    }
}

/// One of the 12 sequences (axis3, axis2, axis1) that can factor every rotation: those whose
/// middle axis differs from both others. Names read as the product does, from left to right.
///
/// ```
/// use m2eul::Axes;
///
/// assert_eq!(Axes::new(3, 2, 1), Ok(Axes::ZYX));
/// assert!(Axes::new(3, 3, 1).is_err());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Axes([Axis; 3]);

macro_rules! sequences {
    ($($name:ident = $a:ident $b:ident $c:ident),*) => {
        $(
            #[doc = concat!("axis3, axis2, axis1 = ", stringify!($a, $b, $c), ".")]
            pub const $name: Self = Self([Axis::$a, Axis::$b, Axis::$c]);
        )*
        /// All 12 sequences.
        pub const ALL: [Self; 12] = [$(Self::$name),*];
    };
}

impl Axes {
    sequences! {
        XYX = X Y X, XYZ = X Y Z, XZX = X Z X, XZY = X Z Y,
        YXY = Y X Y, YXZ = Y X Z, YZX = Y Z X, YZY = Y Z Y,
        ZXY = Z X Y, ZXZ = Z X Z, ZYX = Z Y X, ZYZ = Z Y Z
    }

    /// The sequence with SPICE's axis numbers.
    ///
    /// # Errors
    /// [`Error::BadAxisNumber`] or [`Error::RepeatedAxis`].
    #[inline]
    pub fn new(axis3: i64, axis2: i64, axis1: i64) -> Result<Self, Error> {
        Self::try_from([Axis::new(axis3)?, Axis::new(axis2)?, Axis::new(axis1)?])
    }
}

impl TryFrom<[Axis; 3]> for Axes {
    type Error = Error;

    #[inline]
    fn try_from(axes: [Axis; 3]) -> Result<Self, Error> {
        if axes[1] == axes[0] || axes[1] == axes[2] {
            return Err(Error::RepeatedAxis { axes });
        }
        Ok(Self(axes))
    }
}

impl From<Axes> for [Axis; 3] {
    #[inline]
    fn from(axes: Axes) -> Self {
        axes.0
    }
}

/// One of SciPy's 24 conventions, parsed from its name: three axes in the order of their turns,
/// in upper case if they move with the body (intrinsic) and in lower case if they stay fixed.
///
/// ```
/// assert!("ZYX".parse::<m2eul::Seq>().is_ok());
/// assert!("Zyx".parse::<m2eul::Seq>().is_err());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Seq {
    /// The axes from the last turn to the first.
    pub(crate) axes: Axes,
    pub(crate) intrinsic: bool,
}

impl FromStr for Seq {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let &[first, second, third] = name.as_bytes() else {
            return Err(Error::BadSeq);
        };
        let intrinsic = first.is_ascii_uppercase();
        let x = if intrinsic { b'X' } else { b'x' };
        let number = |letter| i64::from(letter) - i64::from(x) + 1;
        let axes = Axes::new(number(third), number(second), number(first));
        Ok(Self { axes: axes.or(Err(Error::BadSeq))?, intrinsic })
    }
}
