# Sets up .venv and forwards to Snakemake. The build logic is in Snakefile and workflow/.
PYTHON ?= python3
PIP := .venv/bin/python -m pip install --quiet --disable-pip-version-check
RUN := .venv/bin/vmf-fading run
# Only from the command line: a FLAGS in the environment is meant for another program.
FLAGS :=

# The path reaches the shell as a variable, so quotes, spaces and $ in it stay text.
override STUDY := $(value STUDY)
export STUDY

.PHONY: all test verify paper arxiv reference docs bench dev
.NOTPARALLEL:

all: .venv/installed
	@$(RUN) $(if $(STUDY),"$$STUDY") $(FLAGS)

test: dev
	.venv/bin/python -m pytest --numprocesses auto --dist loadfile $(FLAGS)

# The report comes before the verdict, so that it also exists when a check fails.
verify: .venv/installed
	@$(RUN) config.yaml evidence --report results/verification/report.html --report-after-run --quiet rules host $(FLAGS)
	@$(RUN) config.yaml verify --quiet all $(FLAGS)

paper arxiv reference docs: .venv/installed
	@$(RUN) config.yaml $@ $(FLAGS)

bench: .venv/installed
	.venv/bin/python benchmarks/run.py $(FLAGS)

dev: .venv/installed-dev

.venv/installed: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "Python 3.11 or newer is needed: run make PYTHON=python3.11")'
	test -x .venv/bin/pip || $(PYTHON) -m venv .venv
	$(PIP) --compile --requirement requirements.txt
	$(PIP) --no-deps --editable .
	.venv/bin/python -m compileall -q src
	touch $@

.venv/installed-dev: .venv/installed requirements-dev.txt
	$(PIP) --requirement requirements-dev.txt
	touch $@
