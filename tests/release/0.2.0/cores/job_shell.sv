`timescale 1ns / 1ps
`default_nettype none

// What a core that takes one job at a time has around its pipeline: the registers' latch and the output port.
// The pipeline moves on `advance`, and `idle` holds it in reset between jobs.
module job_shell #(
    parameter int CFG_BITS = 1,
    parameter int BITS = 8
) (
    input wire clk,
    input wire rst,

    input  wire                 offered,    // a job's first beat waits at the input
    input  wire  [CFG_BITS-1:0] cfg,
    output logic [CFG_BITS-1:0] registers,
    output logic                idle,
    output logic                advance,

    input wire [BITS-1:0] data,
    input wire            valid,
    input wire            last,
    input wire            done,   // every input beat is in, and no output follows this clock's

    output logic [BITS-1:0] m_tdata,
    output logic            m_tvalid,
    input  wire             m_tready,
    output logic            m_tlast,
    output logic            m_tuser
);
  logic room, first;

  assign advance = room && !idle;

  always_ff @(posedge clk) begin
    if (idle) registers <= cfg;

    if (idle) first <= 1'b1;
    else if (room && valid) first <= 1'b0;

    if (rst) idle <= 1'b1;
    else if (idle) idle <= !offered;
    else idle <= room && done;
  end

  skid_buffer #(.BITS(BITS + 2)) port (
      .clk,
      .rst,
      .s_data ({first, last, data}),
      .s_valid(valid && !idle),
      .s_ready(room),
      .m_data ({m_tuser, m_tlast, m_tdata}),
      .m_valid(m_tvalid),
      .m_ready(m_tready)
  );
endmodule

`default_nettype wire
