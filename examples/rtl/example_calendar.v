// Walks through the status slots of one frame: the calendar, CALENDAR_M times over.
`timescale 1ns / 1ps

module example_calendar #(
    parameter CHANNELS = 4,
    parameter CALENDAR_LEN = CHANNELS,
    parameter [8*CALENDAR_LEN-1:0] CALENDAR = 0,
    parameter CALENDAR_M = 1,
    parameter ID_BITS = CHANNELS > 1 ? $clog2(CHANNELS) : 1
) (
    input                clk,
    input                restart,
    input                step,
    output [ID_BITS-1:0] channel,
    output               last      // this is the last slot of the frame
);
  integer entry = 0;
  integer round = 0;
  reg [ID_BITS-1:0] in_turn = 0;

  wire last_entry = entry == CALENDAR_LEN - 1;
  assign last = last_entry && round == CALENDAR_M - 1;
  assign channel = CALENDAR == 0 ? in_turn : CALENDAR[8*entry+:ID_BITS];

  always @(posedge clk)
    if (restart || (step && last_entry)) begin
      entry   <= 0;
      in_turn <= 0;
      round   <= restart || last ? 0 : round + 1;
    end else if (step) begin
      entry   <= entry + 1;
      in_turn <= in_turn == CHANNELS[ID_BITS-1:0] - 1'b1 ? 0 : in_turn + 1'b1;
    end
endmodule
