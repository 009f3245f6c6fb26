`timescale 1ns / 1ps
`default_nettype none

// Finds the first of a job's rectangles that runs past the last address, where it would wrap round to the first.
// It takes one a clock, in the order of their registers. A suffix is the stage that holds a value.
module chip_bounds (
    input wire clk,

    /* verilator lint_off UNUSEDSIGNAL */  // only the addresses and strides are read
    input wire [64*32-1:0] registers,
    /* verilator lint_on UNUSEDSIGNAL */

    // From chip_layout.
    input wire [15:0] input_stride,
    input wire [15:0] input_columns,
    input wire [15:0] input_lines,
    input wire [2:0]  input_lane_shift,
    input wire subsampled,
    input wire interleaved,
    input wire [refmodel_pkg::COORD_BITS-1:0] plane_last_y,
    input wire [refmodel_pkg::COORD_BITS-4:0] first_last_beat,
    input wire [refmodel_pkg::COORD_BITS-4:0] other_last_beat,
    input wire [15:0] other_stride,
    input wire [2*16-1:0] output_stride,
    input wire [2*16-1:0] output_lines,
    input wire [2*16-1:0] output_last_beat,

    input  wire  bounding,  // high until one of the next two is
    output logic bounded,
    output logic wraps,
    output logic [5:0] wrapping_register
);
  localparam logic [2:0] INPUT = 0, PLANE0 = 1, PLANE1 = 2, PLANE2 = 3, OUTPUT = 4, SECOND_OUTPUT = 5;

  /* verilator lint_off UNUSEDSIGNAL */  // and only their bits here
  wire [63:0] used = refmodel_pkg::chip_job_registers(registers[32*refmodel_pkg::CHIP_REG_JOB+:4]);
  /* verilator lint_on UNUSEDSIGNAL */
  wire [15:0] other_last_line = 16'(plane_last_y) >> subsampled;

  logic [3:0] step;
  logic [5:0] register_1, register_2;
  logic [27:0] address_1;
  logic [15:0] stride_1, last_line_1, last_beat_1;
  logic [28:0] line_end_2;
  logic [31:0] offset_2;
  logic used_1, used_2;

  always_ff @(posedge clk) begin
    step <= bounding ? step + 1'b1 : '0;
    if (bounding) begin
      stride_1 <= other_stride;
      last_line_1 <= other_last_line;
      last_beat_1 <= 16'(other_last_beat);
      case (step[2:0])
        INPUT: begin
          register_1 <= 6'(refmodel_pkg::CHIP_REG_INPUT);
          used_1 <= used[refmodel_pkg::CHIP_REG_INPUT];
          address_1 <= registers[32*refmodel_pkg::CHIP_REG_INPUT+4+:28];
          stride_1 <= input_stride;
          last_line_1 <= input_lines - 1'b1;
          last_beat_1 <= (input_columns - 1'b1) >> input_lane_shift;
        end
        PLANE0: begin
          register_1 <= 6'(refmodel_pkg::CHIP_REG_PLANE0);
          used_1 <= used[refmodel_pkg::CHIP_REG_PLANE0];
          address_1 <= registers[32*refmodel_pkg::CHIP_REG_PLANE0+4+:28];
          stride_1 <= registers[32*refmodel_pkg::CHIP_REG_PLANE_STRIDE+4+:16];
          last_line_1 <= 16'(plane_last_y);
          last_beat_1 <= 16'(first_last_beat);
        end
        PLANE1: begin
          register_1 <= 6'(refmodel_pkg::CHIP_REG_PLANE1);
          used_1 <= used[refmodel_pkg::CHIP_REG_PLANE1];
          address_1 <= registers[32*refmodel_pkg::CHIP_REG_PLANE1+4+:28];
        end
        PLANE2: begin
          register_1 <= 6'(refmodel_pkg::CHIP_REG_PLANE2);
          used_1 <= used[refmodel_pkg::CHIP_REG_PLANE2] && !interleaved;
          address_1 <= registers[32*refmodel_pkg::CHIP_REG_PLANE2+4+:28];
        end
        OUTPUT: begin
          register_1 <= 6'(refmodel_pkg::CHIP_REG_OUTPUT);
          used_1 <= 1'b1;
          address_1 <= registers[32*refmodel_pkg::CHIP_REG_OUTPUT+4+:28];
          stride_1 <= output_stride[0+:16];
          last_line_1 <= output_lines[0+:16] - 1'b1;
          last_beat_1 <= output_last_beat[0+:16];
        end
        default: begin
          register_1 <= 6'(refmodel_pkg::CHIP_REG_SECOND_OUTPUT);
          used_1 <= used[refmodel_pkg::CHIP_REG_SECOND_OUTPUT];
          address_1 <= registers[32*refmodel_pkg::CHIP_REG_SECOND_OUTPUT+4+:28];
          stride_1 <= output_stride[16+:16];
          last_line_1 <= output_lines[16+:16] - 1'b1;
          last_beat_1 <= output_last_beat[16+:16];
        end
      endcase

      offset_2 <= 32'(last_line_1) * 32'(stride_1);
      line_end_2 <= 29'(address_1) + 29'(last_beat_1);
      {wrapping_register, register_2} <= {register_2, register_1};
      used_2 <= used_1;
      wraps <= used_2 && (33'(offset_2) + 33'(line_end_2)) >> 28 != 0;
      bounded <= step == 4'(SECOND_OUTPUT) + 4'd2;
    end else begin
      {used_1, used_2, wraps, bounded} <= '0;
    end
  end
endmodule

`default_nettype wire
