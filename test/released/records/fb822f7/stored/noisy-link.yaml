# Steady bit errors, random bursts of them, and a few worse events. Every packet is still accounted for.
version: 1
name: A noisy link
duration: 50ms

traffic:
  load: 80%

faults:
  ber: 1e-8
  statusBer: 1e-6
  events:
    - { kind: errorBurst, every: 5ms, random: true, duration: 100ns }
    - { kind: outage, at: 10ms, duration: 20us }
    - { kind: stall, channel: 3, at: 20ms, duration: 100us }
    - { kind: sinkReset, at: 30ms }

expect:
  maxLoss: 0.1%
