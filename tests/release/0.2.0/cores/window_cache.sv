`timescale 1ns / 1ps
`default_nettype none

// The 4x4 window around a position, one a clock, with the picture's edge repeated. Missing lines are asked for as a
// position comes in, and the position then waits in a queue, so a memory's latency is hidden. Windows leave in order.
//
// A line is LINE adjacent words. There are eight banks, one for each y modulo 4 and for even and odd lines across,
// so a window never needs two lines of one bank. It takes a clock for each line that it misses, and one at least.
module window_cache #(
    parameter int LINE        = 4,    // 4 or 8
    parameter int WORD_BITS   = 8,
    parameter int SAMPLE_BITS = 8,    // the low bits of a word, which the window holds
    parameter int SIDE_BITS   = 1,    // the caller's own bits, which travel with each position
    parameter int DEPTH       = 128   // positions in flight, a power of two
) (
    input wire clk,
    input wire rst,
    input wire flush,  // forgets every line, which takes a clock for each of a bank's; only with nothing in flight

    // Steady while a position is in flight.
    input wire [refmodel_pkg::COORD_BITS-1:0] width,
    input wire [refmodel_pkg::COORD_BITS-1:0] height,

    // The window starts one left of the position, and one above. Only what is wanted of it has a meaning.
    input  wire  signed [refmodel_pkg::WARPER_POSITIONS_U_BITS:0] s_u,
    input  wire  signed [refmodel_pkg::WARPER_POSITIONS_V_BITS:0] s_v,
    input  wire  s_plane,
    input  wire  s_wanted,
    input  wire  [1:0] s_last_column,  // 3 for the whole window
    input  wire  [1:0] s_last_row,
    input  wire  [SIDE_BITS-1:0] s_side,
    input  wire  s_valid,
    output logic s_ready,

    output logic [refmodel_pkg::COORD_BITS-1:0] request_x,  // a multiple of LINE
    output logic [refmodel_pkg::COORD_BITS-1:0] request_y,
    output logic request_plane,
    output logic request_valid,
    input  wire  request_ready,
    input  wire  [LINE*WORD_BITS-1:0] line_words,  // the leftmost lowest
    input  wire  line_valid,
    output logic line_ready,

    output logic [16*SAMPLE_BITS-1:0] m_window,  // in raster order from the lowest bits
    output logic [WORD_BITS-1:0] m_nearest,
    output logic [refmodel_pkg::PHASE_BITS-1:0] m_phase_x,
    output logic [refmodel_pkg::PHASE_BITS-1:0] m_phase_y,
    output logic [SIDE_BITS-1:0] m_side,
    output logic m_valid,
    input  wire  m_ready
);
  localparam int COORD_BITS = refmodel_pkg::COORD_BITS;
  localparam int PHASE_BITS = refmodel_pkg::PHASE_BITS;
  localparam int PLACE_BITS = COORD_BITS + 2;  // a coordinate that may be off the picture
  localparam int COLUMN_BITS = $clog2(LINE);
  // The banks hold four lines of the widest frame.
  localparam int INDEX_BITS = $clog2(refmodel_pkg::MAX_SIDE > 512 * LINE ? refmodel_pkg::MAX_SIDE / (2 * LINE) : 256);
  localparam int PICK_BITS = 4 * COLUMN_BITS + 4 * 2;
  localparam int RIDER_BITS = SIDE_BITS + 2 * PHASE_BITS + PICK_BITS + COLUMN_BITS + 1;

  function automatic logic [COORD_BITS-1:0] clamp(input logic signed [PLACE_BITS-1:0] at,
                                                  input logic [COORD_BITS-1:0] size);
    if (at[PLACE_BITS-1]) clamp = '0;
    else clamp = at < PLACE_BITS'(size) ? at[COORD_BITS-1:0] : size - 1'b1;
  endfunction

  // Where each of the window's columns and rows is, once it is held to the picture.
  wire [COORD_BITS-1:0] xs[4], ys[4];
  wire [4*COLUMN_BITS-1:0] column_picks;
  wire [4*2-1:0] row_picks;
  wire [3:0] row_banks[4];

  generate
    for (genvar n = 0; n < 4; n++) begin : place
      assign xs[n] = clamp(s_u[PHASE_BITS+:PLACE_BITS] + PLACE_BITS'(n - 1), width);
      assign ys[n] = clamp(s_v[PHASE_BITS+:PLACE_BITS] + PLACE_BITS'(n - 1), height);
      assign column_picks[n*COLUMN_BITS+:COLUMN_BITS] = xs[n][COLUMN_BITS-1:0];
      assign row_picks[2*n+:2] = ys[n][1:0];
      assign row_banks[n] = 4'(s_wanted && n < {1'b0, s_last_row} + 3'd1) << ys[n][1:0];
    end
  endgenerate

  // A step stores a line that has come, or reads a window, or does both in that order.
  logic [8*INDEX_BITS-1:0] new_indices, indices;
  logic [INDEX_BITS-1:0] new_fill_index, fill_index;
  logic [2:0] new_fill_bank, fill_bank;
  logic [RIDER_BITS-1:0] new_rider, rider;
  logic new_fills, new_reads, new_valid, new_ready, fills, reads, step_valid, step_ready;

  cache_tags #(.LINE(LINE), .INDEX_BITS(INDEX_BITS), .SIDE_BITS(RIDER_BITS)) tags (
      .clk, .rst, .flush,
      .s_x(xs[0]), .s_y(ys[0]), .s_plane,
      .s_rows(row_banks[0] | row_banks[1] | row_banks[2] | row_banks[3]),
      .s_two_lines(xs[s_last_column][COLUMN_BITS] != xs[0][COLUMN_BITS]),
      .s_side({s_side, s_v[PHASE_BITS-1:0], s_u[PHASE_BITS-1:0], row_picks, column_picks, xs[0][COLUMN_BITS:0]}),
      .s_valid, .s_ready,
      .request_x, .request_y, .request_plane, .request_valid, .request_ready,
      .m_fills(new_fills), .m_fill_bank(new_fill_bank), .m_fill_index(new_fill_index),
      .m_reads(new_reads), .m_indices(new_indices), .m_side(new_rider), .m_valid(new_valid), .m_ready(new_ready)
  );

  stream_fifo #(.BITS(5 + 9 * INDEX_BITS + RIDER_BITS), .DEPTH(DEPTH)) steps (
      .clk, .rst,
      .s_data({new_fills, new_fill_bank, new_fill_index, new_reads, new_indices, new_rider}),
      .s_valid(new_valid), .s_ready(new_ready),
      .m_data({fills, fill_bank, fill_index, reads, indices, rider}), .m_valid(step_valid), .m_ready(step_ready)
  );

  localparam int PHASES_LSB = PICK_BITS + COLUMN_BITS + 1;

  cache_banks #(
      .LINE(LINE), .INDEX_BITS(INDEX_BITS), .WORD_BITS(WORD_BITS), .SAMPLE_BITS(SAMPLE_BITS),
      .SIDE_BITS(SIDE_BITS + 2 * PHASE_BITS)
  ) banks (
      .clk, .rst,
      .s_fills(fills), .s_fill_bank(fill_bank), .s_fill_index(fill_index), .s_reads(reads), .s_indices(indices),
      .s_left(rider[COLUMN_BITS:0]), .s_picks(rider[COLUMN_BITS+1+:PICK_BITS]),
      .s_right_nearer(rider[PHASES_LSB+PHASE_BITS-1]), .s_lower_nearer(rider[PHASES_LSB+2*PHASE_BITS-1]),
      .s_side(rider[RIDER_BITS-1:PHASES_LSB]), .s_valid(step_valid), .s_ready(step_ready),
      .line_words, .line_valid, .line_ready,
      .m_window, .m_nearest, .m_side({m_side, m_phase_y, m_phase_x}), .m_valid, .m_ready
  );
endmodule

`default_nettype wire
