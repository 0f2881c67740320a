# The setting of "Queueing Analysis of Scheduled Communications Phases in Distributed Processing
# Systems" (1981). Times are in mean service times.
#
#   pacxd calc clocked clocked.yaml
#   pacxd calc clocked clocked.yaml period=2:30:2   # loss against period
#   pacxd calc clocked clocked.yaml search=batch goal=delay
places: 20
arrival_rate: 0.7
service_rate: 1
overhead: 1
period: 10
