//! What SpiceyPy has loaded, and the plan of a call through it.
//!
//! Frames are remembered until the pool changes. Which segments hold is asked anew for each call.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::io;
use std::sync::Arc;

use super::coverage::{Span, overlap};
use super::doubles::Maps;
use super::files::Files;
use super::frames::Rule;
use super::links::{Link, Plan, Source, Stop};
use super::search::{ALL_TIME, Depth, Listing, Rest};
use super::toolkit::Toolkit;
use super::walk::{Report, Walk};
use super::witness::{self, Heard};
use super::{Failure, J2000};
use crate::Matrix;

/// In the time that CSPICE takes over one epoch, it can list this many segments.
const SEGMENTS_AN_EPOCH: usize = 8;

/// The epochs that take CSPICE longer than we take to check one file.
const EPOCHS_A_CHECK: usize = 16;

/// The epochs that take us as long as mapping one file does.
const EPOCHS_A_MAP: usize = 512;

/// The epochs that take us longer than a search of a great many segments.
const EPOCHS_A_SEARCH: usize = 256;

pub(crate) struct Kernels {
    pub(super) files: Files,
    /// CSPICE's count of changes to the pool, and ours, which leaves out those of our own making.
    pool_counter: [i32; 2],
    pool_version: u64,
    codes: HashMap<String, i32>,
    frames: BTreeMap<i32, Frame>,
    /// Whether this call has had CSPICE look up a frame that it would not have for the same call.
    has_looked_up: bool,
}

pub(super) struct Frame {
    /// Empty if no kernel defines it.
    pub(super) name: String,
    pub(super) rule: Arc<Rule>,
    heard: Heard,
    /// If its link differed from CSPICE's: the rule to use instead, and the `Files::version` then.
    doubt: Option<(Arc<Rule>, u64)>,
}

/// The epochs of a call.
struct Epochs<'a> {
    et: &'a [f64],
    /// Of those that are finite. It is backwards if there are none.
    span: Span,
}

impl<'a> Epochs<'a> {
    fn new(et: &'a [f64]) -> Self {
        // Eight at a time, this becomes vector code.
        let (mut least, mut most) = ([f64::MAX; 8], [f64::MIN; 8]);
        let mut take = |some: &[f64]| {
            for ((&x, least), most) in some.iter().zip(&mut least).zip(&mut most) {
                let x = if x.is_finite() { x } else { f64::NAN };
                *least = if x < *least { x } else { *least };
                *most = if x > *most { x } else { *most };
            }
        };
        let (eights, rest) = et.as_chunks::<8>();
        eights.iter().for_each(|eight| take(eight));
        take(rest);
        let span =
            [least.into_iter().fold(f64::MAX, f64::min), most.into_iter().fold(f64::MIN, f64::max)];
        Self { et, span }
    }
}

impl Kernels {
    pub(crate) fn new(toolkit: Toolkit) -> Self {
        let (files, pool_counter) = (Files::new(toolkit), [i32::MAX; 2]);
        let (codes, frames) = Default::default();
        Self { files, pool_counter, pool_version: 0, codes, frames, has_looked_up: false }
    }

