`timescale 1ns / 1ps
`default_nettype none

// The rectangles of memory that a job streams: the one that it reads, and the two that it may write.
// Strides, and the input's address, count in beats of 16 bytes. All follow the registers by a clock.
module chip_layout (
    input wire clk,

    /* verilator lint_off UNUSEDSIGNAL */  // the others are the cores' own
    input wire [64*32-1:0] registers,
    input wire [15:0] job,
    /* verilator lint_on UNUSEDSIGNAL */
    input wire flags_loaded,  // the stitcher reads its flags, and then its cells

    output logic [27:0] input_address,
    output logic [15:0] input_stride,
    output logic [15:0] input_columns,
    output logic [15:0] input_lines,
    output logic [1:0]  input_lane_shift,

    // Pairs: the first output has the low half.
    output logic [2*31-1:0] output_address,  // in units of two bytes
    output logic [2*16-1:0] output_stride,
    output logic [2*16-1:0] output_lines,
    output logic [2*2-1:0]  output_lane_shift
);
  localparam logic [1:0] RECORDS = 0, PAIRS = 2, SAMPLES = 3;  // one, four and eight to a beat
  localparam logic [15:0] ONE = 1;

  wire [15:0] width = registers[32*refmodel_pkg::CHIP_REG_WIDTH+:16];
  wire [15:0] height = registers[32*refmodel_pkg::CHIP_REG_HEIGHT+:16];
  wire [15:0] window_width = registers[32*refmodel_pkg::CHIP_REG_WINDOW_WIDTH+:16];
  wire [15:0] window_height = registers[32*refmodel_pkg::CHIP_REG_WINDOW_HEIGHT+:16];
  wire [15:0] left = registers[32*refmodel_pkg::CHIP_REG_LEFT+:16];
  wire [15:0] count = registers[32*refmodel_pkg::CHIP_REG_COUNT+:16];
  wire [27:0] first_output = registers[32*refmodel_pkg::CHIP_REG_OUTPUT+4+:28];
  wire [15:0] first_stride = registers[32*refmodel_pkg::CHIP_REG_OUTPUT_STRIDE+4+:16];
  wire [27:0] first_cell = first_output + 28'(left);

  wire stitching = job[refmodel_pkg::CHIP_JOB_STITCH];
  wire estimating = job[refmodel_pkg::CHIP_JOB_ESTIMATE];

  always_ff @(posedge clk) begin
    input_address <= registers[32*refmodel_pkg::CHIP_REG_INPUT+4+:28];
    input_stride  <= registers[32*refmodel_pkg::CHIP_REG_INPUT_STRIDE+4+:16];
    if (job[refmodel_pkg::CHIP_JOB_PROJECT] || job[refmodel_pkg::CHIP_JOB_MATCH] || estimating) begin
      {input_columns, input_lines, input_lane_shift} <= {count == 0 ? ONE : count, ONE, RECORDS};
    end else if (job[refmodel_pkg::CHIP_JOB_GATE]) begin
      {input_columns, input_lines, input_lane_shift} <= {(width + ONE) >> 1, (height + ONE) >> 1, PAIRS};
    end else if (stitching && flags_loaded) begin
      {input_address, input_stride} <= {first_cell, first_stride};
      {input_columns, input_lines, input_lane_shift} <= {window_width, window_height, RECORDS};
    end else if (stitching) begin
      input_columns <= registers[32*refmodel_pkg::CHIP_REG_FLAG_COLUMNS+:16];
      {input_lines, input_lane_shift} <= {registers[32*refmodel_pkg::CHIP_REG_FLAG_ROWS+:16], SAMPLES};
    end else if (job[refmodel_pkg::CHIP_JOB_RENDER] || job[refmodel_pkg::CHIP_JOB_COMPENSATE]) begin
      {input_columns, input_lines, input_lane_shift} <= {ONE, 16'b0, SAMPLES};
    end else begin
      {input_columns, input_lines, input_lane_shift} <= {width, height, SAMPLES};
    end
  end

  always_ff @(posedge clk) begin
    output_address[0+:31] <= {stitching ? first_cell : first_output, 3'b0};
    output_stride[0+:16]  <= first_stride;
    if (job[refmodel_pkg::CHIP_JOB_SELECT] || job[refmodel_pkg::CHIP_JOB_PROJECT] || estimating) begin
      {output_lines[0+:16], output_lane_shift[0+:2]} <= {ONE, RECORDS};
    end else if (job[refmodel_pkg::CHIP_JOB_MATCH]) begin  // the matcher ends a line with each record
      {output_stride[0+:16], output_lines[0+:16], output_lane_shift[0+:2]} <= {ONE, count, RECORDS};
    end else if (job[refmodel_pkg::CHIP_JOB_DECIMATE]) begin
      {output_lines[0+:16], output_lane_shift[0+:2]} <=
          {height >> registers[32*refmodel_pkg::CHIP_REG_DECIMATION+:3], SAMPLES};
    end else if (job[refmodel_pkg::CHIP_JOB_GATE]) begin
      {output_lines[0+:16], output_lane_shift[0+:2]} <= {((height - ONE) >> refmodel_pkg::FLAG_SHIFT) + ONE, SAMPLES};
    end else if (stitching) begin
      {output_lines[0+:16], output_lane_shift[0+:2]} <= {window_height, RECORDS};
    end else begin
      {output_lines[0+:16], output_lane_shift[0+:2]} <=
          {height, job[refmodel_pkg::CHIP_JOB_COMPENSATE] ? PAIRS : SAMPLES};
    end

    // The second output is the sprite's luma, or gme's result.
    output_address[31+:31] <= registers[32*refmodel_pkg::CHIP_REG_SECOND_OUTPUT+1+:31] + (stitching ? 31'(left) : '0);
    output_stride[16+:16] <= registers[32*refmodel_pkg::CHIP_REG_SECOND_OUTPUT_STRIDE+4+:16];
    {output_lines[16+:16], output_lane_shift[2+:2]} <= stitching ? {window_height, SAMPLES} : {16'(estimating), RECORDS};
  end
endmodule

`default_nettype wire
