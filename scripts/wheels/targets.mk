# The wheels that users get, and their trials. These need x86-64 Linux and micromamba.
# Rust and the other tools go into target/, but Wine comes from the system's packages.
TOOLS := target/platforms/tools
WITH_TOOLS := PATH="$(CURDIR)/$(TOOLS)/bin:$(CURDIR)/$(BIN):$$PATH"
HAS_TOOLS := $(TOOLS)/complete .venv/has-wheels
WHEELS := wheel-x86-64 wheel-free-threaded wheel-arm64 wheel-windows

.PHONY: wheels $(WHEELS) test-x86-64 test-arm64 test-windows lint-wheels notices wine

wheels: $(HAS_TOOLS)
	rm -f dist/m2eul-*
	$(MAKE) $(WHEELS)
	$(WITH_TOOLS) maturin sdist --out dist
	$(WITH_TOOLS) pytest -q tests/wheels

$(WHEELS): wheel-%: $(HAS_TOOLS)
	$(WITH_TOOLS) scripts/wheels/build.sh $*

# TESTS holds any arguments for pytest, as in `make test-windows TESTS=tests/python/command`.
test-x86-64: wheel-x86-64 wheel-free-threaded
	$(WITH_TOOLS) scripts/wheels/test.sh oldest $(TESTS)
	$(WITH_TOOLS) scripts/wheels/test.sh newest $(TESTS)
	$(WITH_TOOLS) scripts/wheels/test.sh free-threaded $(TESTS)

test-arm64: wheel-arm64
	$(WITH_TOOLS) scripts/wheels/test.sh arm64 $(TESTS)

test-windows: wheel-windows wine
	$(WITH_TOOLS) scripts/wheels/test.sh windows $(TESTS)

# It fails if a crate has no licence that we can ship.
notices: target/notices
	cp $< THIRD-PARTY-NOTICES

target/notices: Cargo.lock $(wildcard scripts/notices/*)
	cargo install --quiet --locked --root target/about --features cli cargo-about@0.9.3
	target/about/bin/cargo-about generate --locked --fail --features python \
		--config scripts/notices/about.toml --output-file $@ scripts/notices/template.hbs

lint-wheels: $(HAS_TOOLS) target/notices
	diff THIRD-PARTY-NOTICES target/notices
	$(WITH_TOOLS) actionlint
	$(WITH_TOOLS) shellcheck .ci/run scripts/wheels/*.sh

# Without the recommended packages, nothing is registered with the kernel.
wine: AS_ROOT = $(if $(filter 0,$(shell id -u)),,sudo)
wine:
	command -v wine || { $(AS_ROOT) apt-get update && \
		$(AS_ROOT) apt-get install --yes --no-install-recommends wine wine64; }

# conda-forge's linkers would write their own folder into each library, as a place to search.
$(TOOLS)/complete: scripts/wheels/tools.txt
	@command -v micromamba || { echo "This needs micromamba: see mamba.readthedocs.io"; exit 1; }
	rm -rf $(TOOLS)
	micromamba create --yes --override-channels --channel conda-forge \
		--prefix $(CURDIR)/$(TOOLS) --file $< >/dev/null
	sed -i 's/%{!static:-rpath [^}]*}//' $(TOOLS)/lib/gcc/*-linux-gnu/*/specs
	touch $@
