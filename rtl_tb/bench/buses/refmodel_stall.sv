`timescale 1ns / 1ps
`default_nettype none

// When one side of a channel may move: always without `stalls`, and otherwise in spells of four different rates.
module refmodel_stall #(
    parameter int SALT = 0
) (
    input  wire  clk,
    input  wire  rst,
    input  wire  stalls,
    input  wire  [31:0] seed,
    output logic go
);
  logic [31:0] state;
  logic [1:0] rate;

  always @(posedge clk) begin
    if (rst) begin
      {state, rate, go} <= {(seed + 32'(SALT)) * 32'h9e3779b1, 2'(seed + SALT), !stalls};
    end else if (stalls) begin
      state <= state * 32'd1664525 + 32'd1013904223;
      if (state[23:17] == 0) rate <= state[25:24];
      go <= state[31:28] <= (rate == 0 ? 4'd15 : rate == 1 ? 4'd12 : rate == 2 ? 4'd7 : 4'd1);
    end
  end
endmodule

`default_nettype wire
