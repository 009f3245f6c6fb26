`timescale 1ns / 1ps
`default_nettype none

// The accumulator's input for each located point: the template's gradients, and the target's residual.
// A used point reads three lines of the template, then four of the target. The others read nothing.
module gme_measure (
    input wire                                clk,
    input wire                                rst,
    input wire [refmodel_pkg::COORD_BITS-1:0] width,
    input wire [refmodel_pkg::COORD_BITS-1:0] height,

    input  wire         [                       refmodel_pkg::COORD_BITS-1:0] s_x,
    input  wire         [                       refmodel_pkg::COORD_BITS-1:0] s_y,
    input  wire  signed [refmodel_pkg::COORD_BITS+refmodel_pkg::PHASE_BITS:0] s_u,
    input  wire  signed [refmodel_pkg::COORD_BITS+refmodel_pkg::PHASE_BITS:0] s_v,
    input  wire                                                               s_present,
    input  wire                                                               s_used,
    input  wire                                                               s_first,
    input  wire                                                               s_last,
    input  wire                                                               s_valid,
    output logic                                                              s_ready,

    output logic [refmodel_pkg::GME_FRAME_REQUEST_BITS-1:0] request_data,
    output logic                                            request_valid,
    input  wire                                             request_ready,
    input  wire  [          4*refmodel_pkg::LEVEL_BITS-1:0] response_data,
    input  wire                                             response_valid,
    output logic                                            response_ready,

    output logic [refmodel_pkg::ACCUMULATOR_MEASUREMENTS_BITS-1:0] m_measurement,
    output logic                                                   m_first,
    output logic                                                   m_last,
    output logic                                                   m_valid,
    input  wire                                                    m_ready
);
  localparam int COORD_BITS = refmodel_pkg::COORD_BITS;
  localparam int PHASE_BITS = refmodel_pkg::PHASE_BITS;
  localparam int LEVEL_BITS = refmodel_pkg::LEVEL_BITS;
  localparam int POINTS_IN_FLIGHT = 16;

  function automatic logic [LEVEL_BITS:0] difference(input logic [LEVEL_BITS-1:0] to, input logic [LEVEL_BITS-1:0] from);
    difference = {1'b0, to} - {1'b0, from};
  endfunction

  // Requests. A point waits in a queue while its windows are fetched.
  logic at_target, queue_ready, fetch_ready, request_plane;
  logic [COORD_BITS-1:0] request_x, request_y, x, y;
  logic present, used, queued;

  wire fetch_valid = s_valid && s_used && queue_ready;
  assign s_ready = queue_ready && (!s_used || (at_target && fetch_ready));
  assign request_data = (refmodel_pkg::GME_FRAME_REQUEST_BITS)'({request_plane, request_y, request_x});

  always_ff @(posedge clk) begin
    if (fetch_valid && fetch_ready) at_target <= !at_target;
    if (rst) at_target <= 1'b0;
  end

  stream_fifo #(.BITS(2 * COORD_BITS + 4), .DEPTH(POINTS_IN_FLIGHT)) queue (
      .clk, .rst,
      .s_data({s_x, s_y, s_present, s_used, s_first, s_last}), .s_valid(s_valid && s_ready), .s_ready(queue_ready),
      .m_data({x, y, present, used, m_first, m_last}), .m_valid(queued), .m_ready(m_valid && m_ready)
  );

  logic [4*LEVEL_BITS-1:0] line;
  logic [1:0] row;
  logic [PHASE_BITS-1:0] phase_x, phase_y;
  logic from_target, line_valid, line_ready;

  window_fetch #(.WORD_BITS(LEVEL_BITS), .SIDE_BITS(1), .DEPTH(2 * POINTS_IN_FLIGHT)) fetch (
      .clk, .rst, .width, .height,
      .s_u(at_target ? s_u : {1'b0, s_x, PHASE_BITS'(0)}), .s_v(at_target ? s_v : {1'b0, s_y, PHASE_BITS'(0)}),
      .s_last_row(at_target ? 2'd3 : 2'd2), .s_side(at_target), .s_valid(fetch_valid), .s_ready(fetch_ready),
      .request_x, .request_y, .request_side(request_plane), .request_valid, .request_ready,
      .response_data, .response_valid, .response_ready,
      .m_words(line), .m_row(row), .m_phase_x(phase_x), .m_phase_y(phase_y), .m_side(from_target),
      .m_valid(line_valid), .m_ready(line_ready)
  );

  // The template's lines leave a level and two gradients, which ride with the target's lines that follow.
  logic [LEVEL_BITS-1:0] above, line_level, level, value;
  logic [LEVEL_BITS:0] line_gx, line_gy, gx, gy;
  logic sampled;

  wire [LEVEL_BITS-1:0] left = line[0+:LEVEL_BITS];
  wire [LEVEL_BITS-1:0] middle = line[LEVEL_BITS+:LEVEL_BITS];
  wire [LEVEL_BITS-1:0] right = line[2*LEVEL_BITS+:LEVEL_BITS];

  always_ff @(posedge clk) begin
    if (line_valid && !from_target) begin
      case (row)
        0: above <= middle;
        1: {line_level, line_gx} <= {middle, difference(right, left)};
        default: line_gy <= difference(middle, above);
      endcase
    end
  end

  line_sampler #(.IN_BITS(LEVEL_BITS), .OUT_BITS(LEVEL_BITS), .SIDE_BITS(3 * LEVEL_BITS + 2)) sample (
      .clk, .rst,
      .s_words(line), .s_row(row), .s_phase_x(phase_x), .s_phase_y(phase_y), .s_side({line_level, line_gx, line_gy}),
      .s_valid(line_valid), .s_ready(line_ready),
      .m_value(value), .m_side({level, gx, gy}), .m_valid(sampled), .m_ready(queued && used && m_ready)
  );

  wire [COORD_BITS:0] across = {1'b0, x} - {1'b0, width >> 1};
  wire [COORD_BITS:0] down = {1'b0, y} - {1'b0, height >> 1};
  wire [refmodel_pkg::ACCUMULATOR_MEASUREMENTS_USED_LSB-1:0] measured =
      used ? {1'b1, difference(value, level), gy, gx, down, across} : '0;

  assign m_measurement = (refmodel_pkg::ACCUMULATOR_MEASUREMENTS_BITS)'({measured, present});
  assign m_valid = queued && (!used || sampled);
endmodule

`default_nettype wire
