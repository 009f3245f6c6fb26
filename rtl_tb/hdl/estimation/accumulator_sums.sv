`timescale 1ns / 1ps
`default_nettype none

// The 44 sums of products. Four lanes, each with one multiplier and every fourth sum, take 11 clocks a point;
// with shared multipliers, one lane takes 44. A pulse on `send` plays the sums out and leaves them zero.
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
  localparam int LANE_BITS = refmodel_pkg::STRUCTURE == refmodel_pkg::SHARED_STRUCTURE ? 0 : 2;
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

  // Each lane's two factors at this step. The sums come row by row, each from its diagonal to the residual.
  wire signed [ROW_BITS-1:0] rows[PARAMS], lane_rows[LANES];
  wire signed [COLUMN_BITS-1:0] columns[PARAMS+1], lane_columns[LANES];
  generate
    for (genvar n = 0; n < PARAMS; n++) begin : g_term
      assign rows[n] = terms[n*ROW_BITS+:ROW_BITS];
      assign columns[n] = COLUMN_BITS'(rows[n]);
    end
    assign columns[PARAMS] = COLUMN_BITS'($signed(terms[PARAMS*ROW_BITS+:RESIDUAL_BITS]));

    if (LANES == 1) begin : g_walked
      logic [2:0] row;
      logic [3:0] column;

      always_ff @(posedge clk) begin
        if (s_ready) {row, column} <= '0;
        else if (column == 4'(PARAMS)) {row, column} <= {row + 3'd1, 4'(row) + 4'd1};
        else column <= column + 1'b1;
      end

      assign lane_rows[0] = rows[row];
      assign lane_columns[0] = columns[column];
    end else begin : g_listed
      wire signed [ROW_BITS-1:0] row_terms[SUMS];
      wire signed [COLUMN_BITS-1:0] column_terms[SUMS];

      for (genvar row = 0; row < PARAMS; row++) begin : g_row
        for (genvar column = row; column <= PARAMS; column++) begin : g_column
          localparam int PLACE = row * (2 * PARAMS + 1 - row) / 2 + column;
          assign row_terms[PLACE] = rows[row];
          assign column_terms[PLACE] = columns[column];
        end
      end
      for (genvar lane = 0; lane < LANES; lane++) begin : g_pick
        assign lane_rows[lane] = row_terms[{choose_step, LANE_BITS'(lane)}];
        assign lane_columns[lane] = column_terms[{choose_step, LANE_BITS'(lane)}];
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
      logic signed [SUM_BITS-1:0] stored, total;

      refmodel_ram #(.BITS(SUM_BITS), .DEPTH(STEPS), .CLOCKED_READ(0)) sums (
          .clk,
          .write(adding), .write_address(address), .write_data(total + SUM_BITS'(product)),
          .read(1'b1), .read_address(address), .read_data(stored)
      );

      assign total = blank ? '0 : stored;
      assign totals[lane] = total;

      always_ff @(posedge clk) begin
        if (busy) begin
          row_term <= lane_rows[lane];
          column_term <= lane_columns[lane];
          product <= row_term * column_term;
        end
      end
    end
  endgenerate

  assign s_ready = !choosing || choose_step == LAST_STEP;
  assign busy = choosing || multiplying || adding;
  assign m_sum = totals[32'(place)%LANES];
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
      if (m_last) begin
        m_valid <= 1'b0;
        empty   <= 1'b1;
      end
    end
    if (rst) begin
      {choosing, m_valid} <= '0;
      empty <= 1'b1;
    end
  end

`ifndef SYNTHESIS
  must_hold #("the sums may be sent only when all are added") not_while_busy (.clk, .rst, .holds(!(send && busy)));
  must_be #("the lanes must share the sums equally", SUMS % LANES == 0) shares ();
`endif
endmodule

`default_nettype wire
