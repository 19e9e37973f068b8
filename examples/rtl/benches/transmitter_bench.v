// Tests a transmitter: spi42 feeds it packets, and the model's Sink takes them from its pins.
`timescale 1ns / 1ps

module transmitter_bench;
  reg clk = 0, reset = 1;
  initial forever #0.714 clk = !clk;
  initial #20 reset = 0;

  wire [15:0] tdata, TDat;
  wire [1:0] tkeep, tid, TStat;
  wire tvalid, tready, tlast, tuser, TDClk, TCtl, TSClk, unused_in_frame;

  spi42_axis_source #(.WIDTH(16), .ID_BITS(2)) packets (
      .ACLK(clk), .ARESETN(!reset), .TVALID(tvalid), .TREADY(tready),
      .TDATA(tdata), .TKEEP(tkeep), .TLAST(tlast), .TID(tid), .TUSER(tuser)
  );

  example_transmitter transmitter (
      .clk(clk), .reset(reset), .s_axis_tvalid(tvalid), .s_axis_tready(tready),
      .s_axis_tdata(tdata), .s_axis_tkeep(tkeep), .s_axis_tlast(tlast), .s_axis_tid(tid), .s_axis_tuser(tuser),
      .TDClk(TDClk), .TDat(TDat), .TCtl(TCtl), .TSClk(TSClk), .TStat(TStat), .in_frame(unused_in_frame)
  );

  spi42_sink sink (.RDClk(TDClk), .RDat(TDat), .RCtl(TCtl), .RSClk(TSClk), .RStat(TStat));
endmodule
