# Runs the tests on each push. The lints and the trial installs do not depend on the system, and
# run on Linux alone.
name: test

on:
  push:
    branches: ["**"]
  pull_request:

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-24.04
    env:
      # Each release of clippy has new lints, so this one is raised on purpose.
      RUSTUP_TOOLCHAIN: 1.95.0
    steps:
      - uses: actions/checkout@v7
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --component clippy,rustfmt
      - uses: actions/setup-python@v7
        with:
          python-version: "3.12"
      - run: bash .ci/run
      - uses: mamba-org/setup-micromamba@v3
      - run: make lint-wheels

  others:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-15, windows-2025]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.12"
      - run: cargo test --features spice
      - run: python -m pip install 'pip>=25.1'
      - run: python -m pip install --group test-libraries --group file-libraries .
      - run: python -m pytest -q
