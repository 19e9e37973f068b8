// Tests a receiver: the model's Source drives its pins, and spi42 takes the packets back.
`timescale 1ns / 1ps

module receiver_bench;
  reg clk = 0, reset = 1;
  initial forever #0.7 clk = !clk;
  initial #20 reset = 0;

  wire [15:0] tdata, RDat;
  wire [1:0] tkeep, tid, RStat;
  wire tvalid, tready, tlast, tuser, RDClk, RCtl, RSClk;
  wire [2:0] unused;

  spi42_source source (.TDClk(RDClk), .TDat(RDat), .TCtl(RCtl), .TSClk(RSClk), .TStat(RStat));

  example_receiver receiver (
      .clk(clk), .reset(reset), .RDClk(RDClk), .RDat(RDat), .RCtl(RCtl), .RSClk(RSClk), .RStat(RStat),
      .m_axis_tvalid(tvalid), .m_axis_tready(tready),
      .m_axis_tdata(tdata), .m_axis_tkeep(tkeep), .m_axis_tlast(tlast), .m_axis_tid(tid), .m_axis_tuser(tuser),
      .in_frame(unused[0]), .dip4_error(unused[1]), .overflow(unused[2])
  );

  spi42_axis_sink #(.WIDTH(16), .ID_BITS(2)) packets (
      .ACLK(clk), .ARESETN(!reset), .TVALID(tvalid), .TREADY(tready),
      .TDATA(tdata), .TKEEP(tkeep), .TLAST(tlast), .TID(tid), .TUSER(tuser)
  );
endmodule
