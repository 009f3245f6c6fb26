`timescale 1ns / 1ps
`default_nettype none

// Holds one channel until the core has stopped on all the others, and then a while longer, so that a queue of any
// depth fills. It does so from a job's start, and again, more briefly, at ever longer intervals.
module refmodel_holder #(
    parameter int JOBS = 8  // that are held from their start
) (
    input  wire        clk,
    input  wire        load,
    input  wire        enabled,
    input  wire        next_job,
    input  wire        progress,  // a beat is transferred on some channel
    input  wire [31:0] patience,  // clocks for which the core may work in silence
    output bit         holding
);
  localparam int LEAST_QUIET = 300;
  int jobs, quiet, longest, interval, left;

  always @(posedge clk)
    if (load || enabled && next_job && jobs < JOBS) begin
      jobs = load ? 1 : jobs + 1;
      holding <= enabled;
      {quiet, longest, interval} = {32'd0, LEAST_QUIET + patience, 32'd3};
    end else if (holding) begin
      quiet = progress === 1'b1 ? 0 : quiet + 1;
      if (quiet > longest) begin
        holding <= 0;
        {quiet, longest, left} = {32'd0, LEAST_QUIET, interval};
        interval = 4 * interval + 1;
      end
    end else if (enabled) begin
      left--;
      if (left == 0) holding <= 1;
    end
endmodule

`default_nettype wire
