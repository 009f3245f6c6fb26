`timescale 1ns / 1ps
`default_nettype none

// The jobs that read single lines of levels through the cache: match, estimate and gate.
module chip_motion (
    input wire clk,
    input wire rst,
    input wire start,

    /* verilator lint_off UNUSEDSIGNAL */  // each core takes its own registers, and its own bits of an element
    input wire [64*32-1:0] registers,
    input wire [15:0] job,

    input  wire  [63:0] s_data,
    /* verilator lint_on UNUSEDSIGNAL */
    input  wire  s_first,
    input  wire  s_line_end,
    input  wire  s_valid,
    output logic s_ready,

    // To the cache: a level, or for gme four adjacent ones.
    output logic signed [refmodel_pkg::COORD_BITS+1:0] read_x,
    output logic signed [refmodel_pkg::COORD_BITS+1:0] read_y,
    output logic read_plane,
    output logic [1:0] read_side,
    output logic read_valid,
    input  wire  read_ready,
    input  wire  [4*refmodel_pkg::LEVEL_BITS-1:0] levels,
    input  wire  [1:0] levels_side,
    input  wire  levels_valid,
    output logic levels_ready,

    output logic [127:0] m_data,
    output logic m_keep,
    output logic m_line_end,
    output logic m_valid,
    input  wire  m_ready,

    output logic [127:0] result_data,
    output logic result_last,
    output logic result_valid,
    input  wire  result_ready
);
  localparam int COORD_BITS = refmodel_pkg::COORD_BITS;
  localparam int PLACE_BITS = COORD_BITS + 2;
  localparam int LEVEL_BITS = refmodel_pkg::LEVEL_BITS;
  localparam int PARAM_BITS = refmodel_pkg::PARAM_BITS;
  localparam int BLOCK_BITS = refmodel_pkg::GME_POINTS_BLOCK_BITS;
  localparam int OFFSET_BITS = refmodel_pkg::MATCHER_OFFSETS_DX_BITS;
  localparam int HALF_BITS = refmodel_pkg::GATE_CFG_WIDTH_BITS;
  localparam int MATCH = 0, ESTIMATE = 1, GATE = 2;  // the cores' places in a vector
  localparam int FIRST = 0, LAST = 1;  // of the side bits
  // The fields of an element: a point, a search, or a prediction.
  localparam int X = 0, Y = 16, BLOCK = 32, FLAG = 48, CENTRE_X = 32, CENTRE_Y = 48, PREDICTED = 0, INSIDE = 16;

  wire matching = job[refmodel_pkg::CHIP_JOB_MATCH];
  wire estimating = job[refmodel_pkg::CHIP_JOB_ESTIMATE];
  wire gating = job[refmodel_pkg::CHIP_JOB_GATE];
  wire [2*COORD_BITS-1:0] point = {s_data[Y+:COORD_BITS], s_data[X+:COORD_BITS]};

  /* verilator lint_off UNUSEDSIGNAL */  // the padding is not read
  logic [refmodel_pkg::MATCHER_OFFSETS_BITS-1:0] offset;
  logic [refmodel_pkg::GME_FRAME_REQUEST_BITS-1:0] request;
  logic [refmodel_pkg::GME_INHERITED_BITS-1:0] inherited;
  logic [refmodel_pkg::GME_RESULT_BITS-1:0] result;
  logic [refmodel_pkg::GATE_FLAGS_BITS-1:0] flag;
  /* verilator lint_on UNUSEDSIGNAL */
  logic [2:0] valids, line_ends;

  // Match.
  wire [refmodel_pkg::MATCHER_CFG_REACH_BITS-1:0] reach =
      registers[32*refmodel_pkg::CHIP_REG_REACH+:refmodel_pkg::MATCHER_CFG_REACH_BITS];
  logic [PLACE_BITS-1:0] search_x, search_y;
  logic search_plane, search_valid, gather_ready, matcher_ready;

  chip_gather gather (
      .clk, .rst, .reach,
      .s_point(point), .s_centre({s_data[CENTRE_Y+:COORD_BITS], s_data[CENTRE_X+:COORD_BITS]}), .s_first,
      .s_valid(s_valid && matching), .s_ready(gather_ready),
      .m_x(search_x), .m_y(search_y), .m_plane(search_plane), .m_first(read_side[FIRST]), .m_last(read_side[LAST]),
      .m_valid(search_valid), .m_ready(read_ready)
  );

  /* verilator lint_off PINCONNECTEMPTY */  // a writer needs no mark on a job's first beat, nor the gate its scan's
  matcher match (
      .clk, .rst, .cfg_reach(reach),
      .s_axis_searches_tdata(levels[LEVEL_BITS-1-:refmodel_pkg::GREY_BITS]),
      .s_axis_searches_tuser(levels_side[FIRST]), .s_axis_searches_tlast(levels_side[LAST]),
      .s_axis_searches_tvalid(levels_valid && matching), .s_axis_searches_tready(matcher_ready),
      .m_axis_offsets_tdata(offset), .m_axis_offsets_tuser(), .m_axis_offsets_tlast(line_ends[MATCH]),
      .m_axis_offsets_tvalid(valids[MATCH]), .m_axis_offsets_tready(m_ready)
  );

  // Estimate. With no points, the one record that is read becomes the beat of an empty list.
  wire has_points = registers[32*refmodel_pkg::CHIP_REG_COUNT+:16] != 0;
  wire [refmodel_pkg::GME_POINTS_USE_LSB:0] listed =
      has_points ? {s_data[FLAG], s_data[BLOCK+:BLOCK_BITS], point, 1'b1} : '0;
  logic request_valid, points_ready, response_ready;

  gme estimate (
      .clk, .rst,
      .cfg_width(registers[32*refmodel_pkg::CHIP_REG_WIDTH+:refmodel_pkg::GME_CFG_WIDTH_BITS]),
      .cfg_height(registers[32*refmodel_pkg::CHIP_REG_HEIGHT+:refmodel_pkg::GME_CFG_HEIGHT_BITS]),
      .cfg_shift(registers[32*refmodel_pkg::CHIP_REG_SHIFT+:refmodel_pkg::GME_CFG_SHIFT_BITS]),
      .cfg_margin(registers[32*refmodel_pkg::CHIP_REG_MARGIN+:refmodel_pkg::GME_CFG_MARGIN_BITS]),
      .cfg_rounds(registers[32*refmodel_pkg::CHIP_REG_ROUNDS+:refmodel_pkg::GME_CFG_ROUNDS_BITS]),
      .cfg_trim(registers[32*refmodel_pkg::CHIP_REG_TRIM+:refmodel_pkg::GME_CFG_TRIM_BITS]),
      .cfg_min_points(registers[32*refmodel_pkg::CHIP_REG_MIN_POINTS+:refmodel_pkg::GME_CFG_MIN_POINTS_BITS]),
      .cfg_inherit(1'b0),
      .cfg_p0(registers[32*refmodel_pkg::CHIP_REG_P0+:PARAM_BITS]),
      .cfg_p1(registers[32*refmodel_pkg::CHIP_REG_P1+:PARAM_BITS]),
      .cfg_p2(registers[32*refmodel_pkg::CHIP_REG_P2+:PARAM_BITS]),
      .cfg_p3(registers[32*refmodel_pkg::CHIP_REG_P3+:PARAM_BITS]),
      .cfg_p4(registers[32*refmodel_pkg::CHIP_REG_P4+:PARAM_BITS]),
      .cfg_p5(registers[32*refmodel_pkg::CHIP_REG_P5+:PARAM_BITS]),
      .cfg_p6(registers[32*refmodel_pkg::CHIP_REG_P6+:PARAM_BITS]),
      .cfg_p7(registers[32*refmodel_pkg::CHIP_REG_P7+:PARAM_BITS]),
      .s_axis_points_tdata((refmodel_pkg::GME_POINTS_BITS)'(listed)),
      .s_axis_points_tuser(s_first), .s_axis_points_tlast(s_line_end),
      .s_axis_points_tvalid(s_valid && estimating), .s_axis_points_tready(points_ready),
      .m_axis_result_tdata(result), .m_axis_result_tuser(), .m_axis_result_tlast(),
      .m_axis_result_tvalid(result_valid), .m_axis_result_tready(result_ready && result_last),
      .m_axis_inherited_tdata(inherited), .m_axis_inherited_tuser(), .m_axis_inherited_tlast(line_ends[ESTIMATE]),
      .m_axis_inherited_tvalid(valids[ESTIMATE]), .m_axis_inherited_tready(m_ready),
      .m_axis_frame_request_tdata(request),
      .m_axis_frame_request_tvalid(request_valid), .m_axis_frame_request_tready(read_ready),
      .s_axis_frame_response_tdata((refmodel_pkg::GME_FRAME_RESPONSE_BITS)'(levels)),
      .s_axis_frame_response_tvalid(levels_valid && estimating), .s_axis_frame_response_tready(response_ready)
  );

  // The result leaves as three records of four words.
  wire [8*32-1:0] params;
  logic [1:0] record;

  generate
    for (genvar n = 0; n < refmodel_pkg::PARAMS; n++) begin : param
      assign params[32*n+:32] = 32'($signed(result[n*PARAM_BITS+:PARAM_BITS]));
    end
  endgenerate

  wire [31:0] status = 32'(result[refmodel_pkg::GME_RESULT_STATUS_LSB+:refmodel_pkg::GME_RESULT_STATUS_BITS]);
  wire [31:0] kept = 32'(result[refmodel_pkg::GME_RESULT_COUNT_LSB+:refmodel_pkg::GME_RESULT_COUNT_BITS]);

  assign result_last = record[1];
  assign result_data = result_last ? {64'b0, kept, status} : record[0] ? params[128+:128] : params[0+:128];

  always_ff @(posedge clk) record <= rst ? '0 : record + 2'(result_valid && result_ready);

  // Gate. The frame's samples come through the cache, beside the prediction that is streamed.
  wire [HALF_BITS-1:0] columns = HALF_BITS'((registers[32*refmodel_pkg::CHIP_REG_WIDTH+:16] + 16'b1) >> 1);
  wire [HALF_BITS-1:0] rows = HALF_BITS'((registers[32*refmodel_pkg::CHIP_REG_HEIGHT+:16] + 16'b1) >> 1);
  logic [HALF_BITS-1:0] sample_x, sample_y;
  logic running, scanned, gate_ready;

  wire scanning = running && !scanned;
  always_ff @(posedge clk) running <= !rst && (running || (start && gating));

  raster_scan #(.BITS(HALF_BITS)) scan (
      .clk, .rst, .width(columns), .height(rows), .step(scanning && read_ready),
      .x(sample_x), .y(sample_y), .line_end(), .last_line(), .over(scanned)
  );

  gate flag_blocks (
      .clk, .rst, .cfg_width(columns), .cfg_height(rows),
      .cfg_level(registers[32*refmodel_pkg::CHIP_REG_LEVEL+:refmodel_pkg::GATE_CFG_LEVEL_BITS]),
      .cfg_slope(registers[32*refmodel_pkg::CHIP_REG_SLOPE+:refmodel_pkg::GATE_CFG_SLOPE_BITS]),
      .s_axis_samples_tdata((refmodel_pkg::GATE_SAMPLES_BITS)'(
          {s_data[INSIDE], s_data[PREDICTED+:LEVEL_BITS], levels[0+:LEVEL_BITS]})),
      .s_axis_samples_tuser(s_first), .s_axis_samples_tlast(s_line_end),
      .s_axis_samples_tvalid(s_valid && levels_valid && gating), .s_axis_samples_tready(gate_ready),
      .m_axis_flags_tdata(flag), .m_axis_flags_tuser(), .m_axis_flags_tlast(line_ends[GATE]),
      .m_axis_flags_tvalid(valids[GATE]), .m_axis_flags_tready(m_ready)
  );
  /* verilator lint_on PINCONNECTEMPTY */

  // Whichever of the three is at work has the streams and the cache.
  wire [PLACE_BITS-1:0] request_x = PLACE_BITS'(request[refmodel_pkg::GME_FRAME_REQUEST_X_LSB+:COORD_BITS]);
  wire [PLACE_BITS-1:0] request_y = PLACE_BITS'(request[refmodel_pkg::GME_FRAME_REQUEST_Y_LSB+:COORD_BITS]);
  wire [127:0] offset_record = {
    32'b0,
    32'(offset[refmodel_pkg::MATCHER_OFFSETS_SAD_LSB+:refmodel_pkg::MATCHER_OFFSETS_SAD_BITS]),
    32'($signed(offset[refmodel_pkg::MATCHER_OFFSETS_DY_LSB+:OFFSET_BITS])),
    32'($signed(offset[refmodel_pkg::MATCHER_OFFSETS_DX_LSB+:OFFSET_BITS]))
  };
  wire [127:0] point_record = {
    64'b0,
    16'(inherited[refmodel_pkg::GME_INHERITED_INLIER_LSB]),
    16'(inherited[refmodel_pkg::GME_INHERITED_BLOCK_LSB+:BLOCK_BITS]),
    16'(inherited[refmodel_pkg::GME_INHERITED_Y_LSB+:COORD_BITS]),
    16'(inherited[refmodel_pkg::GME_INHERITED_X_LSB+:COORD_BITS])
  };
  wire [2:0] chosen = {gating, estimating, matching};

  assign {read_plane, read_y, read_x} = matching ? {search_plane, search_y, search_x}
      : estimating ? {request[refmodel_pkg::GME_FRAME_REQUEST_PLANE_LSB], request_y, request_x}
      : {1'b0, PLACE_BITS'({sample_y, 1'b0}), PLACE_BITS'({sample_x, 1'b0})};
  assign read_valid = ({scanning, request_valid, search_valid} & chosen) != 0;
  assign levels_ready = ({gate_ready && s_valid, response_ready, matcher_ready} & chosen) != 0;
  assign s_ready = ({gate_ready && levels_valid, points_ready, gather_ready} & chosen) != 0;
  assign m_data = matching ? offset_record : estimating ? point_record : 128'(flag[0]);
  assign m_keep = !estimating || inherited[refmodel_pkg::GME_INHERITED_PRESENT_LSB];
  assign m_line_end = (line_ends & chosen) != 0;
  assign m_valid = (valids & chosen) != 0;
endmodule

`default_nettype wire
