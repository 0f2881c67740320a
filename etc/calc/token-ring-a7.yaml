# Figure A-7 of "Queuing Theory Models for Computer Networks" (1989): with the jobs running.
#
#   pacxd calc token-ring token-ring-a7.yaml arrival_rate=400:2000:400
arrival_rate: 411
mix: # bytes, packets a second
  - [64, 181.98858]
  - [600, 12.368]
  - [1000, 161.424676]
  - [1036, 0.033333]
  - [1500, 3.703958]
  - [2048, 51.2]
