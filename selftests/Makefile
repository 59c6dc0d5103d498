# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# Included by the Makefile at the top; docs/testing.md describes each target.

.PHONY: demo demo-web test test-web test-programs test-releases test-sqlite test-campus test-kernels test-package coverage fuzz bench lint

objects_of = $(patsubst %.c,$(BUILD)/%.o,$(filter-out %.bpf.c,$(wildcard $(1))))
PRODUCT := $(filter-out $(BUILD)/user/main.o,$(OBJECTS))
BUILDER := $(call objects_of,$(addprefix selftests/lib/,packet.c samples.c sign.c exchanges.c))
BENCH_OBJECTS := $(patsubst selftests/bench/%.c,$(BUILD)/%.o,$(wildcard selftests/bench/*.bpf.c))
TEST_FLAGS = -Iselftests $(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags json-c 2>/dev/null))
# Installs first, then builds in a second make, so that -j cannot start a compiler too early.
prepare = debian/packages.sh install build $(1) && $(MAKE) --no-print-directory -j$$(nproc)
# variant FOLDER: a build with other flags for the command, and with the BPF objects of this one.
variant = $(MAKE) --no-print-directory -j$$(nproc) BUILD=$(BUILD)/$(1) BPF_BUILD=$(BUILD)
SKELETONS := $(patsubst %,$(BUILD)/%.skel.h,xdp-lcaf egress counter_update hashes)
SANITIZE := -O1 -g -fno-omit-frame-pointer -fsanitize=address,undefined -fno-sanitize-recover=all

$(BUILD)/selftests/%.o: HOST_FLAGS += $(TEST_FLAGS)

$(BUILD)/cases: $(call objects_of,selftests/cases/*.c selftests/lib/*.c) $(PRODUCT)
	$(call say,LINK)
	$(CC) $(CFLAGS) $(LDFLAGS) $^ $(HOST_LIBS) $(shell $(PKG_CONFIG) --libs cmocka json-c libcrypto) -o $@

$(BUILD)/traffic: $(call objects_of,selftests/traffic/*.c) $(BUILDER) $(PRODUCT)
$(BUILD)/bench: $(call objects_of,selftests/bench/*.c selftests/campus/wire.c selftests/lib/cost.c selftests/lib/release.c) \
	$(BUILDER) $(PRODUCT)

$(BUILD)/campus: $(call objects_of,selftests/campus/*.c selftests/lib/engine.c) $(PRODUCT)

$(BUILD)/incidents: $(call objects_of,selftests/incidents/*.c selftests/campus/wire.c selftests/lib/engine.c) $(PRODUCT)

$(BUILD)/traffic $(BUILD)/bench $(BUILD)/campus $(BUILD)/incidents:
	$(call say,LINK)
	$(CC) $(CFLAGS) $(LDFLAGS) $^ $(HOST_LIBS) $(shell $(PKG_CONFIG) --libs libcrypto) -lm -o $@

$(BUILD)/fuzz-api: $(BUILDER) $(call objects_of,selftests/lib/engine.c)
$(BUILD)/fuzz-%: $(BUILD)/selftests/fuzz/%.o $(PRODUCT)
	$(call say,LINK)
	$(CC) $(CFLAGS) $(LDFLAGS) -fsanitize=fuzzer $^ $(HOST_LIBS) $(shell $(PKG_CONFIG) --libs libcrypto) -o $@

vpath %.bpf.c selftests/bench selftests/cases selftests/kernels
$(BUILD)/%.bpf.o: %.bpf.c | $(BUILD)/.checked
	$(call say,BPF)
	$(CLANG) $(BPF_FLAGS) -Iselftests $(WARNINGS) -MMD -MP -c $< -o $@

$(BUILD)/selftests/cases/hashes.o: $(BPF_BUILD)/hashes.skel.h

# The releases that the promises to users are tested against, each built from its own commit.
COMMIT_1.0.0 := 0e64c5a
COMMIT_1.1.0 := 99f707d
COMMIT_1.2.0 := 0043214
RELEASES := $(patsubst %,$(BUILD)/release-%/xdp-lcaf,1.0.0 1.1.0 1.2.0)
$(BUILD)/release-%/xdp-lcaf:
	$(call say,MAKE)
	rm -rf $(@D) && mkdir -p $(@D)/source
	if git archive -o $(@D)/source.tar $(COMMIT_$*) 2>/dev/null; then \
		tar -xf $(@D)/source.tar -C $(@D)/source && \
		env -u MAKEFLAGS -u BUILD -u WERROR make -s -C $(@D)/source -j$$(nproc) >$(@D)/make.log 2>&1 && \
		cp $(@D)/source/build/xdp-lcaf.bpf.o $(@D)/source/build/xdp-lcaf $(@D); \
	else echo "no git history here, so what needs release $* will be skipped"; fi
	rm -rf $(@D)/source $(@D)/source.tar

test-programs: all $(BUILD)/cases $(BUILD)/campus $(BUILD)/incidents $(BUILD)/traffic $(BENCH_OBJECTS) $(BUILD)/resize.bpf.o

demo:
	$(call prepare,demo) all $(BUILD)/traffic
	[ -z "$$SUDO_UID" ] || chown -R "$$SUDO_UID:$$SUDO_GID" $(BUILD)
	BUILD=$(BUILD) selftests/demo.sh

test:
	$(call prepare,demo test) test-programs $(RELEASES)
	BUILD=$(BUILD) selftests/run.sh

demo-web:
	$(call prepare,demo demo-web) all $(BUILD)/traffic $(BUILD)/campus
	[ -z "$$SUDO_UID" ] || chown -R "$$SUDO_UID:$$SUDO_GID" $(BUILD)
	BUILD=$(BUILD) selftests/demo-web.sh

$(BUILD)/node/.installed: selftests/web/package.json selftests/web/package-lock.json
	$(call say,NPM)
	mkdir -p $(@D) && cp $^ $(@D)
	cd $(@D) && npm ci --silent --ignore-scripts --no-audit --no-fund && touch .installed

test-web:
	$(call prepare,demo demo-web test web) all $(BUILD)/traffic $(BUILD)/campus $(BUILD)/node/.installed
	BUILD=$(BUILD) selftests/run.sh selftests/web/browser.sh

test-releases:
	$(call prepare,test) $(BUILD)/cases $(RELEASES)
	BUILD=$(BUILD) selftests/run.sh selftests/releases.sh

test-sqlite:
	$(call prepare,demo test) test-programs
	BUILD=$(BUILD) selftests/run.sh selftests/old-sqlite.sh

test-campus:
	$(call prepare,test) $(BUILD)/campus
	$(BUILD)/campus $(or $(ON),kernel) 1200 100000 720 lossy

test-package:
	$(call prepare,demo test deb package) all $(BUILD)/traffic
	BUILD=$(BUILD) selftests/run.sh selftests/package.sh

# With another compiler for BPF, only these objects of the host differ.
EMBEDDING := user/kernel/object.o user/kernel/counter_updater.o selftests/cases/hashes.o
test-kernels:
	$(call prepare,demo test kernels) test-programs $(RELEASES)
	mkdir -p $(BUILD)/clang-19
	cd $(BUILD) && find user selftests -name '*.o' $(EMBEDDING:%=! -path %) | xargs cp -p --parents -t clang-19
	$(MAKE) --no-print-directory -j$$(nproc) BUILD=$(BUILD)/clang-19 CLANG=clang-19 $(BUILD)/clang-19/cases
	BUILD=$(BUILD) TIME_LIMIT=4500 selftests/run.sh selftests/kernels/boot.sh

coverage:
	$(call prepare,test sanitizers) $(SKELETONS)
	$(call variant,sanitized) CC=$(CLANG) $(BUILD)/sanitized/cases $(BUILD)/sanitized/campus \
		CFLAGS='$(SANITIZE) -fprofile-instr-generate -fcoverage-mapping'
	BUILD=$(BUILD) selftests/run.sh selftests/coverage.sh

FUZZ_SECONDS ?= 600
FUZZERS ?= parser printers policy stream capture classifier history api
fuzz:
	$(call prepare,demo test sanitizers) $(BUILD)/traffic
	$(call variant,fuzz) CC=$(CLANG) \
		CFLAGS='$(SANITIZE) -fsanitize=fuzzer-no-link' $(FUZZERS:%=$(BUILD)/fuzz/fuzz-%)
	BUILD=$(BUILD) FUZZ_SECONDS=$(FUZZ_SECONDS) FUZZ_RUNS=$(FUZZ_RUNS) FUZZERS='$(FUZZERS)' TIME_LIMIT=0 \
		selftests/run.sh selftests/fuzz/run.sh

bench:
	$(call prepare,demo bench) all $(BUILD)/bench $(BUILD)/traffic $(BENCH_OBJECTS) $(RELEASES)
	BUILD=$(BUILD) selftests/bench/run.sh

# CI builds with WERROR=1 from the start, so its own build serves. test-package has gcc's warnings.
STRICT := $(BUILD)$(if $(WERROR),,/strict)
lint:
	$(call prepare,test lint) BUILD=$(STRICT) WERROR=1 test-programs $(STRICT)/bench
	BUILD=$(BUILD) BPF_FLAGS='$(BPF_FLAGS) -Iselftests' \
		HOST_FLAGS='-isystem $(STRICT) $(subst ',,$(HOST_FLAGS)) $(TEST_FLAGS)' \
		selftests/run.sh selftests/lint.sh
