// Takes packets from your receiver over AXI4-Stream, at the scenario's drain rate. Channels may be interleaved.
// The first byte is in TDATA[7:0]. A byte whose TKEEP bit is low is left out.
`timescale 1ps / 1ps
// verilator lint_off BLKSEQ
// verilator lint_off VARHIDDEN

module spi42_axis_sink #(
    parameter int WIDTH   = 64,  // bits of TDATA: a multiple of 8, up to 512
    parameter int ID_BITS = 8    // up to 8
) (
    input  wire                ACLK,
    input  wire                ARESETN,
    input  wire                TVALID,
    output logic               TREADY = 0,
    input  wire  [  WIDTH-1:0] TDATA,
    input  wire  [WIDTH/8-1:0] TKEEP,
    input  wire                TLAST,
    input  wire  [ID_BITS-1:0] TID,         // the channel
    input  wire                TUSER        // on any beat: the packet is aborted or damaged
);
  // verilator no_inline_module
  localparam int BLOCK_CYCLES = 1024;
  localparam int PAIRS = (WIDTH + 8) / 16;

  // A beat is reported as an item with its cycle, marks and channel, and then one for each two bytes with their TKEEP.
  spi42_port #(
      .NAME("spi42_axis_sink"),
      .MAX_ITEMS(BLOCK_CYCLES * (1 + PAIRS)),
      .MAX_REPLY(BLOCK_CYCLES / 8)
  ) port ();

  initial port.connect(WIDTH);

  int pair;
  logic [16*PAIRS-1:0] data;
  logic [2*PAIRS-1:0] keep;
  always @(posedge ACLK) begin
    if (ARESETN !== 1'b1 || !port.is_open || $time == 0) TREADY <= 0;
    else begin
      if (TREADY && TVALID !== 1'b0) begin
        data = (16 * PAIRS)'(TDATA);
        keep = (2 * PAIRS)'(TKEEP);
        // An unknown TVALID shows as an unknown TLAST.
        port.add({port.cycles[9:0], TUSER === 1'b1, TLAST ^ !TVALID, 8'(TID)});
        for (pair = 0; pair < PAIRS; pair++)
          port.add({2'b0, keep[2*pair+:2], data[16*pair+:16] & {{8{keep[2*pair+1]}}, {8{keep[2*pair]}}}});
      end
      port.count_cycle($time);
      if (port.cycles == BLOCK_CYCLES) port.exchange();
      // A reply has a bit for each cycle of its block. The first block has none, and is always ready.
      TREADY <= port.reply_bytes == 0 || port.reply[port.cycles/8][port.cycles%8];
    end
  end
endmodule
// verilator lint_on BLKSEQ
// verilator lint_on VARHIDDEN
