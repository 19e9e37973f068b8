// The receiver's end of the status bus. It sends a symbol every eight bus cycles, on the falling edge of RSClk.
`timescale 1ns / 1ps

module example_status_sender #(
    parameter CHANNELS = 4,
    parameter CALENDAR_LEN = CHANNELS,
    parameter [8*CALENDAR_LEN-1:0] CALENDAR = 0,
    parameter CALENDAR_M = 1,
    parameter ID_BITS = CHANNELS > 1 ? $clog2(CHANNELS) : 1
) (
    // These come from another clock domain. Each bit means something by itself, so each may cross by itself.
    input                in_frame,
    input [CHANNELS-1:0] above_low,
    input [CHANNELS-1:0] above_high,

    input            RDClk,
    output           RSClk,
    output reg [1:0] RStat = 2'b11
);
  localparam [1:0] STARVING = 2'b00, HUNGRY = 2'b01, SATISFIED = 2'b10, FRAMING = 2'b11;
  localparam [1:0] AT_FRAMING = 0, AT_STATUS = 1, AT_PARITY = 2;

  reg [2*CHANNELS:0] crossing = 0;
  reg enabled = 0;
  reg [CHANNELS-1:0] hungry = 0, satisfied = 0;
  always @(posedge RDClk) begin
    crossing <= {in_frame, above_high, above_low};
    {enabled, satisfied, hungry} <= crossing;
  end

  reg [1:0] divider = 0;
  wire send = divider == 3;
  assign RSClk = divider[1];
  always @(posedge RDClk) divider <= divider + 1'b1;

  reg [1:0] slot = AT_FRAMING;
  reg [1:0] parity = 0;
  wire [ID_BITS-1:0] channel;
  wire last_status;

  example_calendar #(
      .CHANNELS(CHANNELS),
      .CALENDAR_LEN(CALENDAR_LEN),
      .CALENDAR(CALENDAR),
      .CALENDAR_M(CALENDAR_M)
  ) calendar (
      .clk(RDClk),
      .restart(slot == AT_FRAMING),
      .step(send && slot == AT_STATUS),
      .channel(channel),
      .last(last_status)
  );

  wire [1:0] status = satisfied[channel] ? SATISFIED : hungry[channel] ? HUNGRY : STARVING;
  wire [1:0] swapped = {parity[0], parity[1]};

  always @(posedge RDClk)
    if (send)
      case (slot)
        AT_FRAMING: begin
          RStat  <= FRAMING;
          parity <= 0;
          if (enabled) slot <= AT_STATUS;
        end
        AT_STATUS: begin
          RStat  <= status;
          parity <= swapped ^ status;
          if (last_status) slot <= AT_PARITY;
        end
        default: begin
          RStat <= swapped ^ 2'b11;
          slot  <= AT_FRAMING;
        end
      endcase
endmodule
