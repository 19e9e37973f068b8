// The model's Source, with the scenario's traffic and credits behind it. It faces your receiver.
// TDClk runs from time 0 at the scenario's rate, and has an edge in the middle of each word.
`timescale 1ps / 1ps
// verilator lint_off BLKSEQ
// verilator lint_off VARHIDDEN

module spi42_source (
    output wire        TDClk,
    output wire [15:0] TDat,
    output wire        TCtl,
    input  wire        TSClk,
    input  wire [ 1:0] TStat
);
  // Inlined into a module with another time unit, the delays below would be misread.
  // verilator no_inline_module
  localparam int MAX_CYCLES = 256;
  localparam int WORD_BYTES = 3;

  spi42_port #(
      .NAME("spi42_source"),
      .MAX_ITEMS(MAX_CYCLES),
      .MAX_REPLY(WORD_BYTES * MAX_CYCLES)
  ) port ();

  logic clock = 0;
  logic [16:0] word = 17'h1000F;
  assign TDClk = clock;
  assign {TCtl, TDat} = word;

  int word_ps, at;
  initial begin
    port.connect(0);
    word_ps = {port.reply[0], port.reply[1], port.reply[2], port.reply[3]};
    // Every module must have connected before the first block.
    #(word_ps);
    while (port.is_open) begin
      port.exchange();
      for (at = 0; at < port.reply_bytes; at += WORD_BYTES) begin
        word = {port.reply[at][0], port.reply[at+1], port.reply[at+2]};
        #(word_ps / 2) clock = !clock;
        port.count_cycle($time);
        #(word_ps - word_ps / 2);
      end
    end
  end

  // A rising edge takes the lines as they were before its time step, so status may change at either edge.
  logic [1:0] lines, settled;
  logic status_clock;
  time changed_at = 0, now;
  always @(TSClk or TStat) begin
    now = $time;
    if (now != changed_at) settled = lines;
    changed_at = now;
    lines = TStat;
    if ({status_clock, TSClk} === 2'b01 && now != 0) port.add({port.cycles[15:0], 2'b0, settled});
    status_clock = TSClk;
  end
endmodule
// verilator lint_on BLKSEQ
// verilator lint_on VARHIDDEN
