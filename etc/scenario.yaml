# The scenario that `pacxd simulate` and `pacxd demo` use when given none. It is shaped like the
# switch in "The Allocation of Computer Ports Within a Terminal Switching Network": 34 classes.
# Class 2 has the report's figures. The report prints no rates for the others, so theirs are invented
# to need about the ports of its Figure 2. The ports as wired are invented too, and so is the budget,
# which leaves three of them spare.

start: 2026-03-02
days: 8
timezone: UTC
switch: "0"
ports: 208        # the budget
terminals: 512

# Factors on the rates, for each hour of the day and for each day from Monday.
profile: [0.02, 0.02, 0.02, 0.02, 0.02, 0.02, 0.05, 0.3, 0.9, 1.1, 1.2, 1.0,
          0.7, 1.0, 1.2, 1.1, 0.8, 0.3, 0.1, 0.05, 0.05, 0.02, 0.02, 0.02]
week: [1, 1, 1, 1, 0.9, 0.1, 0.05]

# A class may also have `switch`, `queue`, `silent`, `retry_every`, `retry_for` and `burst`.
classes:
  - {class: 2, ports: 16, terminals: 141, arrivals_per_hour: 23.4, mean_hold: 27.8m, patience: 10m}
  - {class: 3, ports: 2, terminals: 6, arrivals_per_hour: 0.604, mean_hold: 3m, patience: 10m}
  - {class: 4, ports: 2, terminals: 6, arrivals_per_hour: 0.905, mean_hold: 2m, patience: 10m}
  - {class: 5, ports: 2, terminals: 6, arrivals_per_hour: 0.453, mean_hold: 4m, patience: 10m}
  - {class: 6, ports: 2, terminals: 6, arrivals_per_hour: 0.604, mean_hold: 3m, patience: 10m}
  - {class: 15, ports: 5, terminals: 7, arrivals_per_hour: 1.94, mean_hold: 20m, patience: 10m}
  - {class: 16, ports: 16, terminals: 50, arrivals_per_hour: 21, mean_hold: 12m, patience: 10m}
  - {class: 17, ports: 10, terminals: 66, arrivals_per_hour: 41.6, mean_hold: 8m, patience: 10m}
  - {class: 21, ports: 5, terminals: 7, arrivals_per_hour: 4.85, mean_hold: 8m, patience: 10m}
  - {class: 24, ports: 2, terminals: 6, arrivals_per_hour: 0.905, mean_hold: 2m, patience: 10m}
  - {class: 25, ports: 2, terminals: 6, arrivals_per_hour: 0.604, mean_hold: 3m, patience: 10m}
  - {class: 30, ports: 16, terminals: 34, arrivals_per_hour: 6.9, mean_hold: 25m, patience: 10m}
  - {class: 33, ports: 10, terminals: 19, arrivals_per_hour: 6.66, mean_hold: 15m, patience: 10m}
  - {class: 34, ports: 20, terminals: 75, arrivals_per_hour: 47.3, mean_hold: 8m, patience: 10m}
  - {class: 35, ports: 12, terminals: 84, arrivals_per_hour: 35.2, mean_hold: 12m, patience: 10m}
  - {class: 36, ports: 2, terminals: 6, arrivals_per_hour: 0.453, mean_hold: 4m, patience: 10m}
  - {class: 43, ports: 4, terminals: 6, arrivals_per_hour: 0.628, mean_hold: 25m, patience: 10m}
  - {class: 44, ports: 16, terminals: 42, arrivals_per_hour: 14, mean_hold: 15m, patience: 10m}
  - {class: 46, ports: 2, terminals: 6, arrivals_per_hour: 0.604, mean_hold: 3m, patience: 10m}
  - {class: 47, ports: 2, terminals: 6, arrivals_per_hour: 0.905, mean_hold: 2m, patience: 10m}
  - {class: 62, ports: 12, terminals: 13, arrivals_per_hour: 8.47, mean_hold: 8m, patience: 10m}
  - {class: 66, ports: 5, terminals: 7, arrivals_per_hour: 2.59, mean_hold: 15m, patience: 10m}
  - {class: 75, ports: 8, terminals: 13, arrivals_per_hour: 5.64, mean_hold: 12m, patience: 10m}
  - {class: 76, ports: 2, terminals: 6, arrivals_per_hour: 0.905, mean_hold: 2m, patience: 10m}
  - {class: 77, ports: 2, terminals: 6, arrivals_per_hour: 0.453, mean_hold: 4m, patience: 10m}
  - {class: 111, ports: 5, terminals: 7, arrivals_per_hour: 2.59, mean_hold: 15m, patience: 10m}
  - {class: 113, ports: 4, terminals: 6, arrivals_per_hour: 1.05, mean_hold: 15m, patience: 10m}
  - {class: 115, ports: 4, terminals: 6, arrivals_per_hour: 1.31, mean_hold: 12m, patience: 10m}
  - {class: 116, ports: 2, terminals: 6, arrivals_per_hour: 0.905, mean_hold: 2m, patience: 10m}
  - {class: 117, ports: 2, terminals: 6, arrivals_per_hour: 0.604, mean_hold: 3m, patience: 10m}
  - {class: 160, ports: 5, terminals: 7, arrivals_per_hour: 2.59, mean_hold: 15m, patience: 10m}
  - {class: 170, ports: 2, terminals: 6, arrivals_per_hour: 0.453, mean_hold: 4m, patience: 10m}
  - {class: 176, ports: 2, terminals: 6, arrivals_per_hour: 0.453, mean_hold: 4m, patience: 10m}
  - {class: 177, ports: 2, terminals: 6, arrivals_per_hour: 0.604, mean_hold: 3m, patience: 10m}
