`timescale 1ns / 1ps
`default_nettype none

// Lowpass: [1 2 1] down and across, with the frame's edge repeated. A pixel a clock.
module lowpass (
    input wire clk,
    input wire rst,

    input wire [ refmodel_pkg::LOWPASS_CFG_WIDTH_BITS-1:0] cfg_width,
    input wire [refmodel_pkg::LOWPASS_CFG_HEIGHT_BITS-1:0] cfg_height,

    // verilator lint_off UNUSEDSIGNAL
    // Padding carries nothing, and the registers already say where lines end.
    input  wire  [refmodel_pkg::LOWPASS_PIXELS_BITS-1:0] s_axis_pixels_tdata,
    input  wire                                          s_axis_pixels_tlast,
    // verilator lint_on UNUSEDSIGNAL
    input  wire                                          s_axis_pixels_tuser,
    input  wire                                          s_axis_pixels_tvalid,
    output logic                                         s_axis_pixels_tready,

    output logic [refmodel_pkg::LOWPASS_LEVELS_BITS-1:0] m_axis_levels_tdata,
    output logic                                         m_axis_levels_tlast,
    output logic                                         m_axis_levels_tuser,
    output logic                                         m_axis_levels_tvalid,
    input  wire                                          m_axis_levels_tready
);
  localparam int PIXEL_BITS = refmodel_pkg::PIXEL_BITS;
  localparam int LEVEL_BITS = refmodel_pkg::LEVEL_BITS;
  localparam int SIDE_BITS = refmodel_pkg::LOWPASS_CFG_WIDTH_BITS;
  localparam int DATA_BITS = refmodel_pkg::LOWPASS_LEVELS_BITS;
  localparam int LEVEL_FRAC = refmodel_pkg::LEVEL_FRAC;
  localparam int GAIN_BITS = 4;  // the nine taps sum to 16
  localparam int TOTAL_BITS = PIXEL_BITS + GAIN_BITS;

  function automatic logic [TOTAL_BITS-1:0] vertical_sum(input logic [3*PIXEL_BITS-1:0] column);
    logic [PIXEL_BITS-1:0] above, here, below;
    {below, here, above} = column;
    vertical_sum = TOTAL_BITS'(above) + (TOTAL_BITS'(here) << 1) + TOTAL_BITS'(below);
  endfunction

  logic [SIDE_BITS-1:0] width, height;
  logic [3*PIXEL_BITS-1:0] left, middle, right;
  logic idle, advance, over, window_valid, line_end, frame_end;

  assign s_axis_pixels_tready = advance && !over;

  window3x3 #(.BITS(PIXEL_BITS), .MAX_SIDE(refmodel_pkg::MAX_SIDE)) window (
      .clk,
      .rst         (idle),
      .advance,
      .width,
      .height,
      .sample      (s_axis_pixels_tdata[PIXEL_BITS-1:0]),
      .sample_valid(s_axis_pixels_tvalid),
      .over,
      .left,
      .middle,
      .right,
      .valid       (window_valid),
      .line_end,
      .frame_end
  );

  logic [TOTAL_BITS-1:0] total;
  logic [LEVEL_BITS-1:0] level;
  logic valid, last, done;

  always_ff @(posedge clk) begin
    if (advance) begin
      total <= vertical_sum(left) + (vertical_sum(middle) << 1) + vertical_sum(right);
      last  <= line_end;
    end
    if (idle) {valid, done} <= '0;
    else if (advance) {valid, done} <= {window_valid, frame_end};
  end

  generate
    if (LEVEL_FRAC < GAIN_BITS) begin : rounded
      localparam int DROP = GAIN_BITS - LEVEL_FRAC;
      wire carry = refmodel_pkg::rounding_carry(refmodel_pkg::LOWPASS_ROUNDING, 64'(total), DROP);
      assign level = total[TOTAL_BITS-1:DROP] + LEVEL_BITS'(carry);
    end else begin : exact
      assign level = LEVEL_BITS'(total) << (LEVEL_FRAC - GAIN_BITS);
    end
  endgenerate

  job_shell #(.CFG_BITS(2 * SIDE_BITS), .BITS(DATA_BITS)) shell (
      .clk,
      .rst,
      .offered  (s_axis_pixels_tvalid && s_axis_pixels_tuser),
      .cfg      ({cfg_width, cfg_height}),
      .registers({width, height}),
      .idle,
      .advance,
      .data     (DATA_BITS'(level)),
      .valid,
      .last,
      .done,
      .m_tdata  (m_axis_levels_tdata),
      .m_tvalid (m_axis_levels_tvalid),
      .m_tready (m_axis_levels_tready),
      .m_tlast  (m_axis_levels_tlast),
      .m_tuser  (m_axis_levels_tuser)
  );
endmodule

`default_nettype wire
