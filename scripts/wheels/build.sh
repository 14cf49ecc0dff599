#!/usr/bin/env bash
# Builds one wheel into dist/. The Makefile calls this, with the tools on the PATH.
set -euo pipefail

build() {
    maturin build --release --locked --out dist "$@"
}

# These link to glibc 2.17, whichever version this machine has. So can zig, but it links in an
# unwinder of its own, which crashes when glibc's ends a daemon thread: see src/python/callback.rs.
export CARGO_TARGET_X86_64_UNKNOWN_LINUX_GNU_LINKER=x86_64-conda-linux-gnu-gcc
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-conda-linux-gnu-gcc
manylinux=(--compatibility manylinux2014 --auditwheel check)

# A folder each, or PyO3 would be built again at every change of Python.
export CARGO_TARGET_DIR=$PWD/target/platforms/cargo/$1
unset PYO3_PYTHON

case $1 in
x86-64)
    build "${manylinux[@]}" --target x86_64-unknown-linux-gnu
    ;;
free-threaded)
    build "${manylinux[@]}" --target x86_64-unknown-linux-gnu --interpreter python3.14t
    ;;
arm64)
    build "${manylinux[@]}" --target aarch64-unknown-linux-gnu
    ;;
windows)
    # conda-forge has the standard library only for Microsoft's linker, so cargo builds MinGW's.
    RUSTC_BOOTSTRAP=1 build --target x86_64-pc-windows-gnu -Z build-std
    ;;
*)
    echo "there is no wheel called $1" >&2
    exit 2
    ;;
esac
