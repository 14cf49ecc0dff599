//! The vectors that define a two-vector frame. Each is found in its own frame, and turned to J2000.

use super::J2000;
use super::catalog::{Frame, frame_of_body};
use super::fixed::{degrees_in, radians};
use crate::spice::ephemeris::{Correction, Seen, Sight, aberrated, to_near_point};
use crate::spice::names::body_in;
use crate::spice::rows::{Epochs, Rows, each};
use crate::spice::vectors::{State, Vector, minus, plus, times, unit};
use crate::spice::{Error, Work};

pub(super) struct Direction {
    kind: Kind,
    /// Its frame is the one that the vector is found in. A constant's target is that frame's centre.
    pub(super) sight: Sight,
}

enum Kind {
    Position,
    Velocity,
    /// From the observer to the nearest point of an ellipsoid with these radii.
    NearPoint(Vector),
    Constant(Vector),
}

impl Direction {
    /// `prefix` is PRI or SEC.
    pub(super) fn read(frame: &Frame, prefix: &str) -> Result<Self, Error> {
        let (pool, key) = (frame.pool, |key: &str| frame.key(&format!("{prefix}_{key}")));
        let (definition, own_frame) =
            (key("VECTOR_DEF").keyword()?, || frame.frame_in(&format!("{prefix}_FRAME")));
        let is_constant = definition == "CONSTANT";
        let is_plain = is_constant && !key("ABCORR").is_set();
        let word = if is_plain { "NONE".into() } else { key("ABCORR").keyword()? };
        let correction = Correction::named(&word).filter(|x| match is_constant {
            true => !(x.is_stellar && x.has_light_time()),
            false => !x.is_stellar || x.has_light_time(),
        });
        let correction = correction.ok_or_else(|| {
            key("ABCORR").fault("INVALIDOPTION", "is no correction for such a vector")
        })?;
        let sight = |frame| {
            let (observer, target) =
                (body_in(pool, &key("OBSERVER"))?, body_in(pool, &key("TARGET"))?);
            Sight::new(pool, target, observer, correction, frame)
        };
        let (kind, sight) = match definition.as_str() {
            "OBSERVER_TARGET_POSITION" => (Kind::Position, sight(J2000)?),
            "OBSERVER_TARGET_VELOCITY" => (Kind::Velocity, sight(own_frame()?)?),
            "TARGET_NEAR_POINT" => {
                let target = body_in(pool, &key("TARGET"))?;
                let none =
                    || key("TARGET").fault("FRAMEDATANOTFOUND", "names a body that has no frame");
                let sight = sight(frame_of_body(pool, target)?.ok_or_else(none)?)?;
                let variable = pool.variable(format!("BODY{target}_RADII"));
                let radii = variable.exactly()?;
                let are_positive = radii.iter().all(|&x| x > 0.0);
                variable.check(are_positive, "BADAXISLENGTH", "must be positive")?;
                (Kind::NearPoint(radii), sight)
            }
            "CONSTANT" => {
                let spherical = |keys: [&str; 2]| {
                    let degrees = degrees_in(&key("UNITS"))?;
                    let [around, up] = keys
                        .map(|x| key(x).exactly().map(|[angle]| radians(angle, degrees).sin_cos()));
                    let ((sin, cos), (z, level)) = (around?, up?);
                    Ok::<_, Error>([cos * level, sin * level, z])
                };
                let vector = match key("SPEC").one_of(&["RECTANGULAR", "LATITUDINAL", "RA/DEC"])? {
                    "LATITUDINAL" => spherical(["LONGITUDE", "LATITUDE"])?,
                    "RA/DEC" => spherical(["RA", "DEC"])?,
                    _ => key("VECTOR").exactly()?,
                };
                let mut sight = Sight::new(pool, 0, 0, correction, own_frame()?)?;
                if correction.is_stellar || (correction.has_light_time() && sight.centre.is_some())
                {
                    (sight.observer, sight.target) =
                        (body_in(pool, &key("OBSERVER"))?, sight.centre.unwrap_or(0));
                }
                (Kind::Constant(vector), sight)
            }
            _ => return Err(key("VECTOR_DEF").fault("NOTSUPPORTED", "is no kind of vector")),
        };
        Ok(Self { kind, sight })
    }
}

