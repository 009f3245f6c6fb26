`timescale 1ns / 1ps
`default_nettype none

// Bilinear interpolation with weights in sixteenths, which gives the standard's result at every accuracy.
// A suffix is the stage that holds a value.
module gmc_filter #(
    parameter int SIDE_BITS = 1
) (
    input wire clk,
    input wire rst,
    input wire advance,
    input wire rounding_control,

    input wire [15:0] s_even,  // two adjacent samples, the left one lowest
    input wire [15:0] s_odd,
    input wire [4:0] s_right_weight,
    input wire [4:0] s_odd_weight,
    input wire [SIDE_BITS-1:0] s_side,
    input wire s_valid,

    output logic [7:0] m_sample,
    output logic [SIDE_BITS-1:0] m_side,
    output logic m_valid
);
  // (16 - weight) a + weight b, with one product. The sum is never negative, so it can be taken modulo 2^16.
  function automatic logic [15:0] mix(input logic [11:0] a, input logic [11:0] b, input logic [4:0] weight);
    mix = {a, 4'b0} + (16'(b) - 16'(a)) * 16'(weight);
  endfunction

  logic [15:0] even_1, odd_1, total_3;
  logic [11:0] even_2, odd_2;
  logic [4:0] right_weight_1, odd_weight_1, odd_weight_2;
  logic [3:1] valid;

  always_ff @(posedge clk) begin
    if (advance) begin
      {even_1, odd_1, right_weight_1, odd_weight_1} <= {s_even, s_odd, s_right_weight, s_odd_weight};
      even_2 <= 12'(mix(12'(even_1[7:0]), 12'(even_1[15:8]), right_weight_1));
      odd_2 <= 12'(mix(12'(odd_1[7:0]), 12'(odd_1[15:8]), right_weight_1));
      odd_weight_2 <= odd_weight_1;
      total_3 <= mix(even_2, odd_2, odd_weight_2);
      valid <= {valid[2:1], s_valid};
    end
    if (rst) valid <= '0;
  end

  delay_line #(.BITS(SIDE_BITS), .CLOCKS(3)) sideband (.clk, .advance, .in(s_side), .out(m_side));

  assign m_sample = 8'((total_3 + 16'd128 - 16'(rounding_control)) >> 8);
  assign m_valid = valid[3];
endmodule

`default_nettype wire
