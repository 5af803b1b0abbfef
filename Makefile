PYTHON ?= python3
BIN := .venv/bin

# Many containers set this. The tests start Python many times, and each would compile its imports anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo tools test test-slow lint test-lowest docs manual benchmarks

demo: .venv/.product
	mkdir -p demo
	$(BIN)/layercover search b1 -o demo/b1.json
	$(BIN)/layercover verify b1 demo/b1.json
	$(BIN)/layercover compare b1 --cover demo/b1.json --schedule layered --schedule flooded \
		--p 0.04,0.05,0.06,0.07 --shots 200000 --max-failures 300 --plot demo/b1.png

# The tests run the exported C and Verilog. Without these tools they would be skipped, so their lack is an error.
QUICK_TOOLS := iverilog verilator gcc
TOOLS := $(QUICK_TOOLS) g++ clang cmake

tools:
	@for tool in $(TOOLS); do command -v $$tool >/dev/null || missing="$$missing $$tool"; done; \
	if [ -z "$$missing" ]; then :; \
	elif [ "$$(id -u)" = 0 ] && command -v apt-get >/dev/null; then apt-get update -qq && apt-get install -y -qq $$missing; \
	else echo "The tests need:$$missing. Run 'sudo apt-get install$$missing', or 'brew install icarus-verilog verilator cmake'."; exit 1; fi

test: TOOLS := $(QUICK_TOOLS)
test: tools lint
	$(BIN)/pytest -q -n 2 --dist worksteal -m "not slow" tests

# The notebooks, the manual's examples, synthesis, and the long statistical and integration tests.
test-slow: tools .venv/.dev
	$(BIN)/pytest -q -n 2 --dist worksteal -m slow --nbmake

docs: .venv/.docs
	$(BIN)/mkdocs build
	@echo "Open site/index.html, or run $(BIN)/mkdocs serve."

# mypy finds packages by folder name, so it sees the checkout through a link called layercover.
lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache --no-logo
	links=$$(mktemp -d) && ln -s "$(CURDIR)" "$$links/layercover" && cd "$$links" && \
		MYPYPATH="$$links" "$(CURDIR)/$(BIN)/mypy" --config-file "$(CURDIR)/pyproject.toml" \
		--cache-dir "$(CURDIR)/.mypy_cache" \
		-p layercover.support -p layercover.codes -p layercover.layering -p layercover.decoders -p layercover.cli; \
		status=$$?; rm -r "$$links"; exit $$status

# The tests again, on the lowest version of each package that pyproject.toml allows.
test-lowest: tools | $(BIN)/pip
	$(PYTHON) -m venv --clear .venv-lowest
	$(BIN)/python tests/lowest_versions.py > .venv-lowest/pins.txt
	.venv-lowest/bin/pip install -q -c .venv-lowest/pins.txt -e ".[test]"
	.venv-lowest/bin/pytest -q -n 2 tests

benchmarks: .venv/.dev
	$(BIN)/pip install -q --only-binary relay-bp -e ".[peers]"
	for name in speed noise release circuits search challenge retries hardware floors streaming deployment one_shot plug_ins extraction accuracy gaps distance discovery extrapolation; do $(BIN)/python benchmarks/$$name.py || exit 1; done

# The output and the pictures in the manual, from its own commands and from benchmarks/figures.json.
manual: .venv/.dev
	$(BIN)/python tests/oracles/manual.py
	$(BIN)/python benchmarks/pictures.py

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q -e .
	touch $@

.venv/.docs: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q --no-compile -e ".[docs]"
	touch $@

.venv/.dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q --no-compile -e ".[dev]"
	touch $@