    /// Does `work` on the kernels as they now are. Every other method is for use inside this.
    pub(crate) fn now<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        if self.files.toolkit.pool_has_changed(&mut self.pool_counter) {
            self.pool_version += 1;
            self.codes.clear();
            self.frames.clear();
        }
        let result = work(self);
        if std::mem::take(&mut self.has_looked_up) {
            self.files.toolkit.forget_names();
        }
        self.files.toolkit.pool_has_changed(&mut self.pool_counter);
        result
    }

    pub(crate) fn pool_version(&self) -> u64 {
        self.pool_version
    }

    /// The code that a name has when its kernels are freshly loaded.
    pub(crate) fn code(&mut self, name: &str) -> Result<i32, Failure> {
        if let Some(&code) = self.codes.get(name) {
            return Ok(code);
        }
        self.files.toolkit.forget_names();
        let code = self.files.toolkit.frame_code(name)?.ok_or_else(|| unknown(name))?;
        self.files.toolkit.forget_names();
        self.codes.insert(name.into(), code);
        Ok(code)
    }

    /// Where two frames share a name, what it means in a third's definition depends on which of
    /// them CSPICE has last looked up. So this starts afresh, and then does as CSPICE does.
    fn start_looking_up(&mut self, ends: &[i32]) {
        if !std::mem::replace(&mut self.has_looked_up, true) {
            self.files.toolkit.forget_names();
            ends.iter().for_each(|&end| _ = self.files.toolkit.frame_class(end));
        }
    }

    /// `ends` are the two frames of the call, if that matters.
    pub(super) fn frame(&mut self, code: i32, ends: &[i32]) -> &Frame {
        if !self.frames.contains_key(&code) {
            self.start_looking_up(ends);
        }
        self.frames.entry(code).or_insert_with(|| {
            let rule = Arc::new(Rule::of(&self.files.toolkit, code));
            Frame {
                name: self.files.toolkit.frame_name(code),
                rule,
                heard: Heard::Nothing,
                doubt: None,
            }
        })
    }

    pub(crate) fn name(&mut self, code: i32) -> String {
        match &self.frame(code, &[]).name[..] {
            "" => format!("the frame code {code}"),
            name => name.into(),
        }
    }

    /// Fills `out` on this thread, reading through CSPICE's handles.
    pub(crate) fn fill(
        &mut self,
        ends: [i32; 2],
        et: &[f64],
        out: &mut [Matrix],
    ) -> Result<Report, Failure> {
        let (mut report, mut done, mut depth) = (Report::default(), 0, Depth::Ends);
        loop {
            let plan = self.plan(ends, &Epochs::new(&et[done..]), depth)?;
            let mut walk = Walk::new(&plan, Source::Cspice(&self.files));
            let outcome = walk.fill(&et[done..], &mut out[done..]);
            done += walk.done;
            report.merge(walk.report);
            match outcome {
                Ok(()) => return Ok(report),
                Err(Stop::Failure(failure)) => return Err(*failure),
                Err(Stop::Unlisted | Stop::NeedsCspice) => depth = Depth::All,
            }
        }
    }

    /// A plan that any threads can follow, with no CSPICE. `None` if that would not repay its cost.
    pub(crate) fn mapped_plan(
        &mut self,
        ends: [i32; 2],
        et: &[f64],
    ) -> Result<io::Result<Option<(Plan, Maps)>>, Failure> {
        let plan = self.plan(ends, &Epochs::new(et), Depth::Ends)?;
        let segments = plan.links.values().flat_map(|link| &link.listing.segments.items);
        let files: BTreeMap<_, _> =
            segments.map(|x| (x.handle, x.doubles.end.max(1) - 1)).collect();
        if files.len() * EPOCHS_A_MAP > et.len() {
            return Ok(Ok(None));
        }
        let maps =
            files.into_iter().map(|(file, witness)| Ok((file, self.files.map(file, witness)?)));
        Ok(maps.collect::<io::Result<_>>().map(|maps| Some((plan, Maps(maps)))))
    }

    /// The frames at which the two chains must end, if they cannot meet at any epoch.
    pub(crate) fn dead_ends(&mut self, ends: [i32; 2]) -> Result<Vec<i32>, Failure> {
        let plan = self.plan(ends, &Epochs { et: &[], span: ALL_TIME }, Depth::All)?;
        let bases =
            |frame| plan.links.get(&frame).map(|link| link.bases(ALL_TIME)).unwrap_or_default();
        let [first, second] = ends.map(|end| {
            let (mut reached, mut waiting) = (BTreeSet::new(), vec![end]);
            while let Some(frame) = waiting.pop() {
                if reached.insert(frame) {
                    waiting.extend(bases(frame));
                }
            }
            reached
        });
        if !first.is_disjoint(&second) || plan.links.values().any(Link::may_lead_elsewhere) {
            return Ok(Vec::new());
        }
        Ok(second.into_iter().chain(first).filter(|&x| x != J2000 && bases(x).is_empty()).collect())
    }

    fn plan(&mut self, ends: [i32; 2], epochs: &Epochs, depth: Depth) -> Result<Plan, Failure> {
        let [from, to] = ends;
        let mut plan = Plan { from, to, links: BTreeMap::new() };
        if from == to {
            return Ok(plan);
        }
        for end in ends {
            if matches!(
                *self.frame(end, &ends).rule,
                Rule::Nothing | Rule::Foreign { base: None, .. }
            ) {
                self.start_looking_up(&ends);
                let class = self.files.toolkit.frame_class(end)?;
                class.ok_or_else(|| unknown(&format!("with the code {end}")))?;
            }
        }
        self.explore(&mut plan, from, epochs, depth)?;
        // A camera that is fixed to its spacecraft needs none of that spacecraft's attitude.
        let fixed_base = |frame: &i32| match *plan.links.get(frame)?.rule {
            Rule::Fixed { base, .. } => Some(base),
            _ => None,
        };
        let mut fixed = std::iter::successors(Some(from), fixed_base).take(plan.links.len() + 1);
        if !fixed.any(|frame| frame == to) {
            self.explore(&mut plan, to, epochs, depth)?;
        }
        Ok(plan)
    }

    /// Adds the link of `code` to the plan, and all that it may lead to.
    fn explore(
        &mut self,
        plan: &mut Plan,
        code: i32,
        epochs: &Epochs,
        depth: Depth,
    ) -> Result<(), Failure> {
        if code == J2000 || plan.links.contains_key(&code) {
            return Ok(());
        }
        let ends = [plan.from, plan.to];
        let (rule, heard) = self.trusted_rule(code, &ends);
        let link = self.link(code, rule, epochs, depth)?;
        let bases = link.bases(epochs.span);
        let wanted = if bases.is_empty() { Heard::Gap } else { Heard::Matrix };
        let is_new = heard < wanted || link.listing.has_new;
        let is_switch = matches!(*link.rule, Rule::Switch(_));
        plan.links.insert(code, link);
        for base in bases.into_iter().filter(|&base| base != ends[1] || is_switch) {
            self.explore(plan, base, epochs, depth)?;
        }
        if is_new {
            self.start_looking_up(&ends);
            self.hear_witness(plan, code, epochs.et);
        }
        Ok(())
    }

    /// The rule to go by, and how far it has been checked.
    fn trusted_rule(&mut self, code: i32, ends: &[i32]) -> (Arc<Rule>, Heard) {
        let Frame { rule, heard, doubt, .. } = self.frame(code, ends);
        let Some((instead, version)) = doubt.clone() else { return (rule.clone(), *heard) };
        self.files.refresh();
        if version == self.files.version {
            return (instead, Heard::Matrix);
        }
        self.frames.remove(&code);
        self.trusted_rule(code, ends)
    }

    /// A link that differs from CSPICE's is left to CSPICE until the pool or the files change.
    fn hear_witness(&mut self, plan: &mut Plan, code: i32, et: &[f64]) {
        let Some(frame) = self.frames.get_mut(&code) else { return };
        match witness::compare(plan, &self.files, code, et) {
            Ok(heard) => frame.heard = heard,
            Err(why) => {
                let rule = Arc::new(Rule::Foreign { why, base: None });
                self.files.refresh();
                frame.doubt = Some((rule.clone(), self.files.version));
                plan.links.insert(code, Link { rule, listing: Listing::EMPTY });
            }
        }
    }

    /// A frame's rule, with what depends on the files.
    fn link(
        &mut self,
        code: i32,
        mut rule: Arc<Rule>,
        epochs: &Epochs,
        mut depth: Depth,
    ) -> Result<Link, Failure> {
        let (files, count, mut listing) = (&mut self.files, epochs.et.len(), Listing::EMPTY);
        match &*rule {
            Rule::Frozen => rule = Rule::constant(&files.toolkit, code).map_or(rule, Arc::new),
            // With no attitude kernel at all, CSPICE does not look at the clock.
            Rule::Attitude { .. } if !files.toolkit.has_attitude_files() => {
                rule = Rule::Nothing.into()
            }
            Rule::Attitude { object, clock } => {
                files.refresh();
                files.check_attitude_files(8 + count / EPOCHS_A_CHECK)?;
                if count >= EPOCHS_A_SEARCH && files.are_all_sound() {
                    depth = Depth::All;
                }
                let most = if count == 0 { usize::MAX } else { 64 + SEGMENTS_AN_EPOCH * count };
                if let Some(ticks) = clock.ticks_over(epochs.span) {
                    listing =
                        Listing::over(files, *object, ticks, depth, most).unwrap_or_else(|| {
                            let mut ticks = vec![0.0; count];
                            clock.convert(epochs.et, &mut ticks, &mut 0);
                            Listing::at_each(files, *object, &ticks, depth)
                        });
                }
            }
            Rule::Body { object, .. } if epochs.span[0] <= epochs.span[1] => {
                files.refresh();
                listing = Listing::of_body(files, *object, epochs.span)?;
            }
            _ => {}
        }
        Ok(Link { rule, listing })
    }
}

impl Link {
    /// The frames that it may lead to within `span`, as far as we know.
    fn bases(&self, span: Span) -> Vec<i32> {
        let mut bases: Vec<_> = self.listing.segments.items.iter().map(|x| x.base).collect();
        match &*self.rule {
            Rule::Fixed { base, .. } | Rule::Foreign { base: Some(base), .. } => bases.push(*base),
            Rule::Body { constants: Some((base, _)), .. } => bases.push(*base),
            Rule::Euler(euler) => bases.push(euler.base),
            Rule::Switch(choices) => {
                bases.extend(
                    choices.items.iter().filter(|x| overlap(x.span, span)).map(|x| x.frame),
                );
            }
            _ => {}
        }
        bases.dedup();
        bases
    }

    fn may_lead_elsewhere(&self) -> bool {
        matches!(*self.rule, Rule::Frozen | Rule::Foreign { base: None, .. })
            || self.listing.rest != Rest::Nothing
    }
}

fn unknown(name: &str) -> Failure {
    let remedy = "check its name, or add the frame kernel (.tf) that defines it";
    Failure::new("UNKNOWNFRAME", format!("the frame {name} is unknown: {remedy}"))
}
