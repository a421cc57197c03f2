# `make help` lists the targets and the variables.
BUILD    ?= build
PREFIX   ?= /usr/local
CXXFLAGS ?= -O3
READER   ?= mesh
FUZZ_SECONDS ?= 120

# The flags, if the compiler can link a program with them.
supported = $(shell echo 'int main() {}' | $(CXX) $(1) -Werror -x c++ - -o /dev/null 2>/dev/null && echo $(1))
ifeq ($(origin ARCH), undefined)
    ARCH := $(or $(call supported,-march=native),$(call supported,-mcpu=native))
endif
ifeq ($(origin OPENMP), undefined)
    OPENMP := $(call supported,-fopenmp)
endif
JOBS ?= $(shell nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)
ifeq ($(MAKELEVEL)$(filter clean,$(MAKECMDGOALS)), 0)
    MAKEFLAGS += -j$(JOBS)
endif
MAKEFLAGS += --no-print-directory

# psabi is about passing vectors between builds for different CPUs; restrict misfires on strings in g++ 12.
WARNINGS = -Wall -Wextra -Wpedantic -Wshadow -Wno-psabi -Wno-restrict -Wno-unknown-warning-option
CONTRACT = -ffp-contract=fast
FLAGS    = -std=c++20 $(CXXFLAGS) $(ARCH) $(OPENMP) $(WARNINGS) $(CONTRACT) -Isrc $(CPPFLAGS)
VERSION := $(shell sed -n 's/.*version = "\(.*\)".*/\1/p' src/base/version.hpp)

