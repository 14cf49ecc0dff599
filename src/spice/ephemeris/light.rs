//! A body as it is seen: corrected for light time, and for the observer's own motion.

use crate::spice::frames::{Class, Frame, J2000};
use crate::spice::names::body_code;
use crate::spice::pool::Pool;
use crate::spice::rows::{Epochs, Rows, each, in_blocks};
use crate::spice::vectors::{State, Vector, direction, dot, minus, norm, plus, times, unit};
use crate::spice::{Error, Work, bail};

/// The speed of light, in km/s.
const C: f64 = 299_792.458;

#[derive(Clone, Copy, PartialEq)]
pub(in crate::spice) struct Correction {
    /// -1 for light that is received, and 1 for light that is sent.
    pub(in crate::spice) way: f64,
    /// The most steps towards the light time: for a position alone, and for a state.
    steps: [usize; 2],
    pub(in crate::spice) is_stellar: bool,
}

impl Correction {
    /// From upper case, with no blanks.
    pub(in crate::spice) fn named(name: &str) -> Option<Self> {
        let (way, rest) = name.strip_prefix('X').map_or((-1.0, name), |rest| (1.0, rest));
        let (is_stellar, steps) = match rest {
            "NONE" if way < 0.0 => (false, [0, 0]),
            "S" => (true, [0, 0]),
            "LT" | "LT+S" => (rest.ends_with('S'), [1, 1]),
            "CN" | "CN+S" => (rest.ends_with('S'), [3, 5]),
            _ => return None,
        };
        Some(Self { way, steps, is_stellar })
    }

    pub(in crate::spice) fn has_light_time(self) -> bool {
        self.steps[0] > 0
    }

    /// When light that has these times to go is at the other end.
    pub(in crate::spice) fn delayed(self, et: &[f64], light_times: &[[f64; 2]]) -> Vec<f64> {
        et.iter().zip(light_times).map(|(et, [delay, _])| et + self.way * delay).collect()
    }
}

/// A target, from an observer, in a frame.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Sight {
    pub(in crate::spice) target: i32,
    pub(in crate::spice) observer: i32,
    pub(in crate::spice) correction: Correction,
    pub(in crate::spice) frame: i32,
    /// The frame's centre, unless it is inertial. The frame is taken as it was seen there.
    pub(in crate::spice) centre: Option<i32>,
}

impl Sight {
    pub(in crate::spice) fn new(
        pool: &Pool,
        target: i32,
        observer: i32,
        correction: Correction,
        frame: i32,
    ) -> Result<Self, Error> {
        let Some(Frame { class, centre, .. }) = Frame::find(pool, frame)? else {
            bail!("UNKNOWNFRAME", "the frame with the code {frame} is unknown");
        };
        let centre = (class != Class::Inertial).then_some(centre);
        Ok(Self { target, observer, correction, frame, centre })
    }

    pub(in crate::spice) fn uncorrected(self) -> Self {
        let correction = Correction { way: -1.0, steps: [0, 0], is_stellar: false };
        Self { correction, frame: J2000, centre: None, ..self }
    }

    /// The sight of its frame's centre, for the light time to that.
    pub(in crate::spice) fn of_centre(self) -> Self {
        let correction = Correction { is_stellar: false, ..self.correction };
        Self { target: self.centre.unwrap_or(self.target), correction, ..self.uncorrected() }
    }
}

pub(in crate::spice) struct Seen {
    pub(in crate::spice) states: Vec<State>,
    /// Each with its rate.
    pub(in crate::spice) light_times: Vec<[f64; 2]>,
}

