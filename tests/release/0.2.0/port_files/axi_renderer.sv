`timescale 1ns / 1ps
`default_nettype none

// The shipped renderer, reading its picture over AXI4, one request at a time.
module axi_renderer #(
    parameter logic [31:0] BASE = 32'h1000_0ffc,
    parameter logic [31:0] STRIDE = 32'h8000,
    parameter bit SPLIT = 1  // a burst that would cross 4 kB
) (
    input wire clk, rst,
    input wire [refmodel_pkg::RENDERER_CFG_P0_BITS-1:0] cfg_p0, cfg_p1, cfg_p2, cfg_p3, cfg_p4, cfg_p5, cfg_p6, cfg_p7,
    input wire [refmodel_pkg::RENDERER_CFG_SHIFT_BITS-1:0] cfg_shift,
    input wire [refmodel_pkg::RENDERER_CFG_WIDTH_BITS-1:0] cfg_width, cfg_height, cfg_left, cfg_top,
    input wire [refmodel_pkg::RENDERER_CFG_WINDOW_WIDTH_BITS-1:0] cfg_window_width, cfg_window_height,
    input wire [refmodel_pkg::RENDERER_CFG_PICTURE_WIDTH_BITS-1:0] cfg_picture_width, cfg_picture_height,

    input  wire  [refmodel_pkg::RENDERER_START_BITS-1:0] s_axis_start_tdata,
    input  wire  s_axis_start_tvalid, s_axis_start_tlast, s_axis_start_tuser,
    output logic s_axis_start_tready,
    output logic [refmodel_pkg::RENDERER_SAMPLES_BITS-1:0] m_axis_samples_tdata,
    output logic m_axis_samples_tvalid, m_axis_samples_tlast, m_axis_samples_tuser,
    input  wire  m_axis_samples_tready,

    output logic [31:0] m_axi_araddr,
    output logic [7:0] m_axi_arlen,
    output logic [2:0] m_axi_arsize,
    output logic [1:0] m_axi_arburst,
    output logic m_axi_arvalid, m_axi_rready,
    input  wire  m_axi_arready, m_axi_rvalid, m_axi_rlast,
    input  wire  [31:0] m_axi_rdata,
    input  wire  [1:0] m_axi_rresp
);
  localparam int COORD_BITS = refmodel_pkg::COORD_BITS;
  localparam int VALUE_BITS = refmodel_pkg::RENDERER_PICTURE_RESPONSE_VALUE0_BITS;

  wire [refmodel_pkg::RENDERER_PICTURE_REQUEST_BITS-1:0] request;
  logic [refmodel_pkg::RENDERER_PICTURE_RESPONSE_BITS-1:0] response;
  logic request_valid, response_valid, response_ready, busy, odd;
  logic [1:0] unasked, left;  // beats not yet in a burst, and not yet come
  logic [95:0] beats;

  // Four values of 16 bits lie in two beats, or in three from an odd x.
  wire [COORD_BITS-1:0] x = request[0+:COORD_BITS], y = request[COORD_BITS+:COORD_BITS];
  wire [10:0] room = 11'd1024 - 11'(m_axi_araddr[11:2]);
  wire [63:0] values = odd ? beats[79:16] : beats[95:32];

  assign {m_axi_arsize, m_axi_arburst, m_axi_rready} = {3'd2, 2'd1, 1'b1};
  assign m_axi_arlen = (SPLIT && room < 11'(unasked) ? 8'(room) : 8'(unasked)) - 8'd1;
  assign m_axi_arvalid = unasked != 0;
  assign response_valid = busy && left == 0;
  assign response = $bits(response)'({values[48+:VALUE_BITS], values[32+:VALUE_BITS], values[16+:VALUE_BITS], values[0+:VALUE_BITS]});

  always_ff @(posedge clk) begin
    if (request_valid && !busy) begin
      m_axi_araddr <= BASE + STRIDE * 32'(y) + 32'(x) / 2 * 4;
      {busy, odd, left, unasked} <= {1'b1, x[0], 1'b1, x[0], 1'b1, x[0]};
    end
    if (m_axi_arvalid && m_axi_arready) begin
      m_axi_araddr <= m_axi_araddr + 4 * (32'(m_axi_arlen) + 1);
      unasked <= unasked - m_axi_arlen[1:0] - 2'd1;
    end
    if (m_axi_rvalid) {beats, left} <= {m_axi_rdata, beats[95:32], left - 2'd1};
    if (response_valid && response_ready) busy <= 1'b0;
    if (rst) {busy, unasked} <= '0;
  end

  renderer core (
      .m_axis_picture_request_tdata(request), .m_axis_picture_request_tvalid(request_valid),
      .m_axis_picture_request_tready(!busy), .s_axis_picture_response_tdata(response),
      .s_axis_picture_response_tvalid(response_valid), .s_axis_picture_response_tready(response_ready), .*
  );
endmodule

`default_nettype wire
