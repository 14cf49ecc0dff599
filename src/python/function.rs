//! The public functions. A Python frame would cost as much as all the rest of a small call, so
//! each is an object that stands in for its definition in the façade, as NumPy's functions do.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict, PyString, PyTuple};

use super::callback;
use super::convert::MOST_PARTS;
use super::errors::as_spice_error;
use super::operations::OPERATIONS;
use super::parts::Part;
use super::route::{Call, Operation, Outcome};
use super::settings::{Setter, Settings, axis, truth};
use super::shape::Shape;

/// What a parameter is for.
#[derive(Clone, Copy)]
enum Role {
    Input(usize),
    Axis(usize),
    Out,
    Continuous,
    Setting(Setter),
}

impl Role {
    fn of(name: &str, operation: &Operation) -> Option<Self> {
        if let Some(place) = operation.takes.iter().position(|part| part.name == name) {
            return Some(Self::Input(place));
        }
        Some(match name {
            "axis3" | "axisa" => Self::Axis(0),
            "axis2" | "axisb" => Self::Axis(1),
            "axis1" | "axisc" => Self::Axis(2),
            "out" => Self::Out,
            "continuous" => Self::Continuous,
            _ => Self::Setting(Settings::setter(name)?),
        })
    }
}

struct Parameter {
    name: Py<PyString>,
    role: Role,
}

/// The most parameters that a function may have.
const MOST_PARAMETERS: usize = 12;

/// The argument for each parameter, if it was given one.
type Arguments<'a, 'py> = [Option<&'a Bound<'py, PyAny>>; MOST_PARAMETERS];

#[pyclass(frozen, subclass, dict, weakref, module = "m2eul._core")]
pub(super) struct Function {
    operation: &'static Operation,
    parameters: Vec<Parameter>,
    /// How many may be given by position, and how many must be given.
    positional: usize,
    required: usize,
    defaults: Settings,
    definition: Py<PyAny>,
    /// `adapt(function, arguments)` makes a call whose arrays are not ordinary.
    adapt: Py<PyAny>,
    /// `error(name, message, index)` makes a SPICE exception.
    error: Py<PyAny>,
}

#[pymethods]
impl Function {
    #[new]
    fn new(
        definition: Bound<'_, PyAny>,
        names: Vec<String>,
        positional: usize,
        defaults: Bound<'_, PyDict>,
        adapt: Py<PyAny>,
        error: Py<PyAny>,
    ) -> PyResult<Self> {
        let unknown = |name: &str| PyValueError::new_err(format!("the extension has no {name}"));
        let name: String = definition.getattr("__name__")?.extract()?;
        let operation = OPERATIONS.iter().find(|operation| operation.name == name);
        let operation = operation.ok_or_else(|| unknown(&name))?;
        if names.len() > MOST_PARAMETERS {
            return Err(unknown("room for so many parameters"));
        }
        let (mut parameters, mut settings) = (vec![], Settings::BLANK);
        for name in &names {
            let role = Role::of(name, operation).ok_or_else(|| unknown(name))?;
            if let (Role::Setting(set), Some(default)) = (role, defaults.get_item(name)?) {
                set(&mut settings, &default)?;
            }
            let name = PyString::intern(definition.py(), name).unbind();
            parameters.push(Parameter { name, role });
        }
        let (required, defaults) = (names.len().saturating_sub(defaults.len()), settings);
        let definition = definition.unbind();
        Ok(Self { operation, parameters, positional, required, defaults, definition, adapt, error })
    }

    #[pyo3(signature = (*args, **kwargs))]
    fn __call__<'py>(
        slf: &Bound<'py, Self>,
        args: &Bound<'py, PyTuple>,
        kwargs: Option<&Bound<'py, PyDict>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (names, values): (Vec<_>, Vec<_>) = kwargs.into_iter().flatten().unzip();
        let values: Vec<_> = args.iter().chain(values).collect();
        Self::enter(slf, &values, Some(&PyTuple::new(slf.py(), names)?))
    }

    /// The arguments and the results, each as (name, shape, kind).
    fn _parts(&self) -> [Vec<(&str, &[usize], &str)>; 2] {
        let sides = [self.operation.takes, self.operation.gives];
        sides.map(|parts| parts.iter().map(Part::fields).collect())
    }

    /// The leading shape that arguments of these shapes broadcast to.
    fn _shape(&self, shapes: Vec<Vec<usize>>) -> PyResult<Vec<usize>> {
        let mut shape = Shape::scalar();
        shape.broadcast(self.operation.takes, |place| &shapes[place])?;
        Ok(shape.leading().to_vec())
    }

    /// With this and `__getattr__`, `inspect`, `mock` and `typing` take it for its definition.
    #[getter]
    fn __class__<'py>(&self, py: Python<'py>) -> Bound<'py, PyAny> {
        self.definition.bind(py).get_type().into_any()
    }

    fn __getattr__<'py>(&self, name: &Bound<'py, PyString>) -> PyResult<Bound<'py, PyAny>> {
        self.definition.bind(name.py()).getattr(name)
    }

    fn __get__<'py>(
        slf: Bound<'py, Self>,
        instance: Bound<'py, PyAny>,
        _owner: &Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyAny>> {
        if instance.is_none() || !slf.get().operation.binds {
            return Ok(slf.into_any());
        }
        slf.py().import("types")?.call_method1("MethodType", (slf, instance))
    }

    /// It is pickled by name, as a function is.
    fn __reduce__(&self) -> &'static str {
        self.operation.name
    }

    fn __repr__(&self, py: Python<'_>) -> String {
        self.definition.bind(py).to_string()
    }
}

