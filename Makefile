# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#
#   make            build/xdp-lcaf and build/xdp-lcaf.bpf.o; needs no root, installs nothing
#   make install    with PREFIX and DESTDIR; also uninstall, deb and clean
#
# selftests/Makefile has the rest: demo, demo-web, test, test-web, test-kernels, coverage, fuzz, bench and lint.

VERSION := $(shell sed -n '1s/.*(\(.*\)).*/\1/p' debian/changelog)
BUILD ?= build
# Where the BPF objects are made. A build that differs only in the command takes another's.
BPF_BUILD ?= $(BUILD)
CLANG ?= clang
BPFTOOL ?= $(shell PATH="$$PATH:/usr/sbin:/sbin" command -v bpftool || echo bpftool)
PKG_CONFIG ?= pkg-config
# Version 3, which is built into the command.
CHART_JS ?= /usr/share/javascript/chart.js/chart.min.js
ifeq ($(origin CC),default)
CC := $(CLANG)
endif

MULTIARCH := $(shell $(CC) -print-multiarch 2>/dev/null)
MULTIARCH := $(or $(MULTIARCH),$(notdir $(firstword $(wildcard /usr/include/$(shell uname -m)-linux-gnu*))))

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
DATADIR ?= $(PREFIX)/share
# Beside libxdp's own objects, which Debian keeps by architecture.
BPFDIR ?= $(PREFIX)/lib$(if $(filter /usr,$(PREFIX)),$(MULTIARCH:%=/%))/bpf
DOCDIR ?= $(DATADIR)/doc/xdp-lcaf
UNITDIR ?= $(PREFIX)/lib/systemd/system

LIBRARIES := libbpf libxdp libmnl libpcap yaml-0.1 zlib libzstd liblz4 liblzma libmicrohttpd libsystemd sqlite3
WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wcast-qual -Wstrict-prototypes \
	-Wmissing-prototypes -Wformat=2 -Wvla -Wno-unused-parameter -Wno-missing-field-initializers \
	$(if $(WERROR),-Werror)
CFLAGS ?= -O2 -g
HOST_FLAGS = -std=gnu11 -D_GNU_SOURCE -DLCAF_VERSION='"$(VERSION)"' -DCHART_JS='"$(CHART_JS)"' -Iuser -Iheaders -Ibpf \
	-isystem $(BPF_BUILD) $(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags $(LIBRARIES) 2>/dev/null))
HOST_LIBS = $(shell $(PKG_CONFIG) --libs $(LIBRARIES)) -lbz2
# v3 has the atomics that the rate limits need; naming it keeps clang's default from mattering.
BPF_FLAGS := -target bpf -mcpu=v3 -std=gnu11 -O2 -g -fdebug-prefix-map=$(CURDIR)=. -Iheaders -Ibpf \
	$(MULTIARCH:%=-idirafter /usr/include/%)

SOURCES := $(wildcard user/*.c user/*/*.c)
OBJECTS := $(SOURCES:%.c=$(BUILD)/%.o)

ifndef V
.SILENT:
say = @printf '  %-6s %s\n' $(1) $@
endif

.PHONY: all install uninstall deb clean
.DELETE_ON_ERROR:
.SECONDARY:

all: $(BUILD)/xdp-lcaf $(BPF_BUILD)/xdp-lcaf.bpf.o

$(BUILD)/.checked:
	CLANG='$(CLANG)' CHART_JS='$(CHART_JS)' BPFTOOL='$(BPFTOOL)' debian/packages.sh check build
	mkdir -p $(@D) && touch $@

$(BUILD)/%.bpf.o: bpf/%.bpf.c | $(BUILD)/.checked
	$(call say,BPF)
	$(CLANG) $(BPF_FLAGS) $(WARNINGS) -MMD -MP -c $< -o $@

