//! Dynamic frames: what their families share, and the product of other frames' turns.

use super::J2000;
use super::catalog::{Frame, codes_in};
use super::euler::Euler;
use super::links::{Step, Steps, add, where_finite};
use super::of_date::OfDate;
use super::turns::Turns;
use super::two_vector::TwoVector;
use crate::spice::pool::Variable;
use crate::spice::rows::{Epochs, Rows};
use crate::spice::{Error, Work, bail};

/// Working out a dynamic link may evaluate others, but SPICE lets those evaluate no more.
const DEEPEST: usize = 2;

pub(in crate::spice) struct Dynamic {
    pub(super) base: i32,
    pub(super) family: Family,
    /// The epoch that stands for every other, if it is frozen.
    pub(super) frozen_at: Option<f64>,
    /// Whether its rate against J2000 counts as zero, though it moves.
    is_inertial: bool,
}

pub(super) enum Family {
    Euler(Euler),
    OfDate(Box<OfDate>),
    TwoVector(Box<TwoVector>),
    /// The pairs of frames whose turns are multiplied.
    Product(Vec<[i32; 2]>),
}

impl Dynamic {
    pub(super) fn read(frame: &Frame) -> Result<Self, Error> {
        frame.key("DEF_STYLE").one_of(&["PARAMETERIZED"])?;
        let base = frame.frame_in("RELATIVE")?;
        let [freeze, state] = ["FREEZE_EPOCH", "ROTATION_STATE"].map(|key| frame.key(key));
        let are_both = freeze.is_set() && state.is_set();
        freeze.check(!are_both, "FRAMEDEFERROR", "cannot go with a ROTATION_STATE")?;
        let frozen_at = freeze.if_set(Variable::number)?;
        let is_inertial =
            state.if_set(|x| x.one_of(&["ROTATING", "INERTIAL"]))? == Some("INERTIAL");
        let family = match frame.key("FAMILY").keyword()?.as_str() {
            "EULER" => Family::Euler(Euler::read(frame)?),
            "TWO-VECTOR" => Family::TwoVector(TwoVector::read(frame)?.into()),
            "PRODUCT" => {
                let from = codes_in(frame.pool, &frame.key("FROM_FRAMES"))?;
                let key = frame.key("TO_FRAMES");
                let to = codes_in(frame.pool, &key)?;
                let fits = from.len() == to.len() && from.len() <= 10;
                key.check(fits, "BADFRAMECOUNT", "must pair with FROM_FRAMES, up to 10")?;
                Family::Product(from.into_iter().zip(to).map(<[_; 2]>::from).collect())
            }
            other => Family::OfDate(OfDate::read(frame, other)?.into()),
        };
        Ok(Self { base, family, frozen_at, is_inertial })
    }
}

impl Work<'_> {
    pub(super) fn dynamic(
        &mut self,
        frame: i32,
        link: &Dynamic,
        epochs: Epochs,
        rows: Rows,
    ) -> Result<Steps, Error> {
        if self.depth == DEEPEST {
            let words = "is defined through itself, or is a third dynamic frame within two others";
            bail!("RECURSIONTOODEEP", "{} {words}", self.name(frame));
        }
        let Some(et) = link.frozen_at else {
            let (turns, answered) = self.one_level_down(frame, link, epochs, rows)?;
            let mut steps = where_finite(link.base, turns, answered);
            add(&mut steps, Step::Fails, rows & !answered);
            return Ok(steps);
        };
        let key = (frame, epochs.has_rates, self.depth);
        if !self.frozen.contains_key(&key) {
            let (turns, answered) =
                self.one_level_down(frame, link, Epochs { et: &[et], ..epochs }, 1)?;
            let r = *turns.at(0)[0];
            let is_good = answered != 0 && r.as_flattened().iter().all(|x| x.is_finite());
            self.frozen.insert(key, is_good.then_some(r));
        }
        let step = self.frozen[&key].map(|r| Step::To(link.base, Turns::still(vec![r])));
        Ok(vec![(step.unwrap_or(Step::Fails), rows)])
    }

    fn one_level_down(
        &mut self,
        frame: i32,
        link: &Dynamic,
        epochs: Epochs,
        rows: Rows,
    ) -> Result<(Turns, Rows), Error> {
        self.depth += 1;
        let outcome = self.turns_from_base(frame, link, epochs, rows);
        self.depth -= 1;
        outcome
    }

    /// Also gives the rows that have an answer.
    fn turns_from_base(
        &mut self,
        frame: i32,
        link: &Dynamic,
        epochs: Epochs,
        mut rows: Rows,
    ) -> Result<(Turns, Rows), Error> {
        let (mut turns, mut from) = match &link.family {
            Family::Euler(euler) => (euler.turns(epochs), link.base),
            Family::OfDate(of_date) => (of_date.turns(epochs), J2000),
            Family::TwoVector(vectors) => {
                (self.two_vector(frame, vectors, epochs, &mut rows)?, J2000)
            }
            Family::Product(pairs) => {
                let mut product = Turns::default();
                for &pair in pairs {
                    product = product.times(&self.between(pair, epochs, &mut rows)?, false);
                }
                (product, link.base)
            }
        };
        if link.is_inertial && epochs.has_rates {
            turns = Turns::still(
                turns.times(&self.between([J2000, from], epochs, &mut rows)?, false).r,
            );
            from = J2000;
        }
        if from != link.base {
            turns = turns.times(&self.between([link.base, from], epochs, &mut rows)?, false);
        }
        Ok((turns, rows))
    }
}
