// Gives the self-test a clock of 700 M bus cycles a second.
`timescale 1ns / 1ps

module self_test_top;
  reg clk = 0;
  initial forever #0.714 clk = !clk;

  self_test test (.clk(clk));
endmodule
