`timescale 1ns / 1ps
`default_nettype none

// A point's misfit bin: its residual over its gradient, four bins to the octave. Takes two clocks.
module accumulator_bin (
    input  wire                                                       clk,
    input  wire                                                       valid,
    input  wire  signed [                 refmodel_pkg::LEVEL_BITS:0] gx,
    input  wire  signed [                 refmodel_pkg::LEVEL_BITS:0] gy,
    input  wire  signed [                 refmodel_pkg::LEVEL_BITS:0] residual,
    output logic        [refmodel_pkg::ACCUMULATOR_CFG_TRIM_BITS-1:0] bin
);
  localparam int LEVEL_BITS = refmodel_pkg::LEVEL_BITS;
  localparam int BIN_BITS = refmodel_pkg::ACCUMULATOR_CFG_TRIM_BITS;
  localparam int SIZE_BITS = LEVEL_BITS + 5;  // holds 16 |residual| + grey
  localparam int LOG_BITS = $clog2(SIZE_BITS) + 3;
  localparam logic [SIZE_BITS-1:0] GREY = 1 << (LEVEL_BITS - refmodel_pkg::GREY_BITS);
  localparam logic [LOG_BITS-1:0] BIN_OFFSET = 16;

  function automatic logic [SIZE_BITS-1:0] magnitude(input logic signed [LEVEL_BITS:0] value);
    logic [LEVEL_BITS:0] size;
    size = value[LEVEL_BITS] ? -value : value;
    magnitude = SIZE_BITS'(size);
  endfunction

  // Four times the leading one's place, plus the two bits after it.
  function automatic logic [LOG_BITS-1:0] quarter_log2(input logic [SIZE_BITS-1:0] value);
    logic [SIZE_BITS+1:0] padded;
    padded = {value, 2'b00};
    quarter_log2 = '0;
    for (int place = 0; place < SIZE_BITS; place++)
      if (value[place]) quarter_log2 = {(LOG_BITS - 2)'(place), padded[place+:2]};
  endfunction

  logic [SIZE_BITS-1:0] misfit, slope;
  wire [LOG_BITS-1:0] ratio = quarter_log2(misfit) - quarter_log2(slope) + BIN_OFFSET;

  always_ff @(posedge clk) begin
    if (valid) begin
      misfit <= (magnitude(residual) << 4) + GREY;
      slope  <= magnitude(gx) + magnitude(gy) + (GREY << 3);
    end
    bin <= ratio[LOG_BITS-1] ? '0 : BIN_BITS'(ratio);
  end
endmodule

`default_nettype wire
