# `make help` lists the targets and the variables.
BUILD    ?= build
PREFIX   ?= /usr/local
CXXFLAGS ?= -O3
LIGHT    ?= $(if $(filter -O3,$(CXXFLAGS)),-O1)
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

# OpenMP's idle threads spin for milliseconds, which would burn the cores of a shared machine.
export GOMP_SPINCOUNT ?= 2000
export KMP_BLOCKTIME ?= 1

# psabi is about passing vectors between builds for different CPUs; restrict misfires on strings in g++ 12.
WARNINGS = -Wall -Wextra -Wpedantic -Wshadow -Wno-psabi -Wno-restrict -Wno-subobject-linkage -Wno-unknown-warning-option
FLAGS    = -std=c++20 $(CXXFLAGS) $(ARCH) $(OPENMP) $(WARNINGS) -Isrc $(CPPFLAGS)
VERSION := $(shell sed -n 's/.*version = "\(.*\)".*/\1/p' src/base/version.hpp)

# A folder is compiled as one unit, since most of a small file's time goes into the headers that all share.
# So a name in an unnamed namespace must be unique in its folder. Schemes are compiled one by one, and
# so are the few files of the lightly optimised folders that need -O3.
APART   := src/io/case/operations.cpp src/io/case/formulas.cpp src/io/plot/pictures.cpp src/analysis/statistics.cpp
sources  = $(filter-out src/app/main.cpp $(APART),$(sort $(wildcard $(1)/*.cpp)))
folders  = $(patsubst %/,%,$(sort $(dir $(wildcard $(1)))))
units    = $(patsubst %,$(BUILD)/obj/%.unit.o,$(1))
objects  = $(patsubst %.cpp,$(BUILD)/obj/%.o,$(1))
SCHEMES := $(call objects,$(call sources,src/schemes))
LIBRARY := $(call units,$(filter-out src/schemes src/ensemble src/physics,$(call folders,src/*/*/*.cpp) $(call folders,src/*/*.cpp)))
CORE    := $(call units,$(addprefix src/,ensemble linalg solver fem mesh study base)) $(SCHEMES)
SUPPORT := $(call units,tests/support)
TESTS   := $(call objects,tests/main.cpp) $(call units,$(call folders,tests/*/*_test.cpp))
LESSONS := $(patsubst data/%.cpp,$(BUILD)/%,$(sort $(wildcard data/lessons/*.cpp)))
# The tests take in the exercises, but for those that have been copied to src/schemes/.
TESTS   += $(call objects,$(filter-out $(patsubst src/schemes/%,data/exercises/%,$(wildcard src/schemes/*.cpp)),$(wildcard data/exercises/*.cpp)))
BENCH   := $(call units,tests/bench)

.PHONY: all run lessons tables mhd check paper validate laws bench plots mutants fuzz install dist clean help FORCE
.DELETE_ON_ERROR:

all: $(BUILD)/ensflow ## build the program, build/ensflow

run: all ## run the paper's offset cylinders, Case 1
	$(BUILD)/ensflow run data/cylinders_case1.ini --out $(BUILD)/cylinders_case1 --overwrite

lessons: $(LESSONS) ## build and run the five lessons in data/lessons/
	@for lesson in $(LESSONS); do $$lesson || exit 1; done

tables: $(BUILD)/tables ## build the core alone, and print the paper's four tables
	@$(BUILD)/tables

mhd: $(BUILD)/mhd ## on the core alone: an ensemble step for MHD, beside its published errors
	@$(BUILD)/mhd

check: tables ## print the paper's tables, then run the tests, which print the other rates
	@$(MAKE) all $(BUILD)/tests $(LESSONS)
	@sh tests/run_by_file.sh $(BUILD)/tests $(JOBS) --test-suite-exclude=paper,benchmarks,validate,laws $(TEST)

paper: all $(BUILD)/tests ## reproduce the paper's tables in full, and redraw its figures in plots/
	@$(BUILD)/tests --test-suite=paper

validate: all mhd $(BUILD)/tests ## run the long tests and the benchmark flows: DFG, cavity, Kovasznay, step, wakes
	@sh tests/run_by_file.sh $(BUILD)/tests $(JOBS) --test-suite=benchmarks,validate $(TEST)

laws: $(BUILD)/tests ## try the laws that every flow must obey on six thousand random cases
	@sh tests/run_by_file.sh $(BUILD)/tests $(JOBS) --test-suite=laws $(TEST)

bench: all $(BUILD)/bench ## time a step by phase, beside DOLFINx if it is installed; ROWS=all for more
	@$(BUILD)/bench $(ROWS)

plots: all $(BUILD)/tests $(BUILD)/bench ## redraw every figure in plots/
	@$(BUILD)/tests --test-suite=paper
	@$(BUILD)/bench plots
	@$(BUILD)/ensflow run data/wake_sweep.ini --out $(BUILD)/wake --overwrite --quiet
	@$(BUILD)/ensflow errors data/wake_sweep.ini --out $(BUILD)/wake --quiet
	cp $(BUILD)/wake/figures/strouhal_against_re.svg $(BUILD)/wake/figures/drag_against_re.svg plots/
	@OMP_NUM_THREADS=1 $(BUILD)/ensflow converge data/cylinders_case1.ini --out $(BUILD)/schemes --overwrite --quiet \
	    --set time.end=0.5 --set 'members.nu=linspace(0.015, 0.025, 16)' --set 'mesh.points=40, 30' --levels 4 \
	    --schemes ensemble,eddy_viscosity,largest_viscosity,implicit,ensemble:2,sav:2,implicit:2
	cp $(BUILD)/schemes/schemes_by_cost.svg plots/schemes.svg
	@tile() { name=$$1 member=$$2; shift 2; $(BUILD)/ensflow run "$$@" --out $(BUILD)/$$name --overwrite --quiet && \
	    cp $(BUILD)/$$name/figures/row_member_$$member.svg plots/$$name.svg; }; \
	    tile cavity 6 data/cavity_re1000.ini --set time.steady=true --set mesh.cells=32 --set 'members.nu=geomspace(0.01, 0.001, 6)' && \
	    tile shear_layer 7 data/kelvin_helmholtz.ini && tile heat 13 data/heated_cavity.ini && tile random_medium 1 data/random_medium.ini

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
	@echo '           TEST="--test-case=*groups*" (options for doctest), TESTFLAGS=-O0 (compiles the tests faster)'

$(BUILD)/ensflow: $(call objects,src/app/main.cpp) $(BUILD)/libensflow.a
$(BUILD)/tests: $(TESTS) $(SUPPORT) $(BUILD)/libensflow.a
$(BUILD)/tables $(BUILD)/mhd: $(BUILD)/%: $(CORE) $(BUILD)/obj/data/programs/%.o
$(BUILD)/bench: $(BENCH) $(SUPPORT) $(BUILD)/libensflow.a
$(LESSONS): $(BUILD)/%: $(BUILD)/obj/data/%.o $(BUILD)/libensflow.a
$(BUILD)/fuzzer: $(call objects,tests/fuzz/fuzzer.cpp) $(SUPPORT) $(BUILD)/libensflow.a
$(BUILD)/ensflow $(BUILD)/tests $(BUILD)/tables $(BUILD)/mhd $(BUILD)/bench $(BUILD)/fuzzer $(LESSONS):
	@echo "link    $@"
	@mkdir -p $(@D)
	@$(CXX) $(FLAGS) $^ $(LDFLAGS) $(if $(filter %/fuzzer,$@),-fsanitize=fuzzer) -o $@

$(BUILD)/libensflow.a: $(LIBRARY) $(call objects,$(APART)) $(BUILD)/obj/joined.o
	@rm -f $@ && $(AR) qcs $@ $^

# Nothing refers by name to a scheme or to physics/, so a linker would leave them out. Joined in one object, they
# come along with ensemble/. The folder is a prerequisite so that a removed file is noticed. The flags matter for
# -flto; those that bring in a runtime are left to the last link.
$(BUILD)/obj/joined.o: $(call units,src/ensemble src/physics) $(SCHEMES) src/schemes
	@$(CXX) $(filter-out -fsanitize% -fprofile% --coverage,$(CXXFLAGS)) -r -nostdlib $(filter %.o,$^) -o $@

# Flags by path. Exact predicates, and random draws that are the same everywhere, need every product rounded.
# A loop over square roots is vectorised only if they need not set errno.
# Code outside the time loop gets LIGHT: it compiles faster with -O1, and runs as fast.
extra = $(if $(filter src/mesh src/study src/analysis,$(1)),-ffp-contract=off,-ffp-contract=fast) \
        $(if $(filter src/io% src/app% src/study src/analysis src/compat tests/% data/%,$(filter-out tests/bench $(APART:.cpp=),$(1))),$(LIGHT)) \
        $(if $(filter src/io/case/operations,$(1)),-fno-math-errno) \
        $(if $(filter tests/%,$(1)),-Itests -isystem $(BUILD)/include -DENSFLOW_BUILD='"$(BUILD)"' $(TESTFLAGS))
$(TESTS): $(BUILD)/include/found

# One unit goes without the precompiled headers, so that a second core has work while they are made.
PRECOMPILED := $(if $(call supported,--param=ggc-min-expand=100),$(BUILD)/obj/precompiled.hpp.gch)
precompiled  = $(if $(filter src/linalg,$(1)),,$(PRECOMPILED))
compile      = $(CXX) $(FLAGS) $(call extra,$*) $(patsubst %.gch,-include %,$(call precompiled,$*)) -MMD -MP -c
$(BUILD)/obj/precompiled.hpp.gch: src/base/precompiled.hpp $(BUILD)/flags
	@mkdir -p $(@D) && cp $< $(@:.gch=)
	@$(CXX) $(FLAGS) -x c++-header $(@:.gch=) -o $@

$(BUILD)/obj/%.o: %.cpp $(BUILD)/flags $(PRECOMPILED)
	@mkdir -p $(@D)
	@echo "compile $<"
	@$(compile) $< -o $@

.SECONDEXPANSION:
$(BUILD)/obj/%.unit.o: $$(call sources,$$*) $(BUILD)/flags $$(call precompiled,$$*)
	@mkdir -p $(@D)
	@echo "compile $*/"
	@printf '#include "%s"\n' $(call sources,$*) > $(@:.o=.cc)
	@$(compile) -iquote . $(@:.o=.cc) -o $@

# Rewritten only when the flags change, which then rebuilds everything.
$(BUILD)/flags: FORCE
	@mkdir -p $(@D)
	@echo '$(CXX) $(FLAGS)' | cmp -s - $@ || echo '$(CXX) $(FLAGS)' > $@

$(BUILD)/include/found:
	@sh tests/get_doctest.sh '$(CXX) $(CPPFLAGS)' $(@D) && touch $@

-include $(wildcard $(BUILD)/obj/*/*.d $(BUILD)/obj/*/*/*.d $(BUILD)/obj/*/*/*/*.d)
