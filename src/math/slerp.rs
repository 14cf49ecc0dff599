//! A turn at a constant rate from one attitude to another.

use super::matrix::cross;
use super::{Block, Finite, Formula, Q2m, Style};
use crate::simd::{Atan2, Unit, Vector, array, dot, pass, sincos};

/// The quaternion of the product of two matrices, from theirs. The scalars come first.
#[inline(always)]
fn product<V: Vector>([p, u @ ..]: [V; 4], [q, v @ ..]: [V; 4]) -> [V; 4] {
    let normal = cross(u, v);
    let [x, y, z] = array![|i| p.mul_add(v[i], q.mul_add(u[i], normal[i]))];
    [p.mul_sub(q, dot(u, v)), x, y, z]
}

/// The matrix of the quaternion `q`, once it has gone on by the quaternion (cos, axis sin).
#[inline(always)]
pub(super) fn turned<V: Vector>(q: [V; 4], [x, y, z]: [V; 3], (sin, cos): (V, V)) -> [V; 9] {
    Q2m(Style::Wxyz).matrix(product(q, [cos, sin * x, sin * y, sin * z]))
}

/// From two quaternions and a fraction to the matrix that far along the shorter arc between them.
///
/// The whole step is the quaternion (cos h, n sin h), and a part f of it is (cos f h, n sin f h).
/// h comes from `atan2`, so short steps and long ones keep their digits. The quaternions need
/// not have length 1, but their squares must neither overflow nor vanish.
#[derive(Clone, Copy)]
pub(crate) struct Slerp;

impl Formula<9, 9> for Slerp {
    type Domain = Finite<0>;

    #[inline(always)]
    fn eval<V: Vector>(&self, block: &mut impl Block<V, 9, 9>) {
        let n = block.len();
        pass!(n, rows = |g| block.load(g));
        pass!(
            n,
            steps = |g| {
                let [w, x, y, z, end @ .., _] = rows[g];
                let [cos, along @ ..] = product([w, -x, -y, -z], end);
                let sin = dot(along, along).sqrt();
                // q and -q are one attitude. The shorter arc is that with a positive cosine.
                let scale = sin.max(f64::MIN_POSITIVE).recip().times_sign(cos);
                let axis: [V; 3] = array![|i| along[i] * scale];
                (axis, Atan2::above((sin, cos.abs()), 0.0))
            }
        );
        pass!(n, angles = |g| Atan2::angles::<1>(&[steps[g].1])[0] * rows[g][8]);
        pass!(n, turns = |g| sincos([angles[g]], Unit::Radians)[0]);
        for g in 0..n {
            block.store(g, turned(array![|i| rows[g][i]], steps[g].0, turns[g]));
        }
    }
}
