# Figure A-4 of "Queuing Theory Models for Computer Networks" (1989): background traffic.
#
#   pacxd calc hyperchannel hyperchannel-a4.yaml
cables: 2
length: 65536
hosts: # lowest priority first
  - {name: WKS, delay: 0.025, rate: 1.25e6}
  - {name: HSS, delay: 0.00667, rate: 3.125e6}
  - {name: MSS, delay: 0.00667, rate: 3.125e6}
  - {name: HSC, delay: 0.00025, rate: 6.25e6}
per_hour: # a row for each sender
  - [0, 271, 300, 75]
  - [58, 0, 0, 5744]
  - [634, 0, 0, 31046]
  - [661, 661, 2566, 0]
