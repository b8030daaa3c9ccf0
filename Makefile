PYTHON ?= python3
# It is worked out when a recipe starts, and so after .venv has been made.
CORES ?= $(shell .venv/bin/python -c "from simcore.machine import available_cores; print(available_cores())")
export PATH := $(CURDIR)/.venv/bin:$(PATH)

.PHONY: run test test-reruns test-upgrade test-slurm test-install test-lowest test-bounds fuzz mutants bench-beside lint docs

run: .venv/.installed
	.venv/bin/snakemake --cores $(CORES) --configfile config/quick.yaml --quiet rules host reason
	@echo
	@echo "That was a preview (2 replicates of 60 s). Its report: $(CURDIR)/results/quick/report.html"
	@echo "For the paper's full study: source .venv/bin/activate && snakemake --cores $(CORES)"

test: .venv/.installed-dev
	.venv/bin/python -m tests.compiling
	.venv/bin/pytest --numprocesses $(CORES) --maxprocesses 8 --dist worksteal

test-reruns: .venv/.installed-dev
	.venv/bin/pytest -m reruns --numprocesses $(CORES) --maxprocesses 8

test-upgrade: .venv/.installed-dev
	.venv/bin/pytest -m upgrade

test-slurm: .venv/.installed-dev
	.venv/bin/pytest -m slurm

test-install: .venv/.installed-dev
	.venv/bin/pytest -m install

# A run, a study with its report, release 1's files, and whatever leans on a library's insides.
test-lowest: build/lowest/.installed
	build/lowest/bin/pytest --disable-warnings tests/test_promises.py tests/test_docs.py \
		tests/report/test_tables.py tests/viewing tests/deployment/test_compile_cache.py

# A short pass over widely drawn models, in which an index outside its array is an error.
test-bounds: .venv/.installed-dev
	NUMBA_BOUNDSCHECK=1 .venv/bin/python -m tests.physics.wide_models 12

fuzz: .venv/.installed-dev
	NUMBA_BOUNDSCHECK=1 .venv/bin/python -m tests.physics.wide_models 300
	.venv/bin/python -m tests.physics.wide_defaults 300

mutants: .venv/.installed-dev
	.venv/bin/python tests/mutants.py

# OTHER is another checkout. ONLY may name some of: preview dry-run one-replicate paper engine
bench-beside: .venv/.installed
	.venv/bin/python -m simcore.benchmark.whole_studies "$(or $(OTHER),$(error give OTHER=PATH))" \
		--cores $(CORES) $(if $(ONLY),--only $(ONLY))

lint: .venv/.installed-dev
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy
	.venv/bin/snakefmt --check Snakefile workflow/rules
	.venv/bin/snakemake --lint

docs: .venv/.installed
	.venv/bin/simcore parameters --format markdown > docs/parameters.md
	.venv/bin/simcore parameters --format model-schema > config/schemas/model.json
	.venv/bin/simcore parameters --format study-schema > config/schemas/study.json

.venv/.installed: envs/constraints.txt pyproject.toml
	@$(PYTHON) -c "import sys; sys.exit('simcore needs Python 3.11 to 3.15; name one with make PYTHON=...' if not (3, 11) <= sys.version_info < (3, 16) else 0)"
	test -x .venv/bin/pip || $(PYTHON) -m venv .venv
	.venv/bin/pip install --quiet --constraint envs/constraints.txt --editable '.[view]'
	touch $@

.venv/.installed-dev: .venv/.installed
	.venv/bin/pip install --quiet --constraint envs/constraints.txt --editable '.[view,dev]'
	touch $@

build/lowest/.installed: pyproject.toml tests/deployment/floors.py
	$(PYTHON) -m venv --clear $(@D)
	$(@D)/bin/python tests/deployment/floors.py > $(@D)/floors.txt
	$(@D)/bin/pip install --quiet --no-compile --constraint $(@D)/floors.txt --editable '.[view]' pytest hypothesis
	touch $@
