//! Compares a link with CSPICE's at one epoch. A rule of SPICE's that is not known here then costs
//! speed, and not the answer.

use super::files::Files;
use super::frames::Rule;
use super::links::{IDENTITY, Links, Plan, Request, Source, Step, Stop};
use crate::{Matrix, mxm};

/// The epochs that are tried, in search of one at which the link has data.
const TRIES: usize = 16;

/// Beyond 30,000 years, the round-off of a body's angle is more than any rule would change.
const FURTHEST: f64 = 1e12;

/// What the two have been found to agree on, from the least to the most.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Heard {
    Nothing,
    Gap,
    Matrix,
}

/// The error says where the two differ.
pub(super) fn compare(plan: &Plan, files: &Files, frame: i32, et: &[f64]) -> Result<Heard, String> {
    let mut links = Links::new(plan, Source::Cspice(files));
    let mut tried = None;
    for &et in et.iter().step_by(et.len() / TRIES + 1).filter(|et| et.abs() < FURTHEST) {
        // A damaged file is for the walk to report, and CSPICE might crash on it.
        let Ok(ours) = step(et, |request| links.steps(frame, request)) else { continue };
        tried = Some((et, ours));
        if let (Step::To(_), _) = ours {
            break;
        }
    }
    let Some((et, ours)) = tried else { return Ok(Heard::Nothing) };
    let theirs = step(et, |request| links.ask(frame, "", request));
    if !theirs.is_ok_and(|theirs| agree(files, ours, theirs, et)) {
        return Err(format!("ours differs from CSPICE's at et {et}"));
    }
    Ok(if let Step::To(_) = ours.0 { Heard::Matrix } else { Heard::Gap })
}

fn step(
    et: f64,
    steps: impl FnOnce(Request) -> Result<Vec<(Step, u64)>, Stop>,
) -> Result<(Step, Matrix), Stop> {
    let mut matrices = [IDENTITY];
    let steps = steps(Request { et: &[et], rows: 1, matrices: &mut matrices })?;
    Ok((steps[0].0, matrices[0]))
}

fn agree(files: &Files, mut ours: (Step, Matrix), theirs: (Step, Matrix), et: f64) -> bool {
    let Step::To(our_base) = ours.0 else { return ours.0 == theirs.0 };
    // CSPICE takes a body through its inertial base to J2000, in one link.
    if ours.0 != theirs.0
        && let Ok(Rule::Fixed { base, matrix }) = Rule::constant(&files.toolkit, our_base)
    {
        ours = (Step::To(base), mxm(&ours.1, &matrix));
    }
    // The quickest moons turn by the second term in a few ulps of the epoch.
    let bound = 1e-11 + 1e-18 * et.abs();
    let mut entries = ours.1.as_flattened().iter().zip(theirs.1.as_flattened());
    ours.0 == theirs.0 && entries.all(|(x, y)| (x - y).abs() <= bound)
}
