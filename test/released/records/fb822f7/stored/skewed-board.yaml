# A board whose lanes differ by more than a bit time, and drift as it warms and cools.
# It fails with --set sink.alignment=static, and with --set sink.continuousAlignment=false.
version: 1
name: A skewed board that drifts
duration: 10ms
sink:
  alignment: dynamic
  continuousAlignment: true
faults:
  laneSkewPs: [0, 120, -80, 310, 40, 1400, 90, -260, 0, 520, 180, -40, 760, 60, -150, 230, 0]
  laneJitterPs: 300
  laneDriftPs: 700
  laneDriftPeriod: 20ms
