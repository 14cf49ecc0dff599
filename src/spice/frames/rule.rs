//! Each frame's rule: what leads from it to its base, as the kernel pool defines that.

use std::sync::Arc;

use super::catalog::{Class, Frame, code_of, name_of};
use super::dynamic::Dynamic;
use super::switch::Choice;
use super::turns::Turns;
use super::{J2000, bodies, fixed, switch};
use crate::math::Body;
use crate::spice::load::built_in::INERTIAL;
use crate::spice::pool::Variable;
use crate::spice::spans::Priority;
use crate::spice::time::Clock;
use crate::spice::{Error, Work};

pub(in crate::spice) enum Rule {
    Fixed {
        base: i32,
        turns: Turns,
    },
    /// The segments of attitude kernels for `object`.
    Attitude {
        object: i32,
        clock: Arc<Clock>,
    },
    /// The same, but the kernel of the clock with this code is not loaded.
    NoClock(i32),
    /// The segments of binary PCKs for `object`, and elsewhere its constants, against their base.
    Body {
        object: i32,
        constants: Result<Option<(i32, Body)>, Error>,
    },
    Dynamic(Dynamic),
    Switch(Priority<Choice>),
    /// No kernel defines the frame.
    Nothing,
    /// Its definition is at fault, which matters only to epochs that get this far.
    Faulty(Error),
}

impl Work<'_> {
    /// The codes of two frames, which must both be defined unless they are the same.
    pub(crate) fn pair(&mut self, names: [&str; 2]) -> Result<[i32; 2], Error> {
        let ends = [self.code(names[0])?, self.code(names[1])?];
        for end in ends.into_iter().filter(|&end| end != J2000 && ends[0] != ends[1]) {
            if matches!(*self.rule(end), Rule::Nothing | Rule::Faulty(_)) {
                let frame = Frame::find(&*self.engine.pool, end)?;
                frame.ok_or_else(|| unknown(&format!("with the code {end}")))?;
            }
        }
        Ok(ends)
    }

    fn code(&mut self, name: &str) -> Result<i32, Error> {
        if let Some(&code) = self.memory.codes.get(name) {
            return Ok(code);
        }
        let code = code_of(&*self.engine.pool, name)?.ok_or_else(|| unknown(name))?;
        self.memory.codes.insert(name.into(), code);
        Ok(code)
    }

    pub(crate) fn name(&self, code: i32) -> String {
        name_of(&*self.engine.pool, code).unwrap_or_else(|| format!("the frame code {code}"))
    }

    pub(super) fn rule(&mut self, code: i32) -> Arc<Rule> {
        if let Some(rule) = self.memory.rules.get(&code) {
            return rule.clone();
        }
        let rule = Arc::new(self.read_rule(code).unwrap_or_else(Rule::Faulty));
        self.memory.rules.entry(code).or_insert(rule).clone()
    }

    fn read_rule(&mut self, code: i32) -> Result<Rule, Error> {
        let pool = &*self.engine.pool;
        let Some(frame) = Frame::find(pool, code)? else { return Ok(Rule::Nothing) };
        let object = frame.object;
        let fixed = |(base, matrix)| Rule::Fixed { base, turns: Turns::still(vec![matrix]) };
        Ok(match frame.class {
            Class::Inertial => {
                let own =
                    INERTIAL.get((object as usize).wrapping_sub(1)).filter(|_| object == code);
                let given =
                    || frame.key("CLASS").fault("IRFNOTREC", "is 1, which no kernel may give");
                fixed((J2000, own.ok_or_else(given)?.1))
            }
            Class::Fixed => fixed(fixed::read(&frame)?),
            Class::Body => Rule::Body { object, constants: bodies::read(pool, object) },
            Class::Attitude => {
                let own = pool.variable(format!("CK_{object}_SCLK")).if_set(Variable::integer)?;
                let usual = if object <= -1000 { object / 1000 } else { 0 };
                match own.unwrap_or(usual) {
                    code if !Clock::is_in(pool, code) => Rule::NoClock(code),
                    code => Rule::Attitude { object, clock: self.clock(code)? },
                }
            }
            Class::Dynamic => Rule::Dynamic(Dynamic::read(&frame)?),
            Class::Switch => Rule::Switch(switch::read(&frame)?),
        })
    }
}

fn unknown(name: &str) -> Error {
    let name: String = name.chars().take(80).flat_map(char::escape_debug).collect();
    let remedy = "check its name, or add the frame kernel (.tf) that defines it";
    Error::new("UNKNOWNFRAME", format!("the frame {name} is unknown: {remedy}"))
}
