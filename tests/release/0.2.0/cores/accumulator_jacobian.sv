`timescale 1ns / 1ps
`default_nettype none

// How the level at a point moves with each parameter. One multiplier makes the six moments, in ten clocks a point.
module accumulator_jacobian (
    input  wire                                                                clk,
    input  wire                                                                rst,
    input  wire         [        refmodel_pkg::ACCUMULATOR_CFG_SHIFT_BITS-1:0] shift,
    input  wire  signed [                          refmodel_pkg::COORD_BITS:0] s_x,
    input  wire  signed [                          refmodel_pkg::COORD_BITS:0] s_y,
    input  wire  signed [                          refmodel_pkg::LEVEL_BITS:0] s_gx,
    input  wire  signed [                          refmodel_pkg::LEVEL_BITS:0] s_gy,
    input  wire  signed [                          refmodel_pkg::LEVEL_BITS:0] s_residual,
    input  wire                                                                s_valid,
    output logic                                                               s_ready,
    output logic        [refmodel_pkg::PARAMS*refmodel_pkg::JACOBIAN_BITS-1:0] m_jacobian,  // term 0 at the LSB
    output logic signed [                          refmodel_pkg::LEVEL_BITS:0] m_residual,
    output logic                                                               m_valid,
    input  wire                                                                m_ready,
    output logic                                                               busy
);
  localparam int BITS = refmodel_pkg::JACOBIAN_BITS;
  localparam int LEVEL_BITS = refmodel_pkg::LEVEL_BITS;
  localparam int PLACE_BITS = refmodel_pkg::COORD_BITS + 1;
  localparam int PRODUCT_BITS = BITS + PLACE_BITS;
  localparam int GAIN = BITS - 2 - LEVEL_BITS;
  localparam int ROUNDING = refmodel_pkg::ACCUMULATOR_ROUNDING;
  localparam bit PERSPECTIVE = refmodel_pkg::FREE_PARAMS == refmodel_pkg::PARAMS;
  localparam logic [3:0] DONE = 9;

  // A full-scale gradient takes half the word, which leaves room for the radial sum.
  logic signed [BITS-1:0] scaled_gx, scaled_gy;
  generate
    if (GAIN >= 0) begin : g_widen
      assign scaled_gx = BITS'(s_gx) << GAIN;
      assign scaled_gy = BITS'(s_gy) << GAIN;
    end else begin : g_round
      wire gx_carry = refmodel_pkg::rounding_carry(ROUNDING, 64'(s_gx), -GAIN);
      wire gy_carry = refmodel_pkg::rounding_carry(ROUNDING, 64'(s_gy), -GAIN);
      assign scaled_gx = {s_gx[LEVEL_BITS], s_gx[LEVEL_BITS:-GAIN]} + BITS'(gx_carry);
      assign scaled_gy = {s_gy[LEVEL_BITS], s_gy[LEVEL_BITS:-GAIN]} + BITS'(gy_carry);
    end
  endgenerate

  logic [3:0] step;
  logic signed [PLACE_BITS-1:0] x, y, coordinate;
  logic signed [BITS-1:0] gx, gy, gx_x, gx_y, gy_x, gy_y, inward, inward_x, inward_y;
  logic signed [BITS-1:0] term, moment, held_inward;
  logic signed [PRODUCT_BITS-1:0] product;

  wire carry = refmodel_pkg::rounding_carry(ROUNDING, 64'(product), 32'(shift));
  wire signed [PRODUCT_BITS-1:0] floored = product >>> shift;
  wire signed [PRODUCT_BITS-1:0] rounded = floored + PRODUCT_BITS'(carry);
  wire signed [BITS+1:0] wide_inward = -((BITS + 2)'(gx_x) + (BITS + 2)'(gy_y));

  saturator #(.IN_BITS(PRODUCT_BITS), .OUT_BITS(BITS)) hold_moment (.value(rounded), .held(moment));
  saturator #(.IN_BITS(BITS + 2), .OUT_BITS(BITS)) hold_inward (.value(wide_inward), .held(held_inward));

  assign m_jacobian = {PERSPECTIVE ? {inward_y, inward_x} : {(2 * BITS) {1'b0}}, gy, gy_y, gy_x, gx, gx_y, gx_x};
  assign m_valid = busy && step == DONE;
  assign s_ready = !busy || (m_valid && m_ready);

  // A moment is ready two steps after its operands are chosen.
  always_ff @(posedge clk) begin
    if (busy && !m_valid) begin
      step <= step + 1'b1;
      product <= term * coordinate;
      case (step)
        0: {term, coordinate} <= {gx, x};
        1: {term, coordinate} <= {gy, y};
        2: {term, coordinate, gx_x} <= {gx, y, moment};
        3: {term, coordinate, gy_y} <= {gy, x, moment};
        4: {inward, gx_y} <= {held_inward, moment};
        5: {term, coordinate, gy_x} <= {inward, x, moment};
        6: coordinate <= y;
        7: inward_x <= moment;
        default: inward_y <= moment;
      endcase
    end
    if (s_ready) busy <= s_valid;
    if (s_valid && s_ready) begin
      step <= '0;
      x <= s_x;
      y <= s_y;
      gx <= scaled_gx;
      gy <= scaled_gy;
      m_residual <= s_residual;
    end
    if (rst) busy <= 1'b0;
  end
endmodule

`default_nettype wire
