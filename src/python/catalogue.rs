//! Every operation: its arrays, its kernel, and how it follows a series.

use pyo3::prelude::*;

use super::route::Call;
use super::series::Follower::{Angles, Signs};
use crate::driver::{Beside, span};
use crate::kernels::*;
use crate::{Continuity, EulerContinuity as Euler};

/// An argument or a result: its name, the shape of one row's worth, and what it measures. An
/// operation's parts, laid end to end, make its kernel's row.
#[derive(Clone, Copy, IntoPyObject)]
pub(super) struct Part(
    pub(super) &'static str,
    pub(super) &'static [usize],
    pub(super) &'static str,
);

impl Part {
    #[inline(always)]
    pub(super) fn is_flag(&self) -> bool {
        self.2 == "flag"
    }
}

pub(super) struct Operation {
    pub(super) name: &'static str,
    pub(super) inputs: &'static [Part],
    pub(super) outputs: &'static [Part],
    /// The results, or `None` if an array is not ordinary.
    pub(super) call: for<'py> fn(&Call<'_, 'py>) -> PyResult<Option<Bound<'py, PyAny>>>,
}

/// Cuts the flat numbers of each part into rows of its own width, and sets them side by side.
macro_rules! rows {
    ($parts:ident.$cut:ident, [$($n:literal),*]) => {
        $parts.next().unwrap_or_default().$cut::<{ 1 $(* $n)* }>().0
    };
    ($parts:ident.$cut:ident, [$($n:literal),*] $([$($m:literal),*])+) => {
        Beside::<_, _, { 1 $(* $n)* }, { 0 $(+ (1 $(* $m)*))+ }>(
            rows!($parts.$cut, [$($n),*]),
            rows!($parts.$cut, $([$($m),*])+),
        )
    };
}

/// `name(inputs) -> (outputs) = |settings| kernel`, and the follower of a series if there is one.
macro_rules! operations {
    ($(
        $name:ident($($input:ident: $i_kind:ident $i_shape:tt),+)
        -> ($($output:ident: $o_kind:ident $o_shape:tt),+)
        = |$settings:pat_param| $kernel:expr $(, $follower:expr)?;
    )*) => {
        #[allow(clippy::identity_op)]
        pub(super) static OPERATIONS: &[Operation] = &[$({
            const TAKES: &[Part; [$(stringify!($input)),+].len()] =
                &[$(Part(stringify!($input), &$i_shape, stringify!($i_kind))),+];
            const GIVES: &[Part; [$(stringify!($output)),+].len()] =
                &[$(Part(stringify!($output), &$o_shape, stringify!($o_kind))),+];
            Operation { name: stringify!($name), inputs: TAKES, outputs: GIVES, call: |call| {
                let $settings = &call.settings;
                let (kernel, on_invalid) = ($kernel, call.settings.options.on_invalid);
                let follower = || Ok(None $(.or(Some($follower)))?);
                call.run((TAKES, GIVES), follower, #[inline(always)] |inputs, outputs| {
                    let mut inputs = inputs.iter().copied();
                    let mut outputs = outputs.iter_mut().map(|part| &mut **part);
                    let source = rows!(inputs.as_chunks, $($i_shape)+);
                    span(&kernel, source, rows!(outputs.as_chunks_mut, $($o_shape)+), on_invalid)
                })
            }}
        }),*];
    };
}

operations! {
    m2eul(r: number[3, 3]) -> (angle3: angle[], angle2: angle[], angle1: angle[])
        = |s| Factor::spice(s.axes()?, s.options)?, Angles(Euler::spice(s.axes()?, s.options));
    eul2m(angle3: angle[], angle2: angle[], angle1: angle[]) -> (r: number[3, 3])
        = |s| Compose::spice(s.axes, s.options);
    rotate(angle: angle[]) -> (r: number[3, 3]) = |s| Rotate(s.axes[0], s.options);
    isrot(m: number[3, 3]) -> (verdict: flag[]) = |s| IsRot::new(s.ntol, s.dtol)?;
    gimbal_locked(r: number[3, 3]) -> (verdict: flag[])
        = |s| Locked(Factor::spice(s.axes()?, s.options)?);
    m2pointing(r: number[3, 3]) -> (ra: angle[], dec: angle[], twist: angle[])
        = |s| Factor::pointing(s.options)?, Angles(Euler::pointing(s.options));
    pointing2m(ra: angle[], dec: angle[], twist: angle[]) -> (r: number[3, 3])
        = |s| Compose::pointing(s.options);
    q2m(q: quaternion[4]) -> (r: number[3, 3]) = |s| Q2m(s.style);
    m2q(r: number[3, 3]) -> (q: quaternion[4]) = |s| M2q(s.style), Signs(Continuity::default());
    q2eul(q: quaternion[4]) -> (angle3: angle[], angle2: angle[], angle1: angle[])
        = |s| Q2eul(s.style, Factor::spice(s.axes()?, s.options)?),
            Angles(Euler::spice(s.axes()?, s.options));
    xf2eul(xform: number[6, 6]) -> (eulang: angle[6], unique: flag[])
        = |s| Xf2eul(Factor::spice(s.axes()?, s.options)?);
    eul2xf(eulang: angle[6]) -> (xform: number[6, 6]) = |s| Eul2xf(s.axes, s.options);
    as_euler(r: number[3, 3]) -> (angles: angle[3])
        = |s| Factor::scipy(s.seq, s.options)?, Angles(Euler::scipy(s.seq, s.options));
    from_euler(angles: angle[3]) -> (r: number[3, 3]) = |s| Compose::scipy(s.seq, s.options);
    mxm(m1: number[3, 3], m2: number[3, 3]) -> (product: number[3, 3]) = |_| Mxm::default();
    mtxm(m1: number[3, 3], m2: number[3, 3]) -> (product: number[3, 3]) = |_| Mtxm::default();
    mxmt(m1: number[3, 3], m2: number[3, 3]) -> (product: number[3, 3]) = |_| Mxmt::default();
    rav2xf(rot: number[3, 3], av: rate[3]) -> (xform: number[6, 6]) = |s| Rav2xf(s.options);
    xf2rav(xform: number[6, 6]) -> (rot: number[3, 3], av: rate[3]) = |s| Xf2rav(s.options);
    nearest_rotation(m: number[3, 3]) -> (r: number[3, 3]) = |_| Nearest;
}
