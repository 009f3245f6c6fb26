`timescale 1ns / 1ps
`default_nettype none

// The jobs that stream one picture through one core: smooth, decimate and select.
module chip_filters (
    input wire clk,
    input wire rst,

    /* verilator lint_off UNUSEDSIGNAL */  // each core takes its own registers, and its own bits of a sample
    input wire [64*32-1:0] registers,
    input wire [15:0] job,

    input  wire  [15:0] s_sample,
    /* verilator lint_on UNUSEDSIGNAL */
    input  wire  s_first,
    input  wire  s_line_end,
    input  wire  s_valid,
    output logic s_ready,

    output logic [127:0] m_data,
    output logic m_keep,
    output logic m_line_end,
    output logic m_valid,
    input  wire  m_ready
);
  localparam int PIXEL_BITS = refmodel_pkg::PIXEL_BITS;
  localparam int COORD_BITS = refmodel_pkg::COORD_BITS;
  localparam int SIDE_BITS = refmodel_pkg::LOWPASS_CFG_WIDTH_BITS;

  wire smoothing = job[refmodel_pkg::CHIP_JOB_SMOOTH];
  wire decimating = job[refmodel_pkg::CHIP_JOB_DECIMATE];
  wire selecting = job[refmodel_pkg::CHIP_JOB_SELECT];
  wire [SIDE_BITS-1:0] cfg_width = registers[32*refmodel_pkg::CHIP_REG_WIDTH+:SIDE_BITS];
  wire [SIDE_BITS-1:0] cfg_height = registers[32*refmodel_pkg::CHIP_REG_HEIGHT+:SIDE_BITS];
  wire [refmodel_pkg::LOWPASS_PIXELS_BITS-1:0] pixel = (refmodel_pkg::LOWPASS_PIXELS_BITS)'(s_sample[PIXEL_BITS-1:0]);

  logic [refmodel_pkg::LOWPASS_LEVELS_BITS-1:0] level;
  logic [refmodel_pkg::DECIMATOR_MEANS_BITS-1:0] mean;
  /* verilator lint_off UNUSEDSIGNAL */  // the padding is not read
  logic [refmodel_pkg::SELECTOR_POINTS_BITS-1:0] point;
  /* verilator lint_on UNUSEDSIGNAL */
  logic [2:0] readies, valids, line_ends;

  /* verilator lint_off PINCONNECTEMPTY */  // a writer needs no mark on a job's first beat
  lowpass smooth (
      .clk, .rst, .cfg_width, .cfg_height,
      .s_axis_pixels_tdata(pixel), .s_axis_pixels_tuser(s_first), .s_axis_pixels_tlast(s_line_end),
      .s_axis_pixels_tvalid(s_valid && smoothing), .s_axis_pixels_tready(readies[0]),
      .m_axis_levels_tdata(level), .m_axis_levels_tuser(), .m_axis_levels_tlast(line_ends[0]),
      .m_axis_levels_tvalid(valids[0]), .m_axis_levels_tready(m_ready)
  );

  decimator decimate (
      .clk, .rst, .cfg_width, .cfg_height,
      .cfg_shift(registers[32*refmodel_pkg::CHIP_REG_DECIMATION+:refmodel_pkg::DECIMATOR_CFG_SHIFT_BITS]),
      .s_axis_pixels_tdata(pixel), .s_axis_pixels_tuser(s_first), .s_axis_pixels_tlast(s_line_end),
      .s_axis_pixels_tvalid(s_valid && decimating), .s_axis_pixels_tready(readies[1]),
      .m_axis_means_tdata(mean), .m_axis_means_tuser(), .m_axis_means_tlast(line_ends[1]),
      .m_axis_means_tvalid(valids[1]), .m_axis_means_tready(m_ready)
  );

  selector select (
      .clk, .rst, .cfg_width, .cfg_height,
      .cfg_block_shift(registers[32*refmodel_pkg::CHIP_REG_BLOCK_SHIFT+:refmodel_pkg::SELECTOR_CFG_BLOCK_SHIFT_BITS]),
      .cfg_per_block(registers[32*refmodel_pkg::CHIP_REG_PER_BLOCK+:refmodel_pkg::SELECTOR_CFG_PER_BLOCK_BITS]),
      .cfg_border(registers[32*refmodel_pkg::CHIP_REG_BORDER+:refmodel_pkg::SELECTOR_CFG_BORDER_BITS]),
      .cfg_variance_floor(
          registers[32*refmodel_pkg::CHIP_REG_VARIANCE_FLOOR+:refmodel_pkg::SELECTOR_CFG_VARIANCE_FLOOR_BITS]),
      .cfg_gradient_score(registers[32*refmodel_pkg::CHIP_REG_GRADIENT_SCORE]),
      .s_axis_levels_tdata((refmodel_pkg::SELECTOR_LEVELS_BITS)'(s_sample[refmodel_pkg::LEVEL_BITS-1:0])),
      .s_axis_levels_tuser(s_first), .s_axis_levels_tlast(s_line_end),
      .s_axis_levels_tvalid(s_valid && selecting), .s_axis_levels_tready(readies[2]),
      .m_axis_points_tdata(point), .m_axis_points_tuser(), .m_axis_points_tlast(line_ends[2]),
      .m_axis_points_tvalid(valids[2]), .m_axis_points_tready(m_ready)
  );
  /* verilator lint_on PINCONNECTEMPTY */

  wire [2:0] chosen = {selecting, decimating, smoothing};
  wire [15:0] x = 16'(point[refmodel_pkg::SELECTOR_POINTS_X_LSB+:COORD_BITS]);

  assign s_ready = (readies & chosen) != 0;
  assign m_valid = (valids & chosen) != 0;
  assign m_line_end = (line_ends & chosen) != 0;
  assign m_keep = !selecting || point[refmodel_pkg::SELECTOR_POINTS_PRESENT_LSB];
  assign m_data = {
    64'(point[refmodel_pkg::SELECTOR_POINTS_SCORE_LSB+:refmodel_pkg::SELECTOR_POINTS_SCORE_BITS]),
    16'b1,
    16'(point[refmodel_pkg::SELECTOR_POINTS_BLOCK_LSB+:refmodel_pkg::SELECTOR_POINTS_BLOCK_BITS]),
    16'(point[refmodel_pkg::SELECTOR_POINTS_Y_LSB+:COORD_BITS]),
    selecting ? x : smoothing ? 16'(level) : 16'(mean)
  };
endmodule

`default_nettype wire
