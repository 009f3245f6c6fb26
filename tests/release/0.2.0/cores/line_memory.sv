`timescale 1ns / 1ps
`default_nettype none

// A memory for read-modify-write at a word a clock. The word at `address` appears in `stored` a clock later,
// and `write` then replaces it with `updated`. The same word may be asked for on successive clocks.
module line_memory #(
    parameter int BITS  = 8,
    parameter int DEPTH = 2
) (
    input  wire                      clk,
    input  wire                      advance,
    input  wire  [$clog2(DEPTH)-1:0] address,
    output logic [         BITS-1:0] stored,
    input  wire                      write,
    input  wire  [         BITS-1:0] updated
);
  logic [BITS-1:0] words[DEPTH];
  logic [$clog2(DEPTH)-1:0] stored_address;

  always_ff @(posedge clk)
    if (advance) begin
      if (write) words[stored_address] <= updated;
      stored <= write && address == stored_address ? updated : words[address];
      stored_address <= address;
    end
endmodule

`default_nettype wire
