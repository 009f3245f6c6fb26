`timescale 1ns / 1ps
`default_nettype none

`ifndef SYNTHESIS
// Asserts that a value is the same on any two successive clocks on which it is in use.
module must_stay #(
    parameter RULE = "",
    parameter int BITS = 1
) (
    input wire            clk,
    input wire            rst,
    input wire            in_use,
    input wire [BITS-1:0] value
);
  logic [BITS-1:0] earlier;
  logic was_in_use;

  always @(posedge clk) {was_in_use, earlier} <= {in_use && !rst, value};

  must_hold #(RULE) check (.clk, .rst, .holds(!(was_in_use && in_use) || value === earlier));
endmodule
`endif

`default_nettype wire
