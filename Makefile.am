AM_CPPFLAGS = -D_GNU_SOURCE -iquote $(srcdir) -iquote $(builddir) $(DEPS_CFLAGS) $(SYSTEMD_CFLAGS)
AM_CFLAGS = -std=c11 -pthread -Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes
ARFLAGS = cr
LDADD = libpacxd.a $(DEPS_LIBS) $(SYSTEMD_LIBS) -lm

bin_PROGRAMS = pacxd
pacxd_SOURCES = cli/main.c

# All but main(), so that tests and fuzz targets can link it.
noinst_LIBRARIES = libpacxd.a
libpacxd_a_SOURCES =
unit_tests =
include common/sources.am
include parsers/sources.am
include store/sources.am
include models/sources.am
include config/sources.am
include report/sources.am
include daemon/sources.am
include cli/sources.am

BUILT_SOURCES = store/schema.inc store/format-2.inc store/format-3.inc store/format-4.inc \
	etc/scenario.inc report/page/page.inc
CLEANFILES = $(BUILT_SOURCES) $(man_MANS)

# Texts that are built in, as the bytes of an array.
embed = $(MKDIR_P) $(@D) && od -An -v -tu1 $< | sed 's/[0-9][0-9]*/&,/g' > $@
store/%.inc: store/%.sql
	$(AM_V_GEN)$(embed)
etc/scenario.inc: etc/scenario.yaml
	$(AM_V_GEN)$(embed)
report/page/page.inc: report/page/page.css
	$(AM_V_GEN)$(embed)
store/schema.$(OBJEXT): store/schema.inc store/format-2.inc store/format-3.inc \
	store/format-4.inc
cli/simulate/scenario.$(OBJEXT): etc/scenario.inc
report/page/page.$(OBJEXT): report/page/page.inc

if HAVE_CMOCKA
check_PROGRAMS = $(unit_tests)
TESTS = $(check_PROGRAMS)
LDADD += $(CMOCKA_LIBS)
AM_LDFLAGS = -Wl,--as-needed
endif

EXTRA_PROGRAMS = tests/bench/floor
tests_bench_floor_LDADD = $(DEPS_LIBS)

# `make bench ONLY='ingest report'` runs some.
.PHONY: bench
bench: pacxd tests/bench/floor
	PACXD=$(abs_builddir)/pacxd PYTHONPATH=$(srcdir)/tests/system \
	    /usr/bin/python3 -B $(srcdir)/tests/bench/main.py $(ONLY)

dist_man_MANS = docs/pacxd.8
man_MANS = docs/pacxd.yaml.5
docs/pacxd.yaml.5: docs/reference/configuration.md docs/man.awk
	$(AM_V_GEN)$(MKDIR_P) $(@D) && $(AWK) -f $(srcdir)/docs/man.awk $< > $@

systemdunitdir = $(prefix)/lib/systemd/system
sysusersdir = $(prefix)/lib/sysusers.d
completiondir = $(datadir)/bash-completion/completions
dist_systemdunit_DATA = systemd/pacxd-lmstat.service systemd/pacxd-lmstat.timer
dist_sysusers_DATA = systemd/pacxd.conf

# The unit is written here, since the paths in it may be given to `make install`.
install-data-local:
	$(MKDIR_P) $(DESTDIR)$(systemdunitdir) $(DESTDIR)$(completiondir) $(DESTDIR)$(sysconfdir)/pacxd
	sed 's|[@]bindir@|$(bindir)|; s|[@]sysconfdir@|$(sysconfdir)|' \
	    $(srcdir)/systemd/pacxd.service.in > $(DESTDIR)$(systemdunitdir)/pacxd.service
	chmod 644 $(DESTDIR)$(systemdunitdir)/pacxd.service
	$(INSTALL_DATA) $(srcdir)/etc/pacxd.bash $(DESTDIR)$(completiondir)/pacxd
	test -e $(DESTDIR)$(sysconfdir)/pacxd/pacxd.yaml || \
	    $(INSTALL_DATA) $(srcdir)/etc/pacxd.yaml $(DESTDIR)$(sysconfdir)/pacxd
	for from in docs docs/evidence docs/guides docs/models docs/reference docs/sources \
	    etc etc/calc etc/feeds etc/monitoring; do \
	    to=$(DESTDIR)$(docdir)/$$(echo $$from | sed 's/^etc/examples/'); $(MKDIR_P) $$to && \
	    find $(srcdir)/$$from -maxdepth 1 -regex '.*\.\(json\|md\|png\|yaml\)' \
	        -exec $(INSTALL_DATA) {} $$to ';' || exit 1; \
	done

# A configuration that was edited stays.
uninstall-local:
	rm -f $(DESTDIR)$(systemdunitdir)/pacxd.service $(DESTDIR)$(completiondir)/pacxd
	rm -rf $(DESTDIR)$(docdir)/docs $(DESTDIR)$(docdir)/examples
	! cmp -s $(srcdir)/etc/pacxd.yaml $(DESTDIR)$(sysconfdir)/pacxd/pacxd.yaml || \
	    rm $(DESTDIR)$(sysconfdir)/pacxd/pacxd.yaml

dist_doc_DATA = README.md
EXTRA_DIST = .clang-format .clang-tidy .flake8 CONTRIBUTING.md LICENSE bootstrap \
	report/page/page.css debian docs etc store/format-2.sql store/format-3.sql store/format-4.sql \
	store/schema.sql systemd/pacxd.service.in tests

# A build in the source tree leaves its products in those folders too.
dist-hook:
	find $(distdir) -name __pycache__ -prune -exec rm -r {} +
	cd $(distdir) && rm -rf $(CLEANFILES) $(check_PROGRAMS) $(EXTRA_PROGRAMS) tests/*/*.o \
	    tests/unit/*.log tests/unit/*.trs */.dirstamp tests/*/.dirstamp tests/*/.deps
