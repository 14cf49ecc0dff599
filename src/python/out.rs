//! The argument `out`.

use std::ops::Range;

use numpy::npyffi::NPY_ARRAY_WRITEABLE;
use numpy::{PyArrayDescrMethods, PyUntypedArray, PyUntypedArrayMethods};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use super::array::{Array, Element, fields};
use super::callback;
use super::parts::{Kind, Part};
use super::shape::{Shape, shown};
use super::value::Value;

/// The most work that NumPy's exact test for overlap may do, as it can take exponential time.
const MOST_WORK: usize = 100_000;

/// Fills `results` with an array for each of `parts`: that in `out` once it proves fit, or else a
/// new one. None shares memory with another, or with `inputs`.
pub(super) fn results<'py>(
    out: &Bound<'py, PyAny>,
    parts: &[Part],
    shape: &mut Shape,
    inputs: &[Value<'_, 'py>],
    results: &mut [Value<'_, 'py>],
) -> PyResult<()> {
    let tuple = out.cast::<PyTuple>().ok();
    let count = tuple.map_or(1, |tuple| tuple.len());
    if count != parts.len() && !out.is_none() {
        let wanted = match parts.len() {
            1 => "out must be an array".into(),
            count => format!("out must be a tuple of {count} arrays"),
        };
        return Err(match tuple {
            Some(_) => PyValueError::new_err(format!("{wanted}, not a tuple of {count}")),
            None => PyTypeError::new_err(format!("{wanted}, not {}", out.get_type().name()?)),
        });
    }
    for (place, part) in parts.iter().enumerate() {
        let given = tuple.map_or(Ok(out.as_borrowed()), |tuple| tuple.get_borrowed_item(place))?;
        if given.is_none() {
            results[place].allocate(out.py(), part, shape.of(part))?;
            continue;
        }
        let array = fit(&given, part, shape.of(part))?;
        let mut others = inputs.iter().chain(&results[..place]).filter_map(Value::array);
        if overlaps_itself(&array) || others.any(|other| overlap(&array, other)) {
            let why =
                "have memory of its own, but it may overlap an input, another output or itself";
            return Err(PyValueError::new_err(format!("out for {} must {why}", part.name)));
        }
        results[place].own = Some(array);
    }
    Ok(())
}

/// The same for the façade's adapters, whose input `arrays` may be of any dtype. Each of the `parts`
/// is a name, the whole shape, and whether it is a flag.
#[pyfunction]
pub(super) fn results_for<'py>(
    arrays: Vec<Array<'py>>,
    parts: Vec<(String, Vec<usize>, bool)>,
    out: &Bound<'py, PyAny>,
) -> PyResult<Vec<Array<'py>>> {
    let kind = |is_flag| if is_flag { Kind::Flag } else { Kind::Number };
    let parts: Vec<_> = parts.iter().map(|x| Part::new(&x.0, &x.1, kind(x.2))).collect();
    let inputs: Vec<_> = arrays.iter().map(|x| Value { given: Some(x), ..Value::NUMBER }).collect();
    let mut found: Vec<_> = parts.iter().map(|_| Value::NUMBER).collect();
    results(out, &parts, &mut Shape::scalar(), &inputs, &mut found)?;
    Ok(found.into_iter().filter_map(|result| result.own).collect())
}

/// Whether `out` is or holds a subclass of `ndarray`, which might carry units or a mask.
pub(super) fn has_subclass(out: &Bound<'_, PyAny>) -> bool {
    let is_subclass = |x: &Bound<'_, PyAny>| {
        !x.is_exact_instance_of::<PyUntypedArray>() && x.is_instance_of::<PyUntypedArray>()
    };
    match out.cast::<PyTuple>() {
        Ok(tuple) => tuple.iter_borrowed().any(|x| is_subclass(&x)),
        Err(_) => is_subclass(out),
    }
}

/// `given`, if it can hold a result of this shape.
fn fit<'py>(given: &Bound<'py, PyAny>, part: &Part, shape: &[usize]) -> PyResult<Array<'py>> {
    let must = |what: &str| format!("out for {} must {what}", part.name);
    let Ok(array) = given.cast::<PyUntypedArray>() else {
        let what = format!("be a NumPy array without units, not {}", given.get_type().name()?);
        return Err(PyTypeError::new_err(must(&what)));
    };
    let (dtype, has_dtype) = match Element::of(array) {
        element if part.is_flag() => ("bool", element == Some(Element::Bool)),
        element => ("float64", matches!(element, Some(Element::F64 | Element::SwappedF64))),
    };
    if !has_dtype {
        let what = format!("have dtype {dtype}, not {}", array.dtype());
        return Err(PyTypeError::new_err(must(&what)));
    }
    if !array.shape().iter().eq(shape) {
        let what = format!("have shape {}, not {}", shown(shape), shown(array.shape()));
        return Err(PyValueError::new_err(must(&what)));
    }
    if fields(array).flags & NPY_ARRAY_WRITEABLE == 0 {
        return Err(PyValueError::new_err(must("be writeable, not read-only")));
    }
    Ok(array.clone())
}

/// The length and the stride of each axis that is longer than 1.
fn axes<'a>(array: &'a Array<'_>) -> impl Iterator<Item = (usize, isize)> + Clone + 'a {
    array.shape().iter().copied().zip(array.strides().iter().copied()).filter(|axis| axis.0 > 1)
}

/// False if each axis steps clear of all the axes with shorter strides.
fn overlaps_itself(array: &Array<'_>) -> bool {
    if array.is_contiguous() || matches!(array.strides(), [(8..)]) {
        return false;
    }
    let mut axes: Vec<_> = axes(array).map(|(len, step)| (step.unsigned_abs(), len)).collect();
    axes.sort_unstable();
    let reach = |extent: usize, &(step, len): &(usize, usize)| {
        (step >= extent).then(|| extent.saturating_add(step.saturating_mul(len - 1)))
    };
    axes.iter().try_fold(array.dtype().itemsize(), reach).is_none()
}

/// Where an array lies in memory.
struct Extent {
    first_element: usize,
    element_size: isize,
    bytes: Range<usize>,
}

impl Extent {
    #[inline]
    fn of(array: &Array<'_>) -> Self {
        let (first_element, size) = (fields(array).data.addr(), array.dtype().itemsize());
        let mut bytes = first_element..first_element + size;
        for (len, step) in axes(array) {
            let end = if step < 0 { &mut bytes.start } else { &mut bytes.end };
            *end = end.saturating_add_signed(step.saturating_mul(len as isize - 1));
        }
        Self { first_element, element_size: size as isize, bytes }
    }
}

/// Whether two arrays may share memory.
fn overlap(a: &Array<'_>, b: &Array<'_>) -> bool {
    let (here, there) = (Extent::of(a), Extent::of(b));
    if here.bytes.end <= there.bytes.start || there.bytes.end <= here.bytes.start {
        return false;
    }
    // Two columns of one table take the same steps, and each fits between the other's elements.
    if let &[step @ (1..)] = a.strides()
        && a.strides() == b.strides()
    {
        let shift = there.first_element.wrapping_sub(here.first_element) as isize;
        if (here.element_size..=step - there.element_size).contains(&shift.rem_euclid(step)) {
            return false;
        }
    }
    shares_memory(a, b).unwrap_or(true)
}

fn shares_memory(a: &Array<'_>, b: &Array<'_>) -> PyResult<bool> {
    let test = a.py().import("numpy")?.getattr("shares_memory")?;
    callback::call(&test, (a, b, MOST_WORK), None)?.is_truthy()
}
