`timescale 1ns / 1ps
`default_nettype none

// Stitcher: blends a frame into a window of the sprite. It chains warper, sampler and blender.
// It resamples a point a clock, from a cache. A cell inside the frame still takes two clocks, since its read and its
// write share one port. Model: refmodel/chip/stitcher.py.
module stitcher (
    input wire clk,
    input wire rst,

    input wire [refmodel_pkg::STITCHER_CFG_P0_BITS-1:0] cfg_p0,
    input wire [refmodel_pkg::STITCHER_CFG_P1_BITS-1:0] cfg_p1,
    input wire [refmodel_pkg::STITCHER_CFG_P2_BITS-1:0] cfg_p2,
    input wire [refmodel_pkg::STITCHER_CFG_P3_BITS-1:0] cfg_p3,
    input wire [refmodel_pkg::STITCHER_CFG_P4_BITS-1:0] cfg_p4,
    input wire [refmodel_pkg::STITCHER_CFG_P5_BITS-1:0] cfg_p5,
    input wire [refmodel_pkg::STITCHER_CFG_P6_BITS-1:0] cfg_p6,
    input wire [refmodel_pkg::STITCHER_CFG_P7_BITS-1:0] cfg_p7,
    input wire [refmodel_pkg::STITCHER_CFG_SHIFT_BITS-1:0] cfg_shift,
    input wire [refmodel_pkg::STITCHER_CFG_LEFT_BITS-1:0] cfg_left,
    input wire [refmodel_pkg::STITCHER_CFG_TOP_BITS-1:0] cfg_top,
    input wire [refmodel_pkg::STITCHER_CFG_WINDOW_WIDTH_BITS-1:0] cfg_window_width,
    input wire [refmodel_pkg::STITCHER_CFG_WINDOW_HEIGHT_BITS-1:0] cfg_window_height,
    input wire [refmodel_pkg::STITCHER_CFG_WIDTH_BITS-1:0] cfg_width,
    input wire [refmodel_pkg::STITCHER_CFG_HEIGHT_BITS-1:0] cfg_height,
    input wire [refmodel_pkg::STITCHER_CFG_RIM_BITS-1:0] cfg_rim,
    input wire [refmodel_pkg::STITCHER_CFG_FLAG_SHIFT_BITS-1:0] cfg_flag_shift,
    input wire [refmodel_pkg::STITCHER_CFG_FLAG_COLUMNS_BITS-1:0] cfg_flag_columns,
    input wire [refmodel_pkg::STITCHER_CFG_FLAG_ROWS_BITS-1:0] cfg_flag_rows,
    input wire [refmodel_pkg::STITCHER_CFG_THRESHOLD_BITS-1:0] cfg_threshold,
    input wire [refmodel_pkg::STITCHER_CFG_COUNT_LIMIT_BITS-1:0] cfg_count_limit,

    /* verilator lint_off UNUSEDSIGNAL */  // the padding is not read
    input  wire  [refmodel_pkg::STITCHER_FLAGS_BITS-1:0] s_axis_flags_tdata,
    /* verilator lint_on UNUSEDSIGNAL */
    input  wire  s_axis_flags_tvalid,
    output logic s_axis_flags_tready,
    input  wire  s_axis_flags_tlast,
    input  wire  s_axis_flags_tuser,

    output logic [refmodel_pkg::STITCHER_DONE_BITS-1:0] m_axis_done_tdata,
    output logic m_axis_done_tvalid,
    input  wire  m_axis_done_tready,
    output logic m_axis_done_tlast,
    output logic m_axis_done_tuser,

    output logic [refmodel_pkg::STITCHER_FRAME_REQUEST_BITS-1:0] m_axis_frame_request_tdata,
    output logic m_axis_frame_request_tvalid,
    input  wire  m_axis_frame_request_tready,
    input  wire  [refmodel_pkg::STITCHER_FRAME_RESPONSE_BITS-1:0] s_axis_frame_response_tdata,
    input  wire  s_axis_frame_response_tvalid,
    output logic s_axis_frame_response_tready,

    output logic [refmodel_pkg::STITCHER_CELL_REQUEST_BITS-1:0] m_axis_cell_request_tdata,
    output logic m_axis_cell_request_tvalid,
    input  wire  m_axis_cell_request_tready,
    input  wire  [refmodel_pkg::STITCHER_CELL_RESPONSE_BITS-1:0] s_axis_cell_response_tdata,
    input  wire  s_axis_cell_response_tvalid,
    output logic s_axis_cell_response_tready
);
  localparam int COORD_BITS = refmodel_pkg::COORD_BITS;
  localparam int DONE_BITS = refmodel_pkg::STITCHER_DONE_BITS;
  localparam int IN_FLIGHT = 64;  // cells, which hides about 100 clocks of memory latency

  localparam logic [2:0] IDLE = 0, LOADING = 1, SCANNING = 2, DRAINING = 3, DONE = 4;
  logic [2:0] state;

  // The job's registers, taken while its first flag waits.
  logic [refmodel_pkg::PARAMS*refmodel_pkg::PARAM_BITS-1:0] params;
  logic [refmodel_pkg::STITCHER_CFG_SHIFT_BITS-1:0] shift;
  logic [COORD_BITS-1:0] left, top, window_width, window_height, width, height;
  logic [refmodel_pkg::STITCHER_CFG_RIM_BITS-1:0] rim;
  logic [refmodel_pkg::STITCHER_CFG_FLAG_SHIFT_BITS-1:0] flag_shift;
  logic [refmodel_pkg::STITCHER_CFG_FLAG_COLUMNS_BITS-1:0] flag_columns, flag_rows;
  logic [refmodel_pkg::STITCHER_CFG_THRESHOLD_BITS-1:0] threshold;
  logic [refmodel_pkg::STITCHER_CFG_COUNT_LIMIT_BITS-1:0] count_limit;

  always_ff @(posedge clk) begin
    if (state == IDLE) begin
      params                        <= {cfg_p7, cfg_p6, cfg_p5, cfg_p4, cfg_p3, cfg_p2, cfg_p1, cfg_p0};
      {shift, left, top}            <= {cfg_shift, cfg_left, cfg_top};
      {window_width, window_height} <= {cfg_window_width, cfg_window_height};
      {width, height}               <= {COORD_BITS'(cfg_width), COORD_BITS'(cfg_height)};
      {rim, flag_shift}             <= {cfg_rim, cfg_flag_shift};
      {flag_columns, flag_rows}     <= {cfg_flag_columns, cfg_flag_rows};
      {threshold, count_limit}      <= {cfg_threshold, cfg_count_limit};
    end
  end

  // Each cell of the window, in raster order, to its position in the frame.
  logic [COORD_BITS-1:0] x, y;
  logic [2*COORD_BITS-1:0] located_place, place;  // {y, x} in the sprite
  logic signed [refmodel_pkg::WARPER_POSITIONS_U_BITS-1:0] located_u, located_v, u, v;
  logic scan_ready, locating, located_inside, located_valid, located_ready;

  locator #(.SIDE_BITS(2 * COORD_BITS)) locate (
      .clk, .rst,
      .params, .shift, .source_width(window_width), .source_height(window_height),
      .target_width(width), .target_height(height), .margin({refmodel_pkg::WARPER_CFG_MARGIN_BITS{1'b0}}),
      .busy(locating),
      .s_x(x), .s_y(y), .s_side({top + y, left + x}), .s_valid(state == SCANNING), .s_ready(scan_ready),
      .m_u(located_u), .m_v(located_v), .m_inside(located_inside), .m_side(located_place),
      .m_valid(located_valid), .m_ready(located_ready)
  );

  // Cells outside the frame stop here. The others wait, with their flag, until both memories can take them.
  logic flags_loaded, flagged, waiting, fetch_ready, read_ready, admit;

  assign s_axis_flags_tready = state == LOADING;
  assign admit = waiting && fetch_ready && read_ready;
  assign located_ready = !waiting || admit;

  flag_map motion (
      .clk, .width, .height, .rim, .flag_shift, .flag_columns, .flag_rows,
      .restart(state == IDLE), .store(s_axis_flags_tvalid && s_axis_flags_tready),
      .moving(s_axis_flags_tdata[refmodel_pkg::STITCHER_FLAGS_MOVING_LSB]), .line_end(s_axis_flags_tlast),
      .loaded(flags_loaded),
      .look_up(located_ready), .u(located_u), .v(located_v), .flagged
  );

  always_ff @(posedge clk) begin
    if (located_ready) begin
      waiting <= located_valid && located_inside;
      {u, v} <= {located_u, located_v};
      place <= located_place;
    end
    if (rst) waiting <= 1'b0;
  end

  logic [3*refmodel_pkg::CELL_BITS:0] pixel;  // {flagged, v, u, y}
  logic pixel_valid, pixel_ready, updating;

  pixel_fetch #(.DEPTH(IN_FLIGHT)) fetch (
      .clk, .rst, .flush(state == DONE), .width, .height,
      .s_u(u), .s_v(v), .s_flagged(flagged), .s_valid(admit), .s_ready(fetch_ready),
      .request_data(m_axis_frame_request_tdata),
      .request_valid(m_axis_frame_request_tvalid), .request_ready(m_axis_frame_request_tready),
      .response_data(s_axis_frame_response_tdata),
      .response_valid(s_axis_frame_response_tvalid), .response_ready(s_axis_frame_response_tready),
      .m_pixel(pixel), .m_valid(pixel_valid), .m_ready(pixel_ready)
  );

  cell_updater #(.DEPTH(IN_FLIGHT)) update (
      .clk, .rst, .threshold, .count_limit, .busy(updating),
      .place, .read(admit), .read_ready,
      .pixel, .pixel_valid, .pixel_ready,
      .request_data(m_axis_cell_request_tdata),
      .request_valid(m_axis_cell_request_tvalid), .request_ready(m_axis_cell_request_tready),
      .response_data(s_axis_cell_response_tdata),
      .response_valid(s_axis_cell_response_tvalid), .response_ready(s_axis_cell_response_tready)
  );

  // A job meets each cell once, and ends after its last write. So no read can overtake a write to the same cell.
  logic [refmodel_pkg::STITCHER_DONE_INSIDE_COUNT_BITS-1:0] inside_count;

  always_ff @(posedge clk) begin
    if (admit) inside_count <= inside_count + 1'b1;
    case (state)
      IDLE: begin
        {x, y, inside_count} <= '0;
        if (s_axis_flags_tvalid && s_axis_flags_tuser) state <= LOADING;
      end
      LOADING: if (flags_loaded) state <= SCANNING;
      SCANNING:
      if (scan_ready) begin
        x <= x + 1'b1;
        if (x == window_width - 1'b1) begin
          x <= '0;
          y <= y + 1'b1;
          if (y == window_height - 1'b1) state <= DRAINING;
        end
      end
      DRAINING: if (!locating && !waiting && !updating) state <= DONE;
      default:  if (m_axis_done_tready) state <= IDLE;
    endcase
    if (rst) state <= IDLE;
  end

  assign m_axis_done_tdata  = DONE_BITS'(inside_count);
  assign m_axis_done_tvalid = state == DONE;
  assign m_axis_done_tlast  = 1'b1;
  assign m_axis_done_tuser  = 1'b1;
endmodule

`default_nettype wire
