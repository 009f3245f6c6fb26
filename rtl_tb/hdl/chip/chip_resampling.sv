`timescale 1ns / 1ps
`default_nettype none

// The jobs that share one warper and one sampler: project, compensate, render and stitch.
module chip_resampling #(
    parameter int SAMPLE_BITS = 14,
    parameter bit MOTION_ONLY = 0
) (
    input wire clk,
    input wire rst,
    input wire start,

    /* verilator lint_off UNUSEDSIGNAL */  // each core takes its own registers, and its own bits of an element
    input wire [64*32-1:0] registers,
    input wire [15:0] job,

    input  wire  [127:0] s_data,  // points; or the stitcher's flags, then its cells
    /* verilator lint_on UNUSEDSIGNAL */
    input  wire  s_first,
    input  wire  s_line_end,
    input  wire  s_valid,
    output logic s_ready,
    output logic flags_loaded,

    // To the cache.
    output logic signed [refmodel_pkg::WARPER_POSITIONS_U_BITS:0] read_u,
    output logic signed [refmodel_pkg::WARPER_POSITIONS_V_BITS:0] read_v,
    output logic [2:0] read_side,
    output logic read_valid,
    input  wire  read_ready,
    input  wire  [16*SAMPLE_BITS-1:0] window,
    input  wire  [2*refmodel_pkg::PIXEL_BITS-1:0] window_chroma,
    input  wire  [refmodel_pkg::PHASE_BITS-1:0] window_phase_x,
    input  wire  [refmodel_pkg::PHASE_BITS-1:0] window_phase_y,
    input  wire  [2:0] window_side,
    input  wire  window_valid,
    output logic window_ready,

    // A cell goes to both outputs on one clock. The second takes only its luma.
    output logic [127:0] m_data,
    output logic m_keep,
    output logic m_line_end,
    output logic m_valid,
    input  wire  m_ready
);
  localparam int COORD_BITS = refmodel_pkg::COORD_BITS;
  localparam int PHASE_BITS = refmodel_pkg::PHASE_BITS;
  localparam int PARAM_BITS = refmodel_pkg::PARAM_BITS;
  localparam int PIXEL_BITS = refmodel_pkg::PIXEL_BITS;
  localparam int POSITION_BITS = refmodel_pkg::WARPER_POSITIONS_U_BITS;
  localparam int LINE_END = 0, INSIDE = 1, FLAGGED = 2;  // of the side bits
  localparam int X = 0, Y = 16;  // of a point's record

  wire projecting = job[refmodel_pkg::CHIP_JOB_PROJECT];
  wire stitching = job[refmodel_pkg::CHIP_JOB_STITCH];
  wire from_cells = job[refmodel_pkg::CHIP_JOB_RENDER];
  wire rendering = from_cells || job[refmodel_pkg::CHIP_JOB_COMPENSATE];

  wire [COORD_BITS-1:0] width = registers[32*refmodel_pkg::CHIP_REG_WIDTH+:COORD_BITS];
  wire [COORD_BITS-1:0] height = registers[32*refmodel_pkg::CHIP_REG_HEIGHT+:COORD_BITS];
  wire [2*COORD_BITS-1:0] window_size = {
    registers[32*refmodel_pkg::CHIP_REG_WINDOW_HEIGHT+:COORD_BITS],
    registers[32*refmodel_pkg::CHIP_REG_WINDOW_WIDTH+:COORD_BITS]
  };
  logic [COORD_BITS-1:0] source_width, source_height, target_width, target_height, left, top;

  // The stitcher maps the window to the frame. The others map the frame to the window.
  always_ff @(posedge clk) begin
    {source_height, source_width} <= stitching ? window_size : {height, width};
    {target_height, target_width} <= stitching ? {height, width} : window_size;
    left <= stitching ? registers[32*refmodel_pkg::CHIP_REG_CROP_LEFT+:COORD_BITS]
        : registers[32*refmodel_pkg::CHIP_REG_LEFT+:COORD_BITS];
    top <= stitching ? registers[32*refmodel_pkg::CHIP_REG_CROP_TOP+:COORD_BITS]
        : registers[32*refmodel_pkg::CHIP_REG_TOP+:COORD_BITS];
  end

  // The warper's points are a list, or every pixel of the source.
  logic [COORD_BITS-1:0] x, y;
  /* verilator lint_off UNUSEDSIGNAL */  // the padding is not read
  logic [refmodel_pkg::WARPER_POSITIONS_BITS-1:0] position;
  /* verilator lint_on UNUSEDSIGNAL */
  logic running, scanned, line_end, warper_ready, position_line_end, position_valid;

  wire scanning = running && !scanned;
  wire read_room = !read_valid || read_ready;

  always_ff @(posedge clk) running <= !rst && (running || (start && rendering) || flags_loaded);

  /* verilator lint_off PINCONNECTEMPTY */  // only the ends of lines are needed
  raster_scan #(.BITS(COORD_BITS)) scan (
      .clk, .rst, .width(source_width), .height(source_height), .step(scanning && warper_ready),
      .x, .y, .line_end, .last_line(), .over(scanned)
  );

  warper warp (
      .clk, .rst,
      .cfg_p0(registers[32*refmodel_pkg::CHIP_REG_P0+:PARAM_BITS]),
      .cfg_p1(registers[32*refmodel_pkg::CHIP_REG_P1+:PARAM_BITS]),
      .cfg_p2(registers[32*refmodel_pkg::CHIP_REG_P2+:PARAM_BITS]),
      .cfg_p3(registers[32*refmodel_pkg::CHIP_REG_P3+:PARAM_BITS]),
      .cfg_p4(registers[32*refmodel_pkg::CHIP_REG_P4+:PARAM_BITS]),
      .cfg_p5(registers[32*refmodel_pkg::CHIP_REG_P5+:PARAM_BITS]),
      .cfg_p6(registers[32*refmodel_pkg::CHIP_REG_P6+:PARAM_BITS]),
      .cfg_p7(registers[32*refmodel_pkg::CHIP_REG_P7+:PARAM_BITS]),
      .cfg_shift(registers[32*refmodel_pkg::CHIP_REG_SHIFT+:refmodel_pkg::WARPER_CFG_SHIFT_BITS]),
      .cfg_source_width(source_width), .cfg_source_height(source_height),
      .cfg_target_width(target_width), .cfg_target_height(target_height),
      .cfg_margin(projecting ? registers[32*refmodel_pkg::CHIP_REG_MARGIN+:refmodel_pkg::WARPER_CFG_MARGIN_BITS] : '0),
      .s_axis_points_tdata(
          (refmodel_pkg::WARPER_POINTS_BITS)'(projecting ? {s_data[Y+:COORD_BITS], s_data[X+:COORD_BITS]} : {y, x})),
      .s_axis_points_tuser(projecting ? s_first : x == 0 && y == 0),
      .s_axis_points_tlast(projecting ? s_line_end : line_end),
      .s_axis_points_tvalid(projecting ? s_valid : scanning), .s_axis_points_tready(warper_ready),
      .m_axis_positions_tdata(position), .m_axis_positions_tuser(), .m_axis_positions_tlast(position_line_end),
      .m_axis_positions_tvalid(position_valid), .m_axis_positions_tready(projecting ? m_ready : read_room)
  );
  /* verilator lint_on PINCONNECTEMPTY */

  wire signed [POSITION_BITS-1:0] u = position[refmodel_pkg::WARPER_POSITIONS_U_LSB+:POSITION_BITS];
  wire signed [POSITION_BITS-1:0] v = position[refmodel_pkg::WARPER_POSITIONS_V_LSB+:POSITION_BITS];
  wire landed = position[refmodel_pkg::WARPER_POSITIONS_INSIDE_LSB];
  logic read_inside, read_line_end;

  assign read_side[INSIDE] = read_inside;
  assign read_side[LINE_END] = read_line_end;

  always_ff @(posedge clk) begin
    if (read_room) begin
      read_u <= {u[POSITION_BITS-1], u} + {2'b0, left, PHASE_BITS'(0)};
      read_v <= {v[POSITION_BITS-1], v} + {2'b0, top, PHASE_BITS'(0)};
      read_valid <= position_valid && !projecting;
      read_inside <= landed;
      read_line_end <= position_line_end;
    end
    if (rst) read_valid <= 1'b0;
  end

  logic signed [SAMPLE_BITS+2*refmodel_pkg::TAP_FRAC+1:0] total;
  /* verilator lint_off UNUSEDSIGNAL */  // only stitching reads chroma and flags
  logic [2*PIXEL_BITS-1:0] chroma;
  logic [2:0] side;
  /* verilator lint_on UNUSEDSIGNAL */
  logic [refmodel_pkg::LEVEL_BITS-1:0] value;
  logic total_valid, blending;

  wire is_inside = side[INSIDE];

  window_sampler #(.BITS(SAMPLE_BITS), .SIDE_BITS(3 + 2 * PIXEL_BITS)) weigh (
      .clk, .rst,
      .s_window(window), .s_phase_x(window_phase_x), .s_phase_y(window_phase_y), .s_side({window_chroma, window_side}),
      .s_valid(window_valid && (rendering || stitching)), .s_ready(window_ready),
      .m_total(total), .m_side({chroma, side}),
      .m_valid(total_valid), .m_ready(stitching ? blending : m_ready)
  );
  render_rounder to_value (.total, .from_cells, .is_inside, .value);

  logic [127:0] new_cell;
  logic cell_ready, cell_inside, cell_line_end, cell_valid;

  generate
    if (MOTION_ONLY) begin : no_sprites
      assign {flags_loaded, blending, new_cell, cell_ready, cell_inside, cell_line_end, cell_valid} = '0;
      assign read_side[FLAGGED] = 1'b0;
    end else begin : sprites
      chip_stitching stitch (
          .clk, .rst, .registers,
          .s_data, .s_first, .s_line_end, .s_valid(s_valid && stitching), .s_ready(cell_ready), .flags_loaded,
          .look_up(read_room), .u, .v, .position_flagged(read_side[FLAGGED]),
          .total(total[PIXEL_BITS+2*refmodel_pkg::TAP_FRAC+1:0]), .chroma, .flagged(side[FLAGGED]), .is_inside,
          .total_valid, .total_ready(blending),
          .m_cell(new_cell), .m_inside(cell_inside), .m_line_end(cell_line_end), .m_valid(cell_valid), .m_ready
      );
    end
  endgenerate

  assign s_ready = projecting ? warper_ready : cell_ready;
  assign m_data = stitching ? new_cell
      : projecting ? {32'b0, 32'(landed), 32'(v), 32'(u)} : {96'b0, 16'(is_inside), 16'(value)};
  assign m_keep = !stitching || cell_inside;
  assign m_line_end = stitching ? cell_line_end : projecting ? position_line_end : side[LINE_END];
  assign m_valid = stitching ? cell_valid : projecting ? position_valid : total_valid;
endmodule

`default_nettype wire