objects  = $(patsubst %.cpp,$(BUILD)/obj/%.o,$(1))
LIBRARY := $(call objects,$(filter-out src/app/main.cpp,$(wildcard src/*/*.cpp src/*/*/*.cpp)))
SUPPORT := $(call objects,$(wildcard tests/support/*.cpp))
TESTS   := $(call objects,tests/main.cpp $(wildcard tests/*/*_test.cpp))
BENCH   := $(call objects,$(wildcard tests/bench/*.cpp))

.PHONY: all run check paper validate bench plots mutants fuzz install dist clean help FORCE
.DELETE_ON_ERROR:

all: $(BUILD)/ensflow ## build the program, build/ensflow

run: all ## run the paper's offset cylinders, Case 1
	$(BUILD)/ensflow run data/cylinders_case1.ini --out $(BUILD)/cylinders_case1 --overwrite

check: all $(BUILD)/tests ## run the tests and print the convergence tables
	@$(BUILD)/tests --test-suite-exclude=paper,validate $(TEST)

paper: all $(BUILD)/tests ## reproduce the paper's tables in full, and redraw its figures in plots/
	@$(BUILD)/tests --test-suite=paper

validate: all $(BUILD)/tests ## run all the benchmark flows: DFG, cavity, Kovasznay
	@$(BUILD)/tests --test-suite=benchmarks,validate

bench: all $(BUILD)/bench ## time a step by phase, beside DOLFINx if it is installed; ROWS=all for more
	@$(BUILD)/bench $(ROWS)

plots: all $(BUILD)/tests $(BUILD)/bench ## redraw every figure in plots/
	@$(BUILD)/tests --test-suite=paper
	@$(BUILD)/bench plots

mutants: $(BUILD)/include/found ## confirm that one-line errors in the mathematics turn the tests red
	@MAKE='$(MAKE)' sh tests/mutants.sh $(BUILD)

fuzz: ## fuzz a reader with clang++: READER=mesh, table, expression, case or checkpoint
	@$(MAKE) BUILD=$(BUILD)/fuzz CXX=clang++ ARCH= OPENMP= $(BUILD)/fuzz/fuzzer \
	    CXXFLAGS='-O1 -g1 -fsanitize=address,undefined,fuzzer-no-link -fno-sanitize-recover=all'
	@mkdir -p $(BUILD)/fuzz/$(READER)
	ENSFLOW_FUZZ=$(READER) $(BUILD)/fuzz/fuzzer -max_total_time=$(FUZZ_SECONDS) -max_len=4096 \
	    -artifact_prefix=$(BUILD)/fuzz/ $(BUILD)/fuzz/$(READER) tests/fuzz/seeds tests/fixtures data

install: all ## install the program, library, headers, pkg-config file and examples under PREFIX
	@sh src/install.sh '$(DESTDIR)' '$(PREFIX)' $(BUILD) $(VERSION) '$(OPENMP)' \
	    "$$($(CXX) $(FLAGS) -E -dM -x c++ src/linalg/vector_width.hpp 2>/dev/null | grep ENSFLOW_VECTOR_BYTES)"

dist: ## make the source archive build/ensflow-VERSION.tar.gz
	@rm -rf $(BUILD)/ensflow-$(VERSION) && mkdir -p $(BUILD)/ensflow-$(VERSION)
	@tar cf - --exclude=data/results Makefile README.md src tests data plots .ci .clang-format .clang-tidy .gitignore \
	    | tar xf - -C $(BUILD)/ensflow-$(VERSION)
	cd $(BUILD) && tar czf ensflow-$(VERSION).tar.gz ensflow-$(VERSION) && rm -r ensflow-$(VERSION)

clean: ## remove build/
	rm -rf $(BUILD)

help: ## list the targets
	@sed -n 's/^\([a-z]*\):.*## \(.*\)/\1|\2/p' Makefile | awk -F'|' '{ printf "  make %-9s %s\n", $$1, $$2 }'
	@echo 'Variables: ARCH= (portable), OPENMP= (no threads), CXX, CXXFLAGS, BUILD, PREFIX, DESTDIR, JOBS,'
	@echo '           TEST="--test-case=*groups*" (options for doctest)'

$(BUILD)/ensflow: $(call objects,src/app/main.cpp) $(BUILD)/libensflow.a
$(BUILD)/tests: $(TESTS) $(SUPPORT) $(BUILD)/libensflow.a
$(BUILD)/bench: $(BENCH) $(SUPPORT) $(BUILD)/libensflow.a
$(BUILD)/fuzzer: $(call objects,tests/fuzz/fuzzer.cpp) $(SUPPORT) $(BUILD)/libensflow.a
$(BUILD)/fuzzer: private LDFLAGS += -fsanitize=fuzzer
$(BUILD)/ensflow $(BUILD)/tests $(BUILD)/bench $(BUILD)/fuzzer:
	@echo "link    $@"
	@$(CXX) $(FLAGS) $^ $(LDFLAGS) -o $@

$(BUILD)/libensflow.a: $(LIBRARY)
	@rm -f $@ && $(AR) qcs $@ $^

# Exact predicates, and random draws that are the same everywhere, need every product rounded.
$(BUILD)/obj/src/mesh/%.o $(BUILD)/obj/src/study/sampling.o: private CONTRACT = -ffp-contract=off
# Code outside the time loop compiles faster this way, and runs as fast.
$(BUILD)/obj/src/io/%.o $(BUILD)/obj/src/app/%.o $(TESTS) $(SUPPORT): private EXTRA += $(if $(filter -O3,$(CXXFLAGS)),-O1)
$(BUILD)/obj/src/io/case/operations.o $(BUILD)/obj/src/io/case/flow_sections.o: private EXTRA += $(CXXFLAGS)
$(BUILD)/obj/tests/%.o: private EXTRA += -Itests -isystem $(BUILD)/include -DENSFLOW_BUILD='"$(BUILD)"'
$(TESTS): $(BUILD)/include/found

$(BUILD)/obj/%.o: %.cpp $(BUILD)/flags
	@mkdir -p $(@D)
	@echo "compile $<"
	@$(CXX) $(FLAGS) $(EXTRA) -MMD -MP -c $< -o $@

# Rewritten only when the flags change, which then rebuilds everything.
$(BUILD)/flags: FORCE
	@mkdir -p $(@D)
	@echo '$(CXX) $(FLAGS)' | cmp -s - $@ || echo '$(CXX) $(FLAGS)' > $@

$(BUILD)/include/found:
	@sh tests/get_doctest.sh '$(CXX) $(CPPFLAGS)' $(@D) && touch $@

-include $(wildcard $(BUILD)/obj/*/*.d $(BUILD)/obj/*/*/*.d $(BUILD)/obj/*/*/*/*.d)
