`timescale 1ns / 1ps
`default_nettype none

// One round's fit: measurements through accumulator, solver and composer, to new parameters and a status.
// The chain always runs to its end, and the status says whether its answer counts.
module gme_fit (
    input wire clk,
    input wire rst,

    // Steady through the round.
    input wire [refmodel_pkg::PARAMS*refmodel_pkg::PARAM_BITS-1:0] params,
    input wire [             refmodel_pkg::GME_CFG_SHIFT_BITS-1:0] shift,
    input wire [              refmodel_pkg::GME_CFG_TRIM_BITS-1:0] trim,
    input wire [        refmodel_pkg::GME_CFG_MIN_POINTS_BITS-1:0] min_points,

    input  wire  [refmodel_pkg::ACCUMULATOR_MEASUREMENTS_BITS-1:0] s_measurement,
    input  wire                                                    s_first,
    input  wire                                                    s_last,
    input  wire                                                    s_valid,
    output logic                                                   s_ready,

    output logic verdict_kept,
    output logic verdict_last,
    output logic verdict_valid,

    output logic                                                     done,       // a pulse
    output logic [refmodel_pkg::PARAMS*refmodel_pkg::PARAM_BITS-1:0] new_params,
    output logic [         refmodel_pkg::GME_RESULT_STATUS_BITS-1:0] status,
    output logic [          refmodel_pkg::GME_RESULT_COUNT_BITS-1:0] count
);
  localparam int MATRIX_BITS = refmodel_pkg::PARAMS * refmodel_pkg::PARAM_BITS;
  localparam int COUNT_BITS = refmodel_pkg::GME_RESULT_COUNT_BITS;
  localparam logic [1:0] OK = 0, FEW_POINTS = 1, SINGULAR = 2, DIVERGED = 3;

  /* verilator lint_off UNUSEDSIGNAL */  // padding, the median, and framing that the chain already knows
  logic [refmodel_pkg::ACCUMULATOR_VERDICTS_BITS-1:0] verdict;
  logic [refmodel_pkg::ACCUMULATOR_SUMMARY_BITS-1:0] summary;
  logic [refmodel_pkg::SOLVER_UPDATE_BITS-1:0] update;
  logic [refmodel_pkg::COMPOSER_COMPOSED_BITS-1:0] composed;
  logic verdict_first, summary_first, summary_last, composed_first, composed_last;
  /* verilator lint_on UNUSEDSIGNAL */
  logic [refmodel_pkg::ACCUMULATOR_SUMS_BITS-1:0] sum;
  logic summary_valid, sum_first, sum_last, sum_valid, sum_ready;
  logic update_first, update_last, update_valid, update_ready, singular;

  accumulator accumulate (
      .clk, .rst, .cfg_shift(shift), .cfg_trim(trim),
      .s_axis_measurements_tdata(s_measurement), .s_axis_measurements_tuser(s_first),
      .s_axis_measurements_tlast(s_last), .s_axis_measurements_tvalid(s_valid), .s_axis_measurements_tready(s_ready),
      .m_axis_verdicts_tdata(verdict), .m_axis_verdicts_tuser(verdict_first), .m_axis_verdicts_tlast(verdict_last),
      .m_axis_verdicts_tvalid(verdict_valid), .m_axis_verdicts_tready(1'b1),
      .m_axis_summary_tdata(summary), .m_axis_summary_tuser(summary_first), .m_axis_summary_tlast(summary_last),
      .m_axis_summary_tvalid(summary_valid), .m_axis_summary_tready(1'b1),
      .m_axis_sums_tdata(sum), .m_axis_sums_tuser(sum_first), .m_axis_sums_tlast(sum_last),
      .m_axis_sums_tvalid(sum_valid), .m_axis_sums_tready(sum_ready)
  );

  solver solve_sums (
      .clk, .rst, .cfg_shift(shift),
      .s_axis_sums_tdata(sum), .s_axis_sums_tuser(sum_first), .s_axis_sums_tlast(sum_last),
      .s_axis_sums_tvalid(sum_valid), .s_axis_sums_tready(sum_ready),
      .m_axis_update_tdata(update), .m_axis_update_tuser(update_first), .m_axis_update_tlast(update_last),
      .m_axis_update_tvalid(update_valid), .m_axis_update_tready(update_ready)
  );

  composer compose (
      .clk, .rst,
      .s_axis_operands_tdata({update[MATRIX_BITS-1:0], params}), .s_axis_operands_tuser(update_first),
      .s_axis_operands_tlast(update_last), .s_axis_operands_tvalid(update_valid), .s_axis_operands_tready(update_ready),
      .m_axis_composed_tdata(composed), .m_axis_composed_tuser(composed_first), .m_axis_composed_tlast(composed_last),
      .m_axis_composed_tvalid(done), .m_axis_composed_tready(1'b1)
  );

  always_ff @(posedge clk) begin
    if (summary_valid) count <= summary[refmodel_pkg::ACCUMULATOR_SUMMARY_COUNT_LSB+:COUNT_BITS];
    if (update_valid) singular <= update[refmodel_pkg::SOLVER_UPDATE_SINGULAR_LSB];
  end

  wire diverged = composed[refmodel_pkg::COMPOSER_COMPOSED_DIVERGED_LSB];

  assign verdict_kept = verdict[refmodel_pkg::ACCUMULATOR_VERDICTS_KEPT_LSB];
  assign new_params = composed[MATRIX_BITS-1:0];
  assign status = 32'(count) < 32'(min_points) ? FEW_POINTS : singular ? SINGULAR : diverged ? DIVERGED : OK;

`ifndef SYNTHESIS
  localparam int HELD_BITS =
      MATRIX_BITS + refmodel_pkg::GME_CFG_SHIFT_BITS + refmodel_pkg::GME_CFG_TRIM_BITS + refmodel_pkg::GME_CFG_MIN_POINTS_BITS;
  logic fitting;
  always @(posedge clk) fitting <= !rst && !done && (fitting || (s_valid && s_ready));
  must_stay #("the registers must be steady through an iteration", HELD_BITS) steady (
      .clk, .rst, .in_use(fitting), .value({params, shift, trim, min_points})
  );
`endif
endmodule

`default_nettype wire
