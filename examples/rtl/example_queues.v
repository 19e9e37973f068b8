// A queue for each channel, all in one memory. The user must not push to a full queue or pop an empty one.
`timescale 1ns / 1ps

module example_queues #(
    parameter CHANNELS = 4,
    parameter WIDTH = 16,
    parameter DEPTH_BITS = 8,  // each queue holds 2 ** DEPTH_BITS entries
    parameter ID_BITS = CHANNELS > 1 ? $clog2(CHANNELS) : 1
) (
    input clk,
    input reset,

    input               push,
    input [ID_BITS-1:0] push_channel,
    input [  WIDTH-1:0] push_entry,

    input                pop,
    input  [ID_BITS-1:0] pop_channel,
    output [  WIDTH-1:0] head,         // the oldest entry of pop_channel

    output [CHANNELS*(DEPTH_BITS+1)-1:0] levels  // entries in each queue, with channel 0 lowest
);
  reg [WIDTH-1:0] memory[0:2**(ID_BITS+DEPTH_BITS)-1];
  wire [DEPTH_BITS-1:0] tail_at[0:CHANNELS-1];
  wire [DEPTH_BITS-1:0] head_at[0:CHANNELS-1];

  assign head = memory[{pop_channel, head_at[pop_channel]}];
  always @(posedge clk) if (push) memory[{push_channel, tail_at[push_channel]}] <= push_entry;

  genvar c;
  generate
    for (c = 0; c < CHANNELS; c = c + 1) begin : queue
      reg [DEPTH_BITS:0] pushed, popped;
      assign tail_at[c] = pushed[DEPTH_BITS-1:0];
      assign head_at[c] = popped[DEPTH_BITS-1:0];
      assign levels[c*(DEPTH_BITS+1)+:DEPTH_BITS+1] = pushed - popped;

      always @(posedge clk)
        if (reset) begin
          pushed <= 0;
          popped <= 0;
        end else begin
          if (push && push_channel == c) pushed <= pushed + 1'b1;
          if (pop && pop_channel == c) popped <= popped + 1'b1;
        end
    end
  endgenerate
endmodule
