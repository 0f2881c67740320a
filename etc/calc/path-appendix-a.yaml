# Appendix A of "Queuing Theory Models for Computer Networks" (1989): one job from end to end.
# It uploads 65,536 bytes, reads 335,544,320 from storage, waits 300 s, computes for 300 s and
# returns 3,145,728 bytes. The report arrives at 13 to 14 minutes.
#
#   pacxd calc path path-appendix-a.yaml
#
# Each delay is a response time from another of these files. The report does not say how many
# packets cross the gateways; the ring's count is assumed.
bytes: 3309568 # through each gateway
links:
  - {packets: 5120, delay: 0.026459} # hyperchannel-a5.yaml, from MSS
  - {packets: 1, delay: 0.028427} # from HSS
  - {packets: 48, delay: 0.037965} # from HSC
  - {packets: 6171, delay: 0.00067349} # ethernet-a6.yaml
  - {packets: 3116, delay: 0.000091685} # token-ring-a7.yaml
gateways:
  - {packets: 3116, latency: 0.01, instructions_per_byte: 1, instruction_rate: 5e6}
  - {packets: 3116, latency: 0.01, instructions_per_byte: 1, instruction_rate: 5e6}
other_time: 600
