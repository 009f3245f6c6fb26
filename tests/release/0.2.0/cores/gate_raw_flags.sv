`timescale 1ns / 1ps
`default_nettype none

// Flags the blocks whose excess, summed over the samples that are inside, is above zero. Reset it between frames.
module gate_raw_flags #(
    parameter int LEVEL_BITS = refmodel_pkg::LEVEL_BITS,
    parameter int SIDE_BITS = refmodel_pkg::GATE_CFG_WIDTH_BITS,
    parameter int BLOCK_SHIFT = 2
) (
    input wire                                         clk,
    input wire                                         rst,
    input wire                                         advance,
    input wire [                        SIDE_BITS-1:0] width,
    input wire [                        SIDE_BITS-1:0] height,
    input wire [refmodel_pkg::GATE_CFG_LEVEL_BITS-1:0] level,
    input wire [refmodel_pkg::GATE_CFG_SLOPE_BITS-1:0] slope,

    input  wire  [LEVEL_BITS-1:0] current,
    input  wire  [LEVEL_BITS-1:0] predicted,
    input  wire                   is_inside,
    input  wire                   sample_valid,
    output logic                  over,          // the frame's last sample is in

    output logic flag,
    output logic flag_valid
);
  localparam int MAX_SIDE = refmodel_pkg::GATE_CFG_WIDTH_MAX;
  localparam int X_BITS = $clog2(MAX_SIDE);
  localparam int COLUMN_BITS = X_BITS - BLOCK_SHIFT;
  localparam int GAIN_BITS = 5;  // slope counts sixteenths, and texture spans two pixels
  localparam int EXCESS_BITS = LEVEL_BITS + GAIN_BITS + 3;  // from -(32 + 2 * 31) to 32 times full scale
  localparam int TOTAL_BITS = EXCESS_BITS + 2 * BLOCK_SHIFT;

  function automatic logic [LEVEL_BITS:0] distance(input logic [LEVEL_BITS-1:0] a, input logic [LEVEL_BITS-1:0] b);
    logic [LEVEL_BITS:0] difference;
    difference = {1'b0, a} - {1'b0, b};
    distance   = difference[LEVEL_BITS] ? -difference : difference;
  endfunction

  // Stage 0: the sample's place.
  logic [SIDE_BITS-1:0] x, y;
  logic [5:1] valids;  // by stage
  logic valid_0, line_end, last_line, opens_0, closes_0;

  assign valid_0  = sample_valid && !over;
  assign opens_0  = x[BLOCK_SHIFT-1:0] == 0 && y[BLOCK_SHIFT-1:0] == 0;
  assign closes_0 = (&x[BLOCK_SHIFT-1:0] || line_end) && (&y[BLOCK_SHIFT-1:0] || last_line);

  raster_scan #(.BITS(SIDE_BITS)) scan (
      .clk,
      .rst,
      .width,
      .height,
      .step(advance && valid_0),
      .x,
      .y,
      .line_end,
      .last_line,
      .over
  );

  // Stage 1: its neighbours. Stage 2: its differences. Stage 3: its texture. Stage 4: the two terms of its excess.
  logic [LEVEL_BITS-1:0] here, left, above, predicted_1;
  logic [LEVEL_BITS:0] across, down, difference, texture;
  logic [EXCESS_BITS-1:0] beyond, beyond_4, allowance;  // two's complement
  logic first_column, first_line;

  line_memory #(.BITS(LEVEL_BITS), .DEPTH(MAX_SIDE)) line (
      .clk,
      .advance,
      .address(X_BITS'(x)),
      .stored (above),
      .write  (valids[1]),
      .updated(here)
  );

  always_ff @(posedge clk)
    if (advance) begin
      if (valid_0) {left, here, predicted_1} <= {here, current, predicted};
      {first_column, first_line} <= {x == 0, y == 0};

      across <= first_column ? '0 : distance(here, left);
      down <= first_line ? '0 : distance(here, above);
      difference <= distance(here, predicted_1);

      texture <= across + down;
      beyond <= EXCESS_BITS'(difference) - (EXCESS_BITS'(level) << (LEVEL_BITS - refmodel_pkg::GREY_BITS));

      allowance <= EXCESS_BITS'(slope) * EXCESS_BITS'(texture);
      beyond_4 <= beyond << GAIN_BITS;
    end

  // Stage 5: the excess joins its block's total.
  logic [COLUMN_BITS-1:0] column;
  logic signed [EXCESS_BITS-1:0] excess;
  logic [TOTAL_BITS-1:0] stored, total;
  logic signed [TOTAL_BITS-1:0] so_far, block_total;
  logic inside_4, opens_4, closes_4, opens, closes;

  delay_line #(.BITS(COLUMN_BITS + 3), .CLOCKS(4)) tags (
      .clk,
      .advance,
      .in ({x[X_BITS-1:BLOCK_SHIFT], is_inside, opens_0, closes_0}),
      .out({column, inside_4, opens_4, closes_4})
  );

  line_memory #(.BITS(TOTAL_BITS), .DEPTH(MAX_SIDE >> BLOCK_SHIFT)) totals (
      .clk,
      .advance,
      .address(column),
      .stored,
      .write  (valids[5]),
      .updated(total)
  );

  assign so_far = opens ? '0 : stored;
  assign total = so_far + TOTAL_BITS'(excess);
  assign flag = block_total > 0;

  always_ff @(posedge clk) begin
    if (advance) begin
      excess <= inside_4 ? beyond_4 - allowance : '0;
      {opens, closes} <= {opens_4, closes_4};
      block_total <= total;
    end

    if (rst) {flag_valid, valids} <= '0;
    else if (advance) {flag_valid, valids} <= {valids[5] && closes, valids[4:1], valid_0};
  end
endmodule

`default_nettype wire
