`timescale 1ns / 1ps
`default_nettype none

// The beats that make one of window_cache's lines of eight pixels: in colour those of U and of V, and last the luma's.
// Subsampled chroma takes a near line and a far one. Of each it takes four samples and one on either side, which may
// lie in a neighbouring beat.
module chip_line_planner (
    input wire clk,
    input wire rst,

    // Steady during a job.
    input wire in_colour,
    input wire subsampled,
    input wire interleaved,
    /* verilator lint_off UNUSEDSIGNAL */  // x counts in lines here, and the last y in pairs of rows
    input wire [refmodel_pkg::COORD_BITS-1:0] last_x,
    input wire [refmodel_pkg::COORD_BITS-1:0] last_y,
    input wire [refmodel_pkg::COORD_BITS-1:0] crop_left,
    input wire [refmodel_pkg::COORD_BITS-1:0] crop_top,

    input  wire  [refmodel_pkg::COORD_BITS-1:0] s_x,
    /* verilator lint_on UNUSEDSIGNAL */
    input  wire  [refmodel_pkg::COORD_BITS-1:0] s_y,
    input  wire  s_plane,
    input  wire  s_valid,
    output logic s_ready,

    output logic [1:0] m_plane,
    output logic [refmodel_pkg::COORD_BITS-1:0] m_y,
    output logic [refmodel_pkg::COORD_BITS-4:0] m_beat,
    // What chip_line_builder needs to know of the beat.
    output logic m_is_luma,
    output logic m_is_v,
    output logic m_is_far,
    output logic m_is_neighbour,
    output logic [1:0] m_quarter,  // the line's number, modulo 4
    output logic m_odd_row,
    output logic m_first_line,  // of its row
    output logic m_last_line,
    output logic m_at_crop,  // the cropped frame's left edge is in the line
    output logic m_cropped,  // or right of it
    output logic m_valid,
    input  wire  m_ready
);
  localparam int COORD_BITS = refmodel_pkg::COORD_BITS;
  localparam int LINE_BITS = COORD_BITS - 3;
  localparam logic [1:0] U = 0, V = 1, LUMA = 2;

  // What is cropped off repeats the first row or column that is not.
  logic [LINE_BITS-1:0] line;
  logic [COORD_BITS-1:0] y;
  logic plane, at_crop, cropped, held;

  wire [LINE_BITS-1:0] asked_line = s_x[COORD_BITS-1:3];
  wire [LINE_BITS-1:0] crop_line = crop_left[COORD_BITS-1:3];

  logic [1:0] step;
  logic far, neighbour;

  wire is_luma = !in_colour || step == LUMA;
  wire first_line = line == 0;
  wire last_line = line == last_x[COORD_BITS-1:3];
  wire opens_beat = !line[0] && (interleaved || !line[1]);
  wire closes_beat = line[0] && (interleaved || line[1]);
  wire row_ends = neighbour || !((opens_beat && !first_line) || (closes_beat && !last_line));
  wire [LINE_BITS-1:0] chroma_beat = interleaved ? line >> 1 : line >> 2;
  wire [COORD_BITS-1:0] near_y = y >> 1;
  wire at_edge = near_y == (y[0] ? last_y >> 1 : '0);
  wire stepping = held && (!m_valid || m_ready);

  assign s_ready = !held || (stepping && is_luma);

  always_ff @(posedge clk) begin
    if (s_ready) begin
      held <= s_valid;
      line <= asked_line < crop_line ? crop_line : asked_line;
      y <= s_y < crop_top ? crop_top : s_y;
      plane <= s_plane;
      at_crop <= asked_line == crop_line;
      cropped <= asked_line < crop_line;
    end

    if (m_ready) m_valid <= 1'b0;
    if (stepping) begin
      m_valid <= 1'b1;
      m_plane <= is_luma ? {1'b0, plane} : step + 1'b1;
      if (is_luma || !subsampled) begin
        m_y <= y;
        m_beat <= subsampled ? line >> 1 : line;
        step <= is_luma ? U : step + 1'b1;
      end else begin
        m_y <= !far || at_edge ? near_y : y[0] ? near_y + 1'b1 : near_y - 1'b1;
        m_beat <= !neighbour ? chroma_beat : line[0] ? chroma_beat + 1'b1 : chroma_beat - 1'b1;
        neighbour <= !row_ends;
        if (row_ends) far <= !far;
        if (row_ends && far) step <= interleaved ? LUMA : step + 1'b1;
      end
      m_is_luma <= is_luma;
      m_is_v <= step == V;
      m_is_far <= far;
      m_is_neighbour <= neighbour;
      m_quarter <= line[1:0];
      m_odd_row <= y[0];
      m_first_line <= first_line;
      m_last_line <= last_line;
      m_at_crop <= at_crop;
      m_cropped <= cropped;
    end
    if (rst) {held, m_valid, step, far, neighbour} <= '0;
  end
endmodule

`default_nettype wire
