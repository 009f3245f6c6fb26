`timescale 1ns / 1ps
`default_nettype none

// Sampler: interpolation in a 4x4 window. One window a clock: three stages along its lines, three down,
// and one to round. Model: refmodel/chip/sampler.py. line_sampler.sv does the same a line at a time.
module sampler (
    input wire clk,
    input wire rst,

    /* verilator lint_off UNUSEDSIGNAL */  // the padding is not read
    input  wire  [refmodel_pkg::SAMPLER_WINDOWS_BITS-1:0] s_axis_windows_tdata,
    /* verilator lint_on UNUSEDSIGNAL */
    input  wire  s_axis_windows_tvalid,
    output logic s_axis_windows_tready,
    input  wire  s_axis_windows_tlast,
    input  wire  s_axis_windows_tuser,

    output logic [refmodel_pkg::SAMPLER_VALUES_BITS-1:0] m_axis_values_tdata,
    output logic m_axis_values_tvalid,
    input  wire  m_axis_values_tready,
    output logic m_axis_values_tlast,
    output logic m_axis_values_tuser
);
  localparam int LEVEL_BITS = refmodel_pkg::LEVEL_BITS;
  localparam int PHASE_BITS = refmodel_pkg::PHASE_BITS;
  localparam int OUT_BITS = refmodel_pkg::SAMPLER_VALUES_BITS;

  logic advance;
  logic [6:1] valid, last, first;

  assign s_axis_windows_tready = advance;

  always_ff @(posedge clk) begin
    if (advance) begin
      valid <= {valid[5:1], s_axis_windows_tvalid};
      last  <= {last[5:1], s_axis_windows_tlast};
      first <= {first[5:1], s_axis_windows_tuser};
    end
    if (rst) valid <= '0;
  end

  logic signed [LEVEL_BITS+2*refmodel_pkg::TAP_FRAC+1:0] total;
  logic [LEVEL_BITS-1:0] rounded, value;

  window_filter #(.BITS(LEVEL_BITS)) filter (
      .clk, .advance, .window(s_axis_windows_tdata[16*LEVEL_BITS-1:0]),
      .phase_x(s_axis_windows_tdata[refmodel_pkg::SAMPLER_WINDOWS_PHASE_X_LSB+:PHASE_BITS]),
      .phase_y(s_axis_windows_tdata[refmodel_pkg::SAMPLER_WINDOWS_PHASE_Y_LSB+:PHASE_BITS]), .total
  );
  sample_rounder #(.IN_BITS(LEVEL_BITS), .OUT_BITS(LEVEL_BITS)) narrow (.total, .value(rounded));

  skid_buffer #(.BITS(2 + LEVEL_BITS)) result (
      .clk, .rst,
      .s_data({last[6], first[6], rounded}), .s_valid(valid[6]), .s_ready(advance),
      .m_data({m_axis_values_tlast, m_axis_values_tuser, value}),
      .m_valid(m_axis_values_tvalid), .m_ready(m_axis_values_tready)
  );

  assign m_axis_values_tdata = OUT_BITS'(value);
endmodule

`default_nettype wire
