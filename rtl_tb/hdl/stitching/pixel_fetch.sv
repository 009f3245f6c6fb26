`timescale 1ns / 1ps
`default_nettype none

// The blender's pixel at a position in the frame, one a clock: luma interpolated, chroma from the nearest pixel.
// Model: steps 2 to 6 of `stitch` in refmodel/chip/stitcher.py.
module pixel_fetch #(
    parameter int DEPTH = 64  // positions in flight
) (
    input wire clk,
    input wire rst,
    input wire flush,  // the frame will change

    input wire [refmodel_pkg::COORD_BITS-1:0] width,
    input wire [refmodel_pkg::COORD_BITS-1:0] height,

    input  wire  signed [refmodel_pkg::WARPER_POSITIONS_U_BITS-1:0] s_u,
    input  wire  signed [refmodel_pkg::WARPER_POSITIONS_V_BITS-1:0] s_v,
    input  wire  s_flagged,
    input  wire  s_valid,
    output logic s_ready,

    output logic [refmodel_pkg::STITCHER_FRAME_REQUEST_BITS-1:0] request_data,
    output logic request_valid,
    input  wire  request_ready,
    /* verilator lint_off UNUSEDSIGNAL */  // the padding is not read
    input  wire  [refmodel_pkg::STITCHER_FRAME_RESPONSE_BITS-1:0] response_data,
    /* verilator lint_on UNUSEDSIGNAL */
    input  wire  response_valid,
    output logic response_ready,

    output logic [3*refmodel_pkg::CELL_BITS:0] m_pixel,  // {flagged, v, u, y}
    output logic m_valid,
    input  wire  m_ready
);
  localparam int PIXEL_BITS = refmodel_pkg::PIXEL_BITS;
  localparam int PHASE_BITS = refmodel_pkg::PHASE_BITS;
  localparam int POSITION_BITS = refmodel_pkg::WARPER_POSITIONS_U_BITS;
  localparam int WORD_BITS = 3 * PIXEL_BITS;  // {v, u, y}

  logic [refmodel_pkg::COORD_BITS-1:0] line_x, request_x, request_y;
  logic [4*WORD_BITS-1:0] line_words;
  logic [16*PIXEL_BITS-1:0] window;
  /* verilator lint_off UNUSEDSIGNAL */  // its luma is not read
  logic [WORD_BITS-1:0] nearest;
  /* verilator lint_on UNUSEDSIGNAL */
  logic [PHASE_BITS-1:0] phase_x, phase_y;
  logic asking, ask_ready, line_valid, line_ready, window_flagged, window_valid, window_ready;

  /* verilator lint_off PINCONNECTEMPTY */  // the frame has one plane
  window_cache #(.WORD_BITS(WORD_BITS), .SAMPLE_BITS(PIXEL_BITS), .SIDE_BITS(1), .DEPTH(DEPTH)) cache (
      .clk, .rst, .flush, .width, .height,
      .s_u({s_u[POSITION_BITS-1], s_u}), .s_v({s_v[POSITION_BITS-1], s_v}),
      .s_plane(1'b0), .s_wanted(1'b1), .s_last_column(2'd3), .s_last_row(2'd3), .s_side(s_flagged), .s_valid, .s_ready,
      .request_x(line_x), .request_y, .request_plane(), .request_valid(asking), .request_ready(ask_ready),
      .line_words, .line_valid, .line_ready,
      .m_window(window), .m_nearest(nearest), .m_phase_x(phase_x), .m_phase_y(phase_y), .m_side(window_flagged),
      .m_valid(window_valid), .m_ready(window_ready)
  );
  /* verilator lint_on PINCONNECTEMPTY */

  line_fetch #(.WORD_BITS(WORD_BITS), .DEPTH(DEPTH)) fetch (
      .clk, .rst, .width, .s_x(line_x), .s_valid(asking), .s_ready(ask_ready),
      .request_x, .request_valid, .request_ready,
      .response_data(response_data[4*WORD_BITS-1:0]), .response_valid, .response_ready,
      .m_words(line_words), .m_valid(line_valid), .m_ready(line_ready)
  );

  assign request_data = (refmodel_pkg::STITCHER_FRAME_REQUEST_BITS)'({request_y, request_x});

  logic signed [PIXEL_BITS+2*refmodel_pkg::TAP_FRAC+1:0] total;
  logic [2*PIXEL_BITS-1:0] chroma;
  logic [3*refmodel_pkg::CELL_BITS-1:0] pixel;
  logic flagged;

  window_sampler #(.BITS(PIXEL_BITS), .SIDE_BITS(1 + 2 * PIXEL_BITS)) weigh (
      .clk, .rst,
      .s_window(window), .s_phase_x(phase_x), .s_phase_y(phase_y),
      .s_side({window_flagged, nearest[WORD_BITS-1:PIXEL_BITS]}), .s_valid(window_valid), .s_ready(window_ready),
      .m_total(total), .m_side({flagged, chroma}), .m_valid, .m_ready
  );
  pixel_rounder narrow (.total, .chroma, .pixel);

  assign m_pixel = {flagged, pixel};
endmodule

`default_nettype wire
