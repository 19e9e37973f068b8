# The settings that match the default parameters of example_transmitter and example_receiver.
version: 1
name: Example RTL
packets: 400
link:
  channels: 4 # CHANNELS
  calendarM: 1 # CALENDAR_M
source:
  maxBurst1: 16 # MAX_BURST1
  maxBurst2: 8 # MAX_BURST2
  burstLen: 4 # BURST_LEN
  dataMaxT: 2000 # DATA_MAX_T
  alphaData: 3 # ALPHA
sink:
  queueBytes: 8KiB # the receiver's QUEUE_BYTES
  lowWatermark: 512 # LOW_WATERMARK
  highWatermark: 1024 # HIGH_WATERMARK
  rsClkPhase: 1 # status changes on the falling edge of RSClk
traffic:
  # Short packets test the spacing of SOPs, and long ones are cut into many bursts.
  size:
    - { size: 1-16, weight: 1 }
    - { size: 17-600, weight: 2 }
