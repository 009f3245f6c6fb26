`timescale 1ns / 1ps
`default_nettype none

// The median of each 3x3 window. A frame takes (width + 1) x (height + 1) steps: step (x, y) takes pixel (x, y), if
// the frame has one, and gives the median around (x - 1, y - 1), if it has that.
module median (
    input  wire  clk,
    input  wire  rst,
    input  wire  [refmodel_pkg::MEDIAN_CFG_WIDTH_BITS-1:0] cfg_width,
    input  wire  [refmodel_pkg::MEDIAN_CFG_HEIGHT_BITS-1:0] cfg_height,

    input  wire  [refmodel_pkg::MEDIAN_PIXELS_BITS-1:0] s_axis_pixels_tdata,
    input  wire  s_axis_pixels_tvalid,
    output logic s_axis_pixels_tready,
    input  wire  s_axis_pixels_tlast,
    input  wire  s_axis_pixels_tuser,

    output logic [refmodel_pkg::MEDIAN_MEDIANS_BITS-1:0] m_axis_medians_tdata,
    output logic m_axis_medians_tvalid,
    input  wire  m_axis_medians_tready,
    output logic m_axis_medians_tlast,
    output logic m_axis_medians_tuser
);
  localparam int BITS = refmodel_pkg::PIXEL_BITS, SIDE_BITS = refmodel_pkg::MEDIAN_CFG_WIDTH_BITS;
  localparam int LONGEST = refmodel_pkg::MEDIAN_CFG_WIDTH_MAX, TDATA_BITS = refmodel_pkg::MEDIAN_MEDIANS_BITS;

  function automatic logic [BITS-1:0] smaller(input logic [BITS-1:0] a, b);
    smaller = a < b ? a : b;
  endfunction

  function automatic logic [BITS-1:0] larger(input logic [BITS-1:0] a, b);
    larger = a > b ? a : b;
  endfunction

  function automatic logic [BITS-1:0] middle(input logic [BITS-1:0] a, b, c);
    middle = larger(smaller(a, b), smaller(larger(a, b), c));
  endfunction

  logic [SIDE_BITS-1:0] x, y, width, height;
  wire first = x == 0 && y == 0;
  wire past_right = !first && x == width, past_bottom = !first && y == height;
  wire takes = !past_right && !past_bottom, has_room = !m_axis_medians_tvalid || m_axis_medians_tready;
  wire step = has_room && (!takes || s_axis_pixels_tvalid);
  assign s_axis_pixels_tready = has_room && takes;

  // The window's newest column. Beyond the frame, the edge is repeated.
  logic [2*BITS-1:0] lines[LONGEST];
  wire [$clog2(LONGEST)-1:0] place = x[$clog2(LONGEST)-1:0];
  wire [2*BITS-1:0] above = lines[place];
  wire [BITS-1:0] centre = above[BITS-1:0];
  wire [BITS-1:0] top = y == 1 ? centre : above[2*BITS-1:BITS];
  wire [BITS-1:0] bottom = past_bottom ? centre : s_axis_pixels_tdata[BITS-1:0];

  // Of three sorted columns, the median is the middle of the largest low, the middle middle and the smallest high.
  logic [BITS-1:0] low0, low1, mid0, mid1, high0, high1;
  wire [BITS-1:0] low2 = past_right ? low1 : smaller(smaller(top, centre), bottom);
  wire [BITS-1:0] mid2 = past_right ? mid1 : middle(top, centre, bottom);
  wire [BITS-1:0] high2 = past_right ? high1 : larger(larger(top, centre), bottom);
  wire [BITS-1:0] result =
      middle(larger(larger(low0, low1), low2), middle(mid0, mid1, mid2), smaller(smaller(high0, high1), high2));

  always_ff @(posedge clk) begin
    if (has_room) m_axis_medians_tvalid <= step && x != 0 && y != 0;
    if (step) begin
      if (first) {width, height} <= {cfg_width, cfg_height};
      if (takes) lines[place] <= {centre, bottom};
      {low0, mid0, high0} <= x == 0 ? {low2, mid2, high2} : {low1, mid1, high1};
      {low1, mid1, high1} <= {low2, mid2, high2};
      m_axis_medians_tdata <= TDATA_BITS'(result);
      m_axis_medians_tlast <= past_right;
      m_axis_medians_tuser <= x == 1 && y == 1;
      x <= past_right ? '0 : x + 1'b1;
      if (past_right) y <= past_bottom ? '0 : y + 1'b1;
    end
    if (rst) {x, y, m_axis_medians_tvalid} <= '0;
  end
endmodule

`default_nettype wire