impl Function {
    /// Makes a call. The last of the `values` go by the `keywords`.
    #[inline(always)]
    pub(super) fn enter<'py>(
        slf: &Bound<'py, Self>,
        values: &[Bound<'py, PyAny>],
        keywords: Option<&Bound<'py, PyTuple>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (this, py) = (slf.get(), slf.py());
        let named_count = keywords.map_or(0, |keywords| keywords.len());
        let (positional, named) = values.split_at(values.len() - named_count);

        let mut arguments = [None; MOST_PARAMETERS];
        if this.bind(positional, keywords, named, &mut arguments).is_none() {
            // Python's own TypeError says what is missing or too much.
            let named = keywords.into_iter().flatten().zip(named).into_py_dict(py)?;
            let positional = PyTuple::new(py, positional)?;
            return callback::call(this.definition.bind(py), positional, Some(&named));
        }
        let given = if named.is_empty() { &arguments[..positional.len()] } else { &arguments };
        match this.call(py, given) {
            Ok(Some(results)) => Ok(results),
            Ok(None) => callback::call(this.adapt.bind(py), (slf, this.by_name(py, given)?), None),
            Err(error) => Err(as_spice_error(error, this.error.bind(py))),
        }
    }

    /// Puts each value in the place of its parameter. `None` if they do not fit the signature.
    #[inline(always)]
    fn bind<'a, 'py>(
        &self,
        positional: &'a [Bound<'py, PyAny>],
        keywords: Option<&Bound<'py, PyTuple>>,
        named: &'a [Bound<'py, PyAny>],
        arguments: &mut Arguments<'a, 'py>,
    ) -> Option<()> {
        for (place, value) in positional.iter().enumerate() {
            *arguments[..self.positional].get_mut(place)? = Some(value);
        }
        let mut next = positional.len();
        for (k, value) in named.iter().enumerate() {
            let keyword = keywords?.get_borrowed_item(k).ok()?;
            let place = self.place_of(&keyword, next)?;
            if arguments[place].is_some() {
                return None;
            }
            arguments[place] = Some(value);
            next = place + 1;
        }
        arguments[..self.required].iter().all(Option::is_some).then_some(())
    }

    /// Keywords tend to come in order, from `next` on, and to be the very strings of the signature.
    #[inline(always)]
    fn place_of(&self, keyword: &Bound<'_, PyAny>, next: usize) -> Option<usize> {
        let names = || self.parameters.iter().map(|parameter| &parameter.name);
        if let Some(skipped) = names().skip(next).position(|name| name.is(keyword)) {
            return Some(next + skipped);
        }
        if let Some(place) = names().position(|name| name.is(keyword)) {
            return Some(place);
        }
        names().position(|name| keyword.eq(name).unwrap_or(false))
    }

    /// Sorts the arguments by their roles, and runs the operation.
    #[inline(always)]
    fn call<'py>(&self, py: Python<'py>, arguments: &[Option<&Bound<'py, PyAny>>]) -> Outcome<'py> {
        let (operation, settings, inputs) = (self.operation, self.defaults, [None; MOST_PARTS]);
        let mut call = Call { py, operation, settings, inputs, out: None, continuous: None };
        for (parameter, &argument) in self.parameters.iter().zip(arguments) {
            let Some(value) = argument else { continue };
            match parameter.role {
                Role::Input(place) => call.inputs[place] = Some(value),
                Role::Axis(place) => call.settings.axes[place] = axis(value)?,
                Role::Out => call.out = (!value.is_none()).then_some(value),
                Role::Continuous => call.continuous = truth(value)?.then_some(value),
                Role::Setting(set) => set(&mut call.settings, value)?,
            }
        }
        (self.operation.call)(&call)
    }

    fn by_name<'py>(
        &self,
        py: Python<'py>,
        arguments: &[Option<&Bound<'py, PyAny>>],
    ) -> PyResult<Bound<'py, PyDict>> {
        let named = PyDict::new(py);
        for (parameter, argument) in self.parameters.iter().zip(arguments) {
            if let Some(value) = argument {
                named.set_item(&parameter.name, value)?;
            }
        }
        Ok(named)
    }
}
