//! Why two frames or two bodies do not connect at an epoch.

use super::dynamic::{Dynamic, Family};
use super::rule::Rule;
use super::turns::Answer;
use crate::Matrix;
use crate::spice::load::Kind;
use crate::spice::load::built_in::BODY_FRAMES;
use crate::spice::names::body_name;
use crate::spice::segments::{Segment, spans};
use crate::spice::spans::{Span, joined, overlap};
use crate::spice::time::Clock;
use crate::spice::{Error, Lack, Work};

/// On each side of an epoch: the spans that are given, and the segments that are searched for them.
const SHOWN: usize = 3;

impl Work<'_> {
    /// The error for an epoch with no answer.
    pub(crate) fn gap(&mut self, name: &str, et: f64, why: &str) -> Error {
        let date = self.leap_seconds().ok().and_then(|table| table.utc(et, 3));
        let when = date.map_or_else(|| format!("et {et:?}"), |date| format!("{date} UTC"));
        Error::new(name, format!("{when}: {why}"))
    }

    /// Why two frames do not connect at `et`.
    pub(crate) fn why_not<Row: Answer>(&mut self, names: [&str; 2], et: f64) -> String {
        let ends = match self.pair(names) {
            Ok(ends) => ends,
            Err(error) => return error.message().into(),
        };
        self.report.lacking.clear();
        _ = self.transform(ends, &[et], &mut [Row::NONE]);
        let [from, to] = ends.map(|end| self.name(end));
        self.lacks(&format!("connect {from} to {to}"), et, Row::HAS_RATES)
    }

    /// Why one body is not seen from another.
    pub(crate) fn why_unseen(&mut self, words: [&str; 4], et: f64) -> String {
        self.report.lacking.clear();
        _ = self.sight(words).and_then(|sight| self.spkezr(sight, &[et], |_, _, _| {}));
        self.lacks(&format!("give {} from {}", words[0].trim(), words[3].trim()), et, true)
    }

    /// What the report says was lacking, for a `job` that has just been tried at `et`.
    fn lacks(&mut self, job: &str, et: f64, wants_rates: bool) -> String {
        if !et.is_finite() {
            return "the epoch is not finite".into();
        }
        let lacking = self.report.lacking.clone();
        let words = |lack| match lack {
            Lack::Frame(code) => self.lack(code, et, wants_rates),
            Lack::Body(code) => self.ephemeris_lack(code, et),
        };
        let lacks: Vec<_> = lacking.into_iter().map(words).collect();
        let lacks = if lacks.is_empty() { "a number overflows".into() } else { lacks.join("; ") };
        format!("the kernels do not {job} then: {lacks}")
    }

    pub(crate) fn named(&self, lack: Lack) -> String {
        match lack {
            Lack::Frame(code) => self.name(code),
            Lack::Body(code) => match body_name(&*self.engine.pool, code) {
                Some(name) => format!("body {code} ({name})"),
                None => format!("body {code}"),
            },
        }
    }

    /// The kernel to add, if no loaded file has any data for this frame or body.
    pub(crate) fn missing_kernel(&mut self, lack: Lack) -> Option<String> {
        let name = self.named(lack);
        let code = match lack {
            Lack::Frame(code) => code,
            Lack::Body(code) => {
                let is_missing = self.segments((Kind::Ephemeris, code)).is_empty();
                return is_missing.then(|| format!("the ephemeris (.bsp) of {name}"));
            }
        };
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
                    .map(|x| x.lends_link.then(|| self.missing_kernel(Lack::Frame(x.frame)))?);
                return own.collect::<Option<Vec<_>>>().map(|kernels| kernels.join(" or "));
            }
            _ => return None,
        };
        Some(format!("the {kernel} of frame {code} ({name})"))
    }

    /// Why two frames connect at no epoch at all, if `et` shows that a kernel is missing.
    pub(crate) fn why_never(&mut self, names: [&str; 2], et: f64) -> Option<String> {
        let ends = self.pair(names).ok()?;
        self.transform(ends, &[et], &mut [Matrix::default()]).ok()?;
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
            self.pair([name, name])
                .is_ok_and(|[code, _]| self.missing_kernel(Lack::Frame(code)).is_none())
        });
        all.splice(0..0, names.iter().cloned());
        all.retain(|name| {
            let rule = self.pair([name, name]).map(|[code, _]| self.rule(code));
            rule.is_ok_and(|rule| {
                !matches!(*rule, Rule::Fixed { .. } | Rule::Nothing | Rule::Faulty(_))
            })
        });
        all
    }

    /// Why the link of a frame ends or fails at `et`, and its nearest coverage.
    fn lack(&mut self, code: i32, et: f64, wants_rates: bool) -> String {
        let (name, mut others) = (self.name(code), String::new());
        let (mut words, spans) = match &*self.rule(code) {
            Rule::Attitude { object, clock } => {
                self.attitude_lack(&name, *object, clock, et, wants_rates)
            }
            Rule::Body { constants: Ok(Some(_)), .. } => {
                (format!("an angle of {name} overflows"), Vec::new())
            }
            Rule::Dynamic(Dynamic { family: Family::Euler(_) | Family::OfDate(_), .. }) => {
                (format!("an angle of {name} overflows, or its base lacks data"), Vec::new())
            }
            Rule::Dynamic(_) => (format!("{name} lacks what defines it"), Vec::new()),
            Rule::Body { object, .. } => {
                let spans = self.segments((Kind::Body, *object)).iter().map(|x| x.summary.span);
                (format!("{name} has no data in a PCK"), spans.collect())
            }
            Rule::Switch(choices) => {
                let (then, rest): (Vec<_>, Vec<_>) =
                    choices.items.iter().partition(|x| overlap(x.span, [et; 2]));
                for choice in then.iter().filter(|choice| choice.lends_link).take(SHOWN) {
                    others += &format!("; {}", self.lack(choice.frame, et, wants_rates));
                }
                let spans = rest.iter().map(|x| x.span).filter(|_| then.is_empty());
                (format!("{name} is aligned with no frame that has data"), spans.collect())
            }
            _ => {
                match self.fallback.and_then(|fallback| fallback.link(code, et, wants_rates).err())
                {
                    Some(error) => (
                        format!("{name} lacks data, of which SPICE says: {}", error.message()),
                        Vec::new(),
                    ),
                    None => (format!("{name} lacks data"), Vec::new()),
                }
            }
        };
        if let Some(kernel) = self.missing_kernel(Lack::Frame(code)).filter(|_| spans.is_empty()) {
            words += &format!(" at any time: add {kernel}");
        }
        words + &self.nearest_coverage(spans, et) + &others
    }

    fn ephemeris_lack(&mut self, code: i32, et: f64) -> String {
        let spans: Vec<_> =
            self.segments((Kind::Ephemeris, code)).iter().map(|x| x.summary.span).collect();
        let when = match self.missing_kernel(Lack::Body(code)) {
            Some(kernel) => format!(" at any time: add {kernel}"),
            None if spans.iter().any(|&span| overlap(span, [et; 2])) => {
                " at another time that this needs, as light time and differences do".into()
            }
            None => String::new(),
        };
        format!(
            "{} has no ephemeris{when}{}",
            self.named(Lack::Body(code)),
            self.nearest_coverage(spans, et)
        )
    }

    fn attitude_lack(
        &self,
        name: &str,
        object: i32,
        clock: &Clock,
        et: f64,
        mut wants_rates: bool,
    ) -> (String, Vec<Span>) {
        let (mut words, mut tick) = (format!("{name} has no attitude"), clock.tick(et));
        if !tick.is_finite() {
            words += &format!(", for its clock, {}, has no tick then", clock.code);
            tick = clock.tick_near(et);
        }
        // Damage to a segment that the epoch does not need is no reason for another error.
        let spans = |x: &Segment| {
            x.read(&self.memory.pages, |data| spans(x, data, Some(tick))).unwrap_or_default()
        };
        let (segments, mut ticks) = (self.segments((Kind::Attitude, object)), Vec::new());
        let is_then = |span| overlap(span, [tick; 2]);
        if segments.iter().any(|x| {
            !x.summary.has_rates && is_then(x.summary.span) && spans(x).into_iter().any(is_then)
        }) {
            (words, wants_rates) =
                (format!("{name} has attitude but no rates, so its segment is passed over"), true);
        }
        for segment in near(segments.iter().filter(|x| x.summary.has_rates || !wants_rates), tick) {
            if !segment.summary.span.iter().all(|tick| tick.is_finite()) {
                let file = segment.file.0.bytes.name.display();
                words += &format!(", and a segment of {file} claims a tick that is not finite");
            }
            ticks.extend(spans(segment));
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
fn near<'a>(segments: impl Iterator<Item = &'a Segment>, time: f64) -> Vec<&'a Segment> {
    let distance = |x: &Segment| (x.summary.span[0] - time).max(time - x.summary.span[1]);
    let (before, after) = segments.partition(|x| x.summary.span[0] <= time);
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
