//! Why a frame has no data at an epoch, and when it has some. These are facts for a message.

use super::Failure;
use super::clock::Clock;
use super::coverage::{Span, overlap};
use super::frames::Rule;
use super::kernels::Kernels;
use super::search::{ALL_TIME, Depth, Listing, Segment};
use super::segments::spans;

/// On each side of an epoch: the spans that are given, and the segments that are searched for them.
const SHOWN: usize = 3;

/// Up to this many segments are listed all at once. Among more, the search starts near the tick.
const FEW: usize = 32;
const REACHES: [f64; 5] = [1e4, 1e6, 1e8, 1e10, ALL_TIME[1]];

/// What a frame lacks, and the nearest spans of ephemeris time in which it does not.
pub(crate) type Lack = (String, Vec<Span>);

impl Kernels {
    /// The kernel to add, if no loaded file has any data for this frame.
    pub(crate) fn missing_kernel(&mut self, code: i32) -> Result<Option<String>, Failure> {
        let (name, rule) = (self.name(code), self.frame(code, &[]).rule.clone());
        let kernel = match &*rule {
            Rule::Attitude { object, .. } if self.has_attitude(*object) => return Ok(None),
            Rule::Attitude { .. } => "attitude kernel (.bc)",
            Rule::NoClock(_) => "clock kernel (.tsc)",
            Rule::Body { object, constants: None } if self.body_spans(*object)?.is_empty() => {
                "PCK (.tpc or .bpc)"
            }
            Rule::Nothing => {
                return Ok(Some(format!("the frame kernel (.tf) that defines {name}")));
            }
            Rule::Switch(choices) => {
                let own = choices.items.iter().map(|choice| match choice.lends_link {
                    true => self.missing_kernel(choice.frame),
                    false => Ok(None),
                });
                let all: Option<Vec<_>> = own.collect::<Result<_, _>>()?;
                return Ok(all.map(|kernels| kernels.join(" or ")));
            }
            _ => return Ok(None),
        };
        Ok(Some(format!("the {kernel} of frame {code} ({name})")))
    }

    /// Why the link of a frame ends or fails at `et`.
    pub(crate) fn lacks(&mut self, code: i32, et: f64) -> Result<Vec<Lack>, Failure> {
        let (name, rule) = (self.name(code), self.frame(code, &[]).rule.clone());
        let (mut words, spans) = match &*rule {
            Rule::Attitude { object, clock } => self.attitude_lack(&name, *object, clock, et)?,
            Rule::Body { object, .. } => {
                (format!("{name} has no data in a PCK"), self.body_spans(*object)?)
            }
            Rule::Switch(choices) => {
                let (then, others): (Vec<_>, _) =
                    choices.items.iter().partition(|x| overlap(x.span, [et; 2]));
                let spans =
                    if then.is_empty() { others.iter().map(|x| x.span).collect() } else { vec![] };
                let mut lacks = vec![(
                    format!("{name} is aligned with no frame that has data"),
                    nearest(spans, et),
                )];
                for choice in then.into_iter().filter(|choice| choice.lends_link).take(SHOWN) {
                    lacks.extend(self.lacks(choice.frame, et)?);
                }
                return Ok(lacks);
            }
            _ => match self.files.toolkit.link(code, et) {
                Err(Failure { message, .. }) => {
                    (format!("{name} lacks data, of which SPICE says: {message}"), vec![])
                }
                Ok(_) => (format!("{name} lacks data"), vec![]),
            },
        };
        if spans.is_empty()
            && let Some(kernel) = self.missing_kernel(code)?
        {
            words += &format!(" at any time: add {kernel}");
        }
        Ok(vec![(words, nearest(spans, et))])
    }

    fn has_attitude(&mut self, object: i32) -> bool {
        // If there are more than none, there is no listing.
        self.files.toolkit.has_attitude_files()
            && Listing::over(&mut self.files, object, ALL_TIME, Depth::All, 0).is_none()
    }

    fn body_spans(&mut self, body: i32) -> Result<Vec<Span>, Failure> {
        self.files.refresh();
        let listing = Listing::of_body(&mut self.files, body, ALL_TIME)?;
        Ok(listing.segments.items.iter().map(|segment| segment.span).collect())
    }

    fn attitude_lack(
        &mut self,
        name: &str,
        object: i32,
        clock: &Clock,
        et: f64,
    ) -> Result<Lack, Failure> {
        let (mut words, mut tick) = (format!("{name} has no attitude"), [0.0]);
        clock.convert(&[et], &mut tick, &mut 0);
        if !tick[0].is_finite() {
            words += &format!(", for its clock, {}, has no tick then", clock.code);
            tick = [clock.ticks_over([et, f64::MAX]).map_or(clock.last_tick, |later| later[0])];
        }
        let mut ticks = Vec::new();
        for segment in self.segments_near(object, tick[0]) {
            let Segment { handle, doubles, shift, span, .. } = &segment;
            if !span.iter().all(|tick| tick.is_finite()) {
                let file = self.files.toolkit.file_name(*handle);
                words += &format!(", and a segment of {file} claims a tick that is not finite");
            }
            // Damage to a segment that the epoch does not need is no reason for another error.
            let found = spans(&segment, self.files.file(*handle, *shift).doubles(doubles), tick[0]);
            ticks.extend(self.files.unless_damaged(*handle, found).unwrap_or_default());
        }
        // A segment may reach beyond its clock.
        let epoch =
            |x: f64| self.files.toolkit.epoch_of_tick(clock.code, x.max(0.0).min(clock.last_tick));
        let spans =
            nearest(ticks, tick[0]).into_iter().filter_map(|[a, b]| Some([epoch(a)?, epoch(b)?]));
        Ok((words, spans.collect()))
    }

    fn segments_near(&mut self, object: i32, tick: f64) -> Vec<Segment> {
        if !self.files.toolkit.has_attitude_files() {
            return Vec::new();
        }
        let mut list = |ticks, most| {
            Listing::over(&mut self.files, object, ticks, Depth::All, most)
                .map(|x| x.segments.items)
        };
        let mut segments = list(ALL_TIME, FEW).unwrap_or_else(|| {
            let mut on_side = |ticks: fn(f64, f64) -> Span| {
                let mut lists =
                    REACHES.iter().flat_map(|&reach| list(ticks(tick, reach), usize::MAX));
                lists.find(|found| !found.is_empty()).unwrap_or_default()
            };
            [
                on_side(|tick, reach| [tick - reach, tick]),
                on_side(|tick, reach| [tick, tick + reach]),
            ]
            .concat()
        });
        let distance = |segment: &Segment| (segment.span[0] - tick).max(tick - segment.span[1]);
        segments.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        let (before, after): (Vec<_>, Vec<_>) =
            segments.into_iter().partition(|x| x.span[0] <= tick);
        before.into_iter().take(SHOWN).chain(after.into_iter().take(SHOWN)).collect()
    }
}

/// Joins the spans that touch, and keeps the nearest on each side of `time`.
fn nearest(mut spans: Vec<Span>, time: f64) -> Vec<Span> {
    spans.sort_by(|a, b| a[0].total_cmp(&b[0]));
    spans.dedup_by(|next, last| {
        let touches = next[0] <= last[1].next_up();
        if touches {
            last[1] = last[1].max(next[1]);
        }
        touches
    });
    let begun = spans.partition_point(|span| span[0] <= time);
    spans[begun.saturating_sub(SHOWN)..spans.len().min(begun + SHOWN)].to_vec()
}
