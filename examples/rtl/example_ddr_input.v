// Takes a word on each edge of RDClk, and hands the words on one at a time.
// A period of clk must be no longer than a bus cycle.
`timescale 1ns / 1ps

module example_ddr_input (
    input        RDClk,
    input [15:0] RDat,
    input        RCtl,

    input             clk,
    output reg        valid = 0,
    output reg        ctl,
    output reg [15:0] word
);
  reg [16:0] on_rise[0:7];
  reg [16:0] on_fall[0:7];
  reg [2:0] written = 0;  // pairs of words
  reg [2:0] written_gray = 0;

  function [2:0] gray(input [2:0] count);
    gray = count ^ (count >> 1);
  endfunction

  always @(posedge RDClk) on_rise[written] <= {RCtl, RDat};
  always @(negedge RDClk) begin
    on_fall[written] <= {RCtl, RDat};
    written <= written + 1'b1;
    written_gray <= gray(written + 1'b1);
  end

  reg [2:0] crossing = 0, crossed = 0;
  reg [3:0] taken = 0;  // words
  wire waiting = gray(taken[3:1]) != crossed;

  always @(posedge clk) begin
    {crossed, crossing} <= {crossing, written_gray};
    {ctl, word} <= taken[0] ? on_fall[taken[3:1]] : on_rise[taken[3:1]];
    valid <= waiting;
    if (waiting) taken <= taken + 1'b1;
  end
endmodule
