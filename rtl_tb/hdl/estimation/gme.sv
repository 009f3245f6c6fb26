`timescale 1ns / 1ps
`default_nettype none

// Gme: sparse least-squares global motion, from a template frame to a target frame.
// The points are stored, then played through the locator once for each round, and once more to be carried on.
module gme (
    input wire clk,
    input wire rst,

    input wire [     refmodel_pkg::GME_CFG_WIDTH_BITS-1:0] cfg_width,
    input wire [    refmodel_pkg::GME_CFG_HEIGHT_BITS-1:0] cfg_height,
    input wire [     refmodel_pkg::GME_CFG_SHIFT_BITS-1:0] cfg_shift,
    input wire [    refmodel_pkg::GME_CFG_MARGIN_BITS-1:0] cfg_margin,
    input wire [    refmodel_pkg::GME_CFG_ROUNDS_BITS-1:0] cfg_rounds,
    input wire [      refmodel_pkg::GME_CFG_TRIM_BITS-1:0] cfg_trim,
    input wire [refmodel_pkg::GME_CFG_MIN_POINTS_BITS-1:0] cfg_min_points,
    input wire                                             cfg_inherit,
    input wire [             refmodel_pkg::PARAM_BITS-1:0] cfg_p0, cfg_p1, cfg_p2, cfg_p3,
    input wire [             refmodel_pkg::PARAM_BITS-1:0] cfg_p4, cfg_p5, cfg_p6, cfg_p7,

    /* verilator lint_off UNUSEDSIGNAL */  // tdata's padding
    input  wire  [refmodel_pkg::GME_POINTS_BITS-1:0] s_axis_points_tdata,
    /* verilator lint_on UNUSEDSIGNAL */
    input  wire                                      s_axis_points_tvalid,
    output logic                                     s_axis_points_tready,
    input  wire                                      s_axis_points_tlast,
    input  wire                                      s_axis_points_tuser,

    output logic [refmodel_pkg::GME_RESULT_BITS-1:0] m_axis_result_tdata,
    output logic                                     m_axis_result_tvalid,
    input  wire                                      m_axis_result_tready,
    output logic                                     m_axis_result_tlast,
    output logic                                     m_axis_result_tuser,

    output logic [refmodel_pkg::GME_INHERITED_BITS-1:0] m_axis_inherited_tdata,
    output logic                                        m_axis_inherited_tvalid,
    input  wire                                         m_axis_inherited_tready,
    output logic                                        m_axis_inherited_tlast,
    output logic                                        m_axis_inherited_tuser,

    output logic [ refmodel_pkg::GME_FRAME_REQUEST_BITS-1:0] m_axis_frame_request_tdata,
    output logic                                             m_axis_frame_request_tvalid,
    input  wire                                              m_axis_frame_request_tready,
    /* verilator lint_off UNUSEDSIGNAL */  // tdata's padding
    input  wire  [refmodel_pkg::GME_FRAME_RESPONSE_BITS-1:0] s_axis_frame_response_tdata,
    /* verilator lint_on UNUSEDSIGNAL */
    input  wire                                              s_axis_frame_response_tvalid,
    output logic                                             s_axis_frame_response_tready
);
  localparam int COORD_BITS = refmodel_pkg::COORD_BITS;
  localparam int PHASE_BITS = refmodel_pkg::PHASE_BITS;
  localparam int PARAM_BITS = refmodel_pkg::PARAM_BITS;
  localparam int MATRIX_BITS = refmodel_pkg::PARAMS * PARAM_BITS;
  localparam int POINT_BITS = refmodel_pkg::GME_POINTS_USE_LSB + 1;
  localparam logic [PARAM_BITS-1:0] ONE = 1 << refmodel_pkg::PARAM_FRAC;
  localparam logic [MATRIX_BITS-1:0] IDENTITY = MATRIX_BITS'({ONE, (3 * PARAM_BITS)'(0), ONE});
  localparam logic [MATRIX_BITS-1:0] FREE = ~({MATRIX_BITS{1'b1}} << refmodel_pkg::FREE_PARAMS * PARAM_BITS);

  typedef enum logic [1:0] {LOAD, FIT, CARRY} state_t;
  state_t state;

  logic [COORD_BITS-1:0] width, height;
  logic [refmodel_pkg::GME_CFG_SHIFT_BITS-1:0] shift;
  logic [refmodel_pkg::GME_CFG_MARGIN_BITS-1:0] margin;
  logic [refmodel_pkg::GME_CFG_ROUNDS_BITS-1:0] rounds_left;
  logic [refmodel_pkg::GME_CFG_TRIM_BITS-1:0] trim;
  logic [refmodel_pkg::GME_CFG_MIN_POINTS_BITS-1:0] min_points;
  logic [MATRIX_BITS-1:0] params, new_params;
  logic [refmodel_pkg::GME_RESULT_STATUS_BITS-1:0] status, round_status;
  logic [refmodel_pkg::GME_RESULT_COUNT_BITS-1:0] count;
  logic round_done;

  wire taken = s_axis_points_tvalid && s_axis_points_tready;
  wire loaded = taken && s_axis_points_tlast;
  wire carrying = state == CARRY;
  wire round_ok = round_status == '0;
  wire fitted = round_done && (!round_ok || rounds_left == 1);

  // Every pass: the stored points, through the parameters as they stand.
  logic [POINT_BITS-1:0] point;
  logic point_first, point_last, point_valid, point_ready;
  logic [COORD_BITS-1:0] x, y;
  logic [refmodel_pkg::GME_POINTS_BLOCK_BITS-1:0] block;
  logic signed [COORD_BITS+PHASE_BITS:0] u, v;
  logic present, to_use, first, last, is_inside, located, measure_ready, carry_ready;

  list_store #(.BITS(POINT_BITS)) points (
      .clk, .rst,
      .s_data(s_axis_points_tdata[POINT_BITS-1:0]), .s_last(s_axis_points_tlast), .s_valid(taken),
      .replay(loaded || round_done),
      .m_data(point), .m_first(point_first), .m_last(point_last), .m_valid(point_valid), .m_ready(point_ready)
  );

  /* verilator lint_off PINCONNECTEMPTY */  // a pass ends with its last point, so `busy` adds nothing
  locator #(.SIDE_BITS(POINT_BITS + 2), .SCATTERED(1)) locate (
      .clk, .rst, .params, .shift, .margin,
      .source_width(width), .source_height(height), .target_width(width), .target_height(height),
      .s_x(point[refmodel_pkg::GME_POINTS_X_LSB+:COORD_BITS]), .s_y(point[refmodel_pkg::GME_POINTS_Y_LSB+:COORD_BITS]),
      .s_side({point_first, point_last, point}), .s_valid(point_valid), .s_ready(point_ready),
      .m_u(u), .m_v(v), .m_inside(is_inside), .m_side({first, last, to_use, block, y, x, present}),
      .m_valid(located), .m_ready(carrying ? carry_ready : measure_ready), .busy()
  );
  /* verilator lint_on PINCONNECTEMPTY */

  // A round.
  logic [refmodel_pkg::ACCUMULATOR_MEASUREMENTS_BITS-1:0] measurement;
  logic measured_first, measured_last, measured_valid, measured_ready, verdict_kept, verdict_last, verdict_valid;

  gme_measure measure (
      .clk, .rst, .width, .height,
      .s_x(x), .s_y(y), .s_u(u), .s_v(v), .s_present(present), .s_used(to_use && is_inside),
      .s_first(first), .s_last(last), .s_valid(located && !carrying), .s_ready(measure_ready),
      .request_data(m_axis_frame_request_tdata),
      .request_valid(m_axis_frame_request_tvalid), .request_ready(m_axis_frame_request_tready),
      .response_data(s_axis_frame_response_tdata[4*refmodel_pkg::LEVEL_BITS-1:0]),
      .response_valid(s_axis_frame_response_tvalid), .response_ready(s_axis_frame_response_tready),
      .m_measurement(measurement), .m_first(measured_first), .m_last(measured_last),
      .m_valid(measured_valid), .m_ready(measured_ready)
  );

  gme_fit fit (
      .clk, .rst, .params, .shift, .trim, .min_points,
      .s_measurement(measurement), .s_first(measured_first), .s_last(measured_last),
      .s_valid(measured_valid), .s_ready(measured_ready),
      .verdict_kept, .verdict_last, .verdict_valid,
      .done(round_done), .new_params, .status(round_status), .count
  );

  // The last pass. The verdicts play in step with the points, and are ready long before the locator is.
  logic inlier;
  logic [POINT_BITS-1:0] inherited;

  wire carry_valid = located && carrying;
  wire carried = carry_valid && carry_ready;
  wire [COORD_BITS-1:0] nearest_x = u[PHASE_BITS+:COORD_BITS] + COORD_BITS'(u[PHASE_BITS-1]);
  wire [COORD_BITS-1:0] nearest_y = v[PHASE_BITS+:COORD_BITS] + COORD_BITS'(v[PHASE_BITS-1]);

  /* verilator lint_off PINCONNECTEMPTY */  // the points bring the framing
  list_store #(.BITS(1)) verdicts (
      .clk, .rst, .s_data(verdict_kept), .s_last(verdict_last), .s_valid(verdict_valid), .replay(fitted),
      .m_data(inlier), .m_first(), .m_last(), .m_valid(), .m_ready(carried)
  );
  /* verilator lint_on PINCONNECTEMPTY */

  list_filter #(.BITS(POINT_BITS - 1)) carry (
      .clk, .rst,
      .s_data({inlier, block, nearest_y, nearest_x}), .s_keep(present && is_inside), .s_last(last),
      .s_valid(carry_valid), .s_ready(carry_ready),
      .m_data(inherited), .m_first(m_axis_inherited_tuser), .m_last(m_axis_inherited_tlast),
      .m_valid(m_axis_inherited_tvalid), .m_ready(m_axis_inherited_tready)
  );

  assign s_axis_points_tready = state == LOAD && !m_axis_result_tvalid;
  assign m_axis_inherited_tdata = (refmodel_pkg::GME_INHERITED_BITS)'(inherited);
  assign m_axis_result_tdata = (refmodel_pkg::GME_RESULT_BITS)'({count, status, params});
  assign m_axis_result_tlast = 1'b1;
  assign m_axis_result_tuser = 1'b1;

  always_ff @(posedge clk) begin
    if (taken && s_axis_points_tuser) begin
      {width, height} <= {COORD_BITS'(cfg_width), COORD_BITS'(cfg_height)};
      shift <= cfg_shift;
      margin <= cfg_margin;
      rounds_left <= cfg_rounds;
      trim <= cfg_trim;
      min_points <= cfg_min_points;
      if (!cfg_inherit) params <= FREE & {cfg_p7, cfg_p6, cfg_p5, cfg_p4, cfg_p3, cfg_p2, cfg_p1, cfg_p0};
    end
    if (loaded) state <= FIT;
    if (round_done) begin
      rounds_left <= rounds_left - 1'b1;
      status <= round_status;
      if (round_ok) params <= FREE & new_params;
    end
    if (m_axis_result_tready) m_axis_result_tvalid <= 1'b0;
    if (fitted) begin
      state <= CARRY;
      m_axis_result_tvalid <= 1'b1;
    end
    if (carried && last) state <= LOAD;
    if (rst) begin
      state <= LOAD;
      params <= IDENTITY;
      m_axis_result_tvalid <= 1'b0;
    end
  end

`ifndef SYNTHESIS
  must_hold #("an iteration may end only during the fit") in_order (.clk, .rst, .holds(!round_done || state == FIT));
`endif
endmodule

`default_nettype wire
