# HAProxy, by syslog. A class is a backend, and a port is one connection slot of its servers.
# In haproxy.cfg:
#
#   global
#       log 127.0.0.1:5140 local0
#   defaults
#       log global
#       option httplog              # or tcplog
#   backend app
#       server a1 192.0.2.21:8080 maxconn 8
#       server a2 192.0.2.22:8080 maxconn 8
#
#> <134>Apr  7 08:00:02 haproxy[9]: 192.0.2.1:50112 [07/Apr/2026:08:00:01.250] web app/a1 0/200/1/299/500 200 912 - - ---- 17/17/16/8/0 0/1 "GET / HTTP/1.1"
database: /var/lib/pacxd/pacxd.db
timezone: UTC                       # the proxy's: its dates name no zone
feeds:
  - name: proxy
    udp: 127.0.0.1:5140
    # UDP loses what is sent while pacxd is down. In its place, `file: /var/log/haproxy.log`
    # follows the syslog daemon's file, and `listen: 127.0.0.1:5140` takes syslog over TCP.
    format: haproxy
    # log_format: '%ci [%tr] %b/%s %TR/%Tw/%Ta %tsc %sq/%bq'   # only if you have your own
switches:
  proxy:                            # the feed's name
    classes:
      app: {ports: 16}              # the sum of the servers' maxconn, which the log does not tell
model:
  window: 7d
  target: 99% within 100ms
