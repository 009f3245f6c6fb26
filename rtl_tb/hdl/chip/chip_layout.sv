`timescale 1ns / 1ps
`default_nettype none

// The rectangles of memory that a job uses: the one that it streams in, its planes, and the two that it may write.
// Strides, and the input's address, count in beats of 16 bytes. All follow the registers by a clock, and the planes'
// last beats by two.
module chip_layout #(
    parameter bit DECIMATOR_CORE = 0
) (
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
    output logic [2:0]  input_lane_shift,

    output logic subsampled,  // the stitcher's frame is I420 or NV12
    output logic interleaved,
    output logic [refmodel_pkg::COORD_BITS-1:0] plane_last_x,
    output logic [refmodel_pkg::COORD_BITS-1:0] plane_last_y,
    output logic [refmodel_pkg::COORD_BITS-4:0] first_last_beat,  // of a line of plane 0
    output logic [refmodel_pkg::COORD_BITS-4:0] other_last_beat,  // and of planes 1 and 2
    output logic [15:0] other_stride,

    // Pairs: the first output has the low half.
    output logic [2*31-1:0] output_address,  // in units of two bytes
    output logic [2*16-1:0] output_stride,
    output logic [2*16-1:0] output_lines,
    output logic [2*2-1:0]  output_lane_shift,
    output logic [2*16-1:0] output_last_beat  // of the longest line, from the address in its register
);
  localparam int COORD_BITS = refmodel_pkg::COORD_BITS;
  localparam logic [2:0] RECORDS = 0, HALVES = 1, PAIRS = 2, SAMPLES = 3, BYTES = 4;  // 1, 2, 4, 8 and 16 to a beat
  localparam logic [15:0] ONE = 1, RESULT_RECORDS = 3;

  wire [15:0] width = registers[32*refmodel_pkg::CHIP_REG_WIDTH+:16];
  wire [15:0] height = registers[32*refmodel_pkg::CHIP_REG_HEIGHT+:16];
  wire [15:0] window_width = registers[32*refmodel_pkg::CHIP_REG_WINDOW_WIDTH+:16];
  wire [15:0] window_height = registers[32*refmodel_pkg::CHIP_REG_WINDOW_HEIGHT+:16];
  wire [15:0] left = registers[32*refmodel_pkg::CHIP_REG_LEFT+:16];
  wire [15:0] count = registers[32*refmodel_pkg::CHIP_REG_COUNT+:16];
  wire [2:0] decimation = registers[32*refmodel_pkg::CHIP_REG_DECIMATION+:3];
  wire [31:0] frame_format = registers[32*refmodel_pkg::CHIP_REG_FORMAT+:32];
  wire [27:0] first_output = registers[32*refmodel_pkg::CHIP_REG_OUTPUT+4+:28];
  wire [15:0] first_stride = registers[32*refmodel_pkg::CHIP_REG_OUTPUT_STRIDE+4+:16];
  wire [27:0] first_cell = first_output + 28'(left);
  wire [15:0] last_cell = left + window_width - ONE;
  wire [15:0] records = count == 0 ? ONE : count;  // even an empty list takes one

  wire selecting = job[refmodel_pkg::CHIP_JOB_SELECT];
  wire decimating = job[refmodel_pkg::CHIP_JOB_DECIMATE];
  wire matching = job[refmodel_pkg::CHIP_JOB_MATCH];
  wire estimating = job[refmodel_pkg::CHIP_JOB_ESTIMATE];
  wire gating = job[refmodel_pkg::CHIP_JOB_GATE];
  wire stitching = job[refmodel_pkg::CHIP_JOB_STITCH];
  wire compensating = job[refmodel_pkg::CHIP_JOB_COMPENSATE];
  wire rendering = compensating || job[refmodel_pkg::CHIP_JOB_RENDER];
  wire listing = job[refmodel_pkg::CHIP_JOB_PROJECT] || estimating;
  wire in_bytes = frame_format != refmodel_pkg::CHIP_FORMAT_WORDS;

  always_ff @(posedge clk) begin
    input_address <= registers[32*refmodel_pkg::CHIP_REG_INPUT+4+:28];
    input_stride <= registers[32*refmodel_pkg::CHIP_REG_INPUT_STRIDE+4+:16];
    input_columns <= width;
    input_lines <= height;
    input_lane_shift <= SAMPLES;
    if (listing || matching) begin
      input_columns <= records;
      input_lines <= ONE;
      input_lane_shift <= RECORDS;
    end else if (gating) begin
      input_columns <= (width + ONE) >> 1;
      input_lines <= (height + ONE) >> 1;
      input_lane_shift <= PAIRS;
    end else if (stitching && flags_loaded) begin
      input_address <= first_cell;
      input_stride <= first_stride;
      input_columns <= window_width;
      input_lines <= window_height;
      input_lane_shift <= RECORDS;
    end else if (stitching) begin
      input_columns <= registers[32*refmodel_pkg::CHIP_REG_FLAG_COLUMNS+:16];
      input_lines <= registers[32*refmodel_pkg::CHIP_REG_FLAG_ROWS+:16];
    end else if (rendering) begin
      input_lines <= '0;
    end else if (decimating && !DECIMATOR_CORE) begin  // eight pixels at a time
      input_columns <= (width + 16'd7) >> 3;
      input_lane_shift <= in_bytes ? HALVES : RECORDS;
    end else if (!selecting && in_bytes) begin
      input_lane_shift <= BYTES;
    end
  end

  wire [2*COORD_BITS-1:0] last_place;
  generate
    for (genvar n = 0; n < 2; n++) begin : axis
      wire [COORD_BITS-1:0] cropped = registers[32*(refmodel_pkg::CHIP_REG_CROP_LEFT+n)+:COORD_BITS]
          + registers[32*(refmodel_pkg::CHIP_REG_CROP_RIGHT+n)+:COORD_BITS];
      wire [COORD_BITS-1:0] side = rendering ? registers[32*(refmodel_pkg::CHIP_REG_PICTURE_WIDTH+n)+:COORD_BITS]
          : registers[32*(refmodel_pkg::CHIP_REG_WIDTH+n)+:COORD_BITS];
      assign last_place[n*COORD_BITS+:COORD_BITS] = side + (stitching ? cropped : '0) - 1'b1;
    end
  endgenerate

  always_ff @(posedge clk) begin
    subsampled <= stitching && in_bytes;
    interleaved <= stitching && frame_format == refmodel_pkg::CHIP_FORMAT_NV12;
    {plane_last_y, plane_last_x} <= last_place;
    other_stride <= stitching && in_bytes ? registers[32*refmodel_pkg::CHIP_REG_CHROMA_STRIDE+4+:16]
        : registers[32*refmodel_pkg::CHIP_REG_PLANE_STRIDE+4+:16];
    first_last_beat <= plane_last_x[COORD_BITS-1:3] >> subsampled;
    other_last_beat <= plane_last_x[COORD_BITS-1:3] >> {subsampled && !interleaved, interleaved};
  end

  logic [15:0] stride, lines, last_beat;
  /* verilator lint_off UNUSEDSIGNAL */  // no output is in bytes
  logic [2:0] lane_shift;
  /* verilator lint_on UNUSEDSIGNAL */

  always_comb begin
    stride = first_stride;
    lines = height;
    lane_shift = SAMPLES;
    last_beat = (width - ONE) >> SAMPLES;
    if (selecting || listing) begin
      lines = ONE;
      lane_shift = RECORDS;
      last_beat = (selecting ? 16'(refmodel_pkg::MAX_POINTS) : records) - ONE;
    end else if (matching) begin  // the matcher ends a line with each record
      stride = ONE;
      lines = count;
      lane_shift = RECORDS;
      last_beat = '0;
    end else if (decimating) begin
      lines = height >> decimation;
      if (!DECIMATOR_CORE && decimation < SAMPLES) lane_shift = decimation;
      last_beat = ((width >> decimation) - ONE) >> SAMPLES;
    end else if (gating) begin
      lines = ((height - ONE) >> refmodel_pkg::FLAG_SHIFT) + ONE;
      last_beat = (width - ONE) >> refmodel_pkg::FLAG_SHIFT >> SAMPLES;
    end else if (stitching) begin
      lines = window_height;
      lane_shift = RECORDS;
      last_beat = last_cell;
    end else if (compensating) begin
      lane_shift = PAIRS;
      last_beat = (width - ONE) >> PAIRS;
    end
  end

  always_ff @(posedge clk) begin
    output_address[0+:31] <= {stitching ? first_cell : first_output, 3'b0};
    output_stride[0+:16] <= stride;
    output_lines[0+:16] <= lines;
    output_lane_shift[0+:2] <= 2'(lane_shift);
    output_last_beat[0+:16] <= last_beat;

    // The second output is the sprite's luma, or gme's result.
    output_address[31+:31] <= registers[32*refmodel_pkg::CHIP_REG_SECOND_OUTPUT+1+:31] + (stitching ? 31'(left) : '0);
    output_stride[16+:16] <= registers[32*refmodel_pkg::CHIP_REG_SECOND_OUTPUT_STRIDE+4+:16];
    output_lines[16+:16] <= stitching ? window_height : 16'(estimating);
    output_lane_shift[2+:2] <= 2'(stitching ? SAMPLES : RECORDS);
    output_last_beat[16+:16] <= stitching ? last_cell >> SAMPLES : RESULT_RECORDS - ONE;
  end
endmodule

`default_nettype wire
