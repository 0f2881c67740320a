# Table 1 of "Dynamic Assignment of Priorities in a Computer Network" (1973), at a load of 0.75.
#
#   pacxd calc priority priority-table-1.yaml                           # the exact optimum
#   pacxd calc priority priority-table-1.yaml thresholds=640            # the printed row
#   pacxd calc priority priority-table-1.yaml thresholds=200:2000:100   # wait against threshold
arrival_rate: 93.75
capacity: 50000
mean_length: 400
