PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# Node comes from pip with the other tools. Only the checks of the scripts use it.
NPM := PATH="$(abspath $(BIN)):$$PATH" npm

.PHONY: run test lint bench stress screenshots browser

run: $(VENV)/.run
	$(BIN)/irs-dash $(ARGS)

test: $(VENV)/.dev browser
	$(BIN)/python -m pytest $(ARGS)

lint: $(VENV)/.dev node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(NPM) run --silent lint

bench: $(VENV)/.bench browser
	$(BIN)/python -m benchmarks $(ARGS)

stress: $(VENV)/.dev
	$(BIN)/python -m benchmarks $(or $(ARGS),soak crowd)

screenshots: $(VENV)/.dev browser
	$(BIN)/python -m benchmarks.screenshots

# Debian's own Python comes without the part of venv that installs pip.
$(BIN)/pip:
	$(PYTHON) -m venv $(VENV) || { $(PYTHON) -m pip install --quiet --target $(VENV)/.virtualenv virtualenv \
		&& PYTHONPATH=$(VENV)/.virtualenv $(PYTHON) -m virtualenv $(VENV); }

$(VENV)/.run: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.dev $(VENV)/.bench: $(VENV)/.%: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@ $(VENV)/.run

node_modules/.installed: package.json | $(VENV)/.dev
	$(NPM) install --no-package-lock --no-audit --no-fund
	touch $@

# Debian's Chromium where apt has one, and Playwright's own download anywhere else.
browser: | $(VENV)/.dev
	@if command -v "$${CHROMIUM:-chromium}" || command -v chromium-browser || command -v google-chrome; then :; \
	elif grep -qs '^ID=debian' /etc/os-release; then \
		as_root=$$([ "$$(id -u)" = 0 ] || echo sudo); \
		$$as_root apt-get update -qq && $$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq chromium fonts-dejavu-core; \
	else $(BIN)/python -m playwright install --with-deps chromium; fi
