//! What an ephemeris says of a body for a while.

use super::spk5::Kepler;
use crate::OnInvalid;
use crate::driver::span;
use crate::math::Series;
use crate::spice::vectors::State;

pub(in crate::spice) enum Orbit {
    Series(Series),
    Kepler(Box<Kepler>),
}

impl Orbit {
    pub(in crate::spice) fn fill(&self, et: &[f64], states: &mut [State]) {
        match self {
            Self::Series(series) => {
                let rows = states.as_flattened_mut().as_flattened_mut().as_chunks_mut::<6>().0;
                _ = span(&series, et.as_chunks::<1>().0, rows, OnInvalid::Nan);
            }
            Self::Kepler(orbits) => {
                states.iter_mut().zip(et).for_each(|(state, &et)| *state = orbits.at(et))
            }
        }
    }
}
