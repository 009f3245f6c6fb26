`timescale 1ns / 1ps
`default_nettype none

// Accumulator: trims the points that fit worst, and sums the normal equations of the rest.
// The first pass stores the points and finds their median bin; the second judges them and sums those kept.
module accumulator (
    input wire clk,
    input wire rst,

    input wire [refmodel_pkg::ACCUMULATOR_CFG_SHIFT_BITS-1:0] cfg_shift,
    input wire [ refmodel_pkg::ACCUMULATOR_CFG_TRIM_BITS-1:0] cfg_trim,

    /* verilator lint_off UNUSEDSIGNAL */  // tdata's padding
    input  wire  [refmodel_pkg::ACCUMULATOR_MEASUREMENTS_BITS-1:0] s_axis_measurements_tdata,
    /* verilator lint_on UNUSEDSIGNAL */
    input  wire                                                    s_axis_measurements_tvalid,
    output logic                                                   s_axis_measurements_tready,
    input  wire                                                    s_axis_measurements_tlast,
    input  wire                                                    s_axis_measurements_tuser,

    output logic [refmodel_pkg::ACCUMULATOR_VERDICTS_BITS-1:0] m_axis_verdicts_tdata,
    output logic                                               m_axis_verdicts_tvalid,
    input  wire                                                m_axis_verdicts_tready,
    output logic                                               m_axis_verdicts_tlast,
    output logic                                               m_axis_verdicts_tuser,

    output logic [refmodel_pkg::ACCUMULATOR_SUMMARY_BITS-1:0] m_axis_summary_tdata,
    output logic                                              m_axis_summary_tvalid,
    input  wire                                               m_axis_summary_tready,
    output logic                                              m_axis_summary_tlast,
    output logic                                              m_axis_summary_tuser,

    output logic [refmodel_pkg::ACCUMULATOR_SUMS_BITS-1:0] m_axis_sums_tdata,
    output logic                                           m_axis_sums_tvalid,
    input  wire                                            m_axis_sums_tready,
    output logic                                           m_axis_sums_tlast,
    output logic                                           m_axis_sums_tuser
);
  localparam int BIN_BITS = refmodel_pkg::ACCUMULATOR_CFG_TRIM_BITS;
  localparam int PLACE_BITS = refmodel_pkg::ACCUMULATOR_MEASUREMENTS_X_BITS;
  localparam int DIFFERENCE_BITS = refmodel_pkg::ACCUMULATOR_MEASUREMENTS_GX_BITS;
  localparam int USED = refmodel_pkg::ACCUMULATOR_MEASUREMENTS_USED_LSB;
  localparam int POINT_BITS = USED + 1;

  typedef enum logic [1:0] {LOAD, JUDGE, DRAIN, SEND} state_t;
  state_t state;

  logic [refmodel_pkg::ACCUMULATOR_CFG_SHIFT_BITS-1:0] shift;
  logic [BIN_BITS-1:0] trim, median;
  logic [refmodel_pkg::ACCUMULATOR_SUMMARY_COUNT_BITS-1:0] count;

  // First pass. A point waits two clocks for its bin.
  logic [POINT_BITS-1:0] binning_point, binned_point;
  logic [BIN_BITS-1:0] new_bin;
  logic binning_valid, binning_last, binned_valid, binned_last, sweeping, median_found;

  wire taken = s_axis_measurements_tvalid && s_axis_measurements_tready;
  wire stored = binned_valid && !sweeping;  // the sweep after a reset drops the points that were waiting
  assign s_axis_measurements_tready = state == LOAD && !sweeping;

  accumulator_bin binner (
      .clk, .valid(taken),
      .gx(s_axis_measurements_tdata[refmodel_pkg::ACCUMULATOR_MEASUREMENTS_GX_LSB+:DIFFERENCE_BITS]),
      .gy(s_axis_measurements_tdata[refmodel_pkg::ACCUMULATOR_MEASUREMENTS_GY_LSB+:DIFFERENCE_BITS]),
      .residual(s_axis_measurements_tdata[refmodel_pkg::ACCUMULATOR_MEASUREMENTS_RESIDUAL_LSB+:DIFFERENCE_BITS]),
      .bin(new_bin)
  );

  accumulator_median median_finder (
      .clk, .rst,
      .s_bin(new_bin), .s_used(binned_point[USED]), .s_last(binned_last), .s_valid(stored),
      .sweeping, .found(median_found), .median
  );

  always_ff @(posedge clk) begin
    {binning_valid, binning_last} <= {taken, s_axis_measurements_tlast};
    binning_point <= s_axis_measurements_tdata[POINT_BITS-1:0];
    {binned_valid, binned_last, binned_point} <= {binning_valid, binning_last, binning_point};
  end

  // Second pass.
  logic present, used, first, last, point_valid, jacobian_ready, jacobian_busy, terms_valid, terms_ready, sums_busy;
  logic [BIN_BITS-1:0] bin;
  logic signed [PLACE_BITS-1:0] x, y;
  logic signed [DIFFERENCE_BITS-1:0] gx, gy, residual, terms_residual;
  logic [refmodel_pkg::PARAMS*refmodel_pkg::JACOBIAN_BITS-1:0] jacobian;
  logic [refmodel_pkg::SUM_BITS-1:0] sum;

  wire [BIN_BITS:0] last_bin = {1'b0, median} + {1'b0, trim};
  wire kept = used && {1'b0, bin} <= last_bin;
  wire verdict_free = !m_axis_verdicts_tvalid || m_axis_verdicts_tready;
  wire point_ready = verdict_free && (!kept || jacobian_ready);
  wire judged = point_valid && point_ready;
  wire drained = state == DRAIN && !jacobian_busy && !sums_busy;

  list_store #(.BITS(BIN_BITS + POINT_BITS)) points (
      .clk, .rst,
      .s_data({new_bin, binned_point}), .s_last(binned_last), .s_valid(stored),
      .replay(median_found),
      .m_data({bin, used, residual, gy, gx, y, x, present}),
      .m_first(first), .m_last(last), .m_valid(point_valid), .m_ready(point_ready)
  );

  accumulator_jacobian term_maker (
      .clk, .rst, .shift,
      .s_x(x), .s_y(y), .s_gx(gx), .s_gy(gy), .s_residual(residual),
      .s_valid(point_valid && verdict_free && kept), .s_ready(jacobian_ready),
      .m_jacobian(jacobian), .m_residual(terms_residual), .m_valid(terms_valid), .m_ready(terms_ready),
      .busy(jacobian_busy)
  );

  accumulator_sums summer (
      .clk, .rst,
      .s_jacobian(jacobian), .s_residual(terms_residual), .s_valid(terms_valid), .s_ready(terms_ready),
      .busy(sums_busy), .send(drained),
      .m_sum(sum), .m_first(m_axis_sums_tuser), .m_last(m_axis_sums_tlast),
      .m_valid(m_axis_sums_tvalid), .m_ready(m_axis_sums_tready)
  );

  assign m_axis_sums_tdata = (refmodel_pkg::ACCUMULATOR_SUMS_BITS)'(sum);
  assign m_axis_summary_tdata = (refmodel_pkg::ACCUMULATOR_SUMMARY_BITS)'({count, median});
  assign m_axis_summary_tlast = 1'b1;
  assign m_axis_summary_tuser = 1'b1;

  always_ff @(posedge clk) begin
    if (taken && s_axis_measurements_tuser) begin
      shift <= cfg_shift;
      trim  <= cfg_trim;
      count <= '0;
    end
    if (verdict_free) m_axis_verdicts_tvalid <= judged;
    if (judged) begin
      m_axis_verdicts_tdata <= (refmodel_pkg::ACCUMULATOR_VERDICTS_BITS)'({kept, present});
      m_axis_verdicts_tuser <= first;
      m_axis_verdicts_tlast <= last;
      if (kept) count <= count + 1'b1;
    end
    if (m_axis_summary_tready) m_axis_summary_tvalid <= 1'b0;
    if (drained) m_axis_summary_tvalid <= 1'b1;

    case (state)
      LOAD: if (taken && s_axis_measurements_tlast) state <= JUDGE;
      JUDGE: if (judged && last) state <= DRAIN;
      DRAIN: if (drained) state <= SEND;
      default: if (!m_axis_summary_tvalid && !m_axis_sums_tvalid) state <= LOAD;
    endcase

    if (rst) begin
      state <= LOAD;
      m_axis_verdicts_tvalid <= 1'b0;
      m_axis_summary_tvalid <= 1'b0;
    end
  end
endmodule

`default_nettype wire
