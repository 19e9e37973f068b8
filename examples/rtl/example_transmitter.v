// An SPI-4.2 transmitter. It sorts packets into a queue for each channel, and sends bursts from those that have credit.
`timescale 1ns / 1ps

module example_transmitter #(
    parameter CHANNELS = 4,
    parameter CALENDAR_LEN = CHANNELS,
    // A byte for each entry, with the first lowest. All zeros stands for the channels in turn.
    parameter [8*CALENDAR_LEN-1:0] CALENDAR = 0,
    parameter CALENDAR_M = 1,
    parameter [11:0] MAX_BURST1 = 16,  // credits of 16 bytes that "starving" grants
    parameter [11:0] MAX_BURST2 = 8,  // and that "hungry" grants
    parameter [9:0] BURST_LEN = 4,  // credits in the longest burst
    parameter [15:0] DATA_MAX_T = 2000,  // bus cycles between training sequences, or 0 for none
    parameter [7:0] ALPHA = 3,  // patterns in a training sequence, or 0 for none
    parameter QUEUE_BYTES = 512,  // for each channel: a power of two, 32 or more
    parameter ID_BITS = CHANNELS > 1 ? $clog2(CHANNELS) : 1
) (
    input clk,   // one period is one bus cycle
    input reset,

    // Whole packets, one after another. The first byte is in tdata[7:0].
    input  [       15:0] s_axis_tdata,
    input  [        1:0] s_axis_tkeep,   // 01 on the last beat of an odd packet, and otherwise 11
    input                s_axis_tlast,
    input  [ID_BITS-1:0] s_axis_tid,     // the channel
    input                s_axis_tuser,   // with tlast: end the packet with an abort
    input                s_axis_tvalid,
    output               s_axis_tready,

    output reg        TDClk = 0,
    output reg [15:0] TDat = 16'h000F,
    output reg        TCtl = 1,
    input             TSClk,
    input      [ 1:0] TStat,

    output in_frame  // the status bus is in frame
);
  localparam DEPTH_BITS = $clog2(QUEUE_BYTES / 2);
  localparam [1:0] NO_EOP = 2'b00, EOP_ABORT = 2'b01, EOP_TWO_BYTES = 2'b10, EOP_ONE_BYTE = 2'b11;
  localparam [15:0] TRAINING_CONTROL = 16'h0FFF, TRAINING_DATA = 16'hF000;

  reg [ID_BITS-1:0] channel;  // of the latest burst
  wire send_data;

  // ---- The queues. An entry is a bus word and the end-of-packet status that must follow it.

  wire odd = s_axis_tkeep == 2'b01;
  wire [7:0] second_byte = odd ? 8'h00 : s_axis_tdata[15:8];
  wire [1:0] ending = s_axis_tuser ? EOP_ABORT : odd ? EOP_ONE_BYTE : EOP_TWO_BYTES;
  wire push = s_axis_tvalid && s_axis_tready;
  wire [15:0] head_word;
  wire [1:0] head_eop;
  wire [CHANNELS*(DEPTH_BITS+1)-1:0] levels;

  example_queues #(
      .CHANNELS(CHANNELS),
      .WIDTH(18),
      .DEPTH_BITS(DEPTH_BITS)
  ) queues (
      .clk(clk),
      .reset(reset),
      .push(push),
      .push_channel(s_axis_tid),
      .push_entry({s_axis_tlast ? ending : NO_EOP, {s_axis_tdata[7:0], second_byte}}),
      .pop(send_data),
      .pop_channel(channel),
      .head({head_eop, head_word}),
      .levels(levels)
  );

  // A burst cannot pause, so a block starts only once its 16 bytes, or the end of its packet, are in the queue.
  wire [CHANNELS-1:0] has_block, is_full;
  assign s_axis_tready = !reset && !(s_axis_tvalid && is_full[s_axis_tid]);

  genvar c;
  generate
    for (c = 0; c < CHANNELS; c = c + 1) begin : stock
      reg [DEPTH_BITS:0] packet_ends;
      wire [DEPTH_BITS:0] level = levels[c*(DEPTH_BITS+1)+:DEPTH_BITS+1];
      wire end_in = push && s_axis_tid == c && s_axis_tlast;
      wire end_out = send_data && channel == c && head_eop != NO_EOP;
      assign has_block[c] = level >= 8 || packet_ends != 0;
      assign is_full[c]   = level[DEPTH_BITS];

      always @(posedge clk)
        if (reset) packet_ends <= 0;
        else if (end_in != end_out) packet_ends <= end_in ? packet_ends + 1'b1 : packet_ends - 1'b1;
    end
  endgenerate

  // ---- Training: at the interval, and for as long as the status bus is out of frame.

  reg training;
  reg [4:0] pattern_word;  // 0 to 19
  reg [7:0] patterns;  // finished in this sequence, up to ALPHA
  reg [16:0] since_training;

  wire periodic = DATA_MAX_T != 0 && ALPHA != 0;
  wire interval_over = periodic && since_training >= {1'b0, DATA_MAX_T};
  wire training_due = interval_over || !in_frame;
  wire enough_patterns = {1'b0, patterns} + 9'd1 >= {1'b0, ALPHA};
  // The word that is sent meanwhile is the idle that must come before training.
  wire start_training = training_due && !training && !send_data;

  always @(posedge clk)
    if (reset || !training) begin
      training <= !reset && start_training;
      pattern_word <= 0;
      patterns <= 0;
      since_training <= reset ? 0 : since_training + 1'b1;
    end else begin
      since_training <= 0;
      pattern_word   <= pattern_word == 19 ? 0 : pattern_word + 1'b1;
      if (pattern_word == 19) begin
        if (!enough_patterns) patterns <= patterns + 1'b1;
        else if (in_frame) training <= 0;
      end
    end

  // ---- Bursts. Each block of 16 bytes costs a credit, and so does a shorter one at the end of a packet.

  reg in_burst;
  reg [3:0] words_left;  // in the block that has been paid for
  reg [9:0] blocks;  // paid for in this burst
  reg [1:0] eop;  // owed to the next control word
  reg [2:0] sop_wait;  // cycles until the next SOP may be sent
  reg [CHANNELS-1:0] in_packet;

  wire [CHANNELS-1:0] has_credit;
  wire [CHANNELS-1:0] can_send = has_block & has_credit;
  wire [ID_BITS-1:0] next_channel;
  wire sop = !in_packet[next_channel];
  wire sop_too_soon = sop && sop_wait != 0;
  wire next_block = in_burst && words_left == 0 && blocks < BURST_LEN && can_send[channel] && !training_due;
  wire start_burst = !send_data && !training && !training_due && can_send != 0 && !sop_too_soon;
  assign send_data = (in_burst && words_left != 0) || next_block;

  example_round_robin #(
      .CHANNELS(CHANNELS)
  ) scheduler (
      .requests(can_send),
      .previous(channel),
      .chosen  (next_channel)
  );

  example_credits #(
      .CHANNELS(CHANNELS),
      .CALENDAR_LEN(CALENDAR_LEN),
      .CALENDAR(CALENDAR),
      .CALENDAR_M(CALENDAR_M),
      .MAX_BURST1(MAX_BURST1),
      .MAX_BURST2(MAX_BURST2)
  ) credits (
      .clk(clk),
      .reset(reset),
      .TSClk(TSClk),
      .TStat(TStat),
      .spend(start_burst || next_block),
      .spend_channel(next_block ? channel : next_channel),
      .has_credit(has_credit),
      .in_frame(in_frame)
  );

  always @(posedge clk)
    if (reset) begin
      in_burst <= 0;
      channel <= 0;
      eop <= NO_EOP;
      sop_wait <= 0;
      in_packet <= 0;
    end else begin
      if (start_burst && sop) sop_wait <= 7;
      else if (sop_wait != 0) sop_wait <= sop_wait - 1'b1;

      if (send_data) begin
        in_burst <= head_eop == NO_EOP;
        in_packet[channel] <= head_eop == NO_EOP;
        eop <= head_eop;
        words_left <= next_block ? 7 : words_left - 1'b1;
        if (next_block) blocks <= blocks + 1'b1;
      end else begin
        in_burst <= start_burst;
        eop <= NO_EOP;
        words_left <= 8;
        blocks <= 1;
        if (start_burst) channel <= next_channel;
      end
    end

  // ---- The pins.

  reg [7:0] address;
  always @* begin
    address = 0;
    address[ID_BITS-1:0] = next_channel;
  end

  wire [15:0] payload_control = {1'b1, eop, sop, address, 4'h0};
  wire [15:0] idle_control = {1'b0, eop, 13'h0000};
  wire training_ctl = pattern_word < 10;
  wire ctl = training ? training_ctl : !send_data;
  wire [15:0] word = training ? (training_ctl ? TRAINING_CONTROL : TRAINING_DATA)
                   : send_data ? head_word : start_burst ? payload_control : idle_control;
  wire [3:0] dip4;

  example_dip4 parity (
      .clk  (clk),
      .valid(1'b1),
      .ctl  (reset || ctl),
      .word (word),
      .code (dip4)
  );

  always @(posedge clk)
    if (reset) {TCtl, TDat} <= {1'b1, 16'h000F};
    else {TCtl, TDat} <= {ctl, ctl ? {word[15:4], dip4} : word};

  // Each edge of TDClk falls in the middle of a word.
  always @(negedge clk) TDClk <= !TDClk;
endmodule
