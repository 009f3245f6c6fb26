`timescale 1ns / 1ps
`default_nettype none

module fade (
    input  wire  clk,
    input  wire  rst,
    input  wire  [4:0] cfg_weight,

    input  wire  [refmodel_pkg::FADE_FIRST_BITS-1:0] s_axis_first_tdata,
    input  wire  s_axis_first_tvalid, s_axis_first_tlast, s_axis_first_tuser,
    output logic s_axis_first_tready,

    input  wire  [refmodel_pkg::FADE_SECOND_BITS-1:0] s_axis_second_tdata,
    input  wire  s_axis_second_tvalid, s_axis_second_tlast, s_axis_second_tuser,
    output logic s_axis_second_tready,

    output logic [refmodel_pkg::FADE_FADED_BITS-1:0] m_axis_faded_tdata,
    output logic m_axis_faded_tvalid, m_axis_faded_tlast, m_axis_faded_tuser,
    input  wire  m_axis_faded_tready
);
  wire has_room = !m_axis_faded_tvalid || m_axis_faded_tready;
  wire step = has_room && s_axis_first_tvalid && s_axis_second_tvalid;
  assign s_axis_first_tready = step;
  assign s_axis_second_tready = step;

  logic [4:0] latched;
  wire [4:0] weight = s_axis_first_tuser ? cfg_weight : latched;

  always_ff @(posedge clk) begin
    if (has_room) m_axis_faded_tvalid <= step;
    if (step) begin
      latched <= weight;
      m_axis_faded_tdata <= ((16 - weight) * s_axis_first_tdata + weight * s_axis_second_tdata + 8) >> 4;
      {m_axis_faded_tlast, m_axis_faded_tuser} <= {s_axis_first_tlast, s_axis_first_tuser};
    end
    if (rst) m_axis_faded_tvalid <= 1'b0;
  end
endmodule

`default_nettype wire
