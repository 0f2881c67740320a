database: a.db
feeds:
  - {name: a, udp: 5140, format: haproxy, log_format: "%ci [%tr] %b/%s %TR/%Tw/%Ta %{+Q}r"}
  - {name: b, file: b.csv, format: csv, unit: d, columns: {start: In, connected: Up, end: Out}}