/// What has been seen at the epochs of a block, for the second vector often needs the same.
pub(super) type Known = Vec<((Sight, bool), Seen)>;

impl Work<'_> {
    /// The vector in J2000, and its rate. The rows that lack data are taken out of `rows`.
    pub(super) fn direction(
        &mut self,
        vector: &Direction,
        epochs: Epochs,
        rows: &mut Rows,
        known: &mut Known,
    ) -> Result<Vec<State>, Error> {
        let (sight, with_rates) = (vector.sight, Epochs { has_rates: true, ..epochs });
        let is_delayed = sight.correction.has_light_time() && sight.centre.is_some();
        let mut states = match vector.kind {
            Kind::Position => {
                return Ok(self.seen_once(sight, epochs, rows, known)?.states.clone());
            }
            Kind::Velocity => {
                let seen = self.seen_once(sight, with_rates, rows, known)?;
                let mut states: Vec<_> =
                    seen.states.iter().map(|x| [unit(x[1]), [0.0; 3]]).collect();
                if epochs.has_rates {
                    self.add_turning(sight, epochs, rows, &mut states)?;
                }
                states
            }
            Kind::NearPoint(radii) => {
                let mut states = self.seen_once(sight, epochs, rows, known)?.states.clone();
                each(*rows).for_each(|k| {
                    states[k] = to_near_point(radii, states[k].map(|x| times(x, -1.0)))
                });
                states
            }
            Kind::Constant(vector) => vec![[vector, [0.0; 3]]; epochs.et.len()],
        };

        let mut own_epochs = epochs.et.to_vec();
        if is_delayed {
            let to_centre = match vector.kind {
                Kind::NearPoint(_) => (sight, epochs),
                _ => (sight.of_centre(), Epochs { has_rates: false, ..epochs }),
            };
            let delays = &self.seen_once(to_centre.0, to_centre.1, rows, known)?.light_times;
            own_epochs = sight.correction.delayed(epochs.et, delays);
        }
        if sight.frame != J2000 {
            let turns =
                self.between([sight.frame, J2000], Epochs { et: &own_epochs, ..epochs }, rows)?;
            each(*rows).for_each(|k| states[k] = turns.turned(k, states[k], 1.0));
        }
        if matches!(vector.kind, Kind::Constant(_)) && sight.correction.is_stellar {
            let observer = self.geometric([sight.observer, 0], J2000, with_rates, rows)?;
            for k in each(*rows) {
                let velocity = times(observer[k][1], -sight.correction.way);
                states[k][0] = plus(states[k][0], aberrated(states[k][0], velocity));
            }
        }
        Ok(states)
    }

    fn seen_once<'a>(
        &mut self,
        sight: Sight,
        epochs: Epochs,
        rows: &mut Rows,
        known: &'a mut Known,
    ) -> Result<&'a Seen, Error> {
        let key = (sight, epochs.has_rates);
        if !known.iter().any(|x| x.0 == key) {
            known.push((key, self.seen(sight, epochs, rows)?));
        }
        Ok(&known[known.iter().position(|x| x.0 == key).unwrap_or(0)].1)
    }

    /// The rate of a velocity's direction is a central difference, with SPICE's own step.
    fn add_turning(
        &mut self,
        sight: Sight,
        epochs: Epochs,
        rows: &mut Rows,
        states: &mut [State],
    ) -> Result<(), Error> {
        let step = |et: f64| (et / f64::from(1 << 27)).max(1.0);
        let mut beside = |way: f64| {
            let et: Vec<_> = epochs.et.iter().map(|&et| et + way * step(et)).collect();
            self.seen(sight, Epochs { et: &et, ..epochs }, rows).map(|seen| seen.states)
        };
        let (before, after) = (beside(-1.0)?, beside(1.0)?);
        for k in each(*rows) {
            states[k][1] =
                times(minus(unit(after[k][1]), unit(before[k][1])), 0.5 / step(epochs.et[k]));
        }
        Ok(())
    }
}
