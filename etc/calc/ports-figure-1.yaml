# Figure 1 of "The Allocation of Computer Ports Within a Terminal Switching Network" (1982),
# at the average rate. Times are in minutes. The report asks for 18 ports.
#
#   pacxd calc ports ports-figure-1.yaml
#   pacxd calc ports ports-figure-1.yaml terminal_rate=0.003309692671   # busiest half hour: 20
#   pacxd calc ports ports-figure-1.yaml criterion=no-wait              # what a user meets: 19
terminals: 141
terminal_rate: 0.002767775
mean_hold: 27.77565
criterion: no-queue # what the report's program printed
target: 0.99
min_ports: 7
