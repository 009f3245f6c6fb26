`timescale 1ns / 1ps
`default_nettype none

// The 44 sums of products. Four lanes, each with one multiplier and every fourth sum, take 11 clocks a point.
// A pulse on `send` plays the sums out and leaves them zero.
module accumulator_sums (
    input  wire                                                                clk,
    input  wire                                                                rst,
    input  wire         [refmodel_pkg::PARAMS*refmodel_pkg::JACOBIAN_BITS-1:0] s_jacobian,
    input  wire  signed [                          refmodel_pkg::LEVEL_BITS:0] s_residual,
    input  wire                                                                s_valid,
    output logic                                                               s_ready,
    output logic                                                               busy,
    input  wire                                                                send,        // never while busy
    output logic signed [                          refmodel_pkg::SUM_BITS-1:0] m_sum,
    output logic                                                               m_first,
    output logic                                                               m_last,
    output logic                                                               m_valid,
    input  wire                                                                m_ready
);
  localparam int PARAMS = refmodel_pkg::PARAMS;
  localparam int SUMS = refmodel_pkg::SUMS;
  localparam int SUM_BITS = refmodel_pkg::SUM_BITS;
  localparam int ROW_BITS = refmodel_pkg::JACOBIAN_BITS;
  localparam int RESIDUAL_BITS = refmodel_pkg::LEVEL_BITS + 1;
  localparam int COLUMN_BITS = ROW_BITS > RESIDUAL_BITS ? ROW_BITS : RESIDUAL_BITS;
  localparam int LANE_BITS = 2;
  localparam int LANES = 1 << LANE_BITS;
  localparam int STEPS = SUMS / LANES;
  localparam int STEP_BITS = $clog2(STEPS);
  localparam int PLACE_BITS = STEP_BITS + LANE_BITS;
  localparam logic [STEP_BITS-1:0] LAST_STEP = STEP_BITS'(STEPS - 1);

  logic [PARAMS*ROW_BITS+RESIDUAL_BITS-1:0] terms;
  logic choosing, multiplying, adding;
  logic [STEP_BITS-1:0] choose_step, multiply_step, add_step;
  // The lanes' memories are never cleared. They read as zero to a list's first point, and if there was none.
  logic empty, choose_first, multiply_first, add_first;
  logic [PLACE_BITS-1:0] place;

  // The two factors of each sum, in the order in which the sums leave.
  wire signed [ROW_BITS-1:0] row_terms[SUMS];
  wire signed [COLUMN_BITS-1:0] column_terms[SUMS];
  generate
    for (genvar row = 0; row < PARAMS; row++) begin : g_row
      for (genvar column = row; column <= PARAMS; column++) begin : g_column
        localparam int PLACE = row * (2 * PARAMS + 1 - row) / 2 + column;
        localparam int TERM_BITS = column < PARAMS ? ROW_BITS : RESIDUAL_BITS;
        assign row_terms[PLACE] = terms[row*ROW_BITS+:ROW_BITS];
        assign column_terms[PLACE] = COLUMN_BITS'($signed(terms[column*ROW_BITS+:TERM_BITS]));
      end
    end
  endgenerate

  wire [STEP_BITS-1:0] address = m_valid ? place[PLACE_BITS-1:LANE_BITS] : add_step;
  wire blank = m_valid ? empty : add_first;
  wire signed [SUM_BITS-1:0] totals[LANES];
  generate
    for (genvar lane = 0; lane < LANES; lane++) begin : g_lane
      logic signed [ROW_BITS-1:0] row_term;
      logic signed [COLUMN_BITS-1:0] column_term;
      logic signed [ROW_BITS+COLUMN_BITS-1:0] product;
      logic signed [SUM_BITS-1:0] sums[STEPS];

      assign totals[lane] = blank ? '0 : sums[address];

      always_ff @(posedge clk) begin
        if (busy) begin
          row_term <= row_terms[{choose_step, LANE_BITS'(lane)}];
          column_term <= column_terms[{choose_step, LANE_BITS'(lane)}];
          product <= row_term * column_term;
          if (adding) sums[address] <= totals[lane] + SUM_BITS'(product);
        end
      end
    end
  endgenerate

  assign s_ready = !choosing || choose_step == LAST_STEP;
  assign busy = choosing || multiplying || adding;
  assign m_sum = totals[place[LANE_BITS-1:0]];
  assign m_first = place == '0;
  assign m_last = place == PLACE_BITS'(SUMS - 1);

  always_ff @(posedge clk) begin
    if (s_valid && s_ready) begin
      terms <= {s_residual, s_jacobian};
      {choose_first, empty} <= {empty, 1'b0};
    end
    if (s_ready) choosing <= s_valid;
    choose_step <= s_ready ? '0 : choose_step + 1'b1;
    {multiplying, multiply_step, multiply_first} <= {choosing, choose_step, choose_first};
    {adding, add_step, add_first} <= {multiplying, multiply_step, multiply_first};

    if (send) begin
      m_valid <= 1'b1;
      place   <= '0;
    end else if (m_valid && m_ready) begin
      place <= place + 1'b1;
      if (m_last) {m_valid, empty} <= 2'b01;
    end
    if (rst) begin
      {choosing, m_valid} <= '0;
      empty <= 1'b1;
    end
  end

`ifndef SYNTHESIS
  must_hold #("the sums may be sent only when all are added") not_while_busy (.clk, .rst, .holds(!(send && busy)));
`endif
endmodule

`default_nettype wire
