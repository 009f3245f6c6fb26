`timescale 1ns / 1ps
`default_nettype none

// Stores the sums, picks a power of two for each column, and plays the scaled entries, one a clock.
module solver_scaler #(
    parameter int EXPONENT_BITS = 8
) (
    input  wire                                         clk,
    input  wire                                         rst,
    input  wire  signed [   refmodel_pkg::SUM_BITS-1:0] s_sum,
    input  wire                                         s_valid,
    output logic signed [refmodel_pkg::SOLVER_BITS-1:0] m_entry,
    output logic        [                          3:0] m_row,
    output logic        [                          3:0] m_column,
    output logic                                        m_last,
    output logic                                        m_valid,
    input  wire         [                          2:0] unknown_row,
    output logic signed [            EXPONENT_BITS-1:0] unknown_exponent  // what the scaling took from that unknown
);
  localparam int PARAMS = refmodel_pkg::PARAMS;
  localparam int SUMS = refmodel_pkg::SUMS;
  localparam int SUM_BITS = refmodel_pkg::SUM_BITS;
  localparam int BITS = refmodel_pkg::SOLVER_BITS;
  localparam int PLACE_BITS = $clog2(SUMS);
  localparam logic [3:0] RHS = 4'(PARAMS);
  // Only the free parameters' equations are played, with the right-hand side as their next column.
  localparam logic [3:0] FREE = 4'(refmodel_pkg::FREE_PARAMS);
  localparam logic signed [EXPONENT_BITS-1:0] HEADROOM_BITS = 4;

  function automatic logic [EXPONENT_BITS-1:0] bit_length(input logic [SUM_BITS-1:0] value);
    bit_length = '0;
    for (int index = 0; index < SUM_BITS; index++) if (value[index]) bit_length = EXPONENT_BITS'(index + 1);
  endfunction

  // Both passes walk the triangle: the first as the sums arrive, the second to scale them.
  logic [SUM_BITS-1:0] sums[SUMS];
  logic [PLACE_BITS-1:0] place;
  logic [3:0] row, column;
  logic scaling;

  wire at_end = place == PLACE_BITS'(SUMS - 1);
  wire free_row = FREE == RHS || row < FREE;
  wire played = free_row && (FREE == RHS || column < FREE || column == RHS);

  // A sum's size, then its length, then an exponent: a clock each.
  logic [SUM_BITS-1:0] size;
  logic signed [EXPONENT_BITS-1:0] length, rhs_exponent;
  logic signed [EXPONENT_BITS-1:0] exponents[PARAMS];
  logic [2:0] sized_row, measured_row;
  logic sized_diagonal, sized_rhs, measured_diagonal, measured_rhs;

  wire signed [EXPONENT_BITS-1:0] needed = length - exponents[measured_row] + HEADROOM_BITS;

  always_ff @(posedge clk) begin
    if (s_valid) begin
      sums[place] <= s_sum;
      size <= s_sum[SUM_BITS-1] ? -s_sum : s_sum;  // a negative diagonal is singular at any scale
    end
    {sized_row, sized_diagonal, sized_rhs} <= {row[2:0], s_valid && column == row, s_valid && column == RHS && free_row};
    {measured_row, measured_diagonal, measured_rhs} <= {sized_row, sized_diagonal, sized_rhs};
    if (sized_diagonal || sized_rhs) length <= bit_length(size);
    if (measured_diagonal) exponents[measured_row] <= (length + 1) >> 1;
    if (measured_rhs && (measured_row == '0 || needed > rhs_exponent)) rhs_exponent <= needed;
  end

  // The last exponents settle before the second pass reaches their columns.
  logic signed [SUM_BITS-1:0] sum;
  logic signed [EXPONENT_BITS-1:0] shift;
  logic [3:0] read_row, read_column;
  logic read_last, read_valid;

  wire signed [EXPONENT_BITS-1:0] column_exponent = column == RHS ? rhs_exponent : exponents[column[2:0]];

  solver_rescaler #(.IN_BITS(SUM_BITS), .OUT_BITS(BITS), .SHIFT_BITS(EXPONENT_BITS)) rescale (
      .clk, .valid(read_valid), .value(sum), .shift, .scaled(m_entry)
  );

  assign unknown_exponent = rhs_exponent - exponents[unknown_row];

  always_ff @(posedge clk) begin
    if (s_valid || scaling) begin
      place <= place + 1'b1;
      if (column == RHS) {row, column} <= {2{row + 1'b1}};
      else column <= column + 1'b1;
      if (at_end) {place, row, column} <= '0;
      if (at_end) scaling <= !scaling;
    end
    if (scaling) begin
      sum   <= sums[place];
      shift <= EXPONENT_BITS'(BITS - 1) - exponents[row[2:0]] - column_exponent;
    end
    {read_row, read_column} <= {row, column == RHS ? FREE : column};
    {read_last, read_valid} <= {row == FREE - 1'b1 && column == RHS, scaling && played};
    {m_row, m_column, m_last, m_valid} <= {read_row, read_column, read_last, read_valid};
    if (rst) {place, row, column, scaling, read_valid, m_valid} <= '0;
  end
endmodule

`default_nettype wire
