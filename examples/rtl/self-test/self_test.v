// Joins the transmitter to the receiver, offers packets without a pause, and compares every byte that arrives.
//   +cycles=N  bus cycles to run for (20000)
//   +ready=N   the percentage of cycles in which the receiver's user takes a beat (100)
// It prints one line, which starts with PASS or FAIL.
`timescale 1ns / 1ps

module self_test #(
    parameter CHANNELS = 4,
    parameter CALENDAR_LEN = CHANNELS,
    parameter [8*CALENDAR_LEN-1:0] CALENDAR = 0,
    parameter CALENDAR_M = 1
) (
    input clk
);
  localparam ID_BITS = CHANNELS > 1 ? $clog2(CHANNELS) : 1;
  localparam PATIENCE = 5000;  // cycles that the link may take to deliver its next beat

  reg [63:0] cycles, cycle = 0;
  reg [31:0] ready_percent, random = 1;
  initial begin
    if (!$value$plusargs("cycles=%d", cycles)) cycles = 20000;
    if (!$value$plusargs("ready=%d", ready_percent)) ready_percent = 100;
  end

  wire reset = cycle < 16;
  wire TDClk, TCtl, TSClk;
  wire [15:0] TDat;
  wire [ 1:0] TStat;

  reg [ID_BITS-1:0] in_channel = 0;
  wire [ID_BITS-1:0] out_channel;
  wire [15:0] in_data, out_data, due_data;
  wire [1:0] in_keep, out_keep, due_keep;
  wire in_last, in_abort, in_ready, out_last, out_error, out_valid, due_last, due_abort;
  wire status_in_frame, data_in_frame, dip4_error, overflow;
  wire out_ready = (random >> 8) % 100 < ready_percent;
  wire delivered = out_valid && out_ready;

  self_test_pattern #(
      .CHANNELS(CHANNELS)
  ) offered (
      .clk(clk),
      .channel(in_channel),
      .step(in_ready),
      .data(in_data),
      .keep(in_keep),
      .last(in_last),
      .abort(in_abort)
  );

  example_transmitter #(
      .CHANNELS(CHANNELS),
      .CALENDAR_LEN(CALENDAR_LEN),
      .CALENDAR(CALENDAR),
      .CALENDAR_M(CALENDAR_M)
  ) transmitter (
      .clk(clk),
      .reset(reset),
      .s_axis_tdata(in_data),
      .s_axis_tkeep(in_keep),
      .s_axis_tlast(in_last),
      .s_axis_tid(in_channel),
      .s_axis_tuser(in_abort),
      .s_axis_tvalid(!reset),
      .s_axis_tready(in_ready),
      .TDClk(TDClk),
      .TDat(TDat),
      .TCtl(TCtl),
      .TSClk(TSClk),
      .TStat(TStat),
      .in_frame(status_in_frame)
  );

  example_receiver #(
      .CHANNELS(CHANNELS),
      .CALENDAR_LEN(CALENDAR_LEN),
      .CALENDAR(CALENDAR),
      .CALENDAR_M(CALENDAR_M)
  ) receiver (
      .clk(clk),
      .reset(reset),
      .RDClk(TDClk),
      .RDat(TDat),
      .RCtl(TCtl),
      .RSClk(TSClk),
      .RStat(TStat),
      .m_axis_tdata(out_data),
      .m_axis_tkeep(out_keep),
      .m_axis_tlast(out_last),
      .m_axis_tid(out_channel),
      .m_axis_tuser(out_error),
      .m_axis_tvalid(out_valid),
      .m_axis_tready(out_ready),
      .in_frame(data_in_frame),
      .dip4_error(dip4_error),
      .overflow(overflow)
  );

  self_test_pattern #(
      .CHANNELS(CHANNELS)
  ) due (
      .clk(clk),
      .channel(out_channel),
      .step(delivered),
      .data(due_data),
      .keep(due_keep),
      .last(due_last),
      .abort(due_abort)
  );

  wire [15:0] kept = {{8{due_keep[1]}}, 8'hFF};
  wire as_due = {out_data & kept, out_keep, out_last, out_error} === {due_data & kept, due_keep, due_last, due_abort};
  reg [63:0] packets = 0, bytes = 0;
  integer waited = 0;

  task fail(input [8*40-1:0] reason);
    begin
      $display("FAIL in cycle %0d: %0s", cycle, reason);
      $finish;
    end
  endtask

  always @(posedge clk) begin
    cycle  <= cycle + 1;
    random <= random * 1664525 + 1013904223;
    waited <= delivered ? 0 : waited + 1;
    if (in_ready && in_last) in_channel <= in_channel == CHANNELS[ID_BITS-1:0] - 1'b1 ? 0 : in_channel + 1'b1;
    if (delivered) bytes <= bytes + (out_keep[1] ? 2 : 1);
    if (delivered && out_last) packets <= packets + 1;

    if (dip4_error) fail("a DIP-4 code is wrong");
    else if (overflow) fail("a receive queue overflowed");
    else if (delivered && !as_due) fail("a beat differs from the one sent");
    else if (bytes != 0 && !(status_in_frame && data_in_frame)) fail("the link lost frame");
    else if (waited == PATIENCE || (cycle == cycles && packets == 0)) fail("no packets arrive");
    else if (cycle == cycles) begin
      $display("PASS: %0d packets and %0d bytes in %0d bus cycles", packets, bytes, cycles);
      $finish;
    end
  end
endmodule
