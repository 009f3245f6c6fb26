`timescale 1ns / 1ps
`default_nettype none

// How far a position (u, v) moves for one sample across, and for one down, in 1/16 sample with 15 fraction bits.
// They take four divisions, one after another, which start as `rst` falls.
module gmc_steps (
    input wire clk,
    input wire rst,

    // Steady outside a reset.
    input wire [12:0] width,
    input wire [12:0] height,
    input wire [1:0] points,
    input wire [14:0] du1,
    input wire [14:0] dv1,
    input wire [14:0] du2,
    input wire [14:0] dv2,

    output logic [33:0] u_across,
    output logic [33:0] v_across,
    output logic [33:0] u_down,
    output logic [33:0] v_down,
    output logic done
);
  localparam logic [33:0] ONE_SAMPLE = 34'd16 << 15;

  typedef enum logic [1:0] {LOAD, START, DIVIDE, DONE} state_t;

  function automatic logic [3:0] bit_length(input logic [12:0] value);
    bit_length = '0;
    for (int n = 0; n < 13; n++) if (value[n]) bit_length = 4'(n + 1);
  endfunction

  state_t state;
  logic [1:0] turn;  // which of the outputs, in their order
  logic [14:0] chosen;
  logic [12:0] chosen_side;
  logic turned, flips, third;

  // With two points, the left edge moves as the top edge does, turned by a right angle.
  assign turned = turn[1] && points == 2'd2;
  assign flips = turned && !turn[0];
  assign third = turn[1] && !turned;
  assign chosen_side = third ? height : width;
  assign chosen = !points[1] ? '0 : third ? (turn[0] ? dv2 : du2) : (turn[0] != turned ? dv1 : du1);

  // 8 d 2^exponent / side, to the nearest. It is never a tie, so the magnitude can be rounded by itself.
  logic [13:0] magnitude;
  logic [12:0] side;
  logic [3:0] exponent;
  logic [17:0] quotient;
  logic [33:0] scaled, result;
  logic negative, busy;

  divider #(.DIVISOR_BITS(13), .CLOCKS(9)) divide (
      .clk, .start(state == START), .dividend((31'({magnitude, 3'b0}) << exponent) + 31'(side[12:1])), .divisor(side),
      .busy, .quotient
  );

  assign scaled = 34'({quotient, 15'b0} >> exponent);
  assign result = (turn[0] == turn[1] ? ONE_SAMPLE : '0) + (negative ? -scaled : scaled);
  assign done = state == DONE;

  always_ff @(posedge clk) begin
    if (state == LOAD) begin
      magnitude <= chosen[14] ? -chosen[13:0] : chosen[13:0];
      negative <= chosen[14] != flips;
      side <= chosen_side;
      exponent <= bit_length(chosen_side - 1'b1);
      state <= START;
    end
    if (state == START) state <= DIVIDE;
    if (state == DIVIDE && !busy) begin
      {u_across, v_across, u_down, v_down} <= {v_across, u_down, v_down, result};
      turn <= turn + 1'b1;
      if (&turn) state <= DONE;
      else state <= LOAD;
    end
    if (rst) begin
      state <= LOAD;
      turn  <= '0;
    end
  end
endmodule

`default_nettype wire
