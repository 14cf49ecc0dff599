//! One body's state from another, by the chains of centres that SPICE takes.
//!
//! The target's chain goes up from centre to centre, until it reaches the observer or ends. The
//! observer's then goes up until it meets that one.

use crate::spice::engine::Lack;
use crate::spice::load::Kind;
use crate::spice::rows::{Epochs, Rows, add, each, rows_in};
use crate::spice::segments::Motion;
use crate::spice::vectors::{State, minus, plus};
use crate::spice::{Error, Work};

/// The most centres in a chain. Real ones have up to half a dozen.
const LONGEST: usize = 100;

/// The solar system's barycentre, at which every chain ends.
const BARYCENTRE: i32 = 0;

/// A body that a chain has reached, and the leg that led there: its frame, and its states.
struct Stop<'a> {
    body: i32,
    below: Option<(&'a Stop<'a>, i32, &'a [State])>,
}

impl Stop<'_> {
    fn chain(&self) -> impl Iterator<Item = &Stop<'_>> {
        std::iter::successors(Some(self), |stop| stop.below.map(|below| below.0))
    }
}

/// The centre and the frame that some rows lead to, or none where the body has no segment.
type Legs = Vec<(Option<[i32; 2]>, Rows)>;

impl Work<'_> {
    /// The first of two `bodies` from the second, with no correction. Without rates, the
    /// velocities mean nothing.
    pub(in crate::spice) fn geometric(
        &mut self,
        bodies: [i32; 2],
        frame: i32,
        epochs: Epochs,
        rows: &mut Rows,
    ) -> Result<Vec<State>, Error> {
        let mut climb = Climb {
            work: self,
            observer: bodies[1],
            frame,
            epochs,
            states: Vec::new(),
            answered: 0,
        };
        climb.on(&Stop { body: bodies[0], below: None }, None, *rows)?;
        *rows = climb.answered;
        climb.states.resize(epochs.et.len(), State::default());
        Ok(climb.states)
    }

    /// What a body's own segments give. Neighbouring epochs that share a record go together.
    fn legs(&mut self, body: i32, et: &[f64], rows: Rows) -> Result<(Vec<State>, Legs), Error> {
        let (subject, mut states, mut legs) =
            ((Kind::Ephemeris, body), vec![State::default(); et.len()], Vec::new());
        self.note(subject, et, rows, false);
        let mut waiting = rows;
        while waiting != 0 {
            let Some(listing) = self.engine.listings.get(&subject) else {
                legs.push((None, rows));
                break;
            };
            let cursor = self.memory.cursors.entry((subject, false)).or_default();
            let mut run = cursor.next_run(listing, &self.memory.pages, et, waiting)?;
            let leg = match cursor.found() {
                None => None,
                Some((Motion::Orbit(orbit), place)) => {
                    orbit.fill(&et[run.clone()], &mut states[run.clone()]);
                    Some([listing.items[*place].summary.centre, listing.items[*place].summary.base])
                }
                Some((_, place)) => {
                    let (why, first) = (listing.items[*place].unsupported(), run.start);
                    let (leg, state) =
                        self.fallback.ok_or_else(|| why.clone())?.leg(body, et[first])?.unzip();
                    self.report.asked.entry(Lack::Body(body)).or_insert(why);
                    (run, states[first]) = (first..first + 1, state.unwrap_or_default());
                    leg
                }
            };
            add(&mut legs, leg, rows_in(&run));
            waiting &= !rows_in(&run);
        }
        self.note(subject, et, 0, legs.iter().any(|leg| leg.0.is_none()));
        Ok((states, legs))
    }

    fn turn(
        &mut self,
        states: &mut [State],
        frames: [i32; 2],
        epochs: Epochs,
        rows: &mut Rows,
    ) -> Result<(), Error> {
        if frames[0] != frames[1] {
            let turns = self.between(frames, epochs, rows)?;
            each(*rows).for_each(|k| states[k] = turns.turned(k, states[k], 1.0));
        }
        Ok(())
    }
}

