//! Tells the crate what kind of debug build it is in, if any.
//!
//! - `precompiled`: the crate is optimised, as it is by `[profile.dev.package."*"] opt-level = 3`.
//!   src/single.rs says what that is for.
//! - `lean`: it has debug information, with which each copy of a formula is slow to compile. So the
//!   copies that gain least are left out.

use std::env::var;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(precompiled, lean)");
    if var("PROFILE").is_ok_and(|profile| profile != "debug") {
        return;
    }
    if var("OPT_LEVEL").is_ok_and(|level| level != "0") {
        println!("cargo::rustc-cfg=precompiled");
    }
    if var("DEBUG").is_ok_and(|debug| debug != "false") {
        println!("cargo::rustc-cfg=lean");
    }
}
