//! The private extension module `m2eul._core`. It holds no mathematics.
//!
//! The modules are listed from the top down, and each uses only those below it.
//! docs/contributing.md follows one call through them, and explains their words.
//!
//! | module | job |
//! | --- | --- |
//! | `vectorcall` | Python's quickest way to call a function |
//! | `function` | Sorts a call's arguments into arrays and settings |
//! | `operations` | Each public function's parts and formula |
//! | `kernels`, `interpolation` | The functions of times, whose rows need a search first |
//! | `questions`, `answering` | What each method of a set asks, and what is done about bad rows |
//! | `supplier` | Runs one of those for a set of our own, or for SpiceyPy's state |
//! | `cspice`, `packed`, `texts` | SpiceyPy's state, and the arguments and results of those |
//! | `route` | Takes a call from its arrays to its results |
//! | `convert`, `series` | Feed a formula through buffers and threads, and follow what it gives |
//! | `out`, `value`, `stream` | Results, arguments, and their rows at any strides |
//! | `pool` | Threads |
//! | `settings`, `shape`, `parts`, `array` | What all those are described with |
//! | `errors`, `callback` | Exceptions, and calls back into Python |

mod answering;
mod array;
mod callback;
mod convert;
mod cspice;
mod errors;
mod function;
mod interpolation;
mod kernels;
mod operations;
mod out;
mod packed;
mod parts;
mod pool;
mod questions;
mod route;
mod series;
mod settings;
mod shape;
mod stream;
mod supplier;
mod texts;
mod value;
mod vectorcall;

use pyo3::prelude::*;

#[pymodule(gil_used = false)]
mod _core {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::{
        errors::Fault, function::Function, interpolation::interpolate, kernels::Kernels,
        out::results_for, pool::thread_count, series::Series, settings::check_settings,
        texts::read_dates, texts::why_no_date, vectorcall::function,
    };
    #[pymodule_export]
    use crate::text::{
        Cells, Parser, Progress, block_of_lines, csv_rows, number, records, whole_lines,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// What is set up once (NumPy's tables, the instruction set) is set up here, at import, so
    /// that no fork can catch another thread halfway through.
    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        // If NumPy cannot be imported, this raises its error. The `numpy` crate would panic.
        module.py().import("numpy")?;
        super::cspice::watch_for_forks();
        super::pool::watch_for_forks();
        super::settings::usual_axes(module.py());
        super::array::ScalarTypes::get(module.py());
        module.add("SIMD", crate::simd_level())
    }
}
