//! The kernel pool: the variables that text kernels set.

use super::Error;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Values {
    Numbers(Vec<f64>),
    Strings(Vec<String>),
}

/// Whoever holds the variables.
pub(crate) trait Variables: Send + Sync {
    fn get(&self, name: &str) -> Option<Values>;
}

pub(super) type Pool = dyn Variables;

/// One variable, which need not be set.
pub(super) struct Variable {
    pub(super) name: String,
    pub(super) values: Option<Values>,
}

impl Pool {
    pub(super) fn variable(&self, name: impl Into<String>) -> Variable {
        let name = name.into();
        Variable { values: self.get(&name), name }
    }
}

impl Variable {
    pub(super) fn is_set(&self) -> bool {
        self.values.is_some()
    }

    /// What `read` makes of it, if it is set.
    pub(super) fn if_set<'a, T>(
        &'a self,
        read: impl FnOnce(&'a Self) -> Result<T, Error>,
    ) -> Result<Option<T>, Error> {
        self.is_set().then(|| read(self)).transpose()
    }

    /// Its numbers. There are none if it is not set.
    pub(super) fn any_numbers(&self) -> Result<&[f64], Error> {
        self.if_set(Self::numbers).map(Option::unwrap_or_default)
    }

    pub(super) fn numbers(&self) -> Result<&[f64], Error> {
        match self.required()? {
            Values::Numbers(numbers) => Ok(numbers),
            Values::Strings(_) => Err(self.fault("BADVARIABLETYPE", "must hold numbers")),
        }
    }

    pub(super) fn exactly<const N: usize>(&self) -> Result<[f64; N], Error> {
        self.numbers()?.try_into().map_err(|_| self.miscounted(N))
    }

    pub(super) fn number(&self) -> Result<f64, Error> {
        self.exactly().map(|[x]| x)
    }

    pub(super) fn integer(&self) -> Result<i32, Error> {
        self.number().map(|x| x.round() as i32)
    }

    /// Its one string, in upper case and without outer blanks.
    pub(super) fn word(&self) -> Result<String, Error> {
        match self.required()? {
            Values::Strings(words) if words.len() == 1 => Ok(words[0].trim().to_uppercase()),
            Values::Strings(_) => Err(self.miscounted(1)),
            Values::Numbers(_) => Err(self.fault("BADVARIABLETYPE", "must hold a string")),
        }
    }

    /// The same with no blanks at all.
    pub(super) fn keyword(&self) -> Result<String, Error> {
        Ok(self.word()?.replace(' ', ""))
    }

    /// Its keyword, which must be one of those that are `allowed`.
    pub(super) fn one_of<'a>(&self, allowed: &[&'a str]) -> Result<&'a str, Error> {
        let keyword = self.keyword()?;
        let found = allowed.iter().copied().find(|word| *word == keyword);
        let listed = allowed.join(" or ");
        found.ok_or_else(|| self.fault("NOTSUPPORTED", &format!("must be {listed}")))
    }

    /// Its numbers, or else those that `read` makes of its strings.
    pub(super) fn numbers_or(
        &self,
        mut read: impl FnMut(&str) -> Result<f64, Error>,
    ) -> Result<Vec<f64>, Error> {
        match self.required()? {
            Values::Numbers(numbers) => Ok(numbers.clone()),
            Values::Strings(strings) => strings.iter().map(|string| read(string)).collect(),
        }
    }

    /// Fails with SPICE's error of this `name`, unless the variable `is_right`.
    pub(super) fn check(&self, is_right: bool, name: &str, words: &str) -> Result<(), Error> {
        if is_right { Ok(()) } else { Err(self.fault(name, words)) }
    }

    pub(super) fn fault(&self, name: &str, words: &str) -> Error {
        Error::new(name, format!("the kernel variable {} {words}", self.name))
    }

    pub(super) fn miscounted(&self, wanted: impl std::fmt::Display) -> Error {
        self.fault("BADVARIABLESIZE", &format!("has the wrong count of values: it needs {wanted}"))
    }

    fn required(&self) -> Result<&Values, Error> {
        self.values.as_ref().ok_or_else(|| self.fault("KERNELVARNOTFOUND", "is missing"))
    }
}
