# The egress direction of a line card, as its designer knows it before any queue has been sized.
# Try: spi42 design examples/line-card.yaml
name: Four Gigabit ports and one of 5 Gb/s
link:
  channels: 5
  rate: 700Mbps
  userClock: 200MHz
sink:
  ports:
    - { channels: 0-3, rate: 1Gbps, overhead: 20 }
    - { channels: 4, rate: 5Gbps, overhead: 20 }
traffic:
  size: 64-9018
