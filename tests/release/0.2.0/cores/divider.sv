`timescale 1ns / 1ps
`default_nettype none

// Unsigned restoring division, two quotient bits a clock. `busy` is high for CLOCKS clocks after `start`.
// A quotient too large for its word comes out with its top bit set. Both outputs mean nothing before a start.
module divider #(
    parameter int DIVISOR_BITS = 8,
    parameter int CLOCKS = 4
) (
    input  wire                              clk,
    input  wire                              start,
    input  wire  [DIVISOR_BITS+2*CLOCKS-1:0] dividend,
    input  wire  [         DIVISOR_BITS-1:0] divisor,   // steady while busy
    output logic                             busy,
    output logic [             2*CLOCKS-1:0] quotient
);
  localparam int QUOTIENT_BITS = 2 * CLOCKS;
  localparam int WORK_BITS = DIVISOR_BITS + QUOTIENT_BITS;
  localparam int COUNT_BITS = $clog2(CLOCKS + 1);

  // The remainder, then the rest of the dividend, which the quotient pushes up from below.
  logic [ WORK_BITS-1:0] work;
  logic [COUNT_BITS-1:0] clocks_left;

  function automatic logic [WORK_BITS-1:0] next_bit(input logic [WORK_BITS-1:0] word);
    logic [DIVISOR_BITS:0] trial;
    trial = word[WORK_BITS-1:QUOTIENT_BITS-1];
    if (trial >= {1'b0, divisor}) next_bit = {trial[DIVISOR_BITS-1:0] - divisor, word[QUOTIENT_BITS-2:0], 1'b1};
    else next_bit = word << 1;
  endfunction

  assign busy = clocks_left != '0;
  assign quotient = work[QUOTIENT_BITS-1:0];

  always_ff @(posedge clk) begin
    if (start) begin
      work <= dividend;
      clocks_left <= COUNT_BITS'(CLOCKS);
    end else if (busy) begin
      work <= next_bit(next_bit(work));
      clocks_left <= clocks_left - 1'b1;
    end
  end
endmodule

`default_nettype wire
