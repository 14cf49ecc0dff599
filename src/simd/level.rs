//! The choice of instruction set, made once per process.

use std::sync::LazyLock;

use fearless_simd::{Fallback, Level, Simd};

use super::Vector;

/// Work that can run on any instruction set.
pub(crate) trait Task {
    /// The type whose code it mostly runs.
    type Subject;
    type Output;

    /// `V` is the widest vector that `simd` holds in one register.
    fn run<V: Vector>(&mut self, simd: V::Isa) -> Self::Output;
}

/// The instruction sets we compile for. Each token proves that the CPU has its set.
#[derive(Clone, Copy)]
enum Isa {
    Scalar,
    #[cfg(target_arch = "aarch64")]
    Neon(fearless_simd::Neon),
    #[cfg(target_arch = "x86_64")]
    Avx2(fearless_simd::Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(fearless_simd::Avx512, fearless_simd::Avx2),
}

static ISA: LazyLock<Isa> = LazyLock::new(|| {
    let cap = std::env::var("M2EUL_SIMD").unwrap_or_default();
    let cap = cap.trim().to_ascii_lowercase();
    let best = match (cap.as_str(), Level::new()) {
        ("scalar", _) => None,
        #[cfg(target_arch = "aarch64")]
        (_, cpu) => cpu.as_neon().map(Isa::Neon),
        #[cfg(target_arch = "x86_64")]
        (cap, cpu @ Level::Avx512(wide)) if !matches!(cap, "neon" | "avx2") => {
            cpu.as_avx2().map(|narrow| Isa::Avx512(wide, narrow))
        }
        #[cfg(target_arch = "x86_64")]
        (cap, cpu) if cap != "neon" => cpu.as_avx2().map(Isa::Avx2),
        #[cfg(not(target_arch = "aarch64"))]
        _ => None,
    };
    best.unwrap_or(Isa::Scalar)
});

/// Names the instruction set in use: `"avx512"`, `"avx2"`, `"neon"` or `"scalar"`.
///
/// It is the widest that the CPU has, except that AVX-512 takes Ice Lake, Zen 4 or later: Skylake
/// and Cascade Lake run AVX2. The environment variable `M2EUL_SIMD` caps it. That takes the same
/// names and is read once, at first use. Any other value sets no cap.
pub fn simd_level() -> &'static str {
    match *ISA {
        Isa::Scalar => "scalar",
        #[cfg(target_arch = "aarch64")]
        Isa::Neon(_) => "neon",
        #[cfg(target_arch = "x86_64")]
        Isa::Avx2(_) => "avx2",
        #[cfg(target_arch = "x86_64")]
        Isa::Avx512(..) => "avx512",
    }
}

/// Runs a task of many rows, unless this is a `lean` build (see build.rs) with no vectors to use.
#[inline]
pub(crate) fn dispatch_many<T: Task>(mut task: T) -> Option<T::Output> {
    let task = &mut task;
    match *ISA {
        #[cfg(lean)]
        Isa::Scalar => None,
        #[cfg(not(lean))]
        Isa::Scalar => Some(T::Subject::run_on(Fallback::new(), task)),
        #[cfg(target_arch = "aarch64")]
        Isa::Neon(simd) => Some(T::Subject::run_on(simd, task)),
        #[cfg(target_arch = "x86_64")]
        Isa::Avx2(simd) => Some(T::Subject::run_on(simd, task)),
        #[cfg(all(target_arch = "x86_64", lean))]
        Isa::Avx512(_, simd) => Some(T::Subject::run_on(simd, task)),
        #[cfg(all(target_arch = "x86_64", not(lean)))]
        Isa::Avx512(simd, _) => Some(T::Subject::run_on(simd, task)),
    }
}

/// Runs a task of one row, which gains nothing from wider vectors than AVX2's.
#[inline(always)]
pub(crate) fn dispatch_one<T: Task>(mut task: T) -> T::Output {
    // A copy would read the fields in wider pieces than they were just written in, and stall.
    let task = &mut task;
    match *ISA {
        Isa::Scalar => T::Subject::run_on(Fallback::new(), task),
        #[cfg(target_arch = "aarch64")]
        Isa::Neon(simd) => T::Subject::run_on(simd, task),
        #[cfg(target_arch = "x86_64")]
        Isa::Avx2(simd) | Isa::Avx512(_, simd) => T::Subject::run_on(simd, task),
    }
}

/// The compiler works on several modules at once, and puts a method with the module of its type.
/// So this is a method of each task's subject. Inlined, it would be compiled again for each caller.
trait Compiled {
    #[inline(never)]
    fn run_on<S: Simd<f64s: Vector<Isa = S>>, T: Task>(simd: S, task: &mut T) -> T::Output {
        simd.vectorize(
            #[inline(always)]
            || task.run::<S::f64s>(simd),
        )
    }
}

impl<Subject> Compiled for Subject {}
