AM_CPPFLAGS = -D_GNU_SOURCE -iquote $(srcdir) -iquote $(builddir) $(DEPS_CFLAGS) $(SYSTEMD_CFLAGS)
AM_CFLAGS = -std=c11 -pthread -Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes
ARFLAGS = cr
LDADD = libpacxd.a $(DEPS_LIBS) $(SYSTEMD_LIBS) -lm

bin_PROGRAMS = pacxd
pacxd_SOURCES = daemon/main.c

# All but main(), so that tests and fuzz targets can link it.
noinst_LIBRARIES = libpacxd.a
libpacxd_a_SOURCES = \
	common/civil.c common/civil.h \
	common/clock.c common/clock.h \
	common/error.c common/error.h \
	common/event.c common/event.h \
	common/hash.h \
	common/limits.h \
	common/memory.c common/memory.h \
	common/text.c common/text.h \
	common/zone.c common/zone.h \
	parsers/asterisk.c \
	parsers/cells.c parsers/cells.h \
	parsers/csv.c parsers/csv.h \
	parsers/detect.c parsers/detect.h \
	parsers/flexlm.c \
	parsers/format.c parsers/format.h \
	parsers/haproxy.c \
	parsers/ipoffice.c \
	parsers/joiner.c parsers/joiner.h \
	parsers/lines.c parsers/lines.h \
	parsers/pacx.c \
	parsers/parser.c parsers/parser.h \
	parsers/pattern.c parsers/pattern.h \
	parsers/stamp.c parsers/stamp.h \
	parsers/syslog.c parsers/syslog.h \
	parsers/unicode.c parsers/unicode.h \
	store/classes.c store/classes.h \
	store/db.c store/db.h \
	store/feeds.c store/feeds.h \
	store/history.c store/history.h \
	store/ledger.c store/ledger.h \
	store/names.c store/names.h \
	store/outbox.c store/outbox.h \
	store/pairing.c store/pairing.h \
	store/prune.c store/prune.h \
	store/repeats.c store/repeats.h \
	store/results.c store/results.h \
	store/rows.c store/rows.h \
	store/schema.c store/schema.h \
	store/sql.c store/sql.h \
	store/state.h \
	store/store.c store/store.h \
	store/tally.c store/tally.h \
	models/allocate.c models/allocate.h \
	models/clocked.c models/clocked.h \
	models/clocked_search.c \
	models/counts.c models/counts.h \
	models/estimate.c models/estimate.h \
	models/forecast.c models/forecast.h \
	models/heap.c models/heap.h \
	models/lan.h \
	models/lan_hyperchannel.c \
	models/lan_link.c \
	models/lan_path.c \
	models/mg1.c models/mg1.h \
	models/mix.c models/mix.h \
	models/observed.c models/observed.h \
	models/population.c models/population.h \
	models/priority.c models/priority.h \
	models/profile.c models/profile.h \
	models/random.c models/random.h \
	models/replay.c models/replay.h \
	models/require.c models/require.h \
	models/short_first.c models/short_first.h \
	models/simulator.c models/simulator.h \
	models/sizing.c models/sizing.h \
	models/slowdown.c models/slowdown.h \
	models/slowdown_exact.c \
	models/slowdown_method.h \
	models/slowdown_paper.c \
	models/steady.c models/steady.h \
	daemon/log.c daemon/log.h \
	daemon/advise/advise.h \
	daemon/advise/buffer.c daemon/advise/buffer.h \
	daemon/advise/circuits.c \
	daemon/advise/commits.c \
	daemon/advise/finding.c daemon/advise/finding.h \
	daemon/advise/priorities.c \
	daemon/analysis/backtest.c daemon/analysis/backtest.h \
	daemon/analysis/evidence.c \
	daemon/analysis/live.c daemon/analysis/live.h \
	daemon/analysis/network.c \
	daemon/analysis/report.c daemon/analysis/report.h \
	daemon/analysis/scope.c daemon/analysis/scope.h \
	daemon/analysis/share.c \
	daemon/analysis/status.c daemon/analysis/status.h \
	daemon/analysis/steps.h \
	daemon/analysis/warnings.c \
	daemon/calc/clocked.c \
	daemon/calc/form.c daemon/calc/form.h \
	daemon/calc/hyperchannel.c \
	daemon/calc/link.c \
	daemon/calc/model.c daemon/calc/model.h \
	daemon/calc/path.c \
	daemon/calc/ports.c \
	daemon/calc/print.c daemon/calc/print.h \
	daemon/calc/priority.c \
	daemon/calc/question.c daemon/calc/question.h \
	daemon/calc/slowdown.c \
	daemon/commands/advise.c \
	daemon/commands/backtest.c \
	daemon/commands/backup.c \
	daemon/commands/calc.c \
	daemon/commands/check.c \
	daemon/commands/cli.c daemon/commands/cli.h \
	daemon/commands/commands.h \
	daemon/commands/demo.c \
	daemon/commands/import.c \
	daemon/commands/notify_test.c \
	daemon/commands/report.c \
	daemon/commands/run.c \
	daemon/commands/simulate.c \
	daemon/commands/site.c daemon/commands/site.h \
	daemon/commands/status.c \
	daemon/config/address.c daemon/config/address.h \
	daemon/config/config.c daemon/config/config.h \
	daemon/config/document.c daemon/config/document.h \
	daemon/config/feeds.c \
	daemon/config/model.c \
	daemon/config/moment.c daemon/config/moment.h \
	daemon/config/outlets.c \
	daemon/config/reading.c daemon/config/reading.h \
	daemon/config/sections.h \
	daemon/config/setting.c daemon/config/setting.h \
	daemon/demo/receiver.c daemon/demo/receiver.h \
	daemon/demo/stage.c daemon/demo/stage.h \
	daemon/feeds/batch.c daemon/feeds/batch.h \
	daemon/feeds/connection.c daemon/feeds/connection.h \
	daemon/feeds/dial.c \
	daemon/feeds/file.c \
	daemon/feeds/intake.c daemon/feeds/intake.h \
	daemon/feeds/listen.c \
	daemon/feeds/noise.c daemon/feeds/noise.h \
	daemon/feeds/rotation.c daemon/feeds/rotation.h \
	daemon/feeds/set.c daemon/feeds/set.h \
	daemon/feeds/source.h \
	daemon/feeds/terminal.c daemon/feeds/terminal.h \
	daemon/feeds/trail.c daemon/feeds/trail.h \
	daemon/feeds/udp.c \
	daemon/http/access.c daemon/http/access.h \
	daemon/http/clients.c daemon/http/clients.h \
	daemon/http/routes.c daemon/http/routes.h \
	daemon/http/server.c daemon/http/server.h \
	daemon/import/importer.c daemon/import/importer.h \
	daemon/import/input.c daemon/import/input.h \
	daemon/import/progress.c daemon/import/progress.h \
	daemon/import/summary.c daemon/import/summary.h \
	daemon/publish/alertmanager.c \
	daemon/publish/chat.c \
	daemon/publish/news.c daemon/publish/news.h \
	daemon/publish/notice.c daemon/publish/notice.h \
	daemon/publish/post.c daemon/publish/post.h \
	daemon/publish/publisher.c daemon/publish/publisher.h \
	daemon/render/chart.h \
	daemon/render/chart_chance.c \
	daemon/render/chart_lengths.c \
	daemon/render/chart_time.c \
	daemon/render/chart_week.c \
	daemon/render/html.c daemon/render/html.h \
	daemon/render/json.c daemon/render/json.h \
	daemon/render/metrics.c daemon/render/metrics.h \
	daemon/render/page.c daemon/render/page.h \
	daemon/render/page_class.c \
	daemon/render/page_health.c \
	daemon/render/page_moves.c \
	daemon/render/page_parts.c \
	daemon/render/page_switch.c \
	daemon/render/plot.c daemon/render/plot.h \
	daemon/render/render.h \
	daemon/render/report_csv.c \
	daemon/render/report_json.c \
	daemon/render/report_text.c \
	daemon/render/status.c \
	daemon/render/table.c daemon/render/table.h \
	daemon/render/words.c daemon/render/words.h \
	daemon/service/alerts.c daemon/service/alerts.h \
	daemon/service/estimator.c daemon/service/estimator.h \
	daemon/service/meter.c daemon/service/meter.h \
	daemon/service/runner.c daemon/service/runner.h \
	daemon/service/schedule.c daemon/service/schedule.h \
	daemon/service/service.c daemon/service/service.h \
	daemon/service/sockets.c daemon/service/sockets.h \
	daemon/service/supervisor.c daemon/service/supervisor.h \
	daemon/service/task.c daemon/service/task.h \
	daemon/service/upkeep.c daemon/service/upkeep.h \
	daemon/service/writer.c daemon/service/writer.h \
	daemon/simulate/outlet.c daemon/simulate/outlet.h \
	daemon/simulate/scenario.c daemon/simulate/scenario.h

