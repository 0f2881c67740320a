# Table 1 of "Buffer Performance Analysis of Communication Processors During Slowdown at Network
# Control" (1977).
#
#   pacxd calc slowdown slowdown-table-1.yaml
#   pacxd calc slowdown slowdown-table-1.yaml method=paper      # its analytic column
#   pacxd calc slowdown slowdown-table-1.yaml service=constant
#   pacxd calc slowdown slowdown-table-1.yaml max_loss=0.001    # the best thresholds
buffers: 64
low: 8
high: 32
service_rate: 36
rush_rate: 44.8
normal_rate: 38.4
slow_rate: 32
recovery_time: 0.1
rush_time: 0.5
slow_time: 1
