`timescale 1ns / 1ps
`default_nettype none

// Turns textured blocks into the list of points, a point a clock. Reset it between frames.
// Each point waits for the next, or for the frame's end, to learn whether it is the list's last.
module selector_list #(
    parameter int PLACE_BITS = 8,
    parameter int NEAR_BITS = 7,
    parameter int POINT_BITS = 64,  // {score, the low NEAR_BITS of v, the same of u}
    parameter int PLACES = refmodel_pkg::MAX_PER_BLOCK,
    parameter int DATA_BITS = refmodel_pkg::SELECTOR_POINTS_BITS
) (
    input wire                                                 clk,
    input wire                                                 rst,
    input wire [refmodel_pkg::SELECTOR_CFG_PER_BLOCK_BITS-1:0] per_block,
    input wire [   refmodel_pkg::SELECTOR_CFG_BORDER_BITS-1:0] border,

    input  wire  [   PLACES*POINT_BITS-1:0] best,
    input  wire  [PLACE_BITS-NEAR_BITS-1:0] far_u,        // the bits of a place that a whole block shares
    input  wire  [PLACE_BITS-NEAR_BITS-1:0] far_v,
    input  wire                             block_valid,
    output logic                            block_ready,
    input  wire                             ended,        // no block follows

    input  wire                  room,
    output logic [DATA_BITS-1:0] data,
    output logic                 valid,
    output logic                 last
);
  localparam int COORD_BITS = refmodel_pkg::COORD_BITS;
  localparam int COUNT_BITS = $clog2(refmodel_pkg::MAX_POINTS + 1);

  logic [PLACES*POINT_BITS-1:0] points;
  logic [PLACE_BITS-NEAR_BITS-1:0] held_u, held_v;
  logic [refmodel_pkg::SELECTOR_CFG_PER_BLOCK_BITS-1:0] remaining;
  logic [refmodel_pkg::SELECTOR_POINTS_BLOCK_BITS-1:0] block;
  logic [COUNT_BITS-1:0] count;

  logic [refmodel_pkg::SELECTOR_POINTS_SCORE_BITS-1:0] score;
  logic [NEAR_BITS-1:0] near_u, near_v;
  logic [COORD_BITS-1:0] x, y;
  logic listed;

  assign {score, near_v, near_u} = points[POINT_BITS-1:0];
  assign x = COORD_BITS'({held_u, near_u}) + COORD_BITS'(border);
  assign y = COORD_BITS'({held_v, near_v}) + COORD_BITS'(border);
  assign listed = remaining != 0 && count != COUNT_BITS'(refmodel_pkg::MAX_POINTS);

  assign block_ready = (remaining >> 1) == 0;  // the next block comes in as the last point leaves
  assign last = ended && remaining == 0;
  assign valid = last || (listed && count != 0);

  always_ff @(posedge clk) begin
    if (room) begin
      if (block_ready) {held_v, held_u, points} <= {far_v, far_u, best};
      else points <= points >> POINT_BITS;
    end

    if (rst) {remaining, block, count, data} <= '0;
    else if (room) begin
      remaining <= !block_ready ? remaining - 1'b1 : block_valid ? per_block : '0;
      if (remaining == 1) block <= block + 1'b1;
      if (listed) begin
        count <= count + 1'b1;
        data  <= DATA_BITS'({score, block, y, x, 1'b1});
      end
    end
  end
endmodule

`default_nettype wire
