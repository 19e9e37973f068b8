// The model's Sink, with the scenario's queues and ports behind it. It faces your transmitter, and runs on its clock.
`timescale 1ps / 1ps
// verilator lint_off BLKSEQ
// verilator lint_off VARHIDDEN

module spi42_sink (
    input  wire        RDClk,
    input  wire [15:0] RDat,
    input  wire        RCtl,
    output wire        RSClk,
    output wire [ 1:0] RStat
);
  // verilator no_inline_module
  localparam int MAX_CYCLES = 512;

  spi42_port #(
      .NAME("spi42_sink"),
      .MAX_ITEMS(MAX_CYCLES),
      .MAX_REPLY(MAX_CYCLES / 8)
  ) port ();

  // Bus cycles in a status clock period, and whether status changes at the falling edge.
  int status_cycles = 8;
  bit is_on_falling_edge = 0;
  // The block has a symbol for each status clock period. The first block is all framing words.
  int block_cycles = 0;
  bit is_first_block = 1;

  logic status_clock = 0;
  logic [1:0] symbol = 2'b11, status = 2'b11;
  assign RSClk = status_clock;
  assign RStat = status;

  initial begin
    port.connect(0);
    status_cycles = int'(port.reply[0]);
    is_on_falling_edge = port.reply[1][0];
    block_cycles = int'(port.reply[2]);
  end

  task automatic take_word(input logic [16:0] word, input time at);
    int phase;
    phase = port.cycles & (status_cycles - 1);
    if (phase == 0 && !is_first_block) symbol = port.reply[port.cycles/status_cycles][1:0];
    status_clock = (phase < status_cycles / 2) != is_on_falling_edge;
    port.count_cycle(at);
    port.add({3'b0, word});
    if (port.cycles == block_cycles) begin
      port.exchange();
      block_cycles   = port.reply_bytes * status_cycles;
      is_first_block = 0;
    end
  endtask

  // A clock edge takes the lines as they were before its time step. So it does not matter whether the data is centred
  // or changes with the clock, nor in which order the simulator applies the two.
  logic [16:0] lines, settled;
  logic clock;
  time changed_at = 0, now;
  always @(RDClk or RDat or RCtl) begin
    now = $time;
    if (now != changed_at) settled = lines;
    changed_at = now;
    lines = {RCtl, RDat};
    if ((RDClk ^ clock) === 1'b1 && now != 0 && port.is_open) take_word(settled, now);
    clock = RDClk;
  end

  always @(posedge status_clock or negedge status_clock) status <= symbol;
endmodule
// verilator lint_on BLKSEQ
// verilator lint_on VARHIDDEN
