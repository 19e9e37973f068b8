# Four saturated links side by side. The last has a slow receiver, which flow control must protect.
version: 1
name: Four pairs, one with a slow receiver
pairs: 4
duration: 100ms

traffic:
  size: imix

overrides:
  - pairs: 3
    sink:
      drain: 50%

expect:
  maxLoss: 0
