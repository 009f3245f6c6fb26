`timescale 1ns / 1ps
`default_nettype none

// Composer: applies an update to the parameters, as M·(I − Δ) scaled back to a last entry of one.
// One multiplier makes an entry in nine clocks: the last entry first, since its reciprocal scales the rest.
module composer (
    input wire clk,
    input wire rst,

    /* verilator lint_off UNUSEDSIGNAL */  // a job is one beat, so tlast and tuser say nothing
    input  wire  [refmodel_pkg::COMPOSER_OPERANDS_BITS-1:0] s_axis_operands_tdata,
    input  wire                                             s_axis_operands_tvalid,
    output logic                                            s_axis_operands_tready,
    input  wire                                             s_axis_operands_tlast,
    input  wire                                             s_axis_operands_tuser,
    /* verilator lint_on UNUSEDSIGNAL */

    output logic [refmodel_pkg::COMPOSER_COMPOSED_BITS-1:0] m_axis_composed_tdata,
    output logic                                            m_axis_composed_tvalid,
    input  wire                                             m_axis_composed_tready,
    output logic                                            m_axis_composed_tlast,
    output logic                                            m_axis_composed_tuser
);
  localparam int PARAMS = refmodel_pkg::PARAMS;
  localparam int BITS = refmodel_pkg::PARAM_BITS;
  localparam int FRAC = refmodel_pkg::PARAM_FRAC;
  localparam int MATRIX_BITS = PARAMS * BITS;
  localparam int TOTAL_BITS = 2 * BITS + 1;  // three full-scale products and an entry
  localparam int DIVIDE_CLOCKS = (FRAC + 3) / 2;  // the scale is at most two
  localparam logic signed [BITS-1:0] ONE = 1 << FRAC;
  localparam logic [FRAC+2*DIVIDE_CLOCKS:0] ONE_SQUARED = 1 << (2 * FRAC);
  localparam int FREE_PARAMS = refmodel_pkg::FREE_PARAMS;

  typedef enum logic [2:0] {IDLE, SUM, CHECK, DIVIDE, SCALE, SEND} state_t;
  state_t state;

  /* verilator lint_off UNUSEDSIGNAL */  // an affine composer does not read d6 and d7
  logic [MATRIX_BITS-1:0] params, update, composed;
  /* verilator lint_on UNUSEDSIGNAL */
  logic [1:0] row, column;
  logic [2:0] step;
  logic signed [BITS-1:0] left, right, held;
  logic signed [2*BITS-1:0] product;
  logic [TOTAL_BITS-1:0] total;
  logic [2*DIVIDE_CLOCKS-1:0] scale;
  logic dividing, diverged;

  // Both matrices, indexed {row, column}. M ends in one and Δ in zero; row 3 and column 3 are only filler.
  wire signed [BITS-1:0] matrix[16], delta[16];
  generate
    for (genvar index = 0; index < 16; index++) begin : g_entry
      localparam int PLACE = index - index / 4;
      if (PLACE < FREE_PARAMS) begin : g_given
        assign matrix[index] = params[PLACE*BITS+:BITS];
        assign delta[index]  = update[PLACE*BITS+:BITS];
      end else begin : g_fixed
        assign matrix[index] = PLACE < PARAMS ? '0 : ONE;
        assign delta[index]  = '0;
      end
    end
  endgenerate

  // Saturation keeps a wild last entry out of range.
  wire carry = refmodel_pkg::rounding_carry(refmodel_pkg::COMPOSER_ROUNDING, 64'(total), FRAC);
  wire [TOTAL_BITS-FRAC-1:0] rounded = total[TOTAL_BITS-1:FRAC] + (TOTAL_BITS - FRAC)'(carry);
  saturator #(.IN_BITS(TOTAL_BITS - FRAC), .OUT_BITS(BITS)) hold (.value(rounded), .held);

  wire last_entry = row == 2'd2 && column == 2'd2;
  wire checking = state == CHECK;
  // An affine matrix's last entry stays one, so synthesis can drop the divider.
  wire in_range = FREE_PARAMS < PARAMS || (left >= ONE / 2 && left < 2 * ONE);

  divider #(.DIVISOR_BITS(FRAC + 1), .CLOCKS(DIVIDE_CLOCKS)) reciprocal (
      .clk, .start(checking), .dividend(ONE_SQUARED), .divisor(left[FRAC:0]), .busy(dividing), .quotient(scale)
  );

  assign s_axis_operands_tready = state == IDLE;
  assign m_axis_composed_tvalid = state == SEND;
  assign m_axis_composed_tdata = (refmodel_pkg::COMPOSER_COMPOSED_BITS)'({diverged, diverged ? params : composed});
  assign m_axis_composed_tlast = 1'b1;
  assign m_axis_composed_tuser = 1'b1;

  always_ff @(posedge clk) begin
    product <= left * right;
    step <= step + 1'b1;
    case (state)
      IDLE: begin
        {row, column, step} <= {2'd2, 2'd2, 3'd0};
        if (s_axis_operands_tvalid) begin
          params <= s_axis_operands_tdata[refmodel_pkg::COMPOSER_OPERANDS_P0_LSB+:MATRIX_BITS];
          update <= s_axis_operands_tdata[refmodel_pkg::COMPOSER_OPERANDS_D0_LSB+:MATRIX_BITS];
          state  <= SUM;
        end
      end
      // Steps 0 to 2 choose the factors of the products that steps 2 to 4 subtract.
      SUM: begin
        {left, right} <= {matrix[{row, step[1:0]}], delta[{step[1:0], column}]};
        if (step < 3'd2) total <= TOTAL_BITS'(matrix[{row, column}]) <<< FRAC;
        else total <= total - TOTAL_BITS'(product);
        if (step == 3'd5) begin
          {left, right, step} <= {held, FREE_PARAMS < PARAMS ? ONE : BITS'(scale), 3'd0};
          if (last_entry) state <= CHECK;
          else state <= SCALE;
        end
      end
      CHECK: begin
        diverged <= !in_range;
        if (in_range) state <= DIVIDE;
        else state <= SEND;
      end
      DIVIDE: begin
        {row, column, step} <= '0;
        if (!dividing) state <= SUM;
      end
      SCALE: begin
        total <= TOTAL_BITS'(product);
        if (step == 3'd2) begin
          composed <= {held, composed[MATRIX_BITS-1:BITS]};
          step <= '0;
          if (column == 2'd2) {row, column} <= {row + 1'b1, 2'd0};
          else column <= column + 1'b1;
          if (row == 2'd2 && column == 2'd1) state <= SEND;
          else state <= SUM;
        end
      end
      default: if (m_axis_composed_tready) state <= IDLE;
    endcase
    if (rst) state <= IDLE;
  end

`ifndef SYNTHESIS
  must_stay #("the divisor must be steady while the divider is busy", BITS) steady (
      .clk, .rst, .in_use(state == DIVIDE), .value(left)
  );
`endif
endmodule

`default_nettype wire
