`timescale 1ns / 1ps
`default_nettype none

// Solver: scales the normal equations by powers of two, solves them by LDLᵀ, and scales the answer back.
module solver (
    input wire clk,
    input wire rst,

    input wire [refmodel_pkg::SOLVER_CFG_SHIFT_BITS-1:0] cfg_shift,

    /* verilator lint_off UNUSEDSIGNAL */  // tdata's padding
    input  wire  [refmodel_pkg::SOLVER_SUMS_BITS-1:0] s_axis_sums_tdata,
    /* verilator lint_on UNUSEDSIGNAL */
    input  wire                                       s_axis_sums_tvalid,
    output logic                                      s_axis_sums_tready,
    input  wire                                       s_axis_sums_tlast,
    input  wire                                       s_axis_sums_tuser,

    output logic [refmodel_pkg::SOLVER_UPDATE_BITS-1:0] m_axis_update_tdata,
    output logic                                        m_axis_update_tvalid,
    input  wire                                         m_axis_update_tready,
    output logic                                        m_axis_update_tlast,
    output logic                                        m_axis_update_tuser
);
  localparam int BITS = refmodel_pkg::SOLVER_BITS;
  localparam int PARAM_BITS = refmodel_pkg::PARAM_BITS;
  localparam int UPDATE_BITS = refmodel_pkg::FREE_PARAMS * PARAM_BITS;
  localparam int EXPONENT_BITS = 9;  // any shift here, with sums of up to 63 bits
  localparam int RATIO_FRAC = BITS - 8;
  // From Jacobian and level units to pixels, and from a ratio's fraction bits to a parameter's.
  localparam int TO_PARAMS =
      refmodel_pkg::JACOBIAN_BITS - 1 - refmodel_pkg::LEVEL_BITS + refmodel_pkg::PARAM_FRAC - RATIO_FRAC;

  logic signed [EXPONENT_BITS-1:0] to_params, unknown_exponent, shift;
  logic signed [BITS-1:0] entry, unknown;
  logic signed [PARAM_BITS-1:0] scaled;
  logic [3:0] entry_row, entry_column;
  logic [2:0] unknown_row;
  logic entry_last, entry_valid, unknown_last, unknown_valid, pivot_failed, scaled_valid, scaled_last;
  logic [UPDATE_BITS-1:0] update;
  logic singular;

  wire taken = s_axis_sums_tvalid && s_axis_sums_tready;
  wire finished = pivot_failed || (scaled_valid && scaled_last);

  solver_scaler #(.EXPONENT_BITS(EXPONENT_BITS)) scaler (
      .clk, .rst,
      .s_sum(s_axis_sums_tdata[refmodel_pkg::SUM_BITS-1:0]), .s_valid(taken),
      .m_entry(entry), .m_row(entry_row), .m_column(entry_column), .m_last(entry_last), .m_valid(entry_valid),
      .unknown_row, .unknown_exponent
  );

  solver_eliminator eliminator (
      .clk, .rst,
      .s_entry(entry), .s_row(entry_row), .s_column(entry_column), .s_last(entry_last), .s_valid(entry_valid),
      .next_row(unknown_row), .m_unknown(unknown), .m_last(unknown_last), .m_valid(unknown_valid),
      .singular(pivot_failed)
  );

  solver_rescaler #(.IN_BITS(BITS), .OUT_BITS(PARAM_BITS), .SHIFT_BITS(EXPONENT_BITS)) unscale (
      .clk, .valid(unknown_valid), .value(unknown), .shift, .scaled
  );

  assign m_axis_update_tdata = (refmodel_pkg::SOLVER_UPDATE_BITS)'({singular, (refmodel_pkg::PARAMS * PARAM_BITS)'(update)});
  assign m_axis_update_tlast = 1'b1;
  assign m_axis_update_tuser = 1'b1;

  always_ff @(posedge clk) begin
    if (taken && s_axis_sums_tuser) begin
      to_params <= EXPONENT_BITS'(TO_PARAMS) - EXPONENT_BITS'(cfg_shift);
      {singular, update} <= '0;
    end
    if (taken && s_axis_sums_tlast) s_axis_sums_tready <= 1'b0;

    shift <= unknown_exponent + to_params;
    {scaled_valid, scaled_last} <= {unknown_valid, unknown_last};
    if (scaled_valid) update <= {update[UPDATE_BITS-PARAM_BITS-1:0], scaled};
    if (pivot_failed) singular <= 1'b1;

    m_axis_update_tvalid <= finished || (m_axis_update_tvalid && !m_axis_update_tready);
    if (m_axis_update_tvalid && m_axis_update_tready) s_axis_sums_tready <= 1'b1;
    if (rst) begin
      {scaled_valid, m_axis_update_tvalid} <= '0;
      s_axis_sums_tready <= 1'b1;
    end
  end
endmodule

`default_nettype wire
