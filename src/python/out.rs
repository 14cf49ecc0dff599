//! The argument `out`.

use numpy::npyffi::NPY_ARRAY_WRITEABLE;
use numpy::{PyArrayDescrMethods, PyUntypedArray, PyUntypedArrayMethods};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use super::arrays::{Array, Shape, Value, shown};
use super::catalogue::Part;
use super::stream::{Element, fields};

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
            results[place].allocate(out.py(), shape.with(part.1), part.is_flag())?;
            continue;
        }
        let array = fit(&given, part, shape.with(part.1))?;
        let mut others = inputs.iter().chain(&results[..place]).filter_map(Value::array);
        if overlaps_itself(&array) || others.any(|other| overlap(&array, other)) {
            let why =
                "have memory of its own, but it may overlap an input, another output or itself";
            return Err(PyValueError::new_err(format!("out for {} must {why}", part.0)));
        }
        results[place].own = Some(array);
    }
    Ok(())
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

fn fit<'py>(given: &Bound<'py, PyAny>, part: &Part, shape: &[usize]) -> PyResult<Array<'py>> {
    let (py, must) = (given.py(), |what: String| format!("out for {} must {what}", part.0));
    let Ok(array) = given.cast::<PyUntypedArray>() else {
        let what = format!("be a NumPy array without units, not {}", given.get_type().name()?);
        return Err(PyTypeError::new_err(must(what)));
    };
    let dtype = if part.is_flag() { "bool" } else { "float64" };
    let what = match (Element::of(array), part.is_flag()) {
        (Some(Element::Bool), true) | (Some(Element::F64 | Element::SwappedF64), false) => {
            if !array.shape().iter().eq(shape) {
                format!("have shape {}, not {}", shown(py, shape), shown(py, array.shape()))
            } else if fields(array).flags & NPY_ARRAY_WRITEABLE == 0 {
                "be writeable, not read-only".into()
            } else {
                return Ok(array.clone());
            }
        }
        _ => {
            return Err(PyTypeError::new_err(must(format!(
                "have dtype {dtype}, not {}",
                array.dtype()
            ))));
        }
    };
    Err(PyValueError::new_err(must(what)))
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

/// Whether two arrays may share memory. Those that lie apart, or are columns of one table, are
/// told at once. For the rest NumPy's exact test is given a limit, as it can take exponential time.
fn overlap(a: &Array<'_>, b: &Array<'_>) -> bool {
    let [(a_start, a_size, a_span), (b_start, b_size, b_span)] = [a, b].map(|array| {
        let (start, size) = (fields(array).data.addr(), array.dtype().itemsize());
        let mut span = start..start + size;
        for (len, step) in axes(array) {
            let end = if step < 0 { &mut span.start } else { &mut span.end };
            *end = end.saturating_add_signed(step.saturating_mul(len as isize - 1));
        }
        (start as isize, size as isize, span)
    });
    if a_span.end <= b_span.start || b_span.end <= a_span.start {
        return false;
    }
    if let (&[step @ (1..)], true) = (a.strides(), a.strides() == b.strides())
        && (a_size..=step - b_size).contains(&b_start.wrapping_sub(a_start).rem_euclid(step))
    {
        return false;
    }
    let exact =
        || a.py().import("numpy")?.call_method1("shares_memory", (a, b, 100_000))?.is_truthy();
    exact().unwrap_or(true)
}
