`timescale 1ns / 1ps
`default_nettype none

// A window's exact weighted sum, rounded once and saturated. Input and output differ only in fraction bits.
module sample_rounder #(
    parameter int IN_BITS  = 12,  // of the window's values
    parameter int OUT_BITS = 12
) (
    input  wire  signed [IN_BITS+2*refmodel_pkg::TAP_FRAC+1:0] total,  // over -1 and under 2 times full scale
    output logic [OUT_BITS-1:0] value
);
  localparam int DROP = IN_BITS + 2 * refmodel_pkg::TAP_FRAC;
  localparam int SCALED_BITS = DROP + 2 + OUT_BITS;

  logic negative, too_large;
  logic [OUT_BITS-1:0] rounded;

  // Scaling up first lets one rounding serve whether the sum gains or loses fraction bits.
  wire [SCALED_BITS-1:0] scaled = {total, {OUT_BITS{1'b0}}};
  wire carry = refmodel_pkg::rounding_carry(refmodel_pkg::SAMPLER_ROUNDING, 64'(scaled), DROP);

  assign {negative, too_large, rounded} = scaled[SCALED_BITS-1:DROP] + (OUT_BITS + 2)'(carry);
  assign value = negative ? '0 : too_large ? '1 : rounded;
endmodule

`default_nettype wire
