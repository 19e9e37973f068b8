// An SPI-4.2 receiver. It keeps a queue for each channel, and reports their levels on the status bus.
`timescale 1ns / 1ps

module example_receiver #(
    parameter CHANNELS = 4,
    parameter CALENDAR_LEN = CHANNELS,
    // A byte for each entry, with the first lowest. All zeros stands for the channels in turn.
    parameter [8*CALENDAR_LEN-1:0] CALENDAR = 0,
    parameter CALENDAR_M = 1,
    // For each channel: a power of two. Above HIGH_WATERMARK there must be room for MaxBurst1 and for all
    // that is under way, which behind a Xilinx Source includes what its FIFO holds.
    parameter QUEUE_BYTES = 8192,
    parameter LOW_WATERMARK = 512,  // a queue is starving below this many bytes
    parameter HIGH_WATERMARK = 1024,  // and satisfied from this many
    parameter [3:0] NUM_TRAIN_SEQUENCES = 3,  // training patterns in a row that gain frame
    parameter [3:0] NUM_DIP4_ERRORS = 4,  // DIP-4 errors in a row that lose it
    parameter ID_BITS = CHANNELS > 1 ? $clog2(CHANNELS) : 1
) (
    input clk,   // unrelated to RDClk, but one period must be no longer than a bus cycle
    input reset,

    input         RDClk,
    input  [15:0] RDat,
    input         RCtl,
    output        RSClk,
    output [ 1:0] RStat,

    // Packets of different channels may be interleaved. The first byte is in tdata[7:0].
    output reg [       15:0] m_axis_tdata,
    output reg [        1:0] m_axis_tkeep,
    output reg               m_axis_tlast,
    output reg [ID_BITS-1:0] m_axis_tid,         // the channel
    output reg               m_axis_tuser,       // with tlast: the packet was aborted or damaged
    output reg               m_axis_tvalid = 0,
    input                    m_axis_tready,

    output reg in_frame = 0,  // the data bus is in frame
    output     dip4_error,    // high for a cycle at each wrong DIP-4 code while in frame
    output     overflow       // high for a cycle at each word that finds its queue full
);
  localparam DEPTH_BITS = $clog2(QUEUE_BYTES / 2);
  localparam [1:0] NO_EOP = 2'b00, EOP_ABORT = 2'b01, EOP_ONE_BYTE = 2'b11;
  localparam [15:0] TRAINING_CONTROL = 16'h0FFF, TRAINING_DATA = 16'hF000;

  wire valid, ctl;
  wire [15:0] word;
  wire [ 3:0] dip4;

  example_ddr_input pins (
      .RDClk(RDClk),
      .RDat (RDat),
      .RCtl (RCtl),
      .clk  (clk),
      .valid(valid),
      .ctl  (ctl),
      .word (word)
  );

  example_dip4 parity (
      .clk  (clk),
      .valid(valid),
      .ctl  (ctl),
      .word (word),
      .code (dip4)
  );

  // ---- Gaining and losing frame.

  reg [4:0] pattern_word;  // 0 to 19
  reg [3:0] patterns, errors;  // each in a row
  wire [16:0] expected = pattern_word < 10 ? {1'b1, TRAINING_CONTROL} : {1'b0, TRAINING_DATA};
  assign dip4_error = in_frame && valid && ctl && word[3:0] != dip4;

  always @(posedge clk)
    if (reset || (dip4_error && errors + 1'b1 == NUM_DIP4_ERRORS)) begin
      in_frame <= 0;
      pattern_word <= 0;
      patterns <= 0;
      errors <= 0;
    end else if (valid && in_frame) begin
      if (ctl) errors <= dip4_error ? errors + 1'b1 : 0;
    end else if (valid && {ctl, word} == expected) begin
      pattern_word <= pattern_word == 19 ? 0 : pattern_word + 1'b1;
      if (pattern_word == 19) begin
        patterns <= patterns + 1'b1;
        in_frame <= patterns + 1'b1 == NUM_TRAIN_SEQUENCES;
      end
    end else if (valid) begin
      pattern_word <= 0;
      patterns <= 0;
    end

  // ---- Bursts. A data word is held back until the next word shows whether it ends its packet.

  reg in_burst;
  reg [ID_BITS-1:0] channel;
  reg holding;
  reg [15:0] held;
  reg cut_short;  // what is held is a filler, to end a packet whose EOP never came
  reg [CHANNELS-1:0] in_packet, damaged;
  wire [CHANNELS-1:0] is_full;

  wire [1:0] eop = cut_short ? EOP_ABORT : ctl ? word[14:13] : NO_EOP;
  wire sop = word[12];
  wire [ID_BITS-1:0] address = word[4+:ID_BITS];
  wire store = valid && holding;
  wire last = eop != NO_EOP;
  wire still_open = in_packet[address] && !(store && last && channel == address);
  wire accept = in_frame && word[15] && {1'b0, word[11:4]} < CHANNELS[8:0] && (sop || still_open);
  wire spoilt = damaged[channel] || dip4_error || eop == EOP_ABORT;
  assign overflow = store && is_full[channel];

  always @(posedge clk)
    if (reset) begin
      in_burst  <= 0;
      holding   <= 0;
      cut_short <= 0;
      in_packet <= 0;
      damaged   <= 0;
    end else if (valid) begin
      held <= word;
      holding <= ctl ? accept && sop && still_open : in_burst;
      cut_short <= ctl && accept && sop && still_open;
      if (store) begin
        // The packet that follows a filler is open already.
        if (last && !cut_short) in_packet[channel] <= 0;
        damaged[channel] <= overflow || (spoilt && !last);
      end
      if (ctl) begin
        in_burst <= accept;
        if (accept) begin
          channel <= address;
          in_packet[address] <= 1;
          if (dip4_error) damaged[address] <= 1;
        end
      end
      // Whatever is sent out of frame is lost, so no open packet can be trusted.
      if (!in_frame) damaged <= in_packet;
    end

  // ---- The queues, and their status.

  reg [ID_BITS-1:0] reading;
  wire pop;
  wire head_error, head_last, head_odd;
  wire [15:0] head_word;
  wire [CHANNELS*(DEPTH_BITS+1)-1:0] levels;

  example_queues #(
      .CHANNELS(CHANNELS),
      .WIDTH(19),
      .DEPTH_BITS(DEPTH_BITS)
  ) queues (
      .clk(clk),
      .reset(reset),
      .push(store && !overflow),
      .push_channel(channel),
      .push_entry({last && spoilt, last, eop == EOP_ONE_BYTE, held}),
      .pop(pop),
      .pop_channel(reading),
      .head({head_error, head_last, head_odd, head_word}),
      .levels(levels)
  );

  wire [CHANNELS-1:0] has_data, reaches_low, reaches_high;
  reg [CHANNELS-1:0] above_low = 0, above_high = 0;

  genvar c;
  generate
    for (c = 0; c < CHANNELS; c = c + 1) begin : gauge
      wire [DEPTH_BITS+1:0] bytes = {levels[c*(DEPTH_BITS+1)+:DEPTH_BITS+1], 1'b0};
      assign has_data[c] = bytes != 0;
      assign reaches_low[c] = bytes >= LOW_WATERMARK[DEPTH_BITS+1:0];
      assign reaches_high[c] = bytes >= HIGH_WATERMARK[DEPTH_BITS+1:0];
      assign is_full[c] = bytes[DEPTH_BITS+1];
    end
  endgenerate

  always @(posedge clk) {above_high, above_low} <= reset ? 0 : {reaches_high, reaches_low};

  example_status_sender #(
      .CHANNELS(CHANNELS),
      .CALENDAR_LEN(CALENDAR_LEN),
      .CALENDAR(CALENDAR),
      .CALENDAR_M(CALENDAR_M)
  ) status_sender (
      .in_frame(in_frame),
      .above_low(above_low),
      .above_high(above_high),
      .RDClk(RDClk),
      .RSClk(RSClk),
      .RStat(RStat)
  );

  // ---- The user's side. It stays with a channel until its packet ends or its queue is empty.

  wire [ID_BITS-1:0] next_reading;
  wire output_free = !m_axis_tvalid || m_axis_tready;
  assign pop = output_free && has_data[reading];

  example_round_robin #(
      .CHANNELS(CHANNELS)
  ) reader (
      .requests(has_data),
      .previous(reading),
      .chosen  (next_reading)
  );

  always @(posedge clk)
    if (reset) begin
      reading <= 0;
      m_axis_tvalid <= 0;
    end else begin
      if (!has_data[reading] || (pop && head_last)) reading <= next_reading;
      if (output_free) m_axis_tvalid <= pop;
      if (pop) begin
        m_axis_tdata <= {head_word[7:0], head_word[15:8]};
        m_axis_tkeep <= {!head_odd, 1'b1};
        m_axis_tlast <= head_last;
        m_axis_tid   <= reading;
        m_axis_tuser <= head_error;
      end
    end
endmodule
