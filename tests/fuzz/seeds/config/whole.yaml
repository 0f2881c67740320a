database: site.db
timezone: Europe/Oslo
retention: 90d
feeds:
  - &first {name: a, serial: {device: tty, baud: 1200, framing: 7E1, flow: none}, switch: "01"}
  - {name: b, udp: "[::]:514", allow: [192.0.2.0/24], format: csv, separator: tab, unit: ms,
     columns: {start: [day, in], hold: 3}, outcomes: {abandoned: [X, Y], Z: ignore},
     time_format: "%d.%m.%Y %T", date_order: dmy, decimal: comma, date: 2026-04-07, class: c}
  - <<: *first
    name: c
    serial: other
    format: pattern
    patterns: [{match: '(?<terminal>\S+) on (?<class>\d+)', event: connect}]
switches:
  "1": {ports: 9, classes: {"02": {name: n, min: 1, max: 4, target: 80% within 20s, transit: "2"}}}
model: {window: 7d, hours: "Mon-Fri 08:00-17:00", patience: measured, queue: no}
schedule: {at: "03:00"}
webhooks: [{url: "https://example.org/x", style: slack, when: changed}]
http: {listen: 127.0.0.1:8470}
ingest: {buffer: 100}
