//! The public functions. A Python frame would cost as much as all the rest of a small call, so
//! each is an object that stands in for its definition in the façade, as NumPy's functions do.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict, PyString, PyTuple};

use super::arrays::{Array, Shape, Value};
use super::catalogue::{OPERATIONS, Operation, Part};
use super::route::Call;
use super::settings::{Setter, Settings, axis};
use super::{Fault, out};

#[derive(Clone, Copy)]
enum Role {
    Input(usize),
    Axis(usize),
    Out,
    Continuous,
    Setting(Setter),
}

/// The most parameters that a function may have.
const MOST: usize = 12;

#[pyclass(frozen, subclass, dict, weakref, module = "m2eul._core")]
pub(super) struct Function {
    operation: &'static Operation,
    parameters: Vec<(Py<PyString>, Role)>,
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
        let unknown = |name: &str| PyValueError::new_err(format!("the catalogue has no {name}"));
        let name: String = definition.getattr("__name__")?.extract()?;
        let operation = OPERATIONS.iter().find(|known| known.name == name && names.len() <= MOST);
        let operation = operation.ok_or_else(|| unknown(&name))?;
        let (mut parameters, mut settings) = (vec![], Settings::BLANK);
        for name in &names {
            let role = match (&name[..], operation.inputs.iter().position(|part| part.0 == name)) {
                (_, Some(place)) => Role::Input(place),
                ("axis3" | "axisa", _) => Role::Axis(0),
                ("axis2" | "axisb", _) => Role::Axis(1),
                ("axis1" | "axisc", _) => Role::Axis(2),
                ("out", _) => Role::Out,
                ("continuous", _) => Role::Continuous,
                _ => Role::Setting(Settings::setter(name).ok_or_else(|| unknown(name))?),
            };
            if let (Role::Setting(set), Some(default)) = (role, defaults.get_item(name)?) {
                set(&mut settings, &default)?;
            }
            parameters.push((PyString::intern(definition.py(), name).unbind(), role));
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
    fn _parts(&self) -> [Vec<Part>; 2] {
        [self.operation.inputs.to_vec(), self.operation.outputs.to_vec()]
    }

    /// The leading shape that arguments of these shapes broadcast to.
    fn _shape(&self, py: Python<'_>, shapes: Vec<Vec<usize>>) -> PyResult<Vec<usize>> {
        let mut shape = Shape::scalar();
        shape.broadcast(py, self.operation.inputs, |place| &shapes[place])?;
        Ok(shape.leading().to_vec())
    }

    /// The arrays that a call on `arrays`, of whatever dtypes, would fill.
    fn _results<'py>(
        &self,
        arrays: Vec<Array<'py>>,
        out: &Bound<'py, PyAny>,
    ) -> PyResult<Vec<Array<'py>>> {
        let inputs: Vec<_> =
            arrays.iter().map(|x| Value { given: Some(x), ..Value::NUMBER }).collect();
        let (mut shape, mut results) = (Shape::scalar(), [Value::NUMBER; 3]);
        shape.broadcast(out.py(), self.operation.inputs, |place| inputs[place].shape())?;
        out::results(out, self.operation.outputs, &mut shape, &inputs, &mut results)?;
        Ok(results.into_iter().filter_map(|result| result.own).collect())
    }

    /// With this and `__getattr__`, `inspect`, `mock` and `typing` take it for its definition.
    #[getter]
    fn __class__<'py>(&self, py: Python<'py>) -> Bound<'py, PyAny> {
        self.definition.bind(py).get_type().into_any()
    }

    fn __getattr__<'py>(&self, name: &Bound<'py, PyString>) -> PyResult<Bound<'py, PyAny>> {
        self.definition.bind(name.py()).getattr(name)
    }

    /// In a class it becomes a method, as a function does. Programs may rely on `m2eul` not doing so.
    fn __get__<'py>(
        slf: Bound<'py, Self>,
        instance: Bound<'py, PyAny>,
        _owner: &Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyAny>> {
        if instance.is_none() || slf.get().operation.name == "m2eul" {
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
    /// Makes a call. The last of the `arguments` go by the `keywords`.
    #[inline(always)]
    pub(super) fn enter<'py>(
        slf: &Bound<'py, Self>,
        arguments: &[Bound<'py, PyAny>],
        keywords: Option<&Bound<'py, PyTuple>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (this, py, mut values) = (slf.get(), slf.py(), [None; MOST]);
        let (positional, named) =
            arguments.split_at(arguments.len() - keywords.map_or(0, |k| k.len()));
        if this.bind(positional, keywords, named, &mut values).is_none() {
            // Python's own TypeError says what is missing or too much.
            let named = keywords.into_iter().flatten().zip(named).into_py_dict(py)?;
            return this.definition.bind(py).call(PyTuple::new(py, positional)?, Some(&named));
        }
        match this.call(py, if named.is_empty() { &values[..positional.len()] } else { &values }) {
            Ok(Some(results)) => Ok(results),
            Ok(None) => {
                let given =
                    this.parameters.iter().zip(values).filter_map(|(p, x)| Some((&p.0, x?)));
                this.adapt.bind(py).call1((slf, given.into_py_dict(py)?))
            }
            Err(fault) if fault.is_instance_of::<Fault>(py) => {
                let details = fault.value(py).getattr("args")?.cast_into::<PyTuple>()?;
                Err(PyErr::from_value(this.error.bind(py).call1(details)?))
            }
            Err(error) => Err(error),
        }
    }

    /// Puts each argument in the place of its parameter. `None` if they do not fit the signature.
    #[inline(always)]
    fn bind<'a, 'py>(
        &self,
        positional: &'a [Bound<'py, PyAny>],
        keywords: Option<&Bound<'py, PyTuple>>,
        named: &'a [Bound<'py, PyAny>],
        values: &mut [Option<&'a Bound<'py, PyAny>>; MOST],
    ) -> Option<()> {
        for (place, value) in positional.iter().enumerate() {
            *values[..self.positional].get_mut(place)? = Some(value);
        }
        let mut next = positional.len();
        for (k, value) in named.iter().enumerate() {
            let key = keywords?.get_borrowed_item(k).ok()?;
            let names = || self.parameters.iter().map(|(name, _)| name);
            // Keywords tend to come in order, and to be the very strings of the signature.
            let place =
                (names().skip(next).position(|name| name.is(key)).map(|skipped| next + skipped))
                    .or_else(|| names().position(|name| name.is(key)))
                    .or_else(|| names().position(|name| key.eq(name).unwrap_or(false)))?;
            values[place].replace(value).is_none().then_some(())?;
            next = place + 1;
        }
        values[..self.required].iter().all(Option::is_some).then_some(())
    }

    #[inline(always)]
    fn call<'py>(
        &self,
        py: Python<'py>,
        values: &[Option<&Bound<'py, PyAny>>],
    ) -> PyResult<Option<Bound<'py, PyAny>>> {
        let settings = self.defaults;
        let mut call = Call { py, settings, inputs: [None; 3], out: None, series: None };
        for ((_, role), value) in self.parameters.iter().zip(values) {
            match (role, *value) {
                (_, None) => {}
                (Role::Input(place), Some(value)) => call.inputs[*place] = Some(value),
                (Role::Axis(place), Some(value)) => call.settings.axes[*place] = axis(value)?,
                (Role::Out, Some(out)) => call.out = (!out.is_none()).then_some(out),
                (Role::Continuous, Some(series)) => {
                    call.series = series.is_truthy()?.then_some(series)
                }
                (Role::Setting(set), Some(value)) => set(&mut call.settings, value)?,
            }
        }
        (self.operation.call)(&call)
    }
}
