# Figure A-6 of "Queuing Theory Models for Computer Networks" (1989): with the jobs running.
#
#   pacxd calc ethernet ethernet-a6.yaml arrival_rate=200:1000:100
arrival_rate: 218
deflator: 0.2
mix: # bytes, packets a second
  - [64, 98.3601733]
  - [548, 10.24]
  - [600, 3.09047]
  - [1000, 59.98106]
  - [1036, 0.0066667]
  - [1500, 46.9647867]
