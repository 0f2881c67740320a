# Figure A-3 of "Queuing Theory Models for Computer Networks" (1989): background traffic.
#
#   pacxd calc token-ring token-ring-a3.yaml arrival_rate=300:1800:300
arrival_rate: 302.75
mix: [[64, 0.425236], [600, 0.040835], [1000, 0.526428], [1500, 0.0075]]
