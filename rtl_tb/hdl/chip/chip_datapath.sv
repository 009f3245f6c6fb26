`timescale 1ns / 1ps
`default_nettype none

// The cores in three groups, and the cache that two of those share. The job's group has the streams.
module chip_datapath #(
    parameter int SAMPLE_BITS = 14,  // the wider of a level and a cell's value
    parameter bit MOTION_ONLY = 0,
    parameter bit DECIMATOR_CORE = 0
) (
    input wire clk,
    input wire rst,
    input wire start,
    input wire [64*32-1:0] registers,
    input wire [15:0] job,

    input  wire  [127:0] s_data,
    input  wire  s_first,
    input  wire  s_line_end,
    input  wire  s_valid,
    output logic s_ready,
    output logic flags_loaded,

    output logic [refmodel_pkg::COORD_BITS-1:0] request_x,
    output logic [refmodel_pkg::COORD_BITS-1:0] request_y,
    output logic request_plane,
    output logic request_valid,
    input  wire  request_ready,
    /* verilator lint_off UNUSEDSIGNAL */  // without sprites, the cache keeps only levels
    input  wire  [8*(SAMPLE_BITS+2*refmodel_pkg::PIXEL_BITS)-1:0] line_words,
    /* verilator lint_on UNUSEDSIGNAL */
    input  wire  line_valid,
    output logic line_ready,

    // Pairs: the first output has the low half.
    output logic [2*128-1:0] m_data,
    output logic [2*8-1:0] m_keep,  // chip_writer's lanes
    output logic [3:0] m_count,  // of the elements that the first output keeps
    output logic [1:0] m_line_end,
    output logic [1:0] m_valid,
    input  wire  [1:0] m_ready
);
  localparam int COORD_BITS = refmodel_pkg::COORD_BITS;
  localparam int PHASE_BITS = refmodel_pkg::PHASE_BITS;
  localparam int LEVEL_BITS = refmodel_pkg::LEVEL_BITS;
  localparam int POSITION_BITS = refmodel_pkg::WARPER_POSITIONS_U_BITS + 1;
  localparam int WORD_BITS = SAMPLE_BITS + 2 * refmodel_pkg::PIXEL_BITS;
  localparam int CACHED_BITS = MOTION_ONLY ? SAMPLE_BITS : WORD_BITS;
  localparam int FILTERS = 0, MOTION = 1, RESAMPLING = 2;  // the groups' places in a vector
  localparam int INSIDE = 1;  // of a position's side bits

  wire stitching = job[refmodel_pkg::CHIP_JOB_STITCH];
  wire estimating = job[refmodel_pkg::CHIP_JOB_ESTIMATE];
  wire rendering = job[refmodel_pkg::CHIP_JOB_RENDER] || job[refmodel_pkg::CHIP_JOB_COMPENSATE];
  wire resampling = stitching || rendering || job[refmodel_pkg::CHIP_JOB_PROJECT];
  wire filtering = job[refmodel_pkg::CHIP_JOB_SMOOTH] || job[refmodel_pkg::CHIP_JOB_DECIMATE]
      || job[refmodel_pkg::CHIP_JOB_SELECT];

  logic [127:0] filters_data, motion_data, resampling_data, result_data;
  logic [2:0] readies, line_ends, valids;
  logic [7:0] filters_keep;
  logic [3:0] filters_count;
  logic motion_keep, resampling_keep, result_last, result_valid;

  chip_filters #(.DECIMATOR_CORE(DECIMATOR_CORE)) filters (
      .clk, .rst, .registers, .job,
      .s_data, .s_first, .s_line_end, .s_valid, .s_ready(readies[FILTERS]),
      .m_data(filters_data), .m_count(filters_count), .m_keep(filters_keep), .m_line_end(line_ends[FILTERS]),
      .m_valid(valids[FILTERS]), .m_ready(m_ready[0])
  );

  logic [COORD_BITS+1:0] level_x, level_y;
  logic [POSITION_BITS-1:0] position_u, position_v;
  logic [1:0] level_side;
  logic [2:0] position_side, window_side;
  logic [16*SAMPLE_BITS-1:0] window;
  /* verilator lint_off UNUSEDSIGNAL */  // only its chroma is read
  logic [CACHED_BITS-1:0] cached_nearest;
  wire [WORD_BITS-1:0] nearest = WORD_BITS'(cached_nearest);
  /* verilator lint_on UNUSEDSIGNAL */
  logic [PHASE_BITS-1:0] phase_x, phase_y;
  logic level_plane, level_valid, position_valid, read_ready, window_valid, levels_ready, window_ready;

  wire [4*LEVEL_BITS-1:0] levels = {
    window[3*SAMPLE_BITS+:LEVEL_BITS], window[2*SAMPLE_BITS+:LEVEL_BITS],
    window[SAMPLE_BITS+:LEVEL_BITS], window[0+:LEVEL_BITS]
  };

  chip_motion motion (
      .clk, .rst, .start, .registers, .job,
      .s_data(s_data[63:0]), .s_first, .s_line_end, .s_valid, .s_ready(readies[MOTION]),
      .read_x(level_x), .read_y(level_y), .read_plane(level_plane), .read_side(level_side),
      .read_valid(level_valid), .read_ready,
      .levels, .levels_side(window_side[1:0]), .levels_valid(window_valid), .levels_ready,
      .m_data(motion_data), .m_keep(motion_keep), .m_line_end(line_ends[MOTION]),
      .m_valid(valids[MOTION]), .m_ready(m_ready[0]),
      .result_data, .result_last, .result_valid, .result_ready(m_ready[1])
  );

  wire both_ready = m_ready[0] && (m_ready[1] || !stitching);

  chip_resampling #(.SAMPLE_BITS(SAMPLE_BITS), .MOTION_ONLY(MOTION_ONLY)) resample (
      .clk, .rst, .start, .registers, .job,
      .s_data, .s_first, .s_line_end, .s_valid, .s_ready(readies[RESAMPLING]), .flags_loaded,
      .read_u(position_u), .read_v(position_v), .read_side(position_side), .read_valid(position_valid), .read_ready,
      .window, .window_chroma(nearest[WORD_BITS-1:SAMPLE_BITS]), .window_phase_x(phase_x), .window_phase_y(phase_y),
      .window_side, .window_valid, .window_ready,
      .m_data(resampling_data), .m_keep(resampling_keep), .m_line_end(line_ends[RESAMPLING]),
      .m_valid(valids[RESAMPLING]), .m_ready(both_ready)
  );

  // A level is the corner of the window around the position one to the right and one down.
  wire [2*POSITION_BITS-1:0] level_corner = {level_y + 1'b1, PHASE_BITS'(0), level_x + 1'b1, PHASE_BITS'(0)};
  logic [POSITION_BITS-1:0] u, v;
  logic [COORD_BITS-1:0] width, height;
  logic [2:0] side;
  logic plane, asking, cache_ready;

  skid_buffer #(.BITS(4 + 2 * POSITION_BITS)) reads (
      .clk, .rst,
      .s_data(resampling ? {position_side, 1'b0, position_v, position_u} : {1'b0, level_side, level_plane, level_corner}),
      .s_valid(position_valid || level_valid), .s_ready(read_ready),
      .m_data({side, plane, v, u}), .m_valid(asking), .m_ready(cache_ready)
  );

  always_ff @(posedge clk) begin
    width  <= rendering ? registers[32*refmodel_pkg::CHIP_REG_PICTURE_WIDTH+:COORD_BITS]
        : registers[32*refmodel_pkg::CHIP_REG_WIDTH+:COORD_BITS]
        + (stitching ? registers[32*refmodel_pkg::CHIP_REG_CROP_LEFT+:COORD_BITS] : '0);
    height <= rendering ? registers[32*refmodel_pkg::CHIP_REG_PICTURE_HEIGHT+:COORD_BITS]
        : registers[32*refmodel_pkg::CHIP_REG_HEIGHT+:COORD_BITS]
        + (stitching ? registers[32*refmodel_pkg::CHIP_REG_CROP_TOP+:COORD_BITS] : '0);
  end

  wire [8*CACHED_BITS-1:0] cached_words;
  generate
    for (genvar n = 0; n < 8; n++) begin : lane
      assign cached_words[n*CACHED_BITS+:CACHED_BITS] = line_words[n*WORD_BITS+:CACHED_BITS];
    end
  endgenerate

  window_cache #(.LINE(8), .WORD_BITS(CACHED_BITS), .SAMPLE_BITS(SAMPLE_BITS), .SIDE_BITS(3), .DEPTH(256)) cache (
      .clk, .rst, .flush(1'b0), .width, .height,
      .s_u(u), .s_v(v), .s_plane(plane), .s_wanted(!resampling || side[INSIDE]),
      .s_last_column({2{resampling || estimating}}), .s_last_row({2{resampling}}),
      .s_side(side), .s_valid(asking), .s_ready(cache_ready),
      .request_x, .request_y, .request_plane, .request_valid, .request_ready,
      .line_words(cached_words), .line_valid, .line_ready,
      .m_window(window), .m_nearest(cached_nearest), .m_phase_x(phase_x), .m_phase_y(phase_y), .m_side(window_side),
      .m_valid(window_valid), .m_ready(resampling ? window_ready : levels_ready)
  );

  wire [2:0] chosen = {resampling, !resampling && !filtering, filtering};
  wire keep = resampling ? resampling_keep : motion_keep;
  wire [15:0] luma = 16'(resampling_data[refmodel_pkg::BLENDER_CELLS_SPRITE_Y_LSB+:refmodel_pkg::CELL_BITS]);

  assign s_ready = (readies & chosen) != 0;
  assign m_data = {
    result_data[127:16], stitching ? luma : result_data[15:0],
    filtering ? filters_data : resampling ? resampling_data : motion_data
  };
  assign m_keep = {{8{!stitching || resampling_keep}}, filtering ? filters_keep : {8{keep}}};
  assign m_count = filtering ? filters_count : 4'(keep);
  assign m_line_end = {stitching ? line_ends[RESAMPLING] : result_last, (line_ends & chosen) != 0};
  assign m_valid = stitching ? {2{valids[RESAMPLING] && both_ready}} : {result_valid, (valids & chosen) != 0};
endmodule

`default_nettype wire
