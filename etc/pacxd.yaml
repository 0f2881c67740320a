# pacxd.yaml(5) has every key. After a change:
#
#     pacxd check -c /etc/pacxd/pacxd.yaml && systemctl reload pacxd

database: /var/lib/pacxd/pacxd.db
#timezone: America/Denver        # of logs, reports and the schedule; by default the system's
#retention: 400d                 # by default everything is kept
#full_after: 10m                 # alert when a class is full for so long; by default never

# Where the lines come from. The examples in /usr/share/doc/pacxd/examples/feeds cover each format.
feeds:
  - name: main
    listen: 127.0.0.1:7070
    # Or, in place of listen, one of:
    #serial: {device: /dev/ttyS0, baud: 9600, framing: 8N1, flow: none}
    #connect: terminal-server.example.org:4001
    #udp: 127.0.0.1:5140
    #file: /var/log/lmgrd.log
    format: pacx                 # or pattern, csv, flexlm, haproxy, asterisk, ipoffice

# With today's ports here, the advice becomes a list of moves. The switch is named by the lines, or
# else after the feed.
#switches:
#  main:
#    ports: 256                  # the budget
#    classes:
#      "2": {name: NOS, ports: 16}
#      "17": {ports: 10, min: 4, target: 80% within 20s}

#model:
#  window: 28d
#  hours: Mon-Fri 08:00-17:00
#  target: 0.99                  # the share of requests that get a port at once

#schedule: {at: "02:00", plan: "Fri 09:00"}   # without plan, none is posted

# Try these with 'pacxd notify-test -c /etc/pacxd/pacxd.yaml'.
#webhooks:
#  - url_file: /etc/pacxd/webhook.url
#    style: slack                # or json, discord, teams, ntfy, alertmanager
#    when: changed               # or always

# The page, /metrics and the JSON routes.
#http: {listen: 127.0.0.1:8470}
