`timescale 1ns / 1ps
`default_nettype none

// Decimator: the mean of each square of 2**shift pixels a side. A pixel a clock.
module decimator (
    input wire clk,
    input wire rst,

    input wire [ refmodel_pkg::DECIMATOR_CFG_WIDTH_BITS-1:0] cfg_width,
    input wire [refmodel_pkg::DECIMATOR_CFG_HEIGHT_BITS-1:0] cfg_height,
    input wire [ refmodel_pkg::DECIMATOR_CFG_SHIFT_BITS-1:0] cfg_shift,

    // verilator lint_off UNUSEDSIGNAL
    // Padding carries nothing, and the registers already say where lines end.
    input  wire  [refmodel_pkg::DECIMATOR_PIXELS_BITS-1:0] s_axis_pixels_tdata,
    input  wire                                            s_axis_pixels_tlast,
    // verilator lint_on UNUSEDSIGNAL
    input  wire                                            s_axis_pixels_tuser,
    input  wire                                            s_axis_pixels_tvalid,
    output logic                                           s_axis_pixels_tready,

    output logic [refmodel_pkg::DECIMATOR_MEANS_BITS-1:0] m_axis_means_tdata,
    output logic                                          m_axis_means_tlast,
    output logic                                          m_axis_means_tuser,
    output logic                                          m_axis_means_tvalid,
    input  wire                                           m_axis_means_tready
);
  localparam int PIXEL_BITS = refmodel_pkg::PIXEL_BITS;
  localparam int SIDE_BITS = refmodel_pkg::DECIMATOR_CFG_WIDTH_BITS;
  localparam int SHIFT_BITS = refmodel_pkg::DECIMATOR_CFG_SHIFT_BITS;
  localparam int DATA_BITS = refmodel_pkg::DECIMATOR_MEANS_BITS;
  localparam int TOTAL_BITS = PIXEL_BITS + 2 * refmodel_pkg::DECIMATOR_CFG_SHIFT_MAX;
  localparam int ADDRESS_BITS = $clog2(refmodel_pkg::WORK_SIDE);

  logic [SIDE_BITS-1:0] width, height;
  logic [SHIFT_BITS-1:0] shift;
  logic [SHIFT_BITS:0] area_shift;
  logic idle, advance;

  assign area_shift = {shift, 1'b0};

  // Stage 0: the pixel's square, and its place there.
  logic [SIDE_BITS-1:0] x, y, mask, column, columns;
  logic over, valid_0, unused_line_end, unused_last_line;

  assign s_axis_pixels_tready = advance && !over;
  assign valid_0 = s_axis_pixels_tvalid && s_axis_pixels_tready;
  assign mask = ~({SIDE_BITS{1'b1}} << shift);
  assign column = x >> shift;
  assign columns = width >> shift;

  raster_scan #(.BITS(SIDE_BITS)) scan (
      .clk,
      .rst      (idle),
      .width,
      .height,
      .step     (valid_0),
      .x,
      .y,
      .line_end (unused_line_end),
      .last_line(unused_last_line),
      .over
  );

  // Stage 1: the square's sum. A square cut by the edge never closes.
  logic [PIXEL_BITS-1:0] pixel;
  logic [TOTAL_BITS-1:0] stored, total;
  logic counted, opens, closes, last_column, over_1;

  assign total = (opens ? '0 : stored) + TOTAL_BITS'(pixel);

  line_memory #(.BITS(TOTAL_BITS), .DEPTH(refmodel_pkg::WORK_SIDE)) totals (
      .clk,
      .advance,
      .address(ADDRESS_BITS'(column)),
      .stored,
      .write  (counted),
      .updated(total)
  );

  // Stage 2: the mean.
  logic [TOTAL_BITS-1:0] total_2;
  logic [PIXEL_BITS-1:0] mean;
  logic valid, last;

  wire carry = refmodel_pkg::rounding_carry(refmodel_pkg::DECIMATOR_ROUNDING, 64'(total_2), 32'(area_shift));
  assign mean = PIXEL_BITS'(total_2 >> area_shift) + PIXEL_BITS'(carry);

  always_ff @(posedge clk) begin
    if (advance) begin
      pixel <= s_axis_pixels_tdata[PIXEL_BITS-1:0];
      opens <= ((x | y) & mask) == 0;
      closes <= (x & y & mask) == mask;
      last_column <= column + 1'b1 == columns;
      {total_2, last} <= {total, last_column};
    end

    if (idle) {counted, over_1, valid} <= '0;
    else if (advance) begin
      counted <= valid_0 && column < columns;  // a column past the last could wrap on to the first one's sum
      over_1 <= over;
      valid <= counted && closes;
    end
  end

  job_shell #(.CFG_BITS(2 * SIDE_BITS + SHIFT_BITS), .BITS(DATA_BITS)) shell (
      .clk,
      .rst,
      .offered  (s_axis_pixels_tvalid && s_axis_pixels_tuser),
      .cfg      ({cfg_width, cfg_height, cfg_shift}),
      .registers({width, height, shift}),
      .idle,
      .advance,
      .data     (DATA_BITS'(mean)),
      .valid,
      .last,
      .done     (over_1),
      .m_tdata  (m_axis_means_tdata),
      .m_tvalid (m_axis_means_tvalid),
      .m_tready (m_axis_means_tready),
      .m_tlast  (m_axis_means_tlast),
      .m_tuser  (m_axis_means_tuser)
  );
endmodule

`default_nettype wire
