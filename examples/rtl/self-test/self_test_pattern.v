// The packets of the self-test. Each follows from its channel and its number, so the checker needs no copy of it.
`timescale 1ns / 1ps

module self_test_pattern #(
    parameter CHANNELS = 4,
    parameter ID_BITS  = CHANNELS > 1 ? $clog2(CHANNELS) : 1
) (
    input                clk,
    input  [ID_BITS-1:0] channel,
    input                step,     // moves this channel on to its next beat
    output [       15:0] data,
    output [        1:0] keep,
    output               last,
    output               abort
);
  reg [31:0] seeds[0:CHANNELS-1];
  reg [8:0] beats[0:CHANNELS-1];

  integer c;
  initial
    for (c = 0; c < CHANNELS; c = c + 1) begin
      seeds[c] = (c + 1) * 32'h9E3779B9;
      beats[c] = 0;
    end

  wire [31:0] seed = seeds[channel];
  wire [ 8:0] beat = beats[channel];
  // A quarter of the packets have 1 to 16 bytes, and the others 1 to 1024.
  wire [ 9:0] last_byte = seed[31:30] == 0 ? {6'd0, seed[23:20]} : seed[29:20];

  assign data  = seed[15:0] + {7'd0, beat} * 16'h3B27;
  assign last  = beat == last_byte[9:1];
  assign keep  = {!last || last_byte[0], 1'b1};
  // An abort cannot say that a packet is odd, so only even packets get one.
  assign abort = last && last_byte[0] && seed[19:16] == 0;

  always @(posedge clk)
    if (step) begin
      beats[channel] <= last ? 0 : beat + 1'b1;
      if (last) seeds[channel] <= seed * 1664525 + 1013904223;
    end
endmodule
