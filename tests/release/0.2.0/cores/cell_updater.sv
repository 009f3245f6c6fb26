`timescale 1ns / 1ps
`default_nettype none

// Reads cells, blends a pixel into each, and writes them back, with many in flight.
// A cell keeps its slot in `places` from its read to its write. The other two queues are as deep, so they never
// fill: a memory that will not take a write until its responses are read cannot deadlock this.
module cell_updater #(
    parameter int DEPTH = 32
) (
    input wire clk,
    input wire rst,

    input  wire  [refmodel_pkg::BLENDER_CFG_THRESHOLD_BITS-1:0] threshold,
    input  wire  [refmodel_pkg::BLENDER_CFG_COUNT_LIMIT_BITS-1:0] count_limit,
    output logic busy,  // the memory has yet to accept some cell's write

    input  wire  [2*refmodel_pkg::COORD_BITS-1:0] place,  // {y, x}
    input  wire  read,  // only while read_ready is high
    output logic read_ready,

    input  wire  [3*refmodel_pkg::CELL_BITS:0] pixel,  // {flagged, v, u, y}: one for each read, in order
    input  wire  pixel_valid,
    output logic pixel_ready,

    output logic [refmodel_pkg::STITCHER_CELL_REQUEST_BITS-1:0] request_data,
    output logic request_valid,
    input  wire  request_ready,
    /* verilator lint_off UNUSEDSIGNAL */  // the padding is not read
    input  wire  [refmodel_pkg::STITCHER_CELL_RESPONSE_BITS-1:0] response_data,
    /* verilator lint_on UNUSEDSIGNAL */
    input  wire  response_valid,
    output logic response_ready
);
  localparam int PLACE_BITS = 2 * refmodel_pkg::COORD_BITS;
  localparam int PIXEL_BITS = refmodel_pkg::BLENDER_PIXELS_SPRITE_Y_LSB;
  localparam int WORD_BITS = refmodel_pkg::BLENDER_CELLS_PROVISIONAL_LSB + 1;
  localparam int BLENDER_BITS = refmodel_pkg::BLENDER_PIXELS_BITS;
  localparam int REQUEST_BITS = refmodel_pkg::STITCHER_CELL_REQUEST_BITS;

  logic [PLACE_BITS-1:0] old_place;
  logic [PIXEL_BITS-1:0] old_pixel;
  logic [WORD_BITS-1:0] old_cell;
  /* verilator lint_off UNUSEDSIGNAL */  // the padding is not read
  logic [refmodel_pkg::BLENDER_CELLS_BITS-1:0] new_cell;
  /* verilator lint_on UNUSEDSIGNAL */
  logic has_room, has_place, has_pixel, has_cell, blender_ready, blend, blended, port_ready, write_ready;

  // Reads go first. They stop when `places` is full, so writes get their turn.
  assign read_ready = has_room && port_ready;
  assign write_ready = port_ready && !read;
  assign blend = has_pixel && has_cell && blender_ready;
  // For the one clock before a new place shows in its queue, its read is at the port.
  assign busy = has_place || request_valid;

  stream_fifo #(.BITS(PLACE_BITS), .DEPTH(DEPTH)) places (
      .clk, .rst,
      .s_data(place), .s_valid(read), .s_ready(has_room),
      .m_data(old_place), .m_valid(has_place), .m_ready(blended && write_ready)
  );
  stream_fifo #(.BITS(PIXEL_BITS), .DEPTH(DEPTH)) pixels (
      .clk, .rst,
      .s_data(pixel), .s_valid(pixel_valid), .s_ready(pixel_ready),
      .m_data(old_pixel), .m_valid(has_pixel), .m_ready(blend)
  );
  stream_fifo #(.BITS(WORD_BITS), .DEPTH(DEPTH)) cells (
      .clk, .rst,
      .s_data(response_data[WORD_BITS-1:0]), .s_valid(response_valid), .s_ready(response_ready),
      .m_data(old_cell), .m_valid(has_cell), .m_ready(blend)
  );

  /* verilator lint_off PINCONNECTEMPTY */  // each cell is a job of its own, so framing says nothing
  blender counters (
      .clk, .rst, .cfg_threshold(threshold), .cfg_count_limit(count_limit),
      .s_axis_pixels_tdata(BLENDER_BITS'({old_cell, old_pixel})),
      .s_axis_pixels_tvalid(has_pixel && has_cell), .s_axis_pixels_tready(blender_ready),
      .s_axis_pixels_tlast(1'b1), .s_axis_pixels_tuser(1'b1),
      .m_axis_cells_tdata(new_cell), .m_axis_cells_tvalid(blended), .m_axis_cells_tready(write_ready),
      .m_axis_cells_tlast(), .m_axis_cells_tuser()
  );
  /* verilator lint_on PINCONNECTEMPTY */

  skid_buffer #(.BITS(REQUEST_BITS)) port (
      .clk, .rst,
      .s_data(read ? REQUEST_BITS'(place) : REQUEST_BITS'({new_cell[WORD_BITS-1:0], 1'b1, old_place})),
      .s_valid(read || blended), .s_ready(port_ready),
      .m_data(request_data), .m_valid(request_valid), .m_ready(request_ready)
  );
endmodule

`default_nettype wire
