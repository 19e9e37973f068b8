// The transmitter's end of the status bus. It finds the frame, checks DIP-2, and keeps each channel's credit.
`timescale 1ns / 1ps

module example_credits #(
    parameter CHANNELS = 4,
    parameter CALENDAR_LEN = CHANNELS,
    parameter [8*CALENDAR_LEN-1:0] CALENDAR = 0,
    parameter CALENDAR_M = 1,
    parameter [11:0] MAX_BURST1 = 16,
    parameter [11:0] MAX_BURST2 = 8,
    parameter [3:0] NUM_DIP2_MATCHES = 2,
    parameter [3:0] NUM_DIP2_ERRORS = 4,
    parameter ID_BITS = CHANNELS > 1 ? $clog2(CHANNELS) : 1
) (
    input clk,
    input reset,

    input       TSClk,
    input [1:0] TStat,

    input                 spend,          // takes one credit from spend_channel
    input  [ ID_BITS-1:0] spend_channel,
    output [CHANNELS-1:0] has_credit,
    output reg            in_frame
);
  localparam [1:0] STARVING = 2'b00, HUNGRY = 2'b01, FRAMING = 2'b11;
  localparam [1:0] AT_FRAMING = 0, AT_STATUS = 1, AT_PARITY = 2;

  // TSClk is eight times slower than clk, so it is sampled like data. A symbol is what TStat held just before
  // TSClk rose, which is right whichever edge the far end changes it on.
  reg [2:0] clock_samples = 0;
  reg [5:0] status_samples = {3{FRAMING}};
  wire arrived = clock_samples[2:1] == 2'b01;
  wire [1:0] symbol = status_samples[5:4];

  always @(posedge clk) begin
    clock_samples  <= {clock_samples[1:0], TSClk};
    status_samples <= {status_samples[3:0], TStat};
  end

  reg [1:0] slot;
  reg [1:0] parity;
  reg [1:0] framing_run;  // framing symbols in a row before this one
  reg [3:0] contrary;  // frames in a row that speak for changing in_frame

  wire [1:0] swapped = {parity[0], parity[1]};
  wire parity_good = symbol == (swapped ^ 2'b11);
  wire framing_only = symbol == FRAMING && framing_run == 3;
  // Out of frame, any framing symbol may be the start of a frame.
  wire realign = arrived && symbol == FRAMING && (framing_only || (!in_frame && slot == AT_STATUS));
  wire is_status = arrived && slot == AT_STATUS;

  wire [ID_BITS-1:0] channel;
  wire last_status;
  example_calendar #(
      .CHANNELS(CHANNELS),
      .CALENDAR_LEN(CALENDAR_LEN),
      .CALENDAR(CALENDAR),
      .CALENDAR_M(CALENDAR_M)
  ) calendar (
      .clk(clk),
      .restart(reset || realign),
      .step(is_status),
      .channel(channel),
      .last(last_status)
  );

  always @(posedge clk)
    if (reset) framing_run <= 0;
    else if (arrived && !framing_only) framing_run <= symbol == FRAMING ? framing_run + 1'b1 : 0;

  always @(posedge clk)
    if (reset || realign) begin
      slot <= reset ? AT_FRAMING : AT_STATUS;
      parity <= 0;
      contrary <= 0;
      in_frame <= 0;
    end else if (arrived)
      case (slot)
        AT_FRAMING: begin
          if (in_frame || symbol == FRAMING) slot <= AT_STATUS;
          else contrary <= 0;
          parity <= 0;
        end
        AT_STATUS: begin
          if (last_status) slot <= AT_PARITY;
          parity <= swapped ^ symbol;
        end
        default: begin
          slot <= AT_FRAMING;
          if (parity_good == in_frame) contrary <= 0;
          else if (contrary + 1'b1 != (in_frame ? NUM_DIP2_ERRORS : NUM_DIP2_MATCHES)) contrary <= contrary + 1'b1;
          else begin
            contrary <= 0;
            in_frame <= !in_frame;
          end
        end
      endcase

  wire grants_burst1 = symbol == STARVING;
  wire grants_burst2 = symbol == HUNGRY;
  wire [11:0] grant = grants_burst1 ? MAX_BURST1 : grants_burst2 ? MAX_BURST2 : 12'd0;

  genvar c;
  generate
    for (c = 0; c < CHANNELS; c = c + 1) begin : account
      reg [11:0] credit;
      // A grant replaces what is left, unless that is more. Grants never add up.
      wire [11:0] renewed = is_status && channel == c && grant > credit ? grant : credit;
      assign has_credit[c] = credit != 0;

      always @(posedge clk)
        if (reset || !in_frame) credit <= 0;
        else credit <= spend && spend_channel == c ? renewed - 1'b1 : renewed;
    end
  endgenerate
endmodule