struct Climb<'a, 'work> {
    work: &'a mut Work<'work>,
    observer: i32,
    frame: i32,
    epochs: Epochs<'a>,
    states: Vec<State>,
    answered: Rows,
}

impl Climb<'_, '_> {
    /// Takes `rows` on from `stop`. `top` is where the target's chain ended, if this is the observer's.
    fn on(&mut self, stop: &Stop, top: Option<&Stop>, rows: Rows) -> Result<(), Error> {
        if let Some(met) = top.and_then(|top| top.chain().find(|x| x.body == stop.body)) {
            return self.finish(met, stop, rows);
        }
        if rows == 0 || stop.body == BARYCENTRE || (top.is_none() && stop.body == self.observer) {
            return self.end(stop, top, rows);
        }
        let (states, legs) = self.work.legs(stop.body, self.epochs.et, rows)?;
        for (leg, rows) in legs {
            match leg {
                None => self.end(stop, top, rows)?,
                Some([centre, _])
                    if stop
                        .chain()
                        .zip(1..)
                        .any(|(x, count)| x.body == centre || count == LONGEST) =>
                {
                    let words = format!("runs in a circle, or has more than {LONGEST} centres");
                    return Err(Error::new(
                        "TOOMANYHOPS",
                        format!("the chain of ephemerides through body {centre} {words}"),
                    ));
                }
                Some([body, frame]) => {
                    self.on(&Stop { body, below: Some((stop, frame, &states)) }, top, rows)?
                }
            }
        }
        Ok(())
    }

    fn end(&mut self, stop: &Stop, top: Option<&Stop>, rows: Rows) -> Result<(), Error> {
        match top {
            _ if rows == 0 => {}
            None => self.on(&Stop { body: self.observer, below: None }, Some(stop), rows)?,
            Some(top) => self.work.report.lacking.extend(
                [top.body, stop.body].into_iter().filter(|&x| x != BARYCENTRE).map(Lack::Body),
            ),
        }
        Ok(())
    }

    /// The sum of the legs up to `stop`, in the frame of the last.
    fn sum(&mut self, stop: &Stop, rows: &mut Rows) -> Result<Option<(i32, Vec<State>)>, Error> {
        let Some((below, frame, leg)) = stop.below else { return Ok(None) };
        let Some((earlier, mut sum)) = self.sum(below, rows)? else {
            return Ok(Some((frame, leg.to_vec())));
        };
        self.work.turn(&mut sum, [earlier, frame], self.epochs, rows)?;
        sum.iter_mut().zip(leg).for_each(|(x, y)| *x = [plus(x[0], y[0]), plus(x[1], y[1])]);
        Ok(Some((frame, sum)))
    }

    /// The two chains have met at these stops.
    fn finish(&mut self, target: &Stop, observer: &Stop, mut rows: Rows) -> Result<(), Error> {
        let (rows, zeros) = (&mut rows, |len| vec![State::default(); len]);
        let (frame, mut states) = match (self.sum(target, rows)?, self.sum(observer, rows)?) {
            (target, None) => target.unwrap_or_else(|| (self.frame, zeros(self.epochs.et.len()))),
            (target, Some((other, mut from))) => {
                let (own, mut to) = target.unwrap_or_else(|| (other, zeros(from.len())));
                let frame = if own == self.frame { own } else { other };
                self.work.turn(&mut to, [own, frame], self.epochs, rows)?;
                self.work.turn(&mut from, [other, frame], self.epochs, rows)?;
                to.iter_mut()
                    .zip(from)
                    .for_each(|(x, y)| *x = [minus(x[0], y[0]), minus(x[1], y[1])]);
                (frame, to)
            }
        };
        self.work.turn(&mut states, [frame, self.frame], self.epochs, rows)?;
        if self.states.is_empty() {
            self.states = states;
        } else {
            each(*rows).for_each(|k| self.states[k] = states[k]);
        }
        self.answered |= *rows;
        Ok(())
    }
}
