#!/usr/bin/env bash
# Installs a wheel from dist/ in a new Python, and runs the Python tests there. The Makefile calls
# this, with the tools on the PATH.
#
#     test.sh PLATFORM [pytest's arguments, to run only those tests]
#
# Each platform has a function that makes its Python in $home, and sets `python` and `wheel`.
set -euo pipefail

platform=$1
shift
home=$PWD/target/platforms/python/$platform
unset VIRTUAL_ENV PYTHONPATH
# uv compiles nothing. With no bytecode kept, each emulated process takes 40 s to import Dask.
unset PYTHONDONTWRITEBYTECODE

from_conda() {
    rm -rf "$1"
    micromamba create --yes --override-channels --channel conda-forge --prefix "$@" >/dev/null
}

# uv can choose wheels for a Python that it cannot run.
libraries() {
    uv pip install --quiet --group test-libraries pip "$@"
}

# The oldest CPython, on the oldest C library that the wheel's tag allows. Polars needs a newer one.
oldest() {
    from_conda "$home" python=3.10 sysroot_linux-64=2.17 libstdcxx
    python=("$home/bin/python")
    wheel=(dist/*-abi3-*x86_64.whl)
    libraries --python "${python[@]}" --only-binary :all: --python-platform x86_64-manylinux2014 \
        --excludes <(echo polars)
    local glibc=$home/x86_64-conda-linux-gnu/sysroot/lib64
    patchelf --set-interpreter "$glibc/ld-linux-x86-64.so.2" \
        --force-rpath --set-rpath "$glibc:$home/lib" "${python[@]}"
    "${python[@]}" -c 'import os; assert os.confstr("CS_GNU_LIBC_VERSION") == "glibc 2.17"'
}

# h5py has no wheel for it, and is built against conda-forge's HDF5.
newest() {
    from_conda "$home" python=3.15 hdf5=1.14
    python=("$home/bin/python")
    wheel=(dist/*-abi3-*x86_64.whl)
    HDF5_DIR=$home libraries --python "${python[@]}"
}

# Astropy, SpiceyPy and Polars have no wheels for it. The first two are small enough to build.
free-threaded() {
    from_conda "$home" python=3.14 python-freethreading cspice=67
    python=("$home/bin/python")
    wheel=(dist/*-cp314t-*x86_64.whl)
    CMAKE_PREFIX_PATH=$home libraries --python "${python[@]}" --excludes <(echo polars)
    export CSPICE_SHARED_LIB=$home/lib/libcspice.so
    # Or the first library that has not been made ready would bring the GIL back.
    export PYTHON_GIL=0
}

arm64() {
    from_conda "$home" --platform linux-aarch64 python=3.12 libstdcxx
    from_conda "$home/qemu" qemu-execve-aarch64=10 sysroot_linux-aarch64=2.28
    python=("$home/bin/python")
    wheel=(dist/*-abi3-*aarch64.whl)
    libraries --target "$home/lib/python3.12/site-packages" --only-binary :all: \
        --python-version 3.12 --python-platform aarch64-manylinux_2_28
    # Python takes this script for itself, so the processes that it starts are emulated too.
    rm "${python[@]}"
    cat >"${python[@]}" <<END
#!/bin/sh
exec "$home/qemu/bin/qemu-execve-aarch64" -cpu neoverse-n1 \\
    -L "$home/qemu/aarch64-conda-linux-gnu/sysroot" -0 "\$0" "$home/bin/python3.12" "\$@"
END
    chmod +x "${python[@]}"
}

# Before Python 3.13, Dask would wait for a clock as coarse as Windows' own, which Wine's is not.
windows() {
    from_conda "$home" --platform win-64 python=3.13
    python=(wine "$home/python.exe")
    wheel=(dist/*-abi3-win_amd64.whl)
    libraries --target "$home/Lib/site-packages" --only-binary :all: \
        --python-version 3.13 --python-platform x86_64-pc-windows-msvc
    x86_64-w64-mingw32-gcc -shared scripts/wheels/random.c -o "$home/bcryptprimitives.dll"

    # Wine's folder holds a link to /, which cargo would follow if it lay in the checkout.
    WINEPREFIX=$(mktemp -d)
    trap 'wineserver --kill || true; rm -rf "$WINEPREFIX"' EXIT
    export WINEPREFIX WINEDEBUG=-all
    # Microsoft's own C runtime, which came with Python. No WMI, which Python asks for more than
    # Wine has. No debugger to wait for an answer, and no offer to download anything.
    export WINEDLLOVERRIDES="ucrtbase=n,b;wbemprox,winedbg.exe,mscoree,mshtml,winemenubuilder.exe="
    timeout 5m wine winecfg -v win10
}

case $platform in
oldest | newest | free-threaded | arm64 | windows) "$platform" ;;
*) echo "there is no platform called $platform" >&2 && exit 2 ;;
esac

# Under Wine, Python needs its three streams to be pipes.
run() {
    : | timeout --foreground --kill-after=1m 2h "${python[@]}" "$@" 2>&1 | cat
}

run -m pip install --quiet --no-index --root-user-action ignore --no-warn-script-location \
    "${wheel[@]}"
run -c 'import m2eul, platform, sys; print(sys.version, platform.platform(), m2eul.runtime_info())'
if (($#)); then
    run -m pytest -q -ra "$@"
else
    run -m pytest -q -ra
    M2EUL_SIMD=scalar run -m pytest -q -ra tests/python/math
fi
