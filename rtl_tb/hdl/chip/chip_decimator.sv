`timescale 1ns / 1ps
`default_nettype none

// The decimator's means, from eight pixels a clock. They leave in groups of 8, 4, 2 or 1, as many as eight pixels make.
// A suffix is the stage that holds a value. Model: refmodel/chip/decimator.py.
module chip_decimator (
    input wire clk,
    input wire rst,  // between jobs

    // Steady during a job, and for two clocks before it.
    input wire [refmodel_pkg::DECIMATOR_CFG_WIDTH_BITS-1:0] width,
    input wire [refmodel_pkg::DECIMATOR_CFG_SHIFT_BITS-1:0] shift,

    input  wire  [8*refmodel_pkg::PIXEL_BITS-1:0] s_pixels,  // the leftmost lowest
    input  wire  s_line_end,
    input  wire  s_valid,
    output logic s_ready,

    output wire  [127:0] m_samples,  // 16 bits each
    output logic [3:0] m_count,  // of those that are means
    output logic [7:0] m_keep,  // the lanes of the beat of memory that lie in the line
    output logic m_line_end,
    output logic m_valid,
    input  wire  m_ready
);
  localparam int PIXEL_BITS = refmodel_pkg::PIXEL_BITS;
  localparam int MOST_SHIFT = refmodel_pkg::DECIMATOR_CFG_SHIFT_MAX;
  localparam int TOTAL_BITS = PIXEL_BITS + 2 * MOST_SHIFT;
  localparam int GROUP_BITS = $clog2(refmodel_pkg::WORK_SIDE);

  logic [GROUP_BITS-1:0] last_column, last_group;
  logic [2:0] last_mean;  // of a whole group
  logic [3:0] row_mask;
  logic copying, in_pairs;  // a square is one pixel wide; or two beats

  always_ff @(posedge clk) begin
    last_column <= GROUP_BITS'((16'(width) >> shift) - 1'b1);
    last_group <= shift < 3 ? last_column >> 3 - shift : last_column;
    last_mean <= 3'd7 >> shift;
    row_mask <= ~(4'hf << shift);
    copying <= shift == 0;
    in_pairs <= shift == 4;
  end

  // Stage 0: the group, and the beat's place in its squares. Those that the edge cuts never close.
  logic [GROUP_BITS+1:0] x;
  logic [3:0] y;
  logic advance;

  wire [GROUP_BITS+1:0] group = in_pairs ? x >> 1 : x;
  wire counted = s_valid && group <= (GROUP_BITS + 2)'(last_group);
  wire is_last = GROUP_BITS'(group) == last_group;

  wire [4*TOTAL_BITS-1:0] twos, totals;
  wire [2*TOTAL_BITS-1:0] fours;
  /* verilator lint_off UNUSEDSIGNAL */  // the narrower lanes' top bits are zero
  wire [4*TOTAL_BITS-1:0] stored;
  /* verilator lint_on UNUSEDSIGNAL */
  wire [TOTAL_BITS-1:0] eight = fours[0+:TOTAL_BITS] + fours[TOTAL_BITS+:TOTAL_BITS];
  wire [4*PIXEL_BITS-1:0] means;
  logic counted_1, opens_1, closes_1, last_1, valid_2, last_2;

  assign s_ready = advance;

  always_ff @(posedge clk) begin
    if (advance) begin
      if (s_valid) x <= s_line_end ? '0 : x + 1'b1;
      if (s_valid && s_line_end) y <= y + 1'b1;
      counted_1 <= counted;
      opens_1 <= (y & row_mask) == 0 && !(in_pairs && x[0]);
      closes_1 <= (y & row_mask) == row_mask && !(in_pairs && !x[0]);
      last_1 <= is_last;
      valid_2 <= counted_1 && closes_1;
      last_2 <= last_1;
    end
    if (rst) {x, y, counted_1, valid_2} <= '0;
  end

  // Stage 1 is a lane's sum along the line, and stage 2 its square's. Only the first lanes serve the larger squares.
  generate
    for (genvar n = 0; n < 4; n++) begin : lane
      localparam int BITS = n == 0 ? TOTAL_BITS : n == 1 ? PIXEL_BITS + 4 : PIXEL_BITS + 2;
      logic [BITS-1:0] sum_1, total_2;

      assign twos[n*TOTAL_BITS+:TOTAL_BITS] =
          TOTAL_BITS'(s_pixels[2*n*PIXEL_BITS+:PIXEL_BITS]) + TOTAL_BITS'(s_pixels[(2*n+1)*PIXEL_BITS+:PIXEL_BITS]);
      if (n < 2) begin : paired
        assign fours[n*TOTAL_BITS+:TOTAL_BITS] = twos[2*n*TOTAL_BITS+:TOTAL_BITS] + twos[(2*n+1)*TOTAL_BITS+:TOTAL_BITS];
      end

      wire [BITS-1:0] total = (opens_1 ? '0 : stored[n*TOTAL_BITS+:BITS]) + sum_1;
      wire [3:0] area_shift = n >= 2 ? 4'd2 : {shift, 1'b0};
      wire carry = refmodel_pkg::rounding_carry(refmodel_pkg::DECIMATOR_ROUNDING, 64'(total_2), 32'(area_shift));

      always_ff @(posedge clk) begin
        if (advance) begin
          sum_1 <= n >= 2 || shift == 1 ? twos[n*TOTAL_BITS+:BITS]
              : n == 1 || shift == 2 ? fours[n%2*TOTAL_BITS+:BITS] : BITS'(eight);
          total_2 <= total;
        end
      end

      assign totals[n*TOTAL_BITS+:TOTAL_BITS] = TOTAL_BITS'(total);
      assign means[n*PIXEL_BITS+:PIXEL_BITS] = PIXEL_BITS'(total_2 >> area_shift) + PIXEL_BITS'(carry);
    end
  endgenerate

  line_memory #(.BITS(4 * TOTAL_BITS), .DEPTH(refmodel_pkg::WORK_SIDE)) squares (
      .clk, .advance, .address(GROUP_BITS'(group)), .stored, .write(counted_1), .updated(totals)
  );

  logic [8*PIXEL_BITS-1:0] leaving;

  skid_buffer #(.BITS(1 + 8 * PIXEL_BITS)) port (
      .clk, .rst,
      .s_data(copying ? {is_last, s_pixels} : {last_2, s_pixels[4*PIXEL_BITS+:4*PIXEL_BITS], means}),
      .s_valid(copying ? counted : valid_2), .s_ready(advance),
      .m_data({m_line_end, leaving}), .m_valid, .m_ready
  );

  generate
    for (genvar n = 0; n < 8; n++) begin : widen
      assign m_samples[16*n+:16] = 16'(leaving[n*PIXEL_BITS+:PIXEL_BITS]);
    end
  endgenerate

  assign m_count = {1'b0, m_line_end ? last_column[2:0] & last_mean : last_mean} + 1'b1;
  assign m_keep = m_line_end ? ~(8'hfe << last_column[2:0]) : '1;

`ifndef SYNTHESIS
  must_be #("a square must be at most two beats wide", MOST_SHIFT == 4) squares_fit ();
`endif
endmodule

`default_nettype wire
