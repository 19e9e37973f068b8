// Feeds the scenario's packets to your transmitter over AXI4-Stream, whole and one after another.
// The first byte is in TDATA[7:0]. Only a packet's last beat has zeros in TKEEP.
`timescale 1ps / 1ps
// verilator lint_off BLKSEQ
// verilator lint_off VARHIDDEN

module spi42_axis_source #(
    parameter int WIDTH   = 64,  // bits of TDATA: a multiple of 8, up to 512
    parameter int ID_BITS = 8    // up to 8
) (
    input  wire                ACLK,
    input  wire                ARESETN,
    output logic               TVALID = 0,
    input  wire                TREADY,
    output logic [  WIDTH-1:0] TDATA = 0,
    output logic [WIDTH/8-1:0] TKEEP = 0,
    output logic               TLAST = 0,
    output logic [ID_BITS-1:0] TID = 0,     // the channel
    output logic               TUSER = 0    // with TLAST: abort the packet
);
  // verilator no_inline_module
  localparam int BYTES = WIDTH / 8;
  localparam int BLOCK_CYCLES = 1024;
  localparam int MAX_REPLY = 32768;
  // A reply is a list of packets, of which the first and the last may be parts. Each has a head of this size: its marks,
  // its channel, the first cycle of the block in which it may be offered (2 bytes) and its length (2 bytes).
  localparam int HEAD_BYTES = 6;

  spi42_port #(
      .NAME("spi42_axis_source"),
      .MAX_ITEMS(BLOCK_CYCLES),
      .MAX_REPLY(MAX_REPLY)
  ) port ();

  initial port.connect(WIDTH);

  // Where the packet's head and the next beat are in the reply, and where the packet ends.
  int head = 0, at = 0, stop = 0, lane;
  logic [WIDTH-1:0] data;
  logic [BYTES-1:0] keep;

  function automatic int number_at(input int place);
    return {16'd0, port.reply[place], port.reply[place+1]};
  endfunction

  always @(posedge ACLK) begin
    if (ARESETN !== 1'b1 || !port.is_open || $time == 0) TVALID <= 0;
    else begin
      if (TVALID && TREADY === 1'b1) begin
        port.add(port.cycles[19:0]);
        at += BYTES;
      end
      port.count_cycle($time);
      // Each reply starts with the first beat that has not been taken.
      if (port.cycles == BLOCK_CYCLES) begin
        port.exchange();
        at   = 0;
        stop = 0;
      end
      if (at >= stop && stop < port.reply_bytes && number_at(stop + 2) <= port.cycles) begin
        head = stop;
        at   = head + HEAD_BYTES;
        stop = at + number_at(head + 4);
      end
      TVALID <= at < stop;
      if (at < stop) begin
        for (lane = 0; lane < BYTES; lane++) begin
          keep[lane] = at + lane < stop;
          data[8*lane+:8] = keep[lane] ? port.reply[at+lane] : 8'd0;
        end
        {TUSER, TLAST} <= at + BYTES >= stop ? port.reply[head][1:0] : 2'b00;
        TID <= ID_BITS'(port.reply[head+1]);
        TDATA <= data;
        TKEEP <= keep;
      end
    end
  end
endmodule
// verilator lint_on BLKSEQ
// verilator lint_on VARHIDDEN
