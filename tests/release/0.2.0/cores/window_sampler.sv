`timescale 1ns / 1ps
`default_nettype none

// window_filter as a stream, one window a clock. The caller rounds the sum, with sample_rounder.
module window_sampler #(
    parameter int BITS      = 12,
    parameter int SIDE_BITS = 1  // the caller's own bits, which travel with each window
) (
    input wire clk,
    input wire rst,

    input  wire  [16*BITS-1:0] s_window,
    input  wire  [refmodel_pkg::PHASE_BITS-1:0] s_phase_x,
    input  wire  [refmodel_pkg::PHASE_BITS-1:0] s_phase_y,
    input  wire  [SIDE_BITS-1:0] s_side,
    input  wire  s_valid,
    output logic s_ready,

    output logic signed [BITS+2*refmodel_pkg::TAP_FRAC+1:0] m_total,
    output logic [SIDE_BITS-1:0] m_side,
    output logic m_valid,
    input  wire  m_ready
);
  localparam int TOTAL_BITS = BITS + 2 * refmodel_pkg::TAP_FRAC + 2;

  logic advance;
  logic [6:1] valid;
  logic signed [TOTAL_BITS-1:0] total;
  logic [SIDE_BITS-1:0] side;

  assign advance = s_ready && (s_valid || valid != 0);  // an empty pipeline rests

  always_ff @(posedge clk) begin
    if (advance) valid <= {valid[5:1], s_valid};
    if (rst) valid <= '0;
  end

  window_filter #(.BITS(BITS)) filter (
      .clk, .advance, .window(s_window), .phase_x(s_phase_x), .phase_y(s_phase_y), .total
  );
  delay_line #(.BITS(SIDE_BITS), .CLOCKS(6)) sideband (.clk, .advance, .in(s_side), .out(side));
  skid_buffer #(.BITS(SIDE_BITS + TOTAL_BITS)) result (
      .clk, .rst,
      .s_data({side, total}), .s_valid(valid[6]), .s_ready,
      .m_data({m_side, m_total}), .m_valid, .m_ready
  );
endmodule

`default_nettype wire
