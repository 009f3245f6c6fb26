`timescale 1ns / 1ps
`default_nettype none

// The stitcher's flags: stores the gate's output, then says whether a position is moving or on the frame's rim.
module flag_map (
    input wire clk,

    input wire [refmodel_pkg::COORD_BITS-1:0] width,
    input wire [refmodel_pkg::COORD_BITS-1:0] height,
    input wire [refmodel_pkg::STITCHER_CFG_RIM_BITS-1:0] rim,
    input wire [refmodel_pkg::STITCHER_CFG_FLAG_SHIFT_BITS-1:0] flag_shift,
    input wire [refmodel_pkg::STITCHER_CFG_FLAG_COLUMNS_BITS-1:0] flag_columns,
    input wire [refmodel_pkg::STITCHER_CFG_FLAG_ROWS_BITS-1:0] flag_rows,

    // After `restart`, flags arrive in raster order. `loaded` is high as the last is stored.
    input  wire  restart,
    input  wire  store,
    input  wire  moving,
    input  wire  line_end,
    output logic loaded,

    // `flagged` answers a clock after `look_up`, and holds until the next.
    input  wire  look_up,
    input  wire  signed [refmodel_pkg::WARPER_POSITIONS_U_BITS-1:0] u,
    input  wire  signed [refmodel_pkg::WARPER_POSITIONS_V_BITS-1:0] v,
    output logic flagged
);
  localparam int COORD_BITS = refmodel_pkg::COORD_BITS;
  localparam int PHASE_BITS = refmodel_pkg::PHASE_BITS;
  localparam int POSITION_BITS = refmodel_pkg::WARPER_POSITIONS_U_BITS;
  localparam int INDEX_BITS = $clog2(refmodel_pkg::WORK_SIDE >> refmodel_pkg::FLAG_SHIFT);
  localparam logic [POSITION_BITS-1:0] HALF_PIXEL = 1 << (PHASE_BITS - 1);

  logic flags[1<<(2*INDEX_BITS)];
  logic [INDEX_BITS-1:0] column, row, last_column, last_row;

  assign last_column = INDEX_BITS'(flag_columns - 1'b1);
  assign last_row = INDEX_BITS'(flag_rows - 1'b1);
  assign loaded = store && line_end && row == last_row;

  always_ff @(posedge clk) begin
    if (store) begin
      flags[{row, column}] <= moving;
      column <= line_end ? '0 : column + 1'b1;
      if (line_end) row <= row + 1'b1;
    end
    if (restart) {row, column} <= '0;
  end

  // Pixels beyond the last flag share it.
  function automatic logic [INDEX_BITS-1:0] at_most(input logic [COORD_BITS-1:0] index,
                                                    input logic [INDEX_BITS-1:0] last);
    at_most = index > COORD_BITS'(last) ? last : index[INDEX_BITS-1:0];
  endfunction

  logic [COORD_BITS-1:0] x, y, depth_of_rim;  // the nearest pixel
  logic in_moving_block, on_rim;

  assign x = COORD_BITS'((u + HALF_PIXEL) >> PHASE_BITS);
  assign y = COORD_BITS'((v + HALF_PIXEL) >> PHASE_BITS);
  assign depth_of_rim = COORD_BITS'(rim);
  assign flagged = in_moving_block || on_rim;

  always_ff @(posedge clk) begin
    if (look_up) begin
      in_moving_block <= flags[{at_most(y >> flag_shift, last_row), at_most(x >> flag_shift, last_column)}];
      on_rim <= x < depth_of_rim || y < depth_of_rim || width - x <= depth_of_rim || height - y <= depth_of_rim;
    end
  end
endmodule

`default_nettype wire
