//! Vectors of one epoch, with their rates. Nothing here is fused, so every machine has the same bits.

pub(crate) type Vector = [f64; 3];

/// A vector and its rate, such as a position and a velocity.
pub(crate) type State = [Vector; 2];

#[inline(always)]
pub(super) fn plus(a: Vector, b: Vector) -> Vector {
    [a[0] + b[0], a[1] + b[1], a[2] + b[2]]
}

#[inline(always)]
pub(super) fn minus(a: Vector, b: Vector) -> Vector {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

#[inline(always)]
pub(super) fn times(a: Vector, factor: f64) -> Vector {
    [a[0] * factor, a[1] * factor, a[2] * factor]
}

#[inline(always)]
pub(super) fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline(always)]
pub(super) fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

#[inline(always)]
pub(super) fn norm(a: Vector) -> f64 {
    dot(a, a).sqrt()
}

/// Zero stays zero.
#[inline(always)]
pub(super) fn unit(a: Vector) -> Vector {
    direction([a, [0.0; 3]])[0]
}

/// The unit vector and its rate.
#[inline(always)]
pub(super) fn direction([a, rate]: State) -> State {
    let scale = 1.0 / norm(a).max(f64::MIN_POSITIVE.sqrt());
    let u = times(a, scale);
    [u, times(minus(rate, times(u, dot(u, rate))), scale)]
}

/// The cross product and its rate.
#[inline(always)]
pub(super) fn crossed([a, a_rate]: State, [b, b_rate]: State) -> State {
    [cross(a, b), plus(cross(a_rate, b), cross(a, b_rate))]
}