impl Work<'_> {
    /// From the words of a call of `spkezr`: the target, the frame, the correction and the observer.
    pub(crate) fn sight(&mut self, words: [&str; 4]) -> Result<Sight, Error> {
        if let Some((_, sight)) = self.memory.sights.iter().find(|(known, _)| *known == words) {
            return Ok(*sight);
        }
        let (pool, [target, frame, correction, observer]) = (&*self.engine.pool, words);
        let remedy = "check its name, or add the kernel that gives it";
        let body = |name: &str| match body_code(pool, name) {
            Some(code) => Ok(code),
            None => bail!("IDCODENOTFOUND", "the body {name:.80} is unknown: {remedy}"),
        };
        let (target, observer) = (body(target)?, body(observer)?);
        let known = Correction::named(&correction.replace(' ', "").to_ascii_uppercase());
        let Some(known) = known.filter(|x| x.has_light_time() || !x.is_stellar) else {
            let wanted = "NONE, LT, LT+S, CN or CN+S, or one of those four after X";
            bail!("INVALIDOPTION", "the correction must be {wanted}, not {correction:.20}");
        };
        let sight = Sight::new(pool, target, observer, known, self.pair([frame; 2])?[0])?;
        self.memory.sights.truncate(64);
        self.memory.sights.insert(0, (words.map(String::from), sight));
        Ok(sight)
    }

    /// Gives `write` each row's state and light time, which are NaN in the gaps.
    pub(crate) fn spkezr(
        &mut self,
        sight: Sight,
        et: &[f64],
        mut write: impl FnMut(usize, State, f64),
    ) -> Result<(), Error> {
        in_blocks(et, |et, places| {
            let mut rows = self.usable(et);
            let Seen { states, light_times } =
                self.seen(sight, Epochs { et, has_rates: true }, &mut rows)?;
            for (k, (state, [light_time, _])) in states.into_iter().zip(light_times).enumerate() {
                let is_good =
                    rows >> k & 1 == 1 && (light_time + dot(state[1], state[1])).is_finite();
                self.report.has_gaps |= !is_good;
                if is_good {
                    write(places.of(k), state, light_time)
                } else {
                    write(places.of(k), [[f64::NAN; 3]; 2], f64::NAN)
                }
            }
            Ok(())
        })
    }

    pub(in crate::spice) fn seen(
        &mut self,
        sight: Sight,
        epochs: Epochs,
        rows: &mut Rows,
    ) -> Result<Seen, Error> {
        let Sight { target, observer, correction, frame, centre } = sight;
        if !correction.has_light_time() {
            let states = self.geometric([target, observer], frame, epochs, rows)?;
            return Ok(Seen {
                light_times: states.iter().map(|x| [norm(x[0]) / C, 0.0]).collect(),
                states,
            });
        }
        let inertial = if centre.is_some() { J2000 } else { frame };
        let from =
            self.geometric([observer, 0], inertial, Epochs { has_rates: true, ..epochs }, rows)?;
        let in_inertial = Sight { frame: inertial, ..sight };
        let mut seen = self.delayed(in_inertial, &from, epochs, rows)?;
        if correction.is_stellar {
            self.add_aberration(in_inertial, &from, epochs, rows, &mut seen.states)?;
        }
        let Some(centre) = centre else { return Ok(seen) };
        let delays = match centre {
            _ if centre == observer => &vec![[0.0; 2]; epochs.et.len()],
            _ if centre == target => &seen.light_times,
            _ => &self.delayed(sight.of_centre(), &from, epochs, rows)?.light_times,
        };
        let et = correction.delayed(epochs.et, delays);
        let turns = self.between([J2000, frame], Epochs { et: &et, ..epochs }, rows)?;
        each(*rows).for_each(|k| {
            seen.states[k] = turns.turned(k, seen.states[k], 1.0 + correction.way * delays[k][1])
        });
        Ok(seen)
    }

    /// The target where it was when its light left, or where it will be when ours arrives. `from`
    /// has the observer's states from the barycentre.
    fn delayed(
        &mut self,
        sight: Sight,
        from: &[State],
        epochs: Epochs,
        rows: &mut Rows,
    ) -> Result<Seen, Error> {
        let Correction { way, steps, .. } = sight.correction;
        let (mut et, mut unsettled) = (epochs.et.to_vec(), *rows);
        let mut seen = Seen {
            states: vec![State::default(); et.len()],
            light_times: vec![[0.0; 2]; et.len()],
        };
        for _ in 0..=steps[usize::from(epochs.has_rates)] {
            let tried = unsettled;
            let targets = self.geometric(
                [sight.target, 0],
                sight.frame,
                Epochs { et: &et, ..epochs },
                &mut unsettled,
            )?;
            *rows &= !(tried ^ unsettled);
            for k in each(unsettled) {
                let position = minus(targets[k][0], from[k][0]);
                let (light_time, last) = (norm(position) / C, seen.light_times[k][0]);
                let is_settled = epochs.has_rates
                    && last > 0.0
                    && (light_time - last).abs() <= 1e-17 * et[k].abs().max(1.0);
                (seen.states[k], seen.light_times[k][0]) = ([position, targets[k][1]], light_time);
                // At the same epoch again, the target would be the same.
                let next = epochs.et[k] + way * light_time;
                if is_settled || next == std::mem::replace(&mut et[k], next) || !next.is_finite() {
                    unsettled &= !(1 << k);
                }
            }
        }
        for k in each(if epochs.has_rates { *rows } else { 0 }) {
            let [position, velocity] = seen.states[k];
            let u = unit(position);
            let rate = dot(u, minus(velocity, from[k][1])) / (C - way * dot(u, velocity));
            (seen.states[k][1], seen.light_times[k][1]) =
                (minus(times(velocity, 1.0 + way * rate), from[k][1]), rate);
        }
        Ok(seen)
    }

    /// The observer's acceleration is the difference of its velocities a second before and after.
    fn add_aberration(
        &mut self,
        sight: Sight,
        from: &[State],
        epochs: Epochs,
        rows: &mut Rows,
        states: &mut [State],
    ) -> Result<(), Error> {
        let mut beside = |seconds: f64| {
            let et: Vec<_> = epochs.of_rates().iter().map(|et| et + seconds).collect();
            if et.is_empty() {
                Ok(Vec::new())
            } else {
                self.geometric([sight.observer, 0], sight.frame, Epochs { et: &et, ..epochs }, rows)
            }
        };
        let (before, after, sign) = (beside(-1.0)?, beside(1.0)?, -sight.correction.way);
        for k in each(*rows) {
            let ([position, rate], velocity) = (states[k], times(from[k][1], sign));
            states[k][0] = plus(position, aberrated(position, velocity));
            if epochs.has_rates {
                let acceleration = times(minus(after[k][1], before[k][1]), sign / 2.0);
                states[k][1] =
                    plus(rate, aberration_rate([position, rate], [velocity, acceleration]));
            }
        }
        Ok(())
    }
}

