`timescale 1ns / 1ps
`default_nettype none

// Each block's falling list of its strongest points. An equal score ranks after an earlier one.
// The point comes a clock after its place, and is in `best` a clock later. The strongest is at the low end.
module selector_rank #(
    parameter int PLACE_BITS = 8,
    parameter int POINT_BITS = 64,  // the score is at the top
    parameter int PLACES = refmodel_pkg::MAX_PER_BLOCK
) (
    input wire                                                   clk,
    input wire                                                   advance,
    input wire [refmodel_pkg::SELECTOR_CFG_BLOCK_SHIFT_BITS-1:0] block_shift,

    input  wire                          counted,
    input  wire  [       PLACE_BITS-1:0] u,
    input  wire  [       PLACE_BITS-1:0] v,
    input  wire  [       POINT_BITS-1:0] point,
    output logic [PLACES*POINT_BITS-1:0] best
);
  localparam int SCORE_BITS = refmodel_pkg::SELECTOR_POINTS_SCORE_BITS;
  localparam int LIST_BITS = PLACES * POINT_BITS;

  // The list falls, so a point that beats one place beats all after it: it takes the first, and the rest move down.
  function automatic logic [LIST_BITS-1:0] ranked(input logic [LIST_BITS-1:0] list, input logic [PLACES-1:0] filled,
                                                  input logic [POINT_BITS-1:0] entrant);
    logic [POINT_BITS-1:0] holder, incoming;
    ranked   = list;
    incoming = entrant;
    for (int place = 0; place < PLACES; place++) begin
      holder = list[place*POINT_BITS+:POINT_BITS];
      if (!filled[place] || entrant[POINT_BITS-1-:SCORE_BITS] > holder[POINT_BITS-1-:SCORE_BITS]) begin
        ranked[place*POINT_BITS+:POINT_BITS] = incoming;
        incoming = holder;
      end else incoming = entrant;
    end
  endfunction

  logic [LIST_BITS-1:0] so_far;
  logic [PLACES-1:0] filled, unused_filled;

  selector_state #(.BITS(PLACES + LIST_BITS), .PLACE_BITS(PLACE_BITS)) lists (
      .clk,
      .advance,
      .block_shift,
      .counted,
      .u,
      .v,
      .so_far ({filled, so_far}),
      .updated({PLACES'({filled, 1'b1}), ranked(so_far, filled, point)}),
      .state  ({unused_filled, best})
  );
endmodule

`default_nettype wire
