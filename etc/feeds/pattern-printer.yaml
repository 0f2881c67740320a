# A port contender's logging printer, with pacxd on the cable in the printer's place. The layout is
# an invented one: fixed columns, page headings, and no year.
#
#> PORT CONTENDER LOG           PAGE 0041
#> DATE  TIME     ACTN TERM CLS PORT
#> ----- -------- ---- ---- --- ----
#> 12/31 23:48:10 WAIT 0141 002
#> 12/31 23:50:10 CONN 0141 002 0017
#> 12/31 23:55:00 BUSY   77 014
#> 01/01 00:20:10 DISC          0017
#
# A live line takes its year from the clock. A saved log takes it from the file's modification time,
# or from the date of its first line:
#
#   pacxd import -c pattern-printer.yaml --feed printer --date 2025-12-31 capture.txt
database: /var/lib/pacxd/pacxd.db
timezone: America/Denver
feeds:
  - name: printer
    serial: {device: /dev/ttyS0, baud: 1200, framing: 7E1}
    format: pattern
    time_format: '%m/%d %H:%M:%S'
    # A group takes a column by its width. Blanks round the text, and a number's leading zeros, are
    # dropped. A blank column is as good as none.
    patterns:
      - match: '^(?<time>.{14}) WAIT (?<terminal>.{4}) (?<class>.{3})'
        event: queue
      - match: '^(?<time>.{14}) CONN (?<terminal>.{4}) (?<class>.{3}) (?<port>.{4})'
        event: connect
      - match: '^(?<time>.{14}) DISC (?<terminal>.{4}) .{3} (?<port>.{4})'
        event: disconnect
      - match: '^(?<time>.{14}) BUSY (?<terminal>.{4}) (?<class>.{3})'
        event: busy
      - match: '^(?<time>.{14}) INIT'
        event: restart
      - match: '^(PORT CONTENDER LOG|DATE +TIME|-----)'
        event: ignore
switches:
  printer:
    ports: 64
    classes:
      "2": {name: timesharing, ports: 48}
      "14": {name: graphics, ports: 16}
