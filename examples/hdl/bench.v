// Plays spi42's exported vectors into a small receiver, and dumps the bus. Put your own Sink in the receiver's place.
// It reads link.vh, link.stimulus.mem and link.expected.mem from the current folder.
// With +plant it turns one idle word into a reserved one, for `spi42 decode` to find.
`timescale 1ps / 1ps

module bench;
  `include "link.vh"
  localparam HALF_CYCLE = 714;
  localparam [16:0] IDLE = 17'h1000F;
  // SOP without the payload bit, with the right DIP-4.
  localparam [16:0] RESERVED = 17'h1100E;

  reg [16:0] stimulus[0:SPI42_WORDS-1];
  reg RDClk = 0;
  reg RCtl;
  reg [15:0] RDat;
  integer cycle;

  receiver sink (.RDClk(RDClk), .RCtl(RCtl), .RDat(RDat));

  // The last idle that follows another: its DIP-4 covers no data.
  task plant;
    begin
      cycle = SPI42_WORDS - 2;
      while (stimulus[cycle] !== IDLE || stimulus[cycle-1] !== IDLE) cycle = cycle - 1;
      stimulus[cycle] = RESERVED;
      $display("planted a reserved word in cycle %0d", cycle);
    end
  endtask

  initial begin
    $readmemh("link.stimulus.mem", stimulus);
    if ($test$plusargs("plant")) plant;
    $dumpfile("bench.vcd");
    $dumpvars(0, bench);
    // Each edge of the clock falls in the middle of a word.
    for (cycle = 0; cycle < SPI42_WORDS; cycle = cycle + 1) begin
      {RCtl, RDat} = stimulus[cycle];
      #HALF_CYCLE RDClk = ~RDClk;
      #HALF_CYCLE;
    end
    if (sink.packets == SPI42_PACKETS && sink.beats == SPI42_BEATS && sink.mismatches == 0)
      $display("PASS: %0d packets in %0d beats", sink.packets, sink.beats);
    else $display("FAIL: %0d of %0d packets, %0d wrong beats", sink.packets, SPI42_PACKETS, sink.mismatches);
    $finish;
  end
endmodule

// Packs a clean bus into beats, and compares each with the next one expected on its channel.
module receiver (input RDClk, input RCtl, input [15:0] RDat);
  `include "link.vh"
  localparam BYTES = SPI42_WIDTH / 8;
  localparam CHANNEL_AT = SPI42_WIDTH + BYTES;
  localparam [1:0] EOP_ODD = 2'b11;

  reg [SPI42_BEAT_BITS-1:0] expected[0:SPI42_BEATS-1];
  integer next[0:255];
  integer packets = 0, beats = 0, mismatches = 0, filled = 0, i;
  reg [SPI42_WIDTH-1:0] data = 0;
  reg [7:0] channel;
  reg sop, inBurst = 0;

  initial begin
    $readmemh("link.expected.mem", expected);
    for (i = 0; i < 256; i = i + 1) next[i] = 0;
  end

  task emit(input last);
    reg [BYTES-1:0] keep;
    begin
      keep = ~({BYTES{1'b1}} << filled);
      i = next[channel];
      while (i < SPI42_BEATS && expected[i][CHANNEL_AT+:8] != channel) i = i + 1;
      if (expected[i] !== {2'b00, last, sop, channel, keep, data}) mismatches = mismatches + 1;
      next[channel] = i + 1;
      beats = beats + 1;
      packets = packets + last;
      {sop, data} = 0;
      filled = 0;
    end
  endtask

  always @(posedge RDClk or negedge RDClk)
    if (RCtl) begin
      if (filled > 0 && RDat[14:13] == EOP_ODD) filled = filled - 1;
      if (filled > 0) emit(RDat[14:13] != 0);
      {inBurst, sop, channel} = {RDat[15], RDat[12:4]};
    end else if (inBurst) begin
      if (filled == BYTES) emit(0);
      data[8*filled+:16] = {RDat[7:0], RDat[15:8]};
      filled = filled + 2;
    end
endmodule
