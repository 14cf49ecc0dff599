//! Where one link leads at each epoch of a block, and by what matrix.

use super::bodies;
use super::rule::Rule;
use super::stored::Stored;
use super::switch::Choice;
use super::turns::Turns;
use crate::Matrix;
use crate::spice::load::Kind;
use crate::spice::rows::{BLOCK, Epochs, Rows, groups, rows_where};
use crate::spice::spans::{ALWAYS, Priority};
use crate::spice::{Error, Lack, Work};

/// What a link does at an epoch.
pub(super) enum Step {
    /// It leads to this base.
    To(i32, Turns),
    /// The chain goes no further, though the other chain may yet meet it.
    Ends,
    /// SPICE signals an error here, so the epoch has no answer at all.
    Fails,
}

/// The steps that the epochs of a block take.
pub(super) type Steps = Vec<(Step, Rows)>;

impl Work<'_> {
    pub(super) fn steps(
        &mut self,
        frame: i32,
        rule: &Rule,
        epochs: Epochs,
        rows: Rows,
    ) -> Result<Steps, Error> {
        match rule {
            Rule::Fixed { base, turns } => Ok(vec![(Step::To(*base, turns.clone()), rows)]),
            Rule::Attitude { object, clock } => {
                let (subject, ticks) =
                    ((Kind::Attitude, *object), &mut [0.0; BLOCK][..epochs.et.len()]);
                let hint = &mut self.memory.cursors.entry((subject, false)).or_default().clock_hint;
                clock.ticks(epochs.et, ticks, hint);
                let timed = rows & rows_where(ticks, |tick| tick.is_finite());
                let mut stored = self.stored(subject, Epochs { et: ticks, ..epochs }, timed)?;
                // With no attitude kernel at all, SPICE does not look at the clock.
                let untimed = if self.engine.has_attitude_files { Step::Fails } else { Step::Ends };
                add(&mut stored.steps, untimed, rows & !timed);
                add(&mut stored.steps, Step::Ends, stored.uncovered);
                self.with_the_unsupported(frame, epochs, stored)
            }
            Rule::Body { object, constants } => {
                let mut stored = self.stored((Kind::Body, *object), epochs, rows)?;
                let rest = match (constants, stored.uncovered) {
                    (_, 0) => Steps::new(),
                    (Ok(Some((base, body))), rows) => {
                        where_finite(*base, bodies::turns(body, epochs), rows)
                    }
                    (Ok(None), rows) => vec![(Step::Fails, rows)],
                    (Err(why), rows) => self.ask(frame, why, epochs, rows)?,
                };
                stored.steps.extend(rest);
                self.with_the_unsupported(frame, epochs, stored)
            }
            Rule::Dynamic(link) => self.dynamic(frame, link, epochs, rows),
            Rule::Switch(choices) => self.switch(choices, epochs, rows),
            Rule::NoClock(_) | Rule::Nothing => Ok(vec![(Step::Ends, rows)]),
            Rule::Faulty(why) => self.ask(frame, why, epochs, rows),
        }
    }

    fn with_the_unsupported(
        &mut self,
        frame: i32,
        epochs: Epochs,
        mut stored: Stored,
    ) -> Result<Steps, Error> {
        for (why, rows) in stored.unsupported {
            stored.steps.extend(self.ask(frame, &why, epochs, rows)?);
        }
        Ok(stored.steps)
    }

    /// Each epoch takes the first choice that covers it, and the next if that has no attitude.
    fn switch(
        &mut self,
        choices: &Priority<Choice>,
        epochs: Epochs,
        mut waiting: Rows,
    ) -> Result<Steps, Error> {
        let (mut steps, mut tried) = (Steps::new(), [0; BLOCK]);
        while waiting != 0 {
            let choice_of = |k: usize| {
                let place = choices.next(tried[k], epochs.et[k], &mut { ALWAYS });
                tried[k] = place.map_or(0, |place| place + 1);
                Ok(place.map(|place| (choices.items[place].frame, choices.items[place].lends_link)))
            };
            for (choice, rows) in groups(std::mem::take(&mut waiting), choice_of)? {
                match choice {
                    None => steps.push((Step::Ends, rows)),
                    Some((frame, false)) => steps.push((Step::To(frame, Turns::default()), rows)),
                    Some((frame, true)) => {
                        let rule = self.rule(frame);
                        for (step, rows) in self.steps(frame, &rule, epochs, rows)? {
                            match step {
                                Step::Ends => waiting |= rows,
                                step => steps.push((step, rows)),
                            }
                        }
                    }
                }
            }
        }
        Ok(steps)
    }

    /// The fallback's steps. With none to ask, `why` is the error.
    fn ask(&mut self, frame: i32, why: &Error, epochs: Epochs, rows: Rows) -> Result<Steps, Error> {
        let fallback = self.fallback.ok_or_else(|| why.clone())?;
        self.report.asked.entry(Lack::Frame(frame)).or_insert_with(|| why.clone());
        let mut turns = Turns::blank(epochs);
        let bases = groups(rows, |k| match fallback.link(frame, epochs.et[k], epochs.has_rates) {
            Ok(Some((base, matrix))) => {
                turns.set(k, matrix.each_ref());
                Ok(Some(Some(base)))
            }
            Ok(None) => Ok(Some(None)),
            Err(error) if error.is_gap() => Ok(None),
            Err(error) => Err(error),
        })?;
        let steps = bases.into_iter().flat_map(|(base, rows)| match base {
            Some(Some(base)) => where_finite(base, turns.clone(), rows),
            Some(None) => vec![(Step::Ends, rows)],
            None => vec![(Step::Fails, rows)],
        });
        Ok(steps.collect())
    }
}

pub(super) fn add(steps: &mut Steps, step: Step, rows: Rows) {
    if rows != 0 {
        steps.push((step, rows));
    }
}

/// An absurd epoch makes an angle overflow, and has no answer.
pub(super) fn where_finite(base: i32, turns: Turns, rows: Rows) -> Steps {
    let is_finite = |matrix: &Matrix| (matrix[0][0] + matrix[1][1] + matrix[2][2]).is_finite();
    // A lone matrix stands for every epoch.
    let good = match &turns.r[..] {
        all if all.iter().all(is_finite) => rows,
        [_] => 0,
        all => rows_where(all, is_finite),
    };
    let mut steps = Steps::new();
    add(&mut steps, Step::To(base, turns), rows & good);
    add(&mut steps, Step::Fails, rows & !good);
    steps
}
