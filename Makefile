PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
APPROXCHECK := $(BIN)/approxcheck

PROVED_CLASSICS := weighted_vertex_cover::pricing fitting::next_fit submodular::double_greedy \
	matching::maximal matching::heaviest_first weighted_vertex_cover::lighter_end max_cut::by_coin \
	max_sat::by_coin cover_rounding::vertex_cover cover_rounding::set_cover

.PHONY: verify prove prove-classics test test-slow lint check-records soak bench results

verify: $(VENV)/.installed  ## Verify the paper.
	$(APPROXCHECK) verify paper

prove: $(VENV)/.installed  ## Prove the paper for all sizes, and fail if less is proved than recorded.
	$(APPROXCHECK) verify paper --prove --check results/proofs.json

prove-classics: $(VENV)/.installed  ## Likewise for the classics that have a proof.
	$(APPROXCHECK) verify $(PROVED_CLASSICS) --prove --check results/classic_proofs.json

test: $(VENV)/.installed-dev  ## Run all but the slowest tests.
	$(BIN)/python -m compileall -q src  # Hundreds of processes start, which may not cache bytecode.
	$(BIN)/pytest -q -n auto --dist worksteal -m "not slow"

test-slow: $(VENV)/.installed-dev  ## Run those that take many seconds each.
	$(BIN)/pytest -q -n auto --dist worksteal -m slow

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy src
	$(BIN)/lint-imports --no-logo --no-cache

check-records: $(VENV)/.installed  ## Fail if less is proved than results/ records.
	$(APPROXCHECK) verify paper --check results/paper.json
	$(APPROXCHECK) verify classics --check results/classics.json

soak: $(VENV)/.installed-dev  ## Run the independent checks at length.
	SOAK=1 $(BIN)/pytest -q -n auto --dist worksteal tests/soundness tests/logic

bench: $(VENV)/.installed-dev  ## Time approxcheck, beside the last release, hand-written Z3 and Hypothesis, and each shortcut. About an hour.
	$(BIN)/python -m compileall -q src
	$(BIN)/python benchmarks/compare.py --out results/benchmark.md
	$(BIN)/python benchmarks/shortcuts.py > results/shortcuts.md

# Unrolling every run costs far more than induction, so `ratio` gets lower bounds.
RATIO_BOUNDS := Vertex=6 t=7 m=3 Point=5 Element=3 S=3 Item=5
NEEDED_BOUNDS := Vertex=6 t=7 m=3 Point=6 Element=4 S=4 Item=7
ALGORITHMS := vertex_cover::greedy independent_set::wei load_balancing::descending \
	load_balancing::unsorted center_selection::furthest set_cover::greedy bin_packing::three_halves

results: $(VENV)/.installed  ## Rewrite the records, the worst ratios and the needed conjuncts.
	$(APPROXCHECK) verify paper --save results/paper.json
	$(APPROXCHECK) verify paper --prove --save results/proofs.json
	$(APPROXCHECK) verify classics --save results/classics.json
	$(APPROXCHECK) verify $(PROVED_CLASSICS) --prove --save results/classic_proofs.json
	$(APPROXCHECK) ratio $(ALGORITHMS) $(RATIO_BOUNDS:%=--bound %) > results/ratios.txt
	$(APPROXCHECK) needed $(ALGORITHMS) $(NEEDED_BOUNDS:%=--bound %) > results/needed.txt

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --disable-pip-version-check -e .
	touch $@

$(VENV)/.installed-dev: $(VENV)/.installed
	$(BIN)/pip install --quiet --disable-pip-version-check -e '.[dev]'
	touch $@
