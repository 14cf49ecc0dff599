//! Sets `precompiled` for a debug build in which this crate is optimised, as it is by
//! `[profile.dev.package."*"] opt-level = 3`. src/single.rs says what that is for.

use std::env::var;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(precompiled)");
    let is_debug = var("PROFILE").is_ok_and(|profile| profile == "debug");
    let is_optimised = var("OPT_LEVEL").is_ok_and(|level| level != "0");
    if is_debug && is_optimised {
        println!("cargo::rustc-cfg=precompiled");
    }
}
