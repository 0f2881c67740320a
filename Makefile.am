AM_CPPFLAGS = -D_GNU_SOURCE -iquote $(srcdir) -iquote $(builddir) $(DEPS_CFLAGS) $(SYSTEMD_CFLAGS)
AM_CFLAGS = -std=c11 -pthread -Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes
ARFLAGS = cr
LDADD = libpacxd.a $(DEPS_LIBS) $(SYSTEMD_LIBS)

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
	parsers/lines.c parsers/lines.h \
	parsers/unicode.c parsers/unicode.h \
	models/random.c models/random.h \
	models/steady.c models/steady.h \
	daemon/log.c daemon/log.h \
	daemon/commands/cli.c daemon/commands/cli.h \
	daemon/commands/commands.h \
	daemon/config/document.c daemon/config/document.h \
	daemon/config/setting.c daemon/config/setting.h \
	daemon/render/json.c daemon/render/json.h \
	daemon/render/table.c daemon/render/table.h

if HAVE_CMOCKA
check_PROGRAMS = \
	tests/unit/test_steady
TESTS = $(check_PROGRAMS)
LDADD += $(CMOCKA_LIBS)
AM_LDFLAGS = -Wl,--as-needed
endif

EXTRA_DIST = LICENSE bootstrap tests
