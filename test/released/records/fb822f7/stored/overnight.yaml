# Every kind of trouble at random times, on two pairs. As it stands it takes a moment; for a night, add
#   --wall-time 8h --state soak-state
version: 1
name: Overnight soak
pairs: 2
duration: 100ms

traffic:
  load: 80%
  arrivals: poisson

faults:
  ber: 1e-9
  statusBer: 1e-8
  events:
    - { kind: errorBurst, every: 20ms, random: true, duration: 50ns }
    - { kind: stuckLane, lanes: 16, every: 200ms, random: true, duration: 5us }
    - { kind: outage, every: 100ms, random: true, duration: 20us }
    - { kind: dip4, every: 10ms, random: true }
    - { kind: dip2, every: 10ms, random: true }
    - { kind: abort, every: 10ms, random: true }
    - { kind: reservedWord, every: 50ms, random: true }
    - { kind: stall, channel: 3, every: 50ms, random: true, duration: 100us }
    - { kind: sourceReset, every: 200ms, random: true }
    - { kind: sinkReset, every: 200ms, random: true }

expect:
  maxLoss: 0.1%
  minThroughput: 75%
  maxP99: 100us
