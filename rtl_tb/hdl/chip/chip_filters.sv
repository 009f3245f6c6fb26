`timescale 1ns / 1ps
`default_nettype none

// The jobs that stream one picture through one core: smooth, decimate and select.
module chip_filters #(
    parameter bit DECIMATOR_CORE = 0  // the core `decimator`, at a pixel a clock, in place of chip_decimator
) (
    input wire clk,
    input wire rst,

    /* verilator lint_off UNUSEDSIGNAL */  // each core takes its own registers, and its own bits of a sample
    input wire [64*32-1:0] registers,
    input wire [15:0] job,

    input  wire  [127:0] s_data,  // a sample; for chip_decimator, eight
    /* verilator lint_on UNUSEDSIGNAL */
    input  wire  s_first,
    input  wire  s_line_end,
    input  wire  s_valid,
    output logic s_ready,

    output logic [127:0] m_data,
    output logic [3:0] m_count,  // of the elements in it
    output logic [7:0] m_keep,
    output logic m_line_end,
    output logic m_valid,
    input  wire  m_ready
);
  localparam int PIXEL_BITS = refmodel_pkg::PIXEL_BITS;
  localparam int COORD_BITS = refmodel_pkg::COORD_BITS;
  localparam int SIDE_BITS = refmodel_pkg::LOWPASS_CFG_WIDTH_BITS;
  localparam int SMOOTH = 0, DECIMATE = 1, SELECT = 2;  // the cores' places in a vector

  typedef struct packed {
    logic [63:0] score;
    logic [15:0] flag, block, y, x;
  } record_t;

  wire smoothing = job[refmodel_pkg::CHIP_JOB_SMOOTH];
  wire decimating = job[refmodel_pkg::CHIP_JOB_DECIMATE];
  wire selecting = job[refmodel_pkg::CHIP_JOB_SELECT];
  wire [SIDE_BITS-1:0] cfg_width = registers[32*refmodel_pkg::CHIP_REG_WIDTH+:SIDE_BITS];
  wire [SIDE_BITS-1:0] cfg_height = registers[32*refmodel_pkg::CHIP_REG_HEIGHT+:SIDE_BITS];
  wire [2:0] decimation = registers[32*refmodel_pkg::CHIP_REG_DECIMATION+:3];
  wire in_bytes = registers[32*refmodel_pkg::CHIP_REG_FORMAT+:32] != refmodel_pkg::CHIP_FORMAT_WORDS;

  /* verilator lint_off UNUSEDSIGNAL */  // only chip_decimator takes more than the first
  wire [8*PIXEL_BITS-1:0] pixels;
  /* verilator lint_on UNUSEDSIGNAL */
  generate
    for (genvar n = 0; n < 8; n++) begin : lane
      assign pixels[n*PIXEL_BITS+:PIXEL_BITS] =
          in_bytes ? PIXEL_BITS'(s_data[8*n+:8]) << PIXEL_BITS - 8 : s_data[16*n+:PIXEL_BITS];
    end
  endgenerate
  wire [refmodel_pkg::LOWPASS_PIXELS_BITS-1:0] pixel = (refmodel_pkg::LOWPASS_PIXELS_BITS)'(pixels[0+:PIXEL_BITS]);

  logic [refmodel_pkg::LOWPASS_LEVELS_BITS-1:0] level;
  wire [127:0] means;
  wire [3:0] means_count;
  wire [7:0] means_keep;
  /* verilator lint_off UNUSEDSIGNAL */  // the padding is not read
  logic [refmodel_pkg::SELECTOR_POINTS_BITS-1:0] point;
  /* verilator lint_on UNUSEDSIGNAL */
  wire [2:0] readies, valids, line_ends;

  /* verilator lint_off PINCONNECTEMPTY */  // a writer needs no mark on a job's first beat
  lowpass smooth (
      .clk, .rst, .cfg_width, .cfg_height,
      .s_axis_pixels_tdata(pixel), .s_axis_pixels_tuser(s_first), .s_axis_pixels_tlast(s_line_end),
      .s_axis_pixels_tvalid(s_valid && smoothing), .s_axis_pixels_tready(readies[SMOOTH]),
      .m_axis_levels_tdata(level), .m_axis_levels_tuser(), .m_axis_levels_tlast(line_ends[SMOOTH]),
      .m_axis_levels_tvalid(valids[SMOOTH]), .m_axis_levels_tready(m_ready)
  );

  generate
    if (DECIMATOR_CORE) begin : narrow
      logic [refmodel_pkg::DECIMATOR_MEANS_BITS-1:0] mean;

      decimator decimate (
          .clk, .rst, .cfg_width, .cfg_height, .cfg_shift(decimation),
          .s_axis_pixels_tdata(pixel), .s_axis_pixels_tuser(s_first), .s_axis_pixels_tlast(s_line_end),
          .s_axis_pixels_tvalid(s_valid && decimating), .s_axis_pixels_tready(readies[DECIMATE]),
          .m_axis_means_tdata(mean), .m_axis_means_tuser(), .m_axis_means_tlast(line_ends[DECIMATE]),
          .m_axis_means_tvalid(valids[DECIMATE]), .m_axis_means_tready(m_ready)
      );

      assign means = 128'(mean);
      assign means_count = 4'd1;
      assign means_keep = '1;
    end else begin : wide
      chip_decimator decimate (
          .clk, .rst, .width(cfg_width), .shift(decimation),
          .s_pixels(pixels), .s_line_end, .s_valid(s_valid && decimating), .s_ready(readies[DECIMATE]),
          .m_samples(means), .m_count(means_count), .m_keep(means_keep), .m_line_end(line_ends[DECIMATE]),
          .m_valid(valids[DECIMATE]), .m_ready
      );
    end
  endgenerate

  selector select (
      .clk, .rst, .cfg_width, .cfg_height,
      .cfg_block_shift(registers[32*refmodel_pkg::CHIP_REG_BLOCK_SHIFT+:refmodel_pkg::SELECTOR_CFG_BLOCK_SHIFT_BITS]),
      .cfg_per_block(registers[32*refmodel_pkg::CHIP_REG_PER_BLOCK+:refmodel_pkg::SELECTOR_CFG_PER_BLOCK_BITS]),
      .cfg_border(registers[32*refmodel_pkg::CHIP_REG_BORDER+:refmodel_pkg::SELECTOR_CFG_BORDER_BITS]),
      .cfg_variance_floor(
          registers[32*refmodel_pkg::CHIP_REG_VARIANCE_FLOOR+:refmodel_pkg::SELECTOR_CFG_VARIANCE_FLOOR_BITS]),
      .cfg_gradient_score(registers[32*refmodel_pkg::CHIP_REG_GRADIENT_SCORE]),
      .s_axis_levels_tdata((refmodel_pkg::SELECTOR_LEVELS_BITS)'(s_data[refmodel_pkg::LEVEL_BITS-1:0])),
      .s_axis_levels_tuser(s_first), .s_axis_levels_tlast(s_line_end),
      .s_axis_levels_tvalid(s_valid && selecting), .s_axis_levels_tready(readies[SELECT]),
      .m_axis_points_tdata(point), .m_axis_points_tuser(), .m_axis_points_tlast(line_ends[SELECT]),
      .m_axis_points_tvalid(valids[SELECT]), .m_axis_points_tready(m_ready)
  );
  /* verilator lint_on PINCONNECTEMPTY */

  wire [2:0] chosen = {selecting, decimating, smoothing};
  wire present = !selecting || point[refmodel_pkg::SELECTOR_POINTS_PRESENT_LSB];
  record_t record;

  assign record.x = 16'(point[refmodel_pkg::SELECTOR_POINTS_X_LSB+:COORD_BITS]);
  assign record.y = 16'(point[refmodel_pkg::SELECTOR_POINTS_Y_LSB+:COORD_BITS]);
  assign record.block = 16'(point[refmodel_pkg::SELECTOR_POINTS_BLOCK_LSB+:refmodel_pkg::SELECTOR_POINTS_BLOCK_BITS]);
  assign record.flag = 16'd1;
  assign record.score = 64'(point[refmodel_pkg::SELECTOR_POINTS_SCORE_LSB+:refmodel_pkg::SELECTOR_POINTS_SCORE_BITS]);

  assign s_ready = (readies & chosen) != 0;
  assign m_valid = (valids & chosen) != 0;
  assign m_line_end = (line_ends & chosen) != 0;
  assign m_count = decimating ? means_count : 4'(present);
  assign m_keep = decimating ? means_keep : {8{present}};
  assign m_data = selecting ? record : {means[127:16], smoothing ? 16'(level) : means[15:0]};
endmodule

`default_nettype wire
