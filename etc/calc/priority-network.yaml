# The three-node network of "Dynamic Assignment of Priorities in a Computer Network" (1973), at a
# load of 0.75. It is symmetric and every message takes one hop, so its totals are one channel's.
#
#   pacxd calc priority-network priority-network.yaml
external_rate: 281.25
mean_length: 400
channels:
  - {arrival_rate: 93.75, capacity: 50000}
  - {arrival_rate: 93.75, capacity: 50000}
  - {arrival_rate: 93.75, capacity: 50000}