/// What an observer's velocity adds to a position that it sees.
#[inline(always)]
pub(in crate::spice) fn aberrated(position: Vector, velocity: Vector) -> Vector {
    let u = unit(position);
    let across = times(minus(velocity, times(u, dot(u, velocity))), 1.0 / C);
    plus(times(across, dot(u, position)), times(position, (1.0 - dot(across, across)).sqrt() - 1.0))
}

/// The rate of that. Where the velocity is nearly along the line of sight, SPICE takes a difference.
#[inline(always)]
fn aberration_rate([p, dp]: State, [v, dv]: State) -> Vector {
    let [u, du] = direction([p, dp]);
    let (along, along_rate) = (dot(u, v), dot(du, v) + dot(u, dv));
    let b = times(minus(v, times(u, along)), 1.0 / C);
    if dot(b, b) < 1e-12 {
        return times(
            minus(aberrated(plus(p, dp), plus(v, dv)), aberrated(minus(p, dp), minus(v, dv))),
            0.5,
        );
    }
    let db = times(minus(dv, plus(times(du, along), times(u, along_rate))), 1.0 / C);
    let cosine = (1.0 - dot(b, b)).sqrt();
    let sideways = plus(times(b, dot(u, dp)), times(db, dot(u, p)));
    plus(sideways, minus(times(dp, cosine - 1.0), times(p, dot(b, db) / cosine)))
}
