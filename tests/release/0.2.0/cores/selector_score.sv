`timescale 1ns / 1ps
`default_nettype none

// A point's strength, four clocks after its 3x3 window: 16 * |Ixx * Iyy - Ixy^2|, or one-sided |dx| + |dy|.
module selector_score #(
    parameter int LEVEL_BITS = refmodel_pkg::LEVEL_BITS,
    parameter int SCORE_BITS = refmodel_pkg::SELECTOR_POINTS_SCORE_BITS
) (
    input wire clk,
    input wire advance,
    input wire gradient_score,

    // Each is a column: {below, here, above}.
    input  wire  [3*LEVEL_BITS-1:0] left,
    input  wire  [3*LEVEL_BITS-1:0] middle,
    input  wire  [3*LEVEL_BITS-1:0] right,
    output logic [  SCORE_BITS-1:0] score
);
  localparam int STEP_BITS = LEVEL_BITS + 2;  // twice full scale, either way
  localparam int SIGNED_BITS = SCORE_BITS + 1;

  logic [LEVEL_BITS-1:0] north_west, north, north_east, west, centre, east, south_west, south, south_east;

  assign {south_west, west, north_west} = left;
  assign {south, centre, north} = middle;
  assign {south_east, east, north_east} = right;

  logic signed [STEP_BITS-1:0] ixx, iyy, ixy4, dx, dy;
  logic signed [SIGNED_BITS-1:0] diagonal, cross_squared, signed_score;
  logic [STEP_BITS-1:0] gradient;

  always_ff @(posedge clk)
    if (advance) begin
      ixx <= STEP_BITS'(west) + STEP_BITS'(east) - (STEP_BITS'(centre) << 1);
      iyy <= STEP_BITS'(north) + STEP_BITS'(south) - (STEP_BITS'(centre) << 1);
      ixy4 <= STEP_BITS'(south_east) - STEP_BITS'(south_west) - STEP_BITS'(north_east) + STEP_BITS'(north_west);
      dx <= STEP_BITS'(east) - STEP_BITS'(centre);
      dy <= STEP_BITS'(south) - STEP_BITS'(centre);

      diagonal <= ixx * iyy;
      cross_squared <= ixy4 * ixy4;
      gradient <= (dx[STEP_BITS-1] ? -dx : dx) + (dy[STEP_BITS-1] ? -dy : dy);

      signed_score <= gradient_score ? SIGNED_BITS'(gradient) : (diagonal <<< 4) - cross_squared;

      score <= SCORE_BITS'(signed_score[SCORE_BITS] ? -signed_score : signed_score);
    end
endmodule

`default_nettype wire
