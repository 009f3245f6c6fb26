`timescale 1ns / 1ps
`default_nettype none

// Each row of the locator's matrix times a point, on one multiplier. A point just right of the last takes one clock,
// since each sum then only grows by its row's first entry. Any other point takes three clocks more than the entries.
module running_rows #(
    parameter int SUM_BITS = 8,
    parameter int SIDE_BITS = 1,
    parameter int LEAST_CLOCKS = 0  // for a point that is multiplied out
) (
    input wire clk,
    input wire rst,
    input wire advance,

    input wire [refmodel_pkg::FREE_PARAMS*refmodel_pkg::PARAM_BITS-1:0] params,
    input wire [refmodel_pkg::WARPER_CFG_SHIFT_BITS-1:0] shift,
    input wire [refmodel_pkg::COORD_BITS-1:0] source_width,
    input wire [refmodel_pkg::COORD_BITS-1:0] source_height,
    input wire may_step,  // from the last point's sums: those four have not changed since it came

    input  wire  [refmodel_pkg::COORD_BITS-1:0] s_x,
    input  wire  [refmodel_pkg::COORD_BITS-1:0] s_y,
    input  wire  [SIDE_BITS-1:0] s_side,
    input  wire  s_valid,
    output logic working,  // a point is taken on `advance`, unless this is high

    output wire  [(refmodel_pkg::FREE_PARAMS+2)/3*SUM_BITS-1:0] m_sums,  // row 0 in the lowest bits
    output logic [SIDE_BITS-1:0] m_side,
    output logic m_valid
);
  localparam int COORD_BITS = refmodel_pkg::COORD_BITS;
  localparam int PARAM_BITS = refmodel_pkg::PARAM_BITS;
  localparam int ENTRIES = refmodel_pkg::FREE_PARAMS;
  localparam int TURNS = LEAST_CLOCKS > ENTRIES + 3 ? LEAST_CLOCKS - 1 : ENTRIES + 2;

  logic [COORD_BITS-1:0] x, y;
  logic [TURNS-1:0] turn;  // bit n chooses entry n's factors, and bit n + 2 adds their product
  logic signed [PARAM_BITS-1:0] entry;
  logic signed [COORD_BITS:0] coordinate;
  logic signed [SUM_BITS-1:0] product;

  function automatic logic [PARAM_BITS-1:0] chosen(input logic [ENTRIES*PARAM_BITS-1:0] all, input logic [ENTRIES-1:0] which);
    chosen = '0;
    for (int n = 0; n < ENTRIES; n++) chosen = chosen | (all[n*PARAM_BITS+:PARAM_BITS] & {PARAM_BITS{which[n]}});
  endfunction

  wire taking = s_valid && !working;
  wire adjacent = may_step && s_y == y && {1'b0, s_x} == {1'b0, x} + 1'b1;
  wire down = turn[1] || turn[4] || turn[7];
  wire [COORD_BITS:0] centred = {1'b0, down ? y : x} - {1'b0, (down ? source_height : source_width) >> 1};

  always_ff @(posedge clk) begin
    if (advance) begin
      if (taking) {x, y, m_side} <= {s_x, s_y, s_side};
      turn <= {turn[TURNS-2:0], taking && !adjacent};
      working <= working ? !turn[TURNS-1] : taking && !adjacent;
      m_valid <= working ? turn[TURNS-1] : taking && adjacent;
      entry <= chosen(params, turn[ENTRIES-1:0]);
      coordinate <= turn[2] || turn[5] ? (COORD_BITS + 1)'(1) << shift : centred;
      product <= entry * coordinate;
    end
    if (rst) {turn, working, m_valid} <= '0;
  end

  generate
    for (genvar n = 0; 3 * n < ENTRIES; n++) begin : row
      logic signed [SUM_BITS-1:0] sum;

      wire signed [SUM_BITS-1:0] per_x = SUM_BITS'($signed(params[3*n*PARAM_BITS+:PARAM_BITS]));
      wire adding = 3'(turn[ENTRIES+1:2] >> 3 * n) != 0;

      always_ff @(posedge clk) begin
        if (advance && taking && !adjacent) sum <= '0;
        else if (advance && (taking || adding)) sum <= sum + (working ? product : per_x);
      end

      assign m_sums[n*SUM_BITS+:SUM_BITS] = sum;
    end
  endgenerate
endmodule

`default_nettype wire
