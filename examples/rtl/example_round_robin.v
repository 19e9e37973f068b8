// Chooses the first channel after `previous` that has a request, or else `previous` itself.
`timescale 1ns / 1ps

module example_round_robin #(
    parameter CHANNELS = 4,
    parameter ID_BITS  = CHANNELS > 1 ? $clog2(CHANNELS) : 1
) (
    input      [CHANNELS-1:0] requests,
    input      [ ID_BITS-1:0] previous,
    output reg [ ID_BITS-1:0] chosen
);
  integer c;
  always @* begin
    chosen = previous;
    for (c = CHANNELS - 1; c >= 0; c = c - 1) if (requests[c]) chosen = c[ID_BITS-1:0];
    for (c = CHANNELS - 1; c > 0; c = c - 1) if (requests[c] && c[ID_BITS-1:0] > previous) chosen = c[ID_BITS-1:0];
  end
endmodule