# Linking drops the DWARF and keeps the BTF. clang-tidy cannot see that libbpf frees a skeleton.
$(BUILD)/%.skel.h: $(BUILD)/%.bpf.o
	$(call say,SKEL)
	$(BPFTOOL) gen object $(BUILD)/$*.embedded.o $<
	echo '/* NOLINTBEGIN */' >$@
	$(BPFTOOL) gen skeleton $(BUILD)/$*.embedded.o name $(subst -,_,$*)_bpf >>$@
	echo '/* NOLINTEND */' >>$@

$(BUILD)/user/kernel/object.o: $(BPF_BUILD)/xdp-lcaf.skel.h $(BPF_BUILD)/egress.skel.h
$(BUILD)/user/kernel/counter_updater.o: $(BPF_BUILD)/counter_update.skel.h
$(BUILD)/user/main.o $(BUILD)/user/daemon/metrics.o $(BUILD)/user/web/routes.o: debian/changelog
$(BUILD)/user/web/assets.o: $(wildcard user/web/page/* $(CHART_JS))

$(BUILD)/%.o: %.c | $(BUILD)/.checked
	$(call say,CC)
	mkdir -p $(@D)
	$(CC) $(HOST_FLAGS) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c $< -o $@

$(BUILD)/xdp-lcaf: $(OBJECTS)
	$(call say,LINK)
	$(CC) $(CFLAGS) $(LDFLAGS) $^ $(HOST_LIBS) -o $@

# source:destination
INSTALLED := $(BPF_BUILD)/xdp-lcaf.bpf.o:$(BPFDIR)/xdp-lcaf.bpf.o \
	docs/xdp-lcaf.1:$(DATADIR)/man/man1/xdp-lcaf.1 \
	user/dist/completion.bash:$(DATADIR)/bash-completion/completions/xdp-lcaf \
	user/dist/policy.yaml:$(DATADIR)/xdp-lcaf/policy.yaml \
	user/dist/alerts.yaml:$(DATADIR)/xdp-lcaf/alerts.yaml \
	user/dist/xdp-lcaf.service:$(UNITDIR)/xdp-lcaf.service \
	$(foreach page,README.md $(wildcard docs/*.md docs/*.png),$(page):$(DOCDIR)/$(page))

install: all
	install -D -m 755 $(BUILD)/xdp-lcaf '$(DESTDIR)$(BINDIR)/xdp-lcaf'
	for pair in $(INSTALLED); do install -D -m 644 "$${pair%%:*}" '$(DESTDIR)'"$${pair#*:}" || exit; done
	sed -i 's|=/usr/bin/xdp-lcaf|=$(BINDIR)/xdp-lcaf|' '$(DESTDIR)$(UNITDIR)/xdp-lcaf.service'

uninstall:
	rm -f '$(DESTDIR)$(BINDIR)/xdp-lcaf'
	for pair in $(INSTALLED); do rm -f '$(DESTDIR)'"$${pair#*:}"; done
	rmdir '$(DESTDIR)$(DATADIR)/xdp-lcaf' '$(DESTDIR)$(DOCDIR)/docs' '$(DESTDIR)$(DOCDIR)' 2>/dev/null || true

# dpkg writes beside the source tree, so it gets a copy of the tree inside the build directory.
deb:
	debian/packages.sh check build deb
	rm -rf $(BUILD)/deb && mkdir -p $(BUILD)/deb/xdp-lcaf
	cp -R Makefile README.md LICENSE bpf debian docs headers selftests user $(BUILD)/deb/xdp-lcaf
	cd $(BUILD)/deb/xdp-lcaf && env -u MAKEFLAGS -u MAKELEVEL -u BUILD dpkg-buildpackage --build=binary --no-sign
	cp $(BUILD)/deb/xdp-lcaf_*.deb $(BUILD)/
	ls $(BUILD)/xdp-lcaf_*.deb

clean:
	rm -rf $(BUILD)

-include selftests/Makefile

-include $(wildcard $(addprefix $(BUILD)/,*.d user/*.d user/*/*.d selftests/*/*.d))
