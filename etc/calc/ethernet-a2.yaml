# Figure A-2 of "Queuing Theory Models for Computer Networks" (1989): background traffic.
#
#   pacxd calc ethernet ethernet-a2.yaml arrival_rate=173:180:1
arrival_rate: 173
mix: [[64, 0.495828], [600, 0.017864], [1000, 0.275679], [1500, 0.210625]]
