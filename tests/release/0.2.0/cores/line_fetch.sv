`timescale 1ns / 1ps
`default_nettype none

// Reads window_cache's lines from a memory that answers with four adjacent words. A line keeps its slot in `slides`
// until the cache has taken it, so there is room for every response.
module line_fetch #(
    parameter int WORD_BITS = 8,
    parameter int DEPTH     = 64  // lines in flight, a power of two
) (
    input wire clk,
    input wire rst,

    input wire [refmodel_pkg::COORD_BITS-1:0] width,  // at least 4, and steady while a line is asked for

    input  wire  [refmodel_pkg::COORD_BITS-1:0] s_x,
    input  wire  s_valid,
    output logic s_ready,

    output logic [refmodel_pkg::COORD_BITS-1:0] request_x,
    output logic request_valid,
    input  wire  request_ready,
    input  wire  [4*WORD_BITS-1:0] response_data,
    input  wire  response_valid,
    output logic response_ready,

    output logic [4*WORD_BITS-1:0] m_words,
    output logic m_valid,
    input  wire  m_ready
);
  localparam int COORD_BITS = refmodel_pkg::COORD_BITS;

  // A request must lie in the picture, so the last of a row slides left, and its words are moved back.
  logic [COORD_BITS-1:0] last_start;
  logic [4*WORD_BITS-1:0] words, slid_by_two;
  logic [1:0] slide;
  logic has_room, has_slide, has_words;

  assign last_start = width - COORD_BITS'(4);
  assign request_x = s_x > last_start ? last_start : s_x;
  assign request_valid = s_valid && has_room;
  assign s_ready = request_ready && has_room;

  stream_fifo #(.BITS(2), .DEPTH(DEPTH)) slides (
      .clk, .rst,
      .s_data(s_x[1:0] - request_x[1:0]), .s_valid(s_valid && request_ready), .s_ready(has_room),
      .m_data(slide), .m_valid(has_slide), .m_ready(m_valid && m_ready)
  );
  stream_fifo #(.BITS(4 * WORD_BITS), .DEPTH(DEPTH)) responses (
      .clk, .rst,
      .s_data(response_data), .s_valid(response_valid), .s_ready(response_ready),
      .m_data(words), .m_valid(has_words), .m_ready(m_valid && m_ready)
  );

  // The words past the picture's edge are never wanted, so they may be anything.
  assign slid_by_two =
      {words[2*WORD_BITS+:2*WORD_BITS], slide[1] ? words[2*WORD_BITS+:2*WORD_BITS] : words[0+:2*WORD_BITS]};
  assign m_words =
      {words[3*WORD_BITS+:WORD_BITS], slide[0] ? slid_by_two[WORD_BITS+:3*WORD_BITS] : slid_by_two[0+:3*WORD_BITS]};
  assign m_valid = has_slide && has_words;
endmodule

`default_nettype wire
