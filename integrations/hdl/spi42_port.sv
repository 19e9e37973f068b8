// The connection of one spi42 module to `spi42 cosim`. Only the other modules of this folder use it.
//
// A module collects 20-bit items for a block of cycles, reports them as a line of text, and waits for a reply of bytes.
// Both go through named pipes, by standard file tasks alone. docs/cosim.md describes the messages.
`timescale 1ps / 1ps
// verilator lint_off BLKSEQ
// verilator lint_off VARHIDDEN
// verilator lint_off UNUSEDSIGNAL

module spi42_port #(
    parameter NAME = "",
    parameter int MAX_ITEMS = 8,
    parameter int MAX_REPLY = 8
);
  localparam int VERSION = 1;
  localparam int GROUP_ITEMS = 8;
  localparam int FOLDER_CHARS = 200;
  localparam logic [7:0] GO_ON = 0, FINISH = 1;

  // Items are written a group at a time, as each call of $fwrite is slow.
  logic [20*GROUP_ITEMS-1:0] groups[0:MAX_ITEMS/GROUP_ITEMS];
  logic [20*GROUP_ITEMS-1:0] group = 0;
  int items = 0;
  // The cycles of the block so far, and the times of the first and the last.
  int cycles = 0;
  time first_at = 0, last_at = 0;

  logic [7:0] reply[0:MAX_REPLY-1];
  int reply_bytes = 0;
  bit is_open = 0;
  int requests = 0, replies = 0;

  // Verilog cannot ask for an environment variable, but Linux shows them all in a file.
  function automatic logic [8*FOLDER_CHARS-1:0] folder_from_environment();
    logic [8*FOLDER_CHARS-1:0] folder = 0;
    logic [8*13-1:0] recent = 0;
    int file, character;
    file = $fopen("/proc/self/environ", "r");
    character = file == 0 ? -1 : $fgetc(file);
    while (character >= 0 && recent != {8'd0, "SPI42_COSIM="}) begin
      recent = {recent[8*12-1:0], character[7:0]};
      character = $fgetc(file);
    end
    while (character > 0) begin
      folder = {folder[8*FOLDER_CHARS-9:0], character[7:0]};
      character = $fgetc(file);
    end
    if (file != 0) $fclose(file);
    return folder;
  endfunction

  task automatic connect(input int width);
    logic [8*FOLDER_CHARS-1:0] folder;
    logic [8*(FOLDER_CHARS+9)-1:0] path;
    if (!$value$plusargs("spi42=%s", folder)) folder = folder_from_environment();
    if (folder == 0) $fatal(1, "%0s needs the simulator to be started by: spi42 cosim -- <command>", NAME);
    path = {folder, "/requests"};
    requests = $fopen(path, "w");
    path = {8'd0, folder, "/replies"};
    replies = $fopen(path, "rb");
    if (requests == 0 || replies == 0) $fatal(1, "%0s cannot reach spi42 cosim in %0s", NAME, folder);
    $fwrite(requests, "hello %0s %0d %0d\n", NAME, VERSION, width);
    await_reply();
  endtask

  task automatic await_reply;
    logic [31:0] header;
    $fflush(requests);
    if ($fread(header, replies) != 4) header = {FINISH, 24'd0};
    is_open = header[31:24] == GO_ON;
    reply_bytes = int'(header[23:0]);
    if (reply_bytes > 0) reply_bytes = $fread(reply, replies, 0, reply_bytes);
    if (header[31:24] == FINISH) $finish(0);
  endtask

  task automatic count_cycle(input time at);
    if (cycles == 0) first_at = at;
    last_at = at;
    cycles++;
  endtask

  task automatic add(input logic [19:0] item);
    if (items < MAX_ITEMS) begin
      group = {group[20*GROUP_ITEMS-21:0], item};
      items++;
      if (items % GROUP_ITEMS == 0) groups[items/GROUP_ITEMS-1] = group;
    end
  endtask

  // A function, since a final procedure may not call a task. It returns 0.
  function automatic int report(input bit is_last);
    int written;
    $fwrite(requests, "%0s %0d %0d %0d %0d ", NAME, is_last, cycles, first_at, last_at);
    for (written = 0; written < items / GROUP_ITEMS; written++) $fwrite(requests, "%h", groups[written]);
    for (written = items % GROUP_ITEMS; written > 0; written--) $fwrite(requests, "%h", group[20*written-1-:20]);
    $fwrite(requests, "\n");
    return 0;
  endfunction

  task automatic exchange;
    items  = report(0);
    cycles = 0;
    await_reply();
  endtask

  final
    if (is_open) begin
      items = report(1);
      $fflush(requests);
    end
endmodule
// verilator lint_on BLKSEQ
// verilator lint_on VARHIDDEN
// verilator lint_on UNUSEDSIGNAL
