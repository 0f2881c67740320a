AM_CPPFLAGS = -D_GNU_SOURCE -iquote $(srcdir) -iquote $(builddir) $(DEPS_CFLAGS) $(SYSTEMD_CFLAGS)
AM_CFLAGS = -std=c11 -pthread -Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes
ARFLAGS = cr
LDADD = libpacxd.a $(DEPS_LIBS) $(SYSTEMD_LIBS) -lm

bin_PROGRAMS = pacxd
pacxd_SOURCES = cli/main.c

# All but main(), so that tests and fuzz targets can link it.
noinst_LIBRARIES = libpacxd.a
libpacxd_a_SOURCES = \
	common/civil.c common/civil.h \
	common/clock.c common/clock.h \
	common/error.c common/error.h \
	common/event.c common/event.h \
	common/hash.h \
	common/limits.h \
	common/log.c common/log.h \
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
	store/names.c store/names.h \
	store/open_sessions.c store/open_sessions.h \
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
	models/estimate.c models/estimate.h \
	models/forecast.c models/forecast.h \
	models/heap.c models/heap.h \
	models/observed.c models/observed.h \
	models/population.c models/population.h \
	models/profile.c models/profile.h \
	models/random.c models/random.h \
	models/replay.c models/replay.h \
	models/simulator.c models/simulator.h \
	models/sizing.c models/sizing.h \
	models/steady.c models/steady.h \
	models/companions/clocked.c models/companions/clocked.h \
	models/companions/clocked_search.c \
	models/companions/counts.c models/companions/counts.h \
	models/companions/lan.h \
	models/companions/lan_hyperchannel.c \
	models/companions/lan_link.c \
	models/companions/lan_path.c \
	models/companions/mg1.c models/companions/mg1.h \
	models/companions/mix.c models/companions/mix.h \
	models/companions/priority.c models/companions/priority.h \
	models/companions/require.c models/companions/require.h \
	models/companions/short_first.c models/companions/short_first.h \
	models/companions/slowdown.c models/companions/slowdown.h \
	models/companions/slowdown_exact.c \
	models/companions/slowdown_method.h \
	models/companions/slowdown_paper.c \
	config/address.c config/address.h \
	config/config.c config/config.h \
	config/datetime.c config/datetime.h \
	config/document.c config/document.h \
	config/feeds.c \
	config/http.c \
	config/load.c config/load.h \
	config/model.c \
	config/reading.c config/reading.h \
	config/secret.c config/secret.h \
	config/sections.h \
	config/serial_line.c config/serial_line.h \
	config/setting.c config/setting.h \
	config/values.c config/values.h \
	config/webhooks.c \
	report/analysis/backtest.c report/analysis/backtest.h \
	report/analysis/budget.c report/analysis/budget.h \
	report/analysis/build.c report/analysis/build.h \
	report/analysis/evidence.c report/analysis/evidence.h \
	report/analysis/live.c report/analysis/live.h \
	report/analysis/network.c report/analysis/network.h \
	report/analysis/report.c report/analysis/report.h \
	report/analysis/scope.c report/analysis/scope.h \
	report/analysis/status.c report/analysis/status.h \
	report/analysis/warnings.c report/analysis/warnings.h \
	report/page/chart.h \
	report/page/chart_chance.c \
	report/page/chart_lengths.c \
	report/page/chart_time.c \
	report/page/chart_week.c \
	report/page/html.c report/page/html.h \
	report/page/page.c report/page/page.h \
	report/page/page_class.c \
	report/page/page_health.c \
	report/page/page_moves.c \
	report/page/page_switch.c \
	report/page/parts.c report/page/parts.h \
	report/page/plot.c report/page/plot.h \
	report/render/json.c report/render/json.h \
	report/render/metrics.c report/render/metrics.h \
	report/render/render.h \
	report/render/report_csv.c \
	report/render/report_json.c \
	report/render/report_text.c \
	report/render/status.c \
	report/render/table.c report/render/table.h \
	report/render/words.c report/render/words.h \
	daemon/alerts.c daemon/alerts.h \
	daemon/estimator.c daemon/estimator.h \
	daemon/runner.c daemon/runner.h \
	daemon/schedule.c daemon/schedule.h \
	daemon/service.c daemon/service.h \
	daemon/supervisor.c daemon/supervisor.h \
	daemon/upkeep.c daemon/upkeep.h \
	daemon/feeds/connection.c daemon/feeds/connection.h \
	daemon/feeds/dial.c \
	daemon/feeds/file.c \
	daemon/feeds/follow.c daemon/feeds/follow.h \
	daemon/feeds/garbled.c daemon/feeds/garbled.h \
	daemon/feeds/intake.c daemon/feeds/intake.h \
	daemon/feeds/listen.c \
	daemon/feeds/logfile.c daemon/feeds/logfile.h \
	daemon/feeds/rotation.c daemon/feeds/rotation.h \
	daemon/feeds/serial.c daemon/feeds/serial.h \
	daemon/feeds/set.c daemon/feeds/set.h \
	daemon/feeds/source.h \
	daemon/feeds/udp.c \
	daemon/http/access.c daemon/http/access.h \
	daemon/http/clients.c daemon/http/clients.h \
	daemon/http/routes.c daemon/http/routes.h \
	daemon/http/server.c daemon/http/server.h \
	daemon/publish/alertmanager.c \
	daemon/publish/changed.c daemon/publish/changed.h \
	daemon/publish/chat.c \
	daemon/publish/notice.c daemon/publish/notice.h \
	daemon/publish/post.c daemon/publish/post.h \
	daemon/publish/publisher.c daemon/publish/publisher.h \
	daemon/runtime/sockets.c daemon/runtime/sockets.h \
	daemon/runtime/task.c daemon/runtime/task.h \
	daemon/writer/batch.c daemon/writer/batch.h \
	daemon/writer/meter.c daemon/writer/meter.h \
	daemon/writer/writer.c daemon/writer/writer.h \
	cli/advise/advise.h \
	cli/advise/buffer.c cli/advise/buffer.h \
	cli/advise/circuits.c \
	cli/advise/commits.c \
	cli/advise/finding.c cli/advise/finding.h \
	cli/advise/priorities.c \
	cli/calc/clocked.c \
	cli/calc/form.c cli/calc/form.h \
	cli/calc/hyperchannel.c \
	cli/calc/link.c \
	cli/calc/model.c cli/calc/model.h \
	cli/calc/path.c \
	cli/calc/ports.c \
	cli/calc/print.c cli/calc/print.h \
	cli/calc/priority.c \
	cli/calc/question.c cli/calc/question.h \
	cli/calc/slowdown.c \
	cli/commands/advise.c \
	cli/commands/backtest.c \
	cli/commands/backup.c \
	cli/commands/calc.c \
	cli/commands/check.c \
	cli/commands/cli.c cli/commands/cli.h \
	cli/commands/commands.h \
	cli/commands/demo.c \
	cli/commands/import.c \
	cli/commands/notify_test.c \
	cli/commands/report.c \
	cli/commands/run.c \
	cli/commands/simulate.c \
	cli/commands/site.c cli/commands/site.h \
	cli/commands/status.c \
	cli/demo/receiver.c cli/demo/receiver.h \
	cli/demo/setup.c cli/demo/setup.h \
	cli/import/importer.c cli/import/importer.h \
	cli/import/input.c cli/import/input.h \
	cli/import/progress.c cli/import/progress.h \
	cli/import/summary.c cli/import/summary.h \
	cli/simulate/output.c cli/simulate/output.h \
	cli/simulate/scenario.c cli/simulate/scenario.h

