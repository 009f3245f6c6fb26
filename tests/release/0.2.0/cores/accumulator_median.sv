`timescale 1ns / 1ps
`default_nettype none

// Counts the used points in each bin, and finds the first bin at which the running count reaches half the total.
// One sweep over the bins finds the median and clears them; a reset starts a sweep that only clears.
module accumulator_median (
    input  wire                                                clk,
    input  wire                                                rst,
    input  wire  [refmodel_pkg::ACCUMULATOR_CFG_TRIM_BITS-1:0] s_bin,
    input  wire                                                s_used,
    input  wire                                                s_last,
    input  wire                                                s_valid,   // never while sweeping
    output logic                                               sweeping,
    output logic                                               found,     // a pulse, as a list's sweep ends
    output logic [refmodel_pkg::ACCUMULATOR_CFG_TRIM_BITS-1:0] median
);
  localparam int BIN_BITS = refmodel_pkg::ACCUMULATOR_CFG_TRIM_BITS;
  localparam int COUNT_BITS = refmodel_pkg::ACCUMULATOR_SUMMARY_COUNT_BITS;

  logic [COUNT_BITS-1:0] histogram[1 << BIN_BITS];
  logic [COUNT_BITS-1:0] total, running;
  logic [BIN_BITS-1:0] index;
  logic has_list;

  wire counted = s_valid && s_used;
  wire [BIN_BITS-1:0] bin = sweeping ? index : s_bin;
  wire [COUNT_BITS-1:0] count = histogram[bin];
  wire [COUNT_BITS-1:0] reached = running + count;
  wire swept = index == '1;

  assign found = swept && has_list;

  always_ff @(posedge clk) if (sweeping || counted) histogram[bin] <= sweeping ? '0 : count + 1'b1;

  always_ff @(posedge clk) begin
    if (counted) total <= total + 1'b1;
    if (s_valid && s_last) begin
      sweeping <= 1'b1;
      has_list <= 1'b1;
      running  <= '0;
      median   <= '0;
    end
    if (sweeping) begin
      index   <= index + 1'b1;
      running <= reached;
      if ({reached, 1'b0} < {1'b0, total}) median <= median + 1'b1;
    end
    if (swept) begin
      sweeping <= 1'b0;
      total <= '0;
    end
    if (rst) begin
      sweeping <= 1'b1;
      has_list <= 1'b0;
      index <= '0;
    end
  end

`ifndef SYNTHESIS
  must_hold #("no point may come during a sweep") not_in_a_sweep (.clk, .rst, .holds(!(s_valid && sweeping)));
`endif
endmodule

`default_nettype wire
