`timescale 1ns / 1ps
`default_nettype none

// value × 2^shift, rounded and saturated, for any shift. The result follows a clock later.
module solver_rescaler #(
    parameter int IN_BITS = 8,
    parameter int OUT_BITS = 8,
    parameter int SHIFT_BITS = 8
) (
    input  wire                          clk,
    input  wire                          valid,
    input  wire  signed [   IN_BITS-1:0] value,
    input  wire  signed [SHIFT_BITS-1:0] shift,
    output logic signed [  OUT_BITS-1:0] scaled
);
  localparam int WIDE_BITS = IN_BITS + OUT_BITS;

  // A shift of OUT_BITS saturates all but zero, so start there and only ever shift right.
  wire signed [SHIFT_BITS:0] short_by = (SHIFT_BITS + 1)'(OUT_BITS) - (SHIFT_BITS + 1)'(shift);
  wire [SHIFT_BITS-1:0] drop = short_by[SHIFT_BITS] ? '0 : short_by[SHIFT_BITS-1:0];

  // Of those, the bits that come from `value`. Any drop past its top rounds as one of 63 does.
  wire [SHIFT_BITS-1:0] lost = shift[SHIFT_BITS-1] ? -shift : '0;
  wire next_carry = refmodel_pkg::rounding_carry(refmodel_pkg::SOLVER_ROUNDING, 64'(value), lost > 63 ? 63 : 32'(lost));

  logic signed [WIDE_BITS-1:0] floored;
  logic carry;

  always_ff @(posedge clk) begin
    if (valid) begin
      floored <= $signed({value, OUT_BITS'(0)}) >>> drop;
      carry   <= next_carry;
    end
  end

  // There is a carry only after a shift to the right, so adding it cannot wrap.
  wire signed [WIDE_BITS-1:0] rounded = floored + WIDE_BITS'(carry);
  saturator #(.IN_BITS(WIDE_BITS), .OUT_BITS(OUT_BITS)) hold (.value(rounded), .held(scaled));
endmodule

`default_nettype wire
