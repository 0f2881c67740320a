# A console server that sends syslog, described with patterns. Its lines look like these:
#
#> <134>Apr  7 08:00:01 cs1 portd[88]: 2026-04-07 08:00:01 job=501 user=ana waits for pool build
#> <134>Apr  7 08:00:31 cs1 portd[88]: 2026-04-07 08:00:31 job=501 user=ana got ttyS4 of pool build
#> <134>Apr  7 08:02:00 cs1 portd[88]: 2026-04-07 08:02:00 job=502 user=ana waits for pool build
#> <134>Apr  7 08:03:00 cs1 portd[88]: 2026-04-07 08:03:00 job=502 gave up
#> <134>Apr  7 08:05:00 cs1 portd[88]: 2026-04-07 08:05:00 heartbeat
#> <134>Apr  7 08:10:31 cs1 portd[88]: 2026-04-07 08:10:31 job=501 done
#
# To see how each line of a saved log is read:
#
#   pacxd import -c pattern-console.yaml --feed console --dry-run console.log
database: /var/lib/pacxd/pacxd.db
timezone: Europe/London
feeds:
  - name: console
    udp: 127.0.0.1:5140
    format: pattern
    # The first pattern that matches decides. One that begins with ^ may leave out the syslog
    # header. With an `id` group, lines are paired by it, so a user may hold several ports.
    # Single quotes keep the backslashes.
    patterns:
      - match: '^(?<time>\S+ \S+) job=(?<id>\d+) user=(?<terminal>\S+) waits for pool (?<class>\S+)$'
        event: queue
      - match: '^(?<time>\S+ \S+) job=(?<id>\d+) user=(?<terminal>\S+) got (?<port>\S+) of pool (?<class>\S+)$'
        event: connect
      - match: '^(?<time>\S+ \S+) job=(?<id>\d+) gave up$'
        event: abandon
      - match: '^(?<time>\S+ \S+) job=(?<id>\d+) done$'
        event: disconnect
      - match: '^(?<time>\S+ \S+) starting'
        event: restart
      # A line that no pattern matches is kept as a reject, so name the harmless ones.
      - match: ' heartbeat$'
        event: ignore
