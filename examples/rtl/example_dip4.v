// The DIP-4 code of a control word, which also covers the data words since the control word before it.
`timescale 1ns / 1ps

module example_dip4 (
    input         clk,
    input         valid,
    input         ctl,
    input  [15:0] word,
    output [ 3:0] code    // meaningful while ctl is high; it does not depend on word[3:0]
);
  reg  [15:0] sum = 0;
  wire [15:0] rotated = {sum[0], sum[15:1]};
  wire [15:0] closed = rotated ^ {word[15:4], 4'b1111};

  assign code = closed[15:12] ^ closed[11:8] ^ closed[7:4] ^ closed[3:0];

  always @(posedge clk) if (valid) sum <= ctl ? 16'd0 : rotated ^ word;
endmodule