BUILT_SOURCES = store/schema.inc etc/scenario.inc daemon/render/page.inc
CLEANFILES = $(BUILT_SOURCES) $(man_MANS)

# Texts that are built in, as the bytes of an array.
embed = $(MKDIR_P) $(@D) && od -An -v -tu1 $< | sed 's/[0-9][0-9]*/&,/g' > $@
store/schema.inc: store/schema.sql
	$(AM_V_GEN)$(embed)
etc/scenario.inc: etc/scenario.yaml
	$(AM_V_GEN)$(embed)
daemon/render/page.inc: daemon/render/page.css
	$(AM_V_GEN)$(embed)
store/schema.$(OBJEXT): store/schema.inc
daemon/simulate/scenario.$(OBJEXT): etc/scenario.inc
daemon/render/page.$(OBJEXT): daemon/render/page.inc

if HAVE_CMOCKA
check_PROGRAMS = \
	tests/unit/test_allocate \
	tests/unit/test_clocked \
	tests/unit/test_erlang \
	tests/unit/test_estimate \
	tests/unit/test_lan \
	tests/unit/test_lines \
	tests/unit/test_migration \
	tests/unit/test_mutations \
	tests/unit/test_pairing \
	tests/unit/test_priority \
	tests/unit/test_replay \
	tests/unit/test_signature \
	tests/unit/test_slowdown \
	tests/unit/test_stamp \
	tests/unit/test_steady \
	tests/unit/test_syslog \
	tests/unit/test_writer \
	tests/unit/test_zone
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
docs/pacxd.yaml.5: docs/configuration.md docs/man.awk
	$(AM_V_GEN)$(MKDIR_P) $(@D) && $(AWK) -f $(srcdir)/docs/man.awk $< > $@

systemdunitdir = $(prefix)/lib/systemd/system
sysusersdir = $(prefix)/lib/sysusers.d
completiondir = $(datadir)/bash-completion/completions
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
	for from in docs docs/models docs/sources etc etc/calc etc/feeds; do \
	    to=$(DESTDIR)$(docdir)/$$(echo $$from | sed 's/^etc/examples/'); $(MKDIR_P) $$to && \
	    find $(srcdir)/$$from -maxdepth 1 -regex '.*\.\(md\|png\|yaml\)' \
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
	daemon/render/page.css debian docs etc store/schema.sql systemd/pacxd.service.in tests

# A build in the source tree leaves its products in those folders too.
dist-hook:
	find $(distdir) -name __pycache__ -prune -exec rm -r {} +
	cd $(distdir) && rm -rf $(CLEANFILES) $(check_PROGRAMS) $(EXTRA_PROGRAMS) tests/*/*.o \
	    tests/unit/*.log tests/unit/*.trs */.dirstamp tests/*/.dirstamp tests/*/.deps
