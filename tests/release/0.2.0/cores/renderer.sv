`timescale 1ns / 1ps
`default_nettype none

// Renderer: a window of a picture as another view sees it, a sample a clock. It chains warper and sampler through a
// cache. Model: refmodel/chip/renderer.py.
module renderer (
    input wire clk,
    input wire rst,

    input wire [refmodel_pkg::RENDERER_CFG_P0_BITS-1:0] cfg_p0,
    input wire [refmodel_pkg::RENDERER_CFG_P1_BITS-1:0] cfg_p1,
    input wire [refmodel_pkg::RENDERER_CFG_P2_BITS-1:0] cfg_p2,
    input wire [refmodel_pkg::RENDERER_CFG_P3_BITS-1:0] cfg_p3,
    input wire [refmodel_pkg::RENDERER_CFG_P4_BITS-1:0] cfg_p4,
    input wire [refmodel_pkg::RENDERER_CFG_P5_BITS-1:0] cfg_p5,
    input wire [refmodel_pkg::RENDERER_CFG_P6_BITS-1:0] cfg_p6,
    input wire [refmodel_pkg::RENDERER_CFG_P7_BITS-1:0] cfg_p7,
    input wire [refmodel_pkg::RENDERER_CFG_SHIFT_BITS-1:0] cfg_shift,
    input wire [refmodel_pkg::RENDERER_CFG_WIDTH_BITS-1:0] cfg_width,
    input wire [refmodel_pkg::RENDERER_CFG_HEIGHT_BITS-1:0] cfg_height,
    input wire [refmodel_pkg::RENDERER_CFG_LEFT_BITS-1:0] cfg_left,
    input wire [refmodel_pkg::RENDERER_CFG_TOP_BITS-1:0] cfg_top,
    input wire [refmodel_pkg::RENDERER_CFG_WINDOW_WIDTH_BITS-1:0] cfg_window_width,
    input wire [refmodel_pkg::RENDERER_CFG_WINDOW_HEIGHT_BITS-1:0] cfg_window_height,
    input wire [refmodel_pkg::RENDERER_CFG_PICTURE_WIDTH_BITS-1:0] cfg_picture_width,
    input wire [refmodel_pkg::RENDERER_CFG_PICTURE_HEIGHT_BITS-1:0] cfg_picture_height,

    /* verilator lint_off UNUSEDSIGNAL */  // the padding is not read, and a job's one beat has both flags set
    input  wire  [refmodel_pkg::RENDERER_START_BITS-1:0] s_axis_start_tdata,
    input  wire  s_axis_start_tlast,
    input  wire  s_axis_start_tuser,
    /* verilator lint_on UNUSEDSIGNAL */
    input  wire  s_axis_start_tvalid,
    output logic s_axis_start_tready,

    output logic [refmodel_pkg::RENDERER_SAMPLES_BITS-1:0] m_axis_samples_tdata,
    output logic m_axis_samples_tvalid,
    input  wire  m_axis_samples_tready,
    output logic m_axis_samples_tlast,
    output logic m_axis_samples_tuser,

    output logic [refmodel_pkg::RENDERER_PICTURE_REQUEST_BITS-1:0] m_axis_picture_request_tdata,
    output logic m_axis_picture_request_tvalid,
    input  wire  m_axis_picture_request_tready,
    /* verilator lint_off UNUSEDSIGNAL */  // the padding is not read
    input  wire  [refmodel_pkg::RENDERER_PICTURE_RESPONSE_BITS-1:0] s_axis_picture_response_tdata,
    /* verilator lint_on UNUSEDSIGNAL */
    input  wire  s_axis_picture_response_tvalid,
    output logic s_axis_picture_response_tready
);
  localparam int COORD_BITS = refmodel_pkg::COORD_BITS;
  localparam int PHASE_BITS = refmodel_pkg::PHASE_BITS;
  localparam int LEVEL_BITS = refmodel_pkg::LEVEL_BITS;
  localparam int POSITION_BITS = refmodel_pkg::WARPER_POSITIONS_U_BITS;
  localparam int WORD_BITS = refmodel_pkg::RENDERER_PICTURE_RESPONSE_VALUE0_BITS;

  // The job's registers.
  logic [refmodel_pkg::PARAMS*refmodel_pkg::PARAM_BITS-1:0] params;
  logic [refmodel_pkg::RENDERER_CFG_SHIFT_BITS-1:0] shift;
  logic [COORD_BITS-1:0] width, height, left, top, window_width, window_height, picture_width, picture_height;
  logic from_cells, idle, finishing;

  assign s_axis_start_tready = idle;

  always_ff @(posedge clk) begin
    if (idle) begin
      params                          <= {cfg_p7, cfg_p6, cfg_p5, cfg_p4, cfg_p3, cfg_p2, cfg_p1, cfg_p0};
      {shift, width, height}          <= {cfg_shift, cfg_width, cfg_height};
      {left, top}                     <= {cfg_left, cfg_top};
      {window_width, window_height}   <= {cfg_window_width, cfg_window_height};
      {picture_width, picture_height} <= {cfg_picture_width, cfg_picture_height};
      from_cells                      <= s_axis_start_tdata[refmodel_pkg::RENDERER_START_FROM_CELLS_LSB];
    end
    idle <= rst || (idle ? !s_axis_start_tvalid : finishing);
  end

  // Each sample of the view, in raster order, to its position in the window. Framing is {job's last, tlast, tuser}.
  logic [COORD_BITS-1:0] x, y;
  logic signed [POSITION_BITS-1:0] u, v;
  logic [2:0] located_framing, window_framing, framing;
  logic line_end, last_line, scanned, scan_ready, located_inside, located_valid, located_ready;

  raster_scan #(.BITS(COORD_BITS)) scan (
      .clk, .rst(idle), .width, .height, .step(scan_ready && !scanned), .x, .y, .line_end, .last_line, .over(scanned)
  );

  /* verilator lint_off PINCONNECTEMPTY */  // a job ends with its last sample; no second plane, and no nearest word
  locator #(.SIDE_BITS(3)) locate (
      .clk, .rst,
      .params, .shift, .source_width(width), .source_height(height),
      .target_width(window_width), .target_height(window_height),
      .margin({refmodel_pkg::WARPER_CFG_MARGIN_BITS{1'b0}}), .busy(),
      .s_x(x), .s_y(y), .s_side({line_end && last_line, line_end, x == 0 && y == 0}),
      .s_valid(!idle && !scanned), .s_ready(scan_ready),
      .m_u(u), .m_v(v), .m_inside(located_inside), .m_side(located_framing),
      .m_valid(located_valid), .m_ready(located_ready)
  );

  logic [COORD_BITS-1:0] line_x, request_x, request_y;
  logic [4*WORD_BITS-1:0] line_words;
  logic [16*WORD_BITS-1:0] window;
  logic [PHASE_BITS-1:0] phase_x, phase_y;
  logic asking, ask_ready, line_valid, line_ready, window_inside, window_valid, window_ready;

  window_cache #(.WORD_BITS(WORD_BITS), .SAMPLE_BITS(WORD_BITS), .SIDE_BITS(4)) cache (
      .clk, .rst, .flush(finishing), .width(picture_width), .height(picture_height),
      .s_u({u[POSITION_BITS-1], u} + {2'b0, left, PHASE_BITS'(0)}),
      .s_v({v[POSITION_BITS-1], v} + {2'b0, top, PHASE_BITS'(0)}),
      .s_plane(1'b0), .s_wanted(located_inside), .s_last_column(2'd3), .s_last_row(2'd3),
      .s_side({located_inside, located_framing}), .s_valid(located_valid), .s_ready(located_ready),
      .request_x(line_x), .request_y, .request_plane(), .request_valid(asking), .request_ready(ask_ready),
      .line_words, .line_valid, .line_ready,
      .m_window(window), .m_nearest(), .m_phase_x(phase_x), .m_phase_y(phase_y),
      .m_side({window_inside, window_framing}), .m_valid(window_valid), .m_ready(window_ready)
  );
  /* verilator lint_on PINCONNECTEMPTY */

  line_fetch #(.WORD_BITS(WORD_BITS)) fetch (
      .clk, .rst, .width(picture_width), .s_x(line_x), .s_valid(asking), .s_ready(ask_ready),
      .request_x, .request_valid(m_axis_picture_request_tvalid), .request_ready(m_axis_picture_request_tready),
      .response_data(s_axis_picture_response_tdata[4*WORD_BITS-1:0]),
      .response_valid(s_axis_picture_response_tvalid), .response_ready(s_axis_picture_response_tready),
      .m_words(line_words), .m_valid(line_valid), .m_ready(line_ready)
  );

  assign m_axis_picture_request_tdata = (refmodel_pkg::RENDERER_PICTURE_REQUEST_BITS)'({request_y, request_x});

  logic signed [WORD_BITS+2*refmodel_pkg::TAP_FRAC+1:0] total;
  logic [LEVEL_BITS-1:0] value;
  logic [LEVEL_BITS:0] sample;
  logic is_inside, total_valid, total_ready;

  window_sampler #(.BITS(WORD_BITS), .SIDE_BITS(4)) weigh (
      .clk, .rst,
      .s_window(window), .s_phase_x(phase_x), .s_phase_y(phase_y), .s_side({window_inside, window_framing}),
      .s_valid(window_valid), .s_ready(window_ready),
      .m_total(total), .m_side({is_inside, framing}), .m_valid(total_valid), .m_ready(total_ready)
  );
  render_rounder narrow (.total, .from_cells, .is_inside, .value);
  skid_buffer #(.BITS(LEVEL_BITS + 3)) port (
      .clk, .rst,
      .s_data({framing[1:0], is_inside, value}), .s_valid(total_valid), .s_ready(total_ready),
      .m_data({m_axis_samples_tlast, m_axis_samples_tuser, sample}),
      .m_valid(m_axis_samples_tvalid), .m_ready(m_axis_samples_tready)
  );

  assign finishing = total_valid && total_ready && framing[2];
  assign m_axis_samples_tdata = (refmodel_pkg::RENDERER_SAMPLES_BITS)'(sample);
endmodule

`default_nettype wire
