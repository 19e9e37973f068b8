# Traffic for bench.v: short and long packets, interleaved on four channels.
version: 1
packets: 40
link:
  channels: 4
traffic:
  size: 1-600
