`timescale 1ns / 1ps
`default_nettype none

// Warper: a pixel of one picture to a sub-pixel position in another, or "outside".
// The arithmetic is in locator.sv; this adds the job's registers and the stream ports.
module warper (
    input wire clk,
    input wire rst,

    input wire [refmodel_pkg::WARPER_CFG_P0_BITS-1:0] cfg_p0,
    input wire [refmodel_pkg::WARPER_CFG_P1_BITS-1:0] cfg_p1,
    input wire [refmodel_pkg::WARPER_CFG_P2_BITS-1:0] cfg_p2,
    input wire [refmodel_pkg::WARPER_CFG_P3_BITS-1:0] cfg_p3,
    input wire [refmodel_pkg::WARPER_CFG_P4_BITS-1:0] cfg_p4,
    input wire [refmodel_pkg::WARPER_CFG_P5_BITS-1:0] cfg_p5,
    input wire [refmodel_pkg::WARPER_CFG_P6_BITS-1:0] cfg_p6,
    input wire [refmodel_pkg::WARPER_CFG_P7_BITS-1:0] cfg_p7,
    input wire [refmodel_pkg::WARPER_CFG_SHIFT_BITS-1:0] cfg_shift,
    input wire [refmodel_pkg::WARPER_CFG_SOURCE_WIDTH_BITS-1:0] cfg_source_width,
    input wire [refmodel_pkg::WARPER_CFG_SOURCE_HEIGHT_BITS-1:0] cfg_source_height,
    input wire [refmodel_pkg::WARPER_CFG_TARGET_WIDTH_BITS-1:0] cfg_target_width,
    input wire [refmodel_pkg::WARPER_CFG_TARGET_HEIGHT_BITS-1:0] cfg_target_height,
    input wire [refmodel_pkg::WARPER_CFG_MARGIN_BITS-1:0] cfg_margin,

    /* verilator lint_off UNUSEDSIGNAL */  // the padding is not read
    input  wire  [refmodel_pkg::WARPER_POINTS_BITS-1:0] s_axis_points_tdata,
    /* verilator lint_on UNUSEDSIGNAL */
    input  wire  s_axis_points_tvalid,
    output logic s_axis_points_tready,
    input  wire  s_axis_points_tlast,
    input  wire  s_axis_points_tuser,

    output logic [refmodel_pkg::WARPER_POSITIONS_BITS-1:0] m_axis_positions_tdata,
    output logic m_axis_positions_tvalid,
    input  wire  m_axis_positions_tready,
    output logic m_axis_positions_tlast,
    output logic m_axis_positions_tuser
);
  localparam int COORD_BITS = refmodel_pkg::COORD_BITS;
  localparam int OUT_BITS = refmodel_pkg::WARPER_POSITIONS_BITS;

  logic [refmodel_pkg::PARAMS*refmodel_pkg::PARAM_BITS-1:0] params;
  logic [refmodel_pkg::WARPER_CFG_SHIFT_BITS-1:0] shift;
  logic [COORD_BITS-1:0] source_width, source_height, target_width, target_height;
  logic [refmodel_pkg::WARPER_CFG_MARGIN_BITS-1:0] margin;
  logic [refmodel_pkg::WARPER_POSITIONS_U_BITS-1:0] u, v;
  logic is_inside, busy, ready, starting, must_wait;

  // The whole pipeline reads the registers, so a job waits for the one before it to leave.
  assign starting = s_axis_points_tvalid && s_axis_points_tuser;
  assign must_wait = starting && busy;
  assign s_axis_points_tready = ready && !must_wait;

  always_ff @(posedge clk) begin
    if (starting && s_axis_points_tready) begin
      params        <= {cfg_p7, cfg_p6, cfg_p5, cfg_p4, cfg_p3, cfg_p2, cfg_p1, cfg_p0};
      shift         <= cfg_shift;
      source_width  <= cfg_source_width;
      source_height <= cfg_source_height;
      target_width  <= cfg_target_width;
      target_height <= cfg_target_height;
      margin        <= cfg_margin;
    end
  end

  locator #(.SIDE_BITS(2)) locate (
      .clk, .rst,
      .params, .shift, .source_width, .source_height, .target_width, .target_height, .margin, .busy,
      .s_x(s_axis_points_tdata[refmodel_pkg::WARPER_POINTS_X_LSB+:COORD_BITS]),
      .s_y(s_axis_points_tdata[refmodel_pkg::WARPER_POINTS_Y_LSB+:COORD_BITS]),
      .s_side({s_axis_points_tlast, s_axis_points_tuser}),
      .s_valid(s_axis_points_tvalid && !must_wait), .s_ready(ready),
      .m_u(u), .m_v(v), .m_inside(is_inside),
      .m_side({m_axis_positions_tlast, m_axis_positions_tuser}),
      .m_valid(m_axis_positions_tvalid), .m_ready(m_axis_positions_tready)
  );

  assign m_axis_positions_tdata = OUT_BITS'({is_inside, v, u});
endmodule

`default_nettype wire
