`timescale 1ns / 1ps
`default_nettype none

// The place of the next beat in a frame. After the last line it runs on along one more, with `over` high.
module raster_scan #(
    parameter int BITS = 8
) (
    input wire            clk,
    input wire            rst,
    input wire [BITS-1:0] width,
    input wire [BITS-1:0] height,
    input wire            step,

    output logic [BITS-1:0] x,
    output logic [BITS-1:0] y,
    output logic            line_end,
    output logic            last_line,
    output logic            over
);
  logic [BITS-1:0] next_x, next_y;

  assign next_x = x + 1'b1;
  assign next_y = y + 1'b1;
  assign line_end = next_x == width;
  assign last_line = next_y == height;

  always_ff @(posedge clk)
    if (rst) begin
      x <= '0;
      y <= '0;
      over <= 1'b0;
    end else if (step) begin
      x <= line_end ? '0 : next_x;
      if (line_end) y <= next_y;
      if (line_end && last_line) over <= 1'b1;
    end
endmodule

`default_nettype wire
