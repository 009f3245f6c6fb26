`timescale 1ns / 1ps
`default_nettype none

// The sampler for windows that arrive a line a clock, as they do from a memory, with a quarter of the multipliers.
// Line 0 restarts the sum and line 3 sends it on. Model: `weigh` in refmodel/chip/sampler.py.
module line_sampler #(
    parameter int IN_BITS   = 12,
    parameter int OUT_BITS  = 12,
    parameter int SIDE_BITS = 1  // the caller's own bits: those of line 3 leave with the value
) (
    input wire clk,
    input wire rst,

    input  wire  [4*IN_BITS-1:0] s_words,  // column 0 in the lowest bits
    input  wire  [1:0] s_row,
    input  wire  [refmodel_pkg::PHASE_BITS-1:0] s_phase_x,
    input  wire  [refmodel_pkg::PHASE_BITS-1:0] s_phase_y,
    input  wire  [SIDE_BITS-1:0] s_side,
    input  wire  s_valid,
    output logic s_ready,

    output logic [OUT_BITS-1:0] m_value,
    output logic [SIDE_BITS-1:0] m_side,
    output logic m_valid,
    input  wire  m_ready
);
  localparam int TAP_BITS = refmodel_pkg::TAP_FRAC + 2;
  localparam int LINE_BITS = IN_BITS + TAP_BITS;
  localparam int TOTAL_BITS = LINE_BITS + refmodel_pkg::TAP_FRAC;

  logic advance;
  logic [5:1] valid;
  logic [1:0] row_1, row_2, row_3, row_4, row_5;
  logic [refmodel_pkg::PHASE_BITS-1:0] phase_y_1;
  logic [4*TAP_BITS-1:0] taps_x_1, taps_y_2;
  logic signed [TAP_BITS-1:0] tap_3;
  logic signed [LINE_BITS-1:0] line_3;
  logic signed [TOTAL_BITS-1:0] term_4, total_5;
  logic [OUT_BITS-1:0] value_5;
  logic [SIDE_BITS-1:0] side_5;

  assign advance = s_ready && (s_valid || valid != 0);  // an empty pipeline rests

  tap_table across (.clk, .advance, .phase(s_phase_x), .taps(taps_x_1));
  tap_table down (.clk, .advance, .phase(phase_y_1), .taps(taps_y_2));
  cubic_filter #(.BITS(IN_BITS), .SIGNED(0)) weigh (.clk, .advance, .values(s_words), .taps(taps_x_1), .sum(line_3));

  always_ff @(posedge clk) begin
    if (advance) begin
      valid <= {valid[4:1], s_valid};
      {row_5, row_4, row_3, row_2, row_1} <= {row_4, row_3, row_2, row_1, s_row};
      phase_y_1 <= s_phase_y;
      case (row_2)
        2'd0:    tap_3 <= taps_y_2[0+:TAP_BITS];
        2'd1:    tap_3 <= taps_y_2[TAP_BITS+:TAP_BITS];
        2'd2:    tap_3 <= taps_y_2[2*TAP_BITS+:TAP_BITS];
        default: tap_3 <= taps_y_2[3*TAP_BITS+:TAP_BITS];
      endcase
      term_4 <= tap_3 * line_3;
      if (valid[4]) total_5 <= row_4 == 0 ? term_4 : total_5 + term_4;
    end
    if (rst) valid <= '0;
  end

  sample_rounder #(.IN_BITS(IN_BITS), .OUT_BITS(OUT_BITS)) narrow (.total(total_5), .value(value_5));
  delay_line #(.BITS(SIDE_BITS), .CLOCKS(5)) sideband (.clk, .advance, .in(s_side), .out(side_5));
  skid_buffer #(.BITS(SIDE_BITS + OUT_BITS)) result (
      .clk, .rst,
      .s_data({side_5, value_5}), .s_valid(valid[5] && row_5 == 3), .s_ready,
      .m_data({m_side, m_value}), .m_valid, .m_ready
  );
endmodule

`default_nettype wire
