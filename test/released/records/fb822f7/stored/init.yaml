# An spi42 scenario. A setting behind # has its default, or shows an example where marked.
# `spi42 schema` prints a JSON Schema, from which editors can complete and check this file.
version: 1                         # Version of the scenario format
# name: My link                    # Name in reports (example)
# pairs: 1                         # Independent Source/Sink pairs
# seed: 1                          # Seed of all traffic and faults
# duration: 10ms                   # Emulated time of traffic; 100ms unless packets is set (example)
# packets: 100000                  # Packets that each pair sends (example)

# What both cores share
link:
  # rate: 700Mbps                  # Bit rate of each pin, which is also bus cycles a second
  # userClock: 250MHz              # Clock of the FIFO interfaces; at most the pin rate is used
  # channels: 16                   # Channels, numbered from 0
  # width: 64                      # Bits in a beat of the FIFO interfaces
  # topology: pair                 # loopback adds a second Source and Sink
  # weights: [4, 4, 1, 1]          # Each channel's share of the calendar, the scheduler and the drain (example)
  # calendar: [0, 1, 0, 2]         # Order of status reports: a list of channels, or a .coe or .dat file (example)
  # calendarLen: 16                # Cuts the calendar, or pads it with channel 0 (example)
  # calendarM: 1                   # Repeats of the calendar in a status frame

# The Source core and the scheduler before it
source:
  # burstLen: 16                   # Longest burst, in credits of 16 bytes
  # burstMode: 1                   # 1 sends complete bursts only; 0 sends any whole credit
  # dataMaxT: 4000                 # Bus cycles between training sequences; 0 turns them off
  # alphaData: 3                   # Training patterns in a sequence; 0 turns them off
  # numDip2Errors: 4               # DIP-2 errors in a row that lose frame
  # numDip2Matches: 2              # DIP-2 matches in a row that gain frame
  # statusMode: addressable        # Status interface
  # maxBurst1: 64                  # Credits that a starving status grants (example)
  # maxBurst2: 32                  # Credits that a hungry status grants (example)
  # sendQueueBytes: 128KiB         # Each channel's send queue
  # weights: [4, 4, 1, 1]          # Each channel's turns in a row; replaces link.weights in the scheduler (example)
  # width: 128                     # Replaces link.width for this core (example)
  # userClock: 200MHz              # Replaces link.userClock for this core (example)
  # calendar: [0, 1, 0, 2]         # Replaces link.calendar for this core (example)
  # calendarLen: 16                # Replaces link.calendarLen for this core (example)
  # calendarM: 1                   # Replaces link.calendarM for this core (example)
  # afThresAssert: 256             # Empty FIFO locations at which almost-full is asserted (example)
  # afThresNegate: 446             # Empty FIFO locations at which almost-full is negated (example)
  # invertMask: 0                  # Bus lines to invert; bit 16 is Ctl

# The Sink core and the receive queues after it
sink:
  # readMode: fullBurst            # When a burst can be read from the FIFO (example)
  # fifoAFMode: 1                  # When almost full: 0 loses frame, 1 sends satisfied, 2 and 3 do nothing
  # numDip4Errors: 4               # DIP-4 errors in a row that lose frame
  # numTrainSequences: 3           # Training patterns in a row that gain frame
  # rsClkDiv: 0                    # Status clock: 0 is a quarter of the data clock, 1 an eighth
  # rsClkPhase: 0                  # Status changes on the rising (0) or falling (1) clock edge
  # queueBytes: 16KiB              # Capacity of each channel's receive queue (example)
  # lowWatermark: 2KiB             # A queue below this level is starving (example)
  # highWatermark: 4KiB            # A queue at this level or above is satisfied (example)
  # pollCycles: 512                # Bus cycles between writes of the queue levels as status (example)
  # drain: unlimited               # How fast the receive queues are emptied, in total
  # alignment: ideal               # How the bus is sampled; ideal has no analogue model
  # clockPhase: 64                 # Static: where the clock samples a bit, in 128ths; by default the best place (example)
  # alignmentTestInterval: 128     # Dynamic: samples of four words taken at each tap
  # masterSlaveOffset: 2           # Dynamic: taps between the two samplers that are compared
  # waitForTraining: false         # Dynamic: the search waits for a training control word
  # autoRetry: true                # Dynamic: a failed search starts again
  # continuousAlignment: false     # Dynamic: the taps follow drift
  # clockAdjust: false             # Dynamic: the clock's own delay is searched first
  # initialClockTap: 16            # Dynamic: the clock's tap before it is adjusted
  # width: 128                     # Replaces link.width for this core (example)
  # userClock: 200MHz              # Replaces link.userClock for this core (example)
  # calendar: [0, 1, 0, 2]         # Replaces link.calendar for this core (example)
  # calendarLen: 16                # Replaces link.calendarLen for this core (example)
  # calendarM: 1                   # Replaces link.calendarM for this core (example)
  # afThresAssert: 128             # Empty FIFO locations at which almost-full is asserted (example)
  # afThresNegate: 160             # Empty FIFO locations at which almost-full is negated (example)
  # invertMask: 0                  # Bus lines to invert; bit 16 is Ctl

# What is sent
traffic:
  # size: imix                     # Packet bytes: 64, 40-1500, imix, or a list of {size, weight}
  # load: saturated                # Mean payload rate of a pair: 50%, 5Gbps, 2Mpps or saturated
  # arrivals: constant             # How packets are spaced, unless saturated
  # onTime: 10us                   # Length of the busy periods of onOff arrivals (example)
  # offTime: 30us                  # Length of the pauses of onOff arrivals (example)
  # channels: 0-3                  # Channels fed in turn, as in 0-3; all by default (example)
  # streams: [{name: voice, channels: 0, size: 200, load: 5%}] # Several kinds of traffic at once (example)

# What goes wrong
faults:
  # ber: 0                         # Bit error rate on the 17 bus lines
  # ctlBer: 0                      # Further bit error rate on the Ctl line alone
  # statusBer: 0                   # Bit error rate on the two status lines
  # laneSkewPs: [0, 0, 0, 0, 0, 300, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0] # How late each of the 17 lanes is, Ctl last (example)
  # laneJitterPs: 200              # Peak-to-peak wander of every edge; 200 by default (example)
  # laneDriftPs: 100               # How far all lanes, or each of the 17, drift either way (example)
  # laneDriftPeriod: 100ms         # Time of one swing of the drift; 100ms by default (example)
  # events: [{kind: outage, at: 1ms, duration: 5us}] # Faults at set or random times (example)

# What must hold for the run to pass
expect:
  # maxLoss: 0.01%                 # Largest share of the packets sent that may be flagged, corrupt or lost (example)
  # minThroughput: 5Gbps           # Least delivered rate, as a mean over the pairs (example)
  # maxP99: 20us                   # Highest 99th percentile of latency (example)
  # maxHeldBack: 0                 # Largest share of arrivals that may find their send queue full (example)

# overrides: [{pairs: 1, link: {width: 128}}] # Settings of particular pairs (example)
