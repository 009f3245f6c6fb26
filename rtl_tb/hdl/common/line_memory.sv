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
  logic [BITS-1:0] word, just_written;
  logic [$clog2(DEPTH)-1:0] stored_address;
  logic bypass;

  refmodel_ram #(.BITS(BITS), .DEPTH(DEPTH)) words (
      .clk,
      .write(advance && write), .write_address(stored_address), .write_data(updated),
      .read(advance), .read_address(address), .read_data(word)
  );

  assign stored = bypass ? just_written : word;

  always_ff @(posedge clk)
    if (advance) begin
      bypass <= write && address == stored_address;
      just_written <= updated;
      stored_address <= address;
    end
endmodule

`default_nettype wire
