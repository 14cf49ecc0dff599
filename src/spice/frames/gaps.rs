//! Why two frames do not connect at an epoch, and when they do.

use super::rule::Rule;
use crate::Matrix;
use crate::spice::load::Kind;
use crate::spice::load::built_in::BODY_FRAMES;
use crate::spice::segments::{Segment, spans};
use crate::spice::spans::{Span, joined, overlap};
use crate::spice::time::Clock;
use crate::spice::{Error, Work};

/// On each side of an epoch: the spans that are given, and the segments that are searched for them.
const SHOWN: usize = 3;

impl Work<'_> {
    /// The error for an epoch at which two frames do not connect.
    pub(crate) fn gap(&mut self, names: [&str; 2], et: f64) -> Error {
        let date = self.leap_seconds().ok().and_then(|table| table.utc(et, 3));
        let when = date.map_or_else(|| format!("et {et:?}"), |date| format!("{date} UTC"));
        Error::new("NOFRAMECONNECT", format!("{when}: {}", self.why_not(names, et)))
    }

    /// The same in words, without its time.
    pub(crate) fn why_not(&mut self, names: [&str; 2], et: f64) -> String {
        let ends = match self.pair(names) {
            Ok(ends) => ends,
            Err(error) => return error.message().into(),
        };
        if !et.is_finite() {
            return "the epoch is not finite".into();
        }
        self.report.lacking.clear();
        _ = self.pxform(ends, &[et], &mut [Matrix::default()]);
        let lacks: Vec<_> = self.report.lacking.clone().iter().map(|&x| self.lack(x, et)).collect();
        let [from, to] = ends.map(|end| self.name(end));
        format!("the kernels do not connect {from} to {to} then: {}", lacks.join("; "))
    }

    /// The kernel to add, if no loaded file has any data for this frame.
    pub(crate) fn missing_kernel(&mut self, code: i32) -> Option<String> {
        let name = self.name(code);
        let kernel = match &*self.rule(code) {
            Rule::Attitude { object, .. }
                if self.segments((Kind::Attitude, *object)).is_empty() =>
            {
                "attitude kernel (.bc)"
            }
            Rule::NoClock(_) => "clock kernel (.tsc)",
            Rule::Body { object, constants: Ok(None) }
                if self.segments((Kind::Body, *object)).is_empty() =>
            {
                "PCK (.tpc or .bpc)"
            }
            Rule::Nothing => return Some(format!("the frame kernel (.tf) that defines {name}")),
            Rule::Switch(choices) => {
                let own = choices
                    .items
                    .iter()
                    .map(|x| x.lends_link.then(|| self.missing_kernel(x.frame))?);
                return own.collect::<Option<Vec<_>>>().map(|kernels| kernels.join(" or "));
            }
            _ => return None,
        };
        Some(format!("the {kernel} of frame {code} ({name})"))
    }

    /// Why two frames connect at no epoch at all, if `et` shows that a kernel is missing.
    pub(crate) fn why_never(&mut self, names: [&str; 2], et: f64) -> Option<String> {
        let ends = self.pair(names).ok()?;
        self.pxform(ends, &[et], &mut [Matrix::default()]).ok()?;
        let kernel =
            self.report.lacking.clone().iter().rev().find_map(|&x| self.missing_kernel(x))?;
        let [from, to] = ends.map(|end| self.name(end));
        self.coverage(ends)
            .ok()?
            .is_empty()
            .then(|| format!("the kernels never connect {from} to {to}: add {kernel}"))
    }

    /// The frames whose own links move: those of `names`, and those built in that have any data.
    pub(crate) fn moving(&mut self, names: &[String]) -> Vec<String> {
        let built_in = BODY_FRAMES.iter().map(|x| format!("IAU_{}", x.1)).chain(["ITRF93".into()]);
        let mut all: Vec<_> = built_in.filter(|name| !names.contains(name)).collect();
        all.retain(|name| {
            self.pair([name, name]).is_ok_and(|[code, _]| self.missing_kernel(code).is_none())
        });
        all.splice(0..0, names.iter().cloned());
        all.retain(|name| {
            let rule = self.pair([name, name]).map(|[code, _]| self.rule(code));
            rule.is_ok_and(|rule| {
                !matches!(*rule, Rule::Fixed { .. } | Rule::Nothing | Rule::Beyond { .. })
            })
        });
        all
    }

    /// Why the link of a frame ends or fails at `et`, and its nearest coverage.
    fn lack(&mut self, code: i32, et: f64) -> String {
        let (name, mut others) = (self.name(code), String::new());
        let (mut words, spans) = match &*self.rule(code) {
            Rule::Attitude { object, clock } => self.attitude_lack(&name, *object, clock, et),
            Rule::Body { constants: Ok(Some(_)), .. } | Rule::Euler { .. } => {
                (format!("an angle of {name} overflows"), Vec::new())
            }
            Rule::Body { object, .. } => {
                let spans = self.segments((Kind::Body, *object)).iter().map(|x| x.summary.span);
                (format!("{name} has no data in a PCK"), spans.collect())
            }
            Rule::Switch(choices) => {
                let (then, rest): (Vec<_>, Vec<_>) =
                    choices.items.iter().partition(|x| overlap(x.span, [et; 2]));
                for choice in then.iter().filter(|choice| choice.lends_link).take(SHOWN) {
                    others += &format!("; {}", self.lack(choice.frame, et));
                }
                let spans = rest.iter().map(|x| x.span).filter(|_| then.is_empty());
                (format!("{name} is aligned with no frame that has data"), spans.collect())
            }
            _ => match self.fallback.and_then(|fallback| fallback.link(code, et).err()) {
                Some(error) => (
                    format!("{name} lacks data, of which SPICE says: {}", error.message()),
                    Vec::new(),
                ),
                None => (format!("{name} lacks data"), Vec::new()),
            },
        };
        if let Some(kernel) = self.missing_kernel(code).filter(|_| spans.is_empty()) {
            words += &format!(" at any time: add {kernel}");
        }
        words + &self.nearest_coverage(spans, et) + &others
    }

    fn attitude_lack(
        &self,
        name: &str,
        object: i32,
        clock: &Clock,
        et: f64,
    ) -> (String, Vec<Span>) {
        let (mut words, mut tick) = (format!("{name} has no attitude"), clock.tick(et));
        if !tick.is_finite() {
            words += &format!(", for its clock, {}, has no tick then", clock.code);
            tick = clock.tick_near(et);
        }
        let mut ticks = Vec::new();
        for segment in near(self.segments((Kind::Attitude, object)), tick) {
            if !segment.summary.span.iter().all(|tick| tick.is_finite()) {
                let file = segment.file.0.bytes.name.display();
                words += &format!(", and a segment of {file} claims a tick that is not finite");
            }
            // Damage to a segment that the epoch does not need is no reason for another error.
            let found = segment.read(&self.memory.pages, |data| spans(segment, data, Some(tick)));
            ticks.extend(found.unwrap_or_default());
        }
        (words, nearest(ticks, tick).into_iter().filter_map(|x| clock.epochs_within(x)).collect())
    }

    pub(super) fn nearest_coverage(&mut self, spans: Vec<Span>, et: f64) -> String {
        let spans = nearest(spans, et);
        let distances = spans.iter().map(|[start, stop]| (start - et).max(et - stop));
        let Some(distance) = distances.reduce(f64::min) else { return String::new() };
        let listed: Vec<_> = spans.iter().map(|&span| self.shown(span)).collect();
        let words = format!(". Its nearest coverage is {}", listed.join(", "));
        // Records at single instants, or a tick's rounding, can leave a gap inside a span.
        match format!("{distance:.2e}").parse::<f64>() {
            Ok(rounded) if rounded > 1e6 => format!("{words}, which is {rounded:e} s away"),
            Ok(rounded) if rounded > 0.0 => format!("{words}, which is {rounded} s away"),
            _ => words,
        }
    }

    /// A span in UTC, if there are leap seconds to go by. Both its dates lie within it.
    pub(crate) fn shown(&mut self, span: Span) -> String {
        let (table, decimals) =
            (self.leap_seconds(), if span[1] - span[0] < 0.002 { 9 } else { 3 });
        let end = |et: f64, way: f64| match table
            .as_ref()
            .ok()
            .and_then(|x| x.rounded(et, way, decimals))
        {
            Some(date) => date.to_string(),
            None if et.is_infinite() => "any time".into(),
            None => format!("et {et:?}"),
        };
        format!("{} to {}", end(span[0], 1.0), end(span[1], -1.0))
    }
}

/// The few segments that are nearest to `time`, on each side.
fn near(segments: &[Segment], time: f64) -> Vec<&Segment> {
    let distance = |x: &Segment| (x.summary.span[0] - time).max(time - x.summary.span[1]);
    let (before, after) = segments.iter().partition(|x| x.summary.span[0] <= time);
    let nearest = |mut side: Vec<_>| {
        if side.len() > SHOWN {
            side.select_nth_unstable_by(SHOWN, |a: &&Segment, b| {
                distance(a).total_cmp(&distance(b))
            });
        }
        side.into_iter().take(SHOWN)
    };
    nearest(before).chain(nearest(after)).collect()
}

/// Joins the spans that touch, and keeps the nearest on each side of `time`.
fn nearest(spans: Vec<Span>, time: f64) -> Vec<Span> {
    let spans = joined(spans);
    let begun = spans.partition_point(|span| span[0] <= time);
    spans[begun.saturating_sub(SHOWN)..spans.len().min(begun + SHOWN)].to_vec()
}
