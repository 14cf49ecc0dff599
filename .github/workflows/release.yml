# Builds and tests the wheels and the sdist. A version tag also attaches them to a draft release.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  wheels:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.12"
      - uses: mamba-org/setup-micromamba@v3
      - run: make lint-wheels wheels
      - run: make test-x86-64
      - run: make test-arm64
      - run: make test-windows
      - uses: actions/upload-artifact@v7
        with:
          name: wheels
          path: dist

  # The same wheels and tests, with no emulator.
  hardware:
    needs: wheels
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04-arm, windows-2025]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.13"
      - uses: actions/download-artifact@v8
        with:
          name: wheels
          path: dist
      - run: python -m pip install 'pip>=25.1'
      - run: python -m pip install --group test-libraries
      - run: python -m pip install --no-index --only-binary ':all:' --find-links dist m2eul
      - run: python -m pytest -q -ra

  # Those that `make wheels` does not build. They only get a short trial.
  other-wheels:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04-arm, macos-15-intel, macos-15, windows-2025, windows-11-arm]
        # One abi3 wheel serves every CPython with a GIL. A free-threaded one needs its own.
        python: ["3.13", "3.14t"]
        exclude:
          - { os: ubuntu-24.04-arm, python: "3.13" }
          - { os: windows-2025, python: "3.13" }
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
      - uses: PyO3/maturin-action@v1
        with:
          manylinux: "2014"
          args: --release --locked --out dist --interpreter ${{ runner.os == 'Windows' && 'python' || format('python{0}', matrix.python) }}
      - name: Try the wheel
        shell: bash
        run: |
          python -m pip install dist/*.whl
          python -c "import runpy; assert runpy.run_path('examples/million.py')['error'] < 1e-14"
          m2eul examples/slew.csv --input wxyz --seq ZYX --degrees
      - uses: actions/upload-artifact@v7
        with:
          name: wheel-${{ matrix.os }}-${{ matrix.python }}
          path: dist

  draft:
    if: github.ref_type == 'tag'
    needs: [wheels, hardware, other-wheels]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          path: dist
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --repo "$GITHUB_REPOSITORY"
        env:
          GH_TOKEN: ${{ github.token }}
