//! When two frames connect.
//!
//! That can change only near the ends of what the links cover. So the frames are tried at all those
//! ends and between them, and each change is narrowed down by bisection.

use std::collections::BTreeSet;

use super::J2000;
use super::rule::Rule;
use crate::Matrix;
use crate::spice::load::Kind;
use crate::spice::segments::spans;
use crate::spice::spans::{Span, joined};
use crate::spice::{Error, Work};

/// An end beyond this, some three million years, is no limit.
const FURTHEST: f64 = 1e14;

/// The epochs that are tried together.
const TRIED: usize = 1 << 12;

impl Work<'_> {
    pub(crate) fn coverage(&mut self, ends: [i32; 2]) -> Result<Vec<Span>, Error> {
        let mut edges = self.edges(ends)?;
        edges.retain(|edge| edge.abs() < FURTHEST);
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
            self.pxform(ends, et, &mut matrices[..et.len()])?;
            answers.extend(matrices[..et.len()].iter().map(|matrix| !matrix[0][0].is_nan()));
        }
        Ok(answers)
    }

    /// The ends of all that the chains of two frames may need.
    fn edges(&mut self, ends: [i32; 2]) -> Result<Vec<f64>, Error> {
        let (mut edges, mut seen, mut waiting) =
            (Vec::new(), BTreeSet::from([J2000]), ends.to_vec());
        while let Some(frame) = waiting.pop() {
            if !seen.insert(frame) {
                continue;
            }
            match &*self.rule(frame) {
                Rule::Fixed { base, .. } | Rule::Euler { base, .. } => waiting.push(*base),
                Rule::Attitude { object, clock } => {
                    let mut ticks = Vec::new();
                    for segment in self.segments((Kind::Attitude, *object)) {
                        let found =
                            segment.read(&self.memory.pages, |data| spans(segment, data, None))?;
                        ticks.extend(joined(found).into_flattened());
                        waiting.push(segment.summary.base);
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
                    waiting.extend(choices.items.iter().map(|choice| choice.frame));
                }
                Rule::NoClock(_) | Rule::Nothing | Rule::Beyond { .. } => {}
            }
        }
        Ok(edges)
    }
}
