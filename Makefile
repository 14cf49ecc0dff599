# Needs Python 3.10 or later, and Rust. Everything else goes into .venv.
PYTHON ?= python3
BIN := .venv/bin
export VIRTUAL_ENV := $(CURDIR)/.venv
export PYO3_PYTHON := $(VIRTUAL_ENV)/bin/python

# A Python that can import what the tests make SPICE kernels with.
WITH_KERNELS := PYTHONPATH=$(CURDIR)/tests/python $(BIN)/python

# The instruction sets that this CPU has.
LEVELS = $(sort $(foreach cap,scalar neon avx2 avx512,$(shell M2EUL_SIMD=$(cap) \
	$(BIN)/python -c 'import m2eul; print(m2eul.runtime_info()["simd"])')))

.PHONY: demo check test build lint test-rust test-python test-dist bench figures
.NOTPARALLEL:

demo: build .venv/has-demo
	$(BIN)/python examples/camera_track.py
	$(BIN)/python examples/instrument_pointing.py
	$(BIN)/python examples/million.py
	$(BIN)/m2eul examples/slew.csv --input wxyz --seq ZYX --degrees --continuous

# The quick loop: the lints that an edit can break, and the tests of the formulas and the bindings.
check: .venv/has-test
	cargo fmt --check
	$(BIN)/ruff format --check
	$(BIN)/ruff check
	$(BIN)/maturin develop --profile quick
	cargo clippy --all-features -- -D warnings
	$(BIN)/pytest -q tests/python/math tests/python/arrays/test_inputs.py

test: lint demo test-rust test-python test-dist

build: .venv/has-build
	$(BIN)/maturin develop --release

lint: .venv/has-test build
	cargo fmt --check
	cargo clippy --all-targets --all-features -- -D warnings
	cargo clippy --all-targets --no-default-features -- -D warnings
	RUSTDOCFLAGS="-D warnings" cargo doc --no-deps --features spice
	$(BIN)/ruff format --check
	$(BIN)/ruff check
	$(BIN)/lint-imports
	$(BIN)/mypy
	$(BIN)/mypy --platform win32
	$(BIN)/mypy tests/python/typed_program.py
	$(BIN)/stubtest m2eul._core

test-rust: build
	for level in $(LEVELS); do M2EUL_SIMD=$$level cargo test --features spice || exit; done

test-python: .venv/has-test build
	for level in $(LEVELS); do M2EUL_SIMD=$$level $(BIN)/pytest -q tests/python/math || exit; done
	$(BIN)/pytest -q --ignore tests/python/math

# Installs the wheel, the sdist, the last commit and the crate outside the checkout.
test-dist: .venv/has-test
	$(BIN)/pytest -v tests/dist

bench: .venv/has-bench build
	$(BIN)/python benches/calls.py
	$(BIN)/python benches/bulk.py
	$(BIN)/python benches/command.py
	$(WITH_KERNELS) benches/kernels.py
	$(WITH_KERNELS) benches/frames.py
	$(WITH_KERNELS) benches/sampling.py
	cargo bench --bench single --bench math

figures: .venv/has-bench build
	$(BIN)/python benches/scaling.py docs/figures/scaling.png
	$(WITH_KERNELS) benches/call_length.py docs/figures/call-length.png
	$(BIN)/python benches/accuracy.py docs/figures/accuracy.png
	$(BIN)/python scripts/draw_conventions.py docs/figures/conventions.png
	$(BIN)/python scripts/draw_series.py docs/figures/series.png

include scripts/wheels/targets.mk

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet 'pip>=25.1'
	$(BIN)/python -m pip install --quiet --group $*
	touch $@
