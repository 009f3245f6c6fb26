`timescale 1ns / 1ps
`default_nettype none

// Selector: the strongest points of each textured block.
// A pixel a clock, unless a block gives more points than it is pixels wide.
module selector (
    input wire clk,
    input wire rst,

    input wire [         refmodel_pkg::SELECTOR_CFG_WIDTH_BITS-1:0] cfg_width,
    input wire [        refmodel_pkg::SELECTOR_CFG_HEIGHT_BITS-1:0] cfg_height,
    input wire [   refmodel_pkg::SELECTOR_CFG_BLOCK_SHIFT_BITS-1:0] cfg_block_shift,
    input wire [     refmodel_pkg::SELECTOR_CFG_PER_BLOCK_BITS-1:0] cfg_per_block,
    input wire [        refmodel_pkg::SELECTOR_CFG_BORDER_BITS-1:0] cfg_border,
    input wire [refmodel_pkg::SELECTOR_CFG_VARIANCE_FLOOR_BITS-1:0] cfg_variance_floor,
    input wire                                                      cfg_gradient_score,

    // verilator lint_off UNUSEDSIGNAL
    // Padding carries nothing, and the registers already say where lines end.
    input  wire  [refmodel_pkg::SELECTOR_LEVELS_BITS-1:0] s_axis_levels_tdata,
    input  wire                                           s_axis_levels_tlast,
    // verilator lint_on UNUSEDSIGNAL
    input  wire                                           s_axis_levels_tuser,
    input  wire                                           s_axis_levels_tvalid,
    output logic                                          s_axis_levels_tready,

    output logic [refmodel_pkg::SELECTOR_POINTS_BITS-1:0] m_axis_points_tdata,
    output logic                                          m_axis_points_tlast,
    output logic                                          m_axis_points_tuser,
    output logic                                          m_axis_points_tvalid,
    input  wire                                           m_axis_points_tready
);
  localparam int LEVEL_BITS = refmodel_pkg::LEVEL_BITS;
  localparam int GREY_BITS = refmodel_pkg::GREY_BITS;
  localparam int SIDE_BITS = refmodel_pkg::SELECTOR_CFG_WIDTH_BITS;
  localparam int SHIFT_BITS = refmodel_pkg::SELECTOR_CFG_BLOCK_SHIFT_BITS;
  localparam int PER_BLOCK_BITS = refmodel_pkg::SELECTOR_CFG_PER_BLOCK_BITS;
  localparam int BORDER_BITS = refmodel_pkg::SELECTOR_CFG_BORDER_BITS;
  localparam int FLOOR_BITS = refmodel_pkg::SELECTOR_CFG_VARIANCE_FLOOR_BITS;
  localparam int CFG_BITS = 2 * SIDE_BITS + SHIFT_BITS + PER_BLOCK_BITS + BORDER_BITS + FLOOR_BITS + 1;
  localparam int SCORE_BITS = refmodel_pkg::SELECTOR_POINTS_SCORE_BITS;
  localparam int DATA_BITS = refmodel_pkg::SELECTOR_POINTS_BITS;
  localparam int NEAR_BITS = refmodel_pkg::SELECTOR_CFG_BLOCK_SHIFT_MAX;  // the bits of a place that vary in a block
  localparam int PLACE_BITS = (SIDE_BITS > NEAR_BITS ? SIDE_BITS : NEAR_BITS) + 1;
  localparam int POINT_BITS = SCORE_BITS + 2 * NEAR_BITS;

  logic [SIDE_BITS-1:0] width, height;
  logic [SHIFT_BITS-1:0] block_shift;
  logic [PER_BLOCK_BITS-1:0] per_block;
  logic [BORDER_BITS-1:0] border;
  logic [FLOOR_BITS-1:0] variance_floor;
  logic gradient_score, idle, room, advance;

  function automatic logic [PLACE_BITS-1:0] within_borders(input logic [SIDE_BITS-1:0] side);
    logic [PLACE_BITS-1:0] borders;
    borders = PLACE_BITS'(border) << 1;
    within_borders = PLACE_BITS'(side) > borders ? PLACE_BITS'(side) - borders : '0;
  endfunction

  // Stage 0: a window, and its centre's place from the first block's corner. In the border, that wraps past any span.
  logic [3*LEVEL_BITS-1:0] left, middle, right;
  logic [SIDE_BITS-1:0] x, y;
  logic [PLACE_BITS-1:0] u, v, mask, span_u, span_v;
  logic over, window_valid, frame_end, unused_line_end, unused_scan_end, unused_last_line, unused_over;

  assign s_axis_levels_tready = advance && !over;
  assign u = PLACE_BITS'(x) - PLACE_BITS'(border);
  assign v = PLACE_BITS'(y) - PLACE_BITS'(border);

  window3x3 #(.BITS(LEVEL_BITS), .MAX_SIDE(refmodel_pkg::MAX_SIDE)) window (
      .clk,
      .rst         (idle),
      .advance,
      .width,
      .height,
      .sample      (s_axis_levels_tdata[LEVEL_BITS-1:0]),
      .sample_valid(s_axis_levels_tvalid),
      .over,
      .left,
      .middle,
      .right,
      .valid       (window_valid),
      .line_end    (unused_line_end),
      .frame_end
  );

  raster_scan #(.BITS(SIDE_BITS)) scan (
      .clk,
      .rst      (idle),
      .width,
      .height,
      .step     (advance && window_valid),
      .x,
      .y,
      .line_end (unused_scan_end),
      .last_line(unused_last_line),
      .over     (unused_over)
  );

  // Stages 1 to 5: the block's variance and its list, which are ready together.
  logic [PLACE_BITS-1:0] u_1, v_1, u_2, v_2, u_3, v_3, u_4, v_4;
  logic [PLACE_BITS-NEAR_BITS-1:0] far_u, far_v;
  logic [GREY_BITS-1:0] grey;
  logic [SCORE_BITS-1:0] score;
  logic [refmodel_pkg::MAX_PER_BLOCK*POINT_BITS-1:0] best;
  logic [4:1] counted;  // by stage: the pixel lies in a whole block
  logic [5:1] ended;  // by stage: the frame's last pixel has reached it
  logic closes, textured;

  always_ff @(posedge clk) begin
    mask <= ~({PLACE_BITS{1'b1}} << block_shift);
    {span_u, span_v} <= {within_borders(width), within_borders(height)};

    if (advance) begin
      grey <= middle[2*LEVEL_BITS-1-:GREY_BITS];
      {u_4, v_4, u_3, v_3, u_2, v_2, u_1, v_1} <= {u_3, v_3, u_2, v_2, u_1, v_1, u, v};
      {far_u, far_v} <= {u_4[PLACE_BITS-1:NEAR_BITS], v_4[PLACE_BITS-1:NEAR_BITS]};
    end

    if (idle) {counted, closes, ended} <= '0;
    else if (advance) begin
      counted <= {counted[3:1], window_valid && (u | mask) < span_u && (v | mask) < span_v};
      closes  <= counted[4] && (u_4 & v_4 & mask) == mask;
      ended   <= {ended[4:1], ended[1] || frame_end};
    end
  end

  selector_texture #(.PLACE_BITS(PLACE_BITS)) texture (
      .clk,
      .advance,
      .block_shift,
      .variance_floor,
      .counted(counted[1]),
      .u      (u_1),
      .v      (v_1),
      .grey,
      .textured
  );

  selector_score strength (.clk, .advance, .gradient_score, .left, .middle, .right, .score);

  selector_rank #(.PLACE_BITS(PLACE_BITS), .POINT_BITS(POINT_BITS)) rank (
      .clk,
      .advance,
      .block_shift,
      .counted(counted[3]),
      .u      (u_3),
      .v      (v_3),
      .point  ({score, v_4[NEAR_BITS-1:0], u_4[NEAR_BITS-1:0]}),
      .best
  );

  // The list. Everything before it stops while a block waits for the points of the one before to leave.
  logic [DATA_BITS-1:0] data;
  logic block_valid, block_ready, valid, last;

  assign block_valid = closes && textured;
  assign advance = room && (block_ready || !block_valid);

  selector_list #(.PLACE_BITS(PLACE_BITS), .NEAR_BITS(NEAR_BITS), .POINT_BITS(POINT_BITS)) list (
      .clk,
      .rst  (idle),
      .per_block,
      .border,
      .best,
      .far_u,
      .far_v,
      .block_valid,
      .block_ready,
      .ended(ended[5]),
      .room,
      .data,
      .valid,
      .last
  );

  job_shell #(.CFG_BITS(CFG_BITS), .BITS(DATA_BITS)) shell (
      .clk,
      .rst,
      .offered(s_axis_levels_tvalid && s_axis_levels_tuser),
      .cfg({cfg_width, cfg_height, cfg_block_shift, cfg_per_block, cfg_border, cfg_variance_floor, cfg_gradient_score}),
      .registers({width, height, block_shift, per_block, border, variance_floor, gradient_score}),
      .idle,
      .advance(room),
      .data,
      .valid,
      .last,
      .done(last),
      .m_tdata(m_axis_points_tdata),
      .m_tvalid(m_axis_points_tvalid),
      .m_tready(m_axis_points_tready),
      .m_tlast(m_axis_points_tlast),
      .m_tuser(m_axis_points_tuser)
  );
endmodule

`default_nettype wire