BUILT_SOURCES = store/schema.inc etc/scenario.inc report/page/page.inc
CLEANFILES = $(BUILT_SOURCES) $(man_MANS)

# Texts that are built in, as the bytes of an array.
embed = $(MKDIR_P) $(@D) && od -An -v -tu1 $< | sed 's/[0-9][0-9]*/&,/g' > $@
store/schema.inc: store/schema.sql
	$(AM_V_GEN)$(embed)
etc/scenario.inc: etc/scenario.yaml
	$(AM_V_GEN)$(embed)
report/page/page.inc: report/page/page.css
	$(AM_V_GEN)$(embed)
store/schema.$(OBJEXT): store/schema.inc
cli/simulate/scenario.$(OBJEXT): etc/scenario.inc
report/page/page.$(OBJEXT): report/page/page.inc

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
	report/page/page.css debian docs etc store/schema.sql systemd/pacxd.service.in tests

# A build in the source tree leaves its products in those folders too.
dist-hook:
	find $(distdir) -name __pycache__ -prune -exec rm -r {} +
	cd $(distdir) && rm -rf $(CLEANFILES) $(check_PROGRAMS) $(EXTRA_PROGRAMS) tests/*/*.o \
	    tests/unit/*.log tests/unit/*.trs */.dirstamp tests/*/.dirstamp tests/*/.deps
