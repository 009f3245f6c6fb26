`timescale 1ns / 1ps
`default_nettype none

// The exact weighted sum of a 4x4 window, six clocks later: three along its lines, and three down.
module window_filter #(
    parameter int BITS = 12
) (
    input  wire  clk,
    input  wire  advance,
    input  wire  [16*BITS-1:0] window,  // in raster order from the lowest bits
    input  wire  [refmodel_pkg::PHASE_BITS-1:0] phase_x,
    input  wire  [refmodel_pkg::PHASE_BITS-1:0] phase_y,
    output logic signed [BITS+2*refmodel_pkg::TAP_FRAC+1:0] total
);
  localparam int PHASE_BITS = refmodel_pkg::PHASE_BITS;
  localparam int TAP_BITS = refmodel_pkg::TAP_FRAC + 2;
  localparam int LINE_BITS = BITS + TAP_BITS;

  logic [4*TAP_BITS-1:0] taps_x, taps_y;
  logic [4*LINE_BITS-1:0] lines;
  logic [PHASE_BITS-1:0] late_phase_y;

  tap_table across (.clk, .advance, .phase(phase_x), .taps(taps_x));
  generate
    for (genvar row = 0; row < 4; row++) begin : line
      cubic_filter #(.BITS(BITS), .SIGNED(0)) weigh (
          .clk, .advance, .values(window[4*row*BITS+:4*BITS]), .taps(taps_x), .sum(lines[row*LINE_BITS+:LINE_BITS])
      );
    end
  endgenerate
  delay_line #(.BITS(PHASE_BITS), .CLOCKS(3)) beside_lines (.clk, .advance, .in(phase_y), .out(late_phase_y));

  /* verilator lint_off UNUSEDSIGNAL */  // lines do not fill their format, so the top two bits only repeat the sign
  logic signed [LINE_BITS+TAP_BITS-1:0] sum;
  /* verilator lint_on UNUSEDSIGNAL */

  tap_table down (.clk, .advance, .phase(late_phase_y), .taps(taps_y));
  cubic_filter #(.BITS(LINE_BITS), .SIGNED(1)) weigh (.clk, .advance, .values(lines), .taps(taps_y), .sum);

  assign total = sum[LINE_BITS+TAP_BITS-3:0];
endmodule

`default_nettype wire
