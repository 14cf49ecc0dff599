//! When two frames connect.
//!
//! That can change only near the ends of what the links cover. So the frames are tried at all those
//! ends and between them, and each change is narrowed down by bisection.

use std::collections::BTreeSet;

use super::J2000;
use super::dynamic::Family;
use super::rule::Rule;
use crate::Matrix;
use crate::spice::Lack::{Body, Frame};
use crate::spice::ephemeris::Sight;
use crate::spice::load::Kind;
use crate::spice::segments::{Segment, spans};
use crate::spice::spans::{Span, joined};
use crate::spice::{Error, Work};

/// An end beyond this, some three million years, is no limit.
const FURTHEST: f64 = 1e14;

/// The epochs that are tried together.
const TRIED: usize = 1 << 12;

impl Work<'_> {
    pub(crate) fn coverage(&mut self, ends: [i32; 2]) -> Result<Vec<Span>, Error> {
        let mut edges = self.edges(ends)?;
        edges.extend([0.0, -FURTHEST, FURTHEST]);
        edges.sort_by(f64::total_cmp);
        let mut probes: Vec<_> = edges.windows(2).map(|pair| pair[0].midpoint(pair[1])).collect();
        // A record may hold at one tick alone, which round-off can put beside its edge.
        for edge in edges {
            let [before, after] = [edge.next_down(), edge.next_up()];
            probes.extend([before.next_down(), before, edge, after, after.next_up()]);
        }
        probes.sort_by(f64::total_cmp);
        probes.dedup();
        let answers = self.answers(ends, &probes)?;

        // Each change, as an epoch that is answered and one that is not.
        let changes = (1..probes.len()).filter(|&k| answers[k - 1] != answers[k]);
        let pair = |k: usize| {
            if answers[k] { [probes[k], probes[k - 1]] } else { [probes[k - 1], probes[k]] }
        };
        let mut changes: Vec<_> = changes.map(pair).collect();
        for _ in 0..100 {
            let middle = |&[yes, no]: &Span| yes.midpoint(no);
            let mut open: Vec<_> = changes.iter_mut().filter(|x| !x.contains(&middle(x))).collect();
            let middles: Vec<_> = open.iter().map(|change| middle(change)).collect();
            for ((change, middle), is_answered) in
                open.iter_mut().zip(&middles).zip(self.answers(ends, &middles)?)
            {
                change[usize::from(!is_answered)] = *middle;
            }
        }
        let first = answers[0].then_some(f64::NEG_INFINITY);
        let last = answers[answers.len() - 1].then_some(f64::INFINITY);
        let limits: Vec<_> =
            first.into_iter().chain(changes.iter().map(|x| x[0])).chain(last).collect();
        Ok(limits.as_chunks().0.to_vec())
    }

    fn answers(&mut self, ends: [i32; 2], et: &[f64]) -> Result<Vec<bool>, Error> {
        let (mut answers, mut matrices) =
            (Vec::new(), vec![Matrix::default(); TRIED.min(et.len())]);
        for et in et.chunks(TRIED) {
            self.transform(ends, et, &mut matrices[..et.len()])?;
            answers.extend(matrices[..et.len()].iter().map(|matrix| !matrix[0][0].is_nan()));
        }
        Ok(answers)
    }

    /// The ends of all that the chains of two frames may need.
    fn edges(&mut self, ends: [i32; 2]) -> Result<Vec<f64>, Error> {
        let (mut edges, mut sights) = (Vec::new(), Vec::new());
        let (mut seen, mut waiting) = (BTreeSet::from([Frame(J2000)]), ends.map(Frame).to_vec());
        while let Some(next) = waiting.pop() {
            let frame = match next {
                _ if !seen.insert(next) => continue,
                Frame(frame) => frame,
                Body(body) => {
                    for Segment { summary, .. } in self.segments((Kind::Ephemeris, body)) {
                        edges.extend(summary.span);
                        waiting.extend([Body(summary.centre), Frame(summary.base)]);
                    }
                    continue;
                }
            };
            match &*self.rule(frame) {
                Rule::Fixed { base, .. } => waiting.push(Frame(*base)),
                Rule::Attitude { object, clock } => {
                    let mut ticks = Vec::new();
                    for segment in self.segments((Kind::Attitude, *object)) {
                        let found =
                            segment.read(&self.memory.pages, |data| spans(segment, data, None))?;
                        ticks.extend(joined(found).into_flattened());
                        waiting.push(Frame(segment.summary.base));
                    }
                    edges.extend(clock.epochs_at(ticks));
                }
                Rule::Body { object, .. } => {
                    edges.extend(
                        self.segments((Kind::Body, *object)).iter().flat_map(|x| x.summary.span),
                    );
                }
                Rule::Switch(choices) => {
                    edges.extend(choices.items.iter().flat_map(|choice| choice.span));
                    waiting.extend(choices.items.iter().map(|choice| Frame(choice.frame)));
                }
                Rule::Dynamic(link) => {
                    waiting.push(Frame(link.base));
                    match &link.family {
                        Family::Product(pairs) => {
                            waiting.extend(pairs.as_flattened().iter().map(|&x| Frame(x)))
                        }
                        Family::TwoVector(link) => {
                            for sight in link.vectors.each_ref().map(|vector| vector.sight) {
                                let bodies =
                                    [sight.target, sight.observer, sight.centre.unwrap_or(0)];
                                waiting.extend(
                                    bodies.map(Body).into_iter().chain([Frame(sight.frame)]),
                                );
                                sights.extend([sight, sight.of_centre()]);
                            }
                        }
                        Family::Euler(_) | Family::OfDate(_) => {}
                    }
                }
                Rule::NoClock(_) | Rule::Nothing | Rule::Faulty(_) => {}
            }
        }
        edges.retain(|edge| edge.abs() < FURTHEST);
        edges.sort_by(f64::total_cmp);
        edges.dedup();
        let shifted: Result<Vec<_>, _> =
            sights.into_iter().map(|sight| self.shifted(&edges, sight)).collect();
        Ok([edges, shifted?.concat()].concat())
    }

    /// Where the `edges` show through a correction: a light time on, and a second to each side.
    fn shifted(&mut self, edges: &[f64], sight: Sight) -> Result<Vec<f64>, Error> {
        let mut shifted = Vec::new();
        if sight.correction.is_stellar {
            shifted.extend(edges.iter().flat_map(|edge| [edge - 1.0, edge + 1.0]));
        }
        if sight.correction.has_light_time() {
            let mut delays = vec![0.0; edges.len()];
            self.spkezr(sight.uncorrected(), edges, |k, _, light_time| delays[k] = light_time)?;
            // An edge at which the two bodies do not connect takes the last light time that is known.
            let mut delay = delays.iter().copied().find(|x| x.is_finite()).unwrap_or(0.0);
            for (edge, own) in edges.iter().zip(delays) {
                delay = if own.is_finite() { own } else { delay };
                shifted.push(edge - sight.correction.way * delay);
            }
        }
        Ok(shifted)
    }
}
