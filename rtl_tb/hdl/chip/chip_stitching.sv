`timescale 1ns / 1ps
`default_nettype none

// What only STITCH needs beside the shared warper and filter: the flags, and the blender.
module chip_stitching (
    input wire clk,
    input wire rst,

    /* verilator lint_off UNUSEDSIGNAL */  // each core takes its own registers, and its own bits of an element
    input wire [64*32-1:0] registers,

    input  wire  [127:0] s_data,  // the flags, then the cells
    /* verilator lint_on UNUSEDSIGNAL */
    input  wire  s_first,
    input  wire  s_line_end,
    input  wire  s_valid,
    output logic s_ready,
    output logic flags_loaded,

    // As flag_map's.
    input  wire  look_up,
    input  wire  signed [refmodel_pkg::WARPER_POSITIONS_U_BITS-1:0] u,
    input  wire  signed [refmodel_pkg::WARPER_POSITIONS_V_BITS-1:0] v,
    output logic position_flagged,

    // The frame at each cell.
    input  wire  signed [refmodel_pkg::PIXEL_BITS+2*refmodel_pkg::TAP_FRAC+1:0] total,
    input  wire  [2*refmodel_pkg::PIXEL_BITS-1:0] chroma,
    input  wire  flagged,
    input  wire  is_inside,
    input  wire  total_valid,
    output logic total_ready,

    output logic [127:0] m_cell,
    output logic m_inside,
    output logic m_line_end,
    output logic m_valid,
    input  wire  m_ready
);
  localparam int COORD_BITS = refmodel_pkg::COORD_BITS;
  localparam int CELL_WORD_BITS = refmodel_pkg::BLENDER_CELLS_PROVISIONAL_LSB + 1;

  wire [COORD_BITS-1:0] width = registers[32*refmodel_pkg::CHIP_REG_WIDTH+:COORD_BITS];
  wire [COORD_BITS-1:0] height = registers[32*refmodel_pkg::CHIP_REG_HEIGHT+:COORD_BITS];
  logic last_flag;

  flag_map motion (
      .clk, .width, .height,
      .rim(registers[32*refmodel_pkg::CHIP_REG_RIM+:refmodel_pkg::STITCHER_CFG_RIM_BITS]),
      .flag_shift(registers[32*refmodel_pkg::CHIP_REG_FLAG_SHIFT+:refmodel_pkg::STITCHER_CFG_FLAG_SHIFT_BITS]),
      .flag_columns(registers[32*refmodel_pkg::CHIP_REG_FLAG_COLUMNS+:refmodel_pkg::STITCHER_CFG_FLAG_COLUMNS_BITS]),
      .flag_rows(registers[32*refmodel_pkg::CHIP_REG_FLAG_ROWS+:refmodel_pkg::STITCHER_CFG_FLAG_ROWS_BITS]),
      .restart(rst), .store(!flags_loaded && s_valid), .moving(s_data[0]), .line_end(s_line_end), .loaded(last_flag),
      .look_up, .u, .v, .flagged(position_flagged)
  );

  always_ff @(posedge clk) flags_loaded <= !rst && (flags_loaded || last_flag);

  logic [3*refmodel_pkg::CELL_BITS-1:0] pixel;
  /* verilator lint_off UNUSEDSIGNAL */  // the padding is not read
  logic [refmodel_pkg::BLENDER_CELLS_BITS-1:0] new_cell;
  /* verilator lint_on UNUSEDSIGNAL */

  pixel_rounder to_pixel (.total, .chroma, .pixel);

  // Every cell of the window is blended, to keep the streams in step. Those outside the frame are not stored.
  logic blender_ready, has_room, cell_valid, has_verdict;

  wire paired = flags_loaded && s_valid && total_valid && has_room;
  assign total_ready = paired && blender_ready;

  /* verilator lint_off PINCONNECTEMPTY */  // only the ends of lines are needed
  blender blend (
      .clk, .rst,
      .cfg_threshold(registers[32*refmodel_pkg::CHIP_REG_THRESHOLD+:refmodel_pkg::BLENDER_CFG_THRESHOLD_BITS]),
      .cfg_count_limit(registers[32*refmodel_pkg::CHIP_REG_COUNT_LIMIT+:refmodel_pkg::BLENDER_CFG_COUNT_LIMIT_BITS]),
      .s_axis_pixels_tdata((refmodel_pkg::BLENDER_PIXELS_BITS)'(
          {s_data[CELL_WORD_BITS-1:0], flagged, pixel & {3 * refmodel_pkg::CELL_BITS{is_inside}}})),
      .s_axis_pixels_tuser(s_first), .s_axis_pixels_tlast(s_line_end),
      .s_axis_pixels_tvalid(paired), .s_axis_pixels_tready(blender_ready),
      .m_axis_cells_tdata(new_cell), .m_axis_cells_tuser(), .m_axis_cells_tlast(m_line_end),
      .m_axis_cells_tvalid(cell_valid), .m_axis_cells_tready(m_ready && has_verdict)
  );
  /* verilator lint_on PINCONNECTEMPTY */

  stream_fifo #(.BITS(1), .DEPTH(32)) verdicts (
      .clk, .rst,
      .s_data(is_inside), .s_valid(total_ready), .s_ready(has_room),
      .m_data(m_inside), .m_valid(has_verdict), .m_ready(m_ready && cell_valid)
  );

  assign s_ready = !flags_loaded || total_ready;
  assign m_cell = 128'(new_cell[CELL_WORD_BITS-1:0]);
  assign m_valid = cell_valid && has_verdict;
endmodule

`default_nettype wire
