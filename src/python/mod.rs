//! The private extension module `m2eul._core`. It holds no mathematics.
//!
//! The modules are listed from the top down, and each uses only those below it.
//! docs/contributing.md follows one call through them, and explains their words.
//!
//! | module | job |
//! | --- | --- |
//! | `vectorcall` | Python's quickest way to call a function |
//! | `function` | Sorts a call's arguments into arrays and settings |
//! | `operations` | Each public function's parts and kernel |
//! | `frames`, `interpolation` | `pxform` and `interpolate`, whose rows need a search first |
//! | `dates` | `utc2et`, and the way back |
//! | `route` | Takes a call from its arrays to its results |
//! | `convert`, `series` | Feed a kernel through buffers and threads, and follow what it gives |
//! | `out`, `value`, `stream` | Results, arguments, and their rows at any strides |
//! | `settings`, `shape`, `layout`, `part`, `array` | What those are described with |
//! | `pool`, `errors`, `callback` | Threads, exceptions, and calls back into Python |

mod array;
mod callback;
mod convert;
mod dates;
mod errors;
mod frames;
mod function;
mod interpolation;
mod operations;
mod out;
mod parts;
mod pool;
mod route;
mod series;
mod settings;
mod shape;
mod stream;
mod value;
mod vectorcall;

use pyo3::prelude::*;

#[pymodule(gil_used = false)]
mod _core {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::{
        dates::LeapSeconds, dates::read_dates, errors::Fault, frames::Kernels, frames::Plan,
        function::Function, interpolation::interpolate, out::result_for, pool::thread_count,
        series::Series, settings::check_settings, vectorcall::function,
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
        super::pool::watch_for_forks();
        super::settings::usual_axes(module.py());
        super::array::ScalarTypes::get(module.py());
        module.add("SIMD", crate::simd_level())
    }
}
