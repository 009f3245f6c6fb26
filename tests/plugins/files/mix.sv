`timescale 1ns / 1ps

// Takes LANES beats from each input at once.
module mix #(
    parameter int LANES = 1,
    parameter int IN = refmodel_pkg::MIX_A_BITS,
    parameter int OUT = refmodel_pkg::MIX_SUMS_BITS
) (
    input wire clk, rst,
    input wire [4:0] cfg_gain,
    input wire [2:0] cfg_low, cfg_high,
    input wire [LANES*IN-1:0] s_axis_a_tdata, s_axis_b_tdata,
    input wire s_axis_a_tvalid, s_axis_a_tlast, s_axis_a_tuser, s_axis_b_tvalid, s_axis_b_tlast, s_axis_b_tuser,
    output logic s_axis_a_tready, s_axis_b_tready,
    output logic [LANES*OUT-1:0] m_axis_sums_tdata,
    output logic m_axis_sums_tvalid, m_axis_sums_tlast, m_axis_sums_tuser,
    input wire m_axis_sums_tready
);
  localparam int BITS = refmodel_pkg::MIX_BITS;
  logic signed [4:0] kept;
  wire signed [4:0] gain = s_axis_a_tuser ? cfg_gain : kept;
  wire room = !m_axis_sums_tvalid || m_axis_sums_tready;
  wire step = room && s_axis_a_tvalid && s_axis_b_tvalid;
  assign s_axis_a_tready = step;
  assign s_axis_b_tready = step;

  wire [LANES*OUT-1:0] sums;
  for (genvar n = 0; n < LANES; n++) begin : lane
    wire signed [BITS-1:0] a = s_axis_a_tdata[n*IN+:BITS], b = s_axis_b_tdata[n*IN+:BITS];
    wire signed [BITS+4:0] product = gain * b;
    wire signed [BITS+1:0] sum = a + (product >>> 4);
    assign sums[n*OUT+:OUT] = {1'b0, sum};
  end

  always_ff @(posedge clk) begin
    if (room) m_axis_sums_tvalid <= step;
    if (step) {kept, m_axis_sums_tdata} <= {gain, sums};
    if (step) {m_axis_sums_tlast, m_axis_sums_tuser} <= {s_axis_b_tlast, s_axis_b_tuser};
    if (rst) m_axis_sums_tvalid <= 1'b0;
  end
endmodule
