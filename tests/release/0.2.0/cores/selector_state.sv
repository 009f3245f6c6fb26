`timescale 1ns / 1ps
`default_nettype none

// What the selector knows of each block in a row of blocks: in a register while the scan crosses the block,
// and in a memory between its lines. A clock after a pixel's place, `so_far` is its block's state (zero at the
// block's first pixel); a clock after that, `state` holds `updated`.
module selector_state #(
    parameter int BITS = 8,
    parameter int PLACE_BITS = 8
) (
    input wire                                                   clk,
    input wire                                                   advance,
    input wire [refmodel_pkg::SELECTOR_CFG_BLOCK_SHIFT_BITS-1:0] block_shift,

    input wire                  counted,  // the pixel lies in a block
    input wire [PLACE_BITS-1:0] u,        // its place, from the first block's corner
    input wire [PLACE_BITS-1:0] v,

    output logic [BITS-1:0] so_far,
    input  wire  [BITS-1:0] updated,
    output logic [BITS-1:0] state
);
  localparam int COLUMNS = refmodel_pkg::MAX_SIDE >> refmodel_pkg::SELECTOR_CFG_BLOCK_SHIFT_MIN;
  localparam int COLUMN_BITS = $clog2(COLUMNS);

  // The two borders keep a block's lines at least three clocks apart, so a word is written before it is needed.
  (* no_rw_check *) logic [BITS-1:0] states[COLUMNS];
  logic [BITS-1:0] stored;
  logic [PLACE_BITS-1:0] mask;
  logic [COLUMN_BITS-1:0] column, column_1, column_2;
  logic counted_1, counted_2, enters, first_line;

  assign mask = ~({PLACE_BITS{1'b1}} << block_shift);
  assign column = COLUMN_BITS'(u >> block_shift);
  assign so_far = !enters ? state : first_line ? '0 : stored;

  always_ff @(posedge clk)
    if (advance) begin
      stored <= states[column];
      {enters, first_line} <= {(u & mask) == 0, (v & mask) == 0};
      {counted_2, column_2, counted_1, column_1} <= {counted_1, column_1, counted, column};
      if (counted_1) state <= updated;
      if (counted_2) states[column_2] <= state;
    end
endmodule

`default_nettype wire
