`timescale 1ns / 1ps
`default_nettype none

// The exact weighted sum of four values, three clocks later. The taps come a clock after the values.
// They add up to one, so the sum is value 1 plus three weighted differences from it, which saves a multiplier.
module cubic_filter #(
    parameter int BITS   = 12,
    parameter bit SIGNED = 0
) (
    input  wire  clk,
    input  wire  advance,
    input  wire  [4*BITS-1:0] values,  // value 0 in the lowest bits
    /* verilator lint_off UNUSEDSIGNAL */  // tap 1 follows from the others
    input  wire  [4*(refmodel_pkg::TAP_FRAC+2)-1:0] taps,
    /* verilator lint_on UNUSEDSIGNAL */
    output logic signed [BITS+refmodel_pkg::TAP_FRAC+1:0] sum
);
  localparam int TAP_FRAC = refmodel_pkg::TAP_FRAC;
  localparam int TAP_BITS = TAP_FRAC + 2;
  localparam int SUM_BITS = BITS + TAP_BITS;
  // A bilinear filter's outer taps are zero. Saying so here lets synthesis drop their multipliers.
  localparam bit OUTER_TAPS = refmodel_pkg::INTERPOLATION != refmodel_pkg::BILINEAR;

  function automatic logic signed [BITS:0] extended(input logic [BITS-1:0] value);
    extended = {SIGNED && value[BITS-1], value};
  endfunction

  logic signed [BITS:0] middle, gap0, gap2, gap3;
  logic signed [SUM_BITS-1:0] term0, term1, term2, term3;

  always_ff @(posedge clk) begin
    if (advance) begin
      middle <= extended(values[BITS+:BITS]);
      gap0   <= extended(values[0+:BITS]) - extended(values[BITS+:BITS]);
      gap2   <= extended(values[2*BITS+:BITS]) - extended(values[BITS+:BITS]);
      gap3   <= extended(values[3*BITS+:BITS]) - extended(values[BITS+:BITS]);

      term0  <= gap0 * $signed(taps[0+:TAP_BITS]);
      term1  <= SUM_BITS'(middle) << TAP_FRAC;
      term2  <= gap2 * $signed(taps[2*TAP_BITS+:TAP_BITS]);
      term3  <= gap3 * $signed(taps[3*TAP_BITS+:TAP_BITS]);

      sum    <= OUTER_TAPS ? term0 + term1 + term2 + term3 : term1 + term2;
    end
  end
endmodule

`default_nettype wire
