# Asterisk's call queues, by queue_log. A class is a queue, and a port is an agent.
#
#> 1775570400|1775570399.7|support|NONE|ENTERQUEUE||5550111|1
#> 1775570415|1775570399.7|support|PJSIP/201|CONNECT|15|1775570410.8|4
#> 1775570595|1775570399.7|support|PJSIP/201|COMPLETECALLER|15|180|1
#
# Load older logs before the daemon first starts:
#
#   pacxd import -c asterisk.yaml --feed pbx /var/log/asterisk/queue_log.*
database: /var/lib/pacxd/pacxd.db
timezone: America/Chicago           # for `hours` and reports; the log itself is in Unix time
feeds:
  - name: pbx
    file: /var/log/asterisk/queue_log   # followed through rotation; pacxd must be able to read it
    format: asterisk
switches:
  pbx:                              # the feed's name
    ports: 12                       # agents to share out
    classes:
      support: {ports: 8, min: 2}
      sales: {ports: 4, min: 1, target: 90% within 10s}
model:
  hours: Mon-Fri 08:00-18:00
  target: 80% within 20s
