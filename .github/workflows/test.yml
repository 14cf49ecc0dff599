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
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - run: bash .ci/run
      - uses: mamba-org/setup-micromamba@v2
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
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - run: cargo test
      - run: python -m pip install 'pip>=25.1'
      - run: python -m pip install --group test-libraries .
      - run: python -m pytest -q
