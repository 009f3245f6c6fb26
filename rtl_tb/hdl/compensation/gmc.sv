`timescale 1ns / 1ps
`default_nettype none

// MPEG-4 Part 2's global motion compensation of a 4:2:0 picture, a sample a clock. The standard fixes every width.
// Model: refmodel/chip/gmc.py.
module gmc (
    input wire clk,
    input wire rst,

    input wire [refmodel_pkg::GMC_CFG_WIDTH_BITS-1:0] cfg_width,
    input wire [refmodel_pkg::GMC_CFG_HEIGHT_BITS-1:0] cfg_height,
    input wire [refmodel_pkg::GMC_CFG_POINTS_BITS-1:0] cfg_points,
    input wire [refmodel_pkg::GMC_CFG_ACCURACY_BITS-1:0] cfg_accuracy,

    /* verilator lint_off UNUSEDSIGNAL */  // the padding is not read, and a job's one beat has both flags set
    input  wire  [refmodel_pkg::GMC_START_BITS-1:0] s_axis_start_tdata,
    input  wire  s_axis_start_tlast,
    input  wire  s_axis_start_tuser,
    /* verilator lint_on UNUSEDSIGNAL */
    input  wire  s_axis_start_tvalid,
    output logic s_axis_start_tready,

    output logic [refmodel_pkg::GMC_PREDICTION_BITS-1:0] m_axis_prediction_tdata,
    output logic m_axis_prediction_tvalid,
    input  wire  m_axis_prediction_tready,
    output logic m_axis_prediction_tlast,
    output logic m_axis_prediction_tuser,

    output logic [refmodel_pkg::GMC_REFERENCE_REQUEST_BITS-1:0] m_axis_reference_request_tdata,
    output logic m_axis_reference_request_tvalid,
    input  wire  m_axis_reference_request_tready,
    input  wire  [refmodel_pkg::GMC_REFERENCE_RESPONSE_BITS-1:0] s_axis_reference_response_tdata,
    input  wire  s_axis_reference_response_tvalid,
    output logic s_axis_reference_response_tready
);
  localparam int START_BITS = refmodel_pkg::GMC_START_ROUNDING_CONTROL_LSB + 1;

  logic [12:0] width, height;
  logic [14:0] du0, dv0, du1, dv1, du2, dv2;
  logic [1:0] points, accuracy;
  logic [7:0] sample;
  logic rounding_control, idle, advance, sample_valid, ends_line, ends_job;

  job_shell #(.CFG_BITS(START_BITS + 2 * 13 + 2 * 2), .BITS(8)) shell (
      .clk, .rst, .offered(s_axis_start_tvalid),
      .cfg({cfg_width, cfg_height, cfg_points, cfg_accuracy, s_axis_start_tdata[START_BITS-1:0]}),
      .registers({width, height, points, accuracy, rounding_control, dv2, du2, dv1, du1, dv0, du0}),
      .idle, .advance, .data(sample), .valid(sample_valid), .last(ends_line), .done(sample_valid && ends_job),
      .m_tdata(m_axis_prediction_tdata), .m_tvalid(m_axis_prediction_tvalid), .m_tready(m_axis_prediction_tready),
      .m_tlast(m_axis_prediction_tlast), .m_tuser(m_axis_prediction_tuser)
  );

  assign s_axis_start_tready = idle;

  logic [33:0] u_across, v_across, u_down, v_down;
  logic prepared;

  gmc_steps steps (
      .clk, .rst(idle), .width, .height, .points, .du1, .dv1, .du2, .dv2,
      .u_across, .v_across, .u_down, .v_down, .done(prepared)
  );

  // A run is one line of one plane. A line of the output is a run of Y, or a run of Cb and then one of Cr.
  logic [13:0] coded_width, coded_height, plane_width, plane_height;
  logic [12:0] i, j;
  logic chroma, cr, scanning, scanned, step, run_end, line_end, plane_end;

  assign plane_width = chroma ? coded_width >> 1 : coded_width;
  assign plane_height = chroma ? coded_height >> 1 : coded_height;
  assign run_end = 14'(i) + 1'b1 == plane_width;
  assign line_end = run_end && chroma == cr;
  assign plane_end = line_end && 14'(j) + 1'b1 == plane_height;

  always_ff @(posedge clk) begin
    coded_width  <= (14'(width) + 14'd15) & ~14'd15;
    coded_height <= (14'(height) + 14'd15) & ~14'd15;
    if (prepared) scanning <= 1'b1;
    if (step) begin
      i <= run_end ? '0 : i + 1'b1;
      if (run_end && chroma) cr <= !cr;
      if (line_end) j <= plane_end ? '0 : j + 1'b1;
      if (plane_end) {scanned, chroma} <= {chroma, 1'b1};
    end
    if (idle) {i, j, chroma, cr, scanning, scanned} <= '0;
  end

  logic [13:0] x, y;
  logic [4:0] right_weight, lower_weight;
  logic [1:0] located_framing, framing;
  logic located_valid, located_ready;

  assign step = scanning && !scanned && located_ready;

  gmc_coordinate horizontal (
      .clk, .points, .accuracy, .shift(du0), .across(u_across), .down(u_down),
      .load(!scanning), .step, .run_end, .line_end, .plane_end,
      .origin(cr ? plane_width : '0), .size(plane_width), .first(x), .weight(right_weight)
  );
  gmc_coordinate vertical (
      .clk, .points, .accuracy, .shift(dv0), .across(v_across), .down(v_down),
      .load(!scanning), .step, .run_end, .line_end, .plane_end,
      .origin(chroma ? coded_height : '0), .size(plane_height), .first(y), .weight(lower_weight)
  );

  always_ff @(posedge clk) begin
    if (located_ready) {located_valid, located_framing} <= {step, plane_end && chroma, line_end};
    if (idle) located_valid <= 1'b0;
  end

  // The fetch sorts the two lines into even and odd, so the weight of the lower becomes that of the odd one.
  logic [13:0] request_x, request_y;
  logic [15:0] even_pair, odd_pair;
  logic [4:0] pair_weight, odd_weight;
  logic pairs_valid;

  gmc_fetch #(.SIDE_BITS(2 + 2 * 5)) fetch (
      .clk, .rst(rst || idle), .width(coded_width),
      .s_x(x), .s_y(y), .s_side({located_framing, right_weight, y[0] ? 5'd16 - lower_weight : lower_weight}),
      .s_valid(located_valid), .s_ready(located_ready),
      .request_x, .request_y,
      .request_valid(m_axis_reference_request_tvalid), .request_ready(m_axis_reference_request_tready),
      .response_data(s_axis_reference_response_tdata),
      .response_valid(s_axis_reference_response_tvalid), .response_ready(s_axis_reference_response_tready),
      .m_pairs({odd_pair, even_pair}), .m_side({framing, pair_weight, odd_weight}),
      .m_valid(pairs_valid), .m_ready(advance)
  );

  assign m_axis_reference_request_tdata = (refmodel_pkg::GMC_REFERENCE_REQUEST_BITS)'({request_y, request_x});

  gmc_filter #(.SIDE_BITS(2)) filter (
      .clk, .rst(idle), .advance, .rounding_control,
      .s_even(even_pair), .s_odd(odd_pair), .s_right_weight(pair_weight), .s_odd_weight(odd_weight),
      .s_side(framing), .s_valid(pairs_valid),
      .m_sample(sample), .m_side({ends_job, ends_line}), .m_valid(sample_valid)
  );
endmodule

`default_nettype wire
