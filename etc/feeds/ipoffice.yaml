# An Avaya IP Office, by SMDR. A class is a trunk line, and a port is one of its channels.
# On the switch, turn on SMDR output with the IP address 0.0.0.0 and a TCP port. It then listens on
# that port.
#
#> 2026/04/07 08:00:01,00:02:00,6,5550111,I,200,5550100,,0,1000007,0,E201,Ana,T9001,Line 1.3,14,0
database: /var/lib/pacxd/pacxd.db
timezone: Europe/London             # the switch's: its records name no zone
feeds:
  - name: office
    connect: 192.0.2.10:3000
    # Or give the switch this machine's address, and in the place of `connect` write:
    #   listen: 0.0.0.0:3000
    #   allow: [192.0.2.10]
    format: ipoffice
switches:
  office:                           # the feed's name
    classes:
      "1": {name: ISDN, ports: 8}   # by line number, with the channels it has today
      "17": {name: SIP, ports: 10}
model:
  target: 0.99
  queue: false                      # a caller who finds every channel busy is lost
