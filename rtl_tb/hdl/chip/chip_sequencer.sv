`timescale 1ns / 1ps
`default_nettype none

// Checks a job's registers, runs it, and keeps its status. A job ends, by itself or by an abort, only once the bus has
// drained. Between jobs the datapath is held in reset.
module chip_sequencer #(
    parameter bit MOTION_ONLY = 0
) (
    input wire clk,
    input wire rst,

    input wire [64*32-1:0] registers,
    input wire [63:0] out_of_range,
    input wire started,
    input wire acknowledged,
    input wire abort,

    output logic bounding,
    input  wire  bounded,
    input  wire  wraps,
    input  wire  [5:0] wrapping_register,

    output logic [15:0] job,  // a bit for each
    output logic resting,
    output logic start,       // a pulse, once all that follows from the registers has settled
    input  wire  finished,
    input  wire  [3:0] storing,  // elements of the first output
    output logic bus_closed,  // to new bursts
    input  wire  quiet,
    input  wire  read_failed,
    input  wire  write_failed,

    output logic busy,
    output logic [31:0] status,
    output logic [31:0] clocks,
    output logic [31:0] stored,
    output logic irq
);
  // Synthesis removes all that only an absent job would use.
  localparam logic [15:0] SPRITE_JOBS = 16'b1 << refmodel_pkg::CHIP_JOB_RENDER | 16'b1 << refmodel_pkg::CHIP_JOB_STITCH;
  localparam logic [15:0] JOBS = MOTION_ONLY ? ~SPRITE_JOBS : '1;

  function automatic logic [5:0] lowest(input logic [63:0] bits);
    lowest = '0;
    for (int n = 63; n >= 0; n--) if (bits[n]) lowest = 6'(n);
  endfunction

  // A core is offered nothing while WAKING, the clock after its reset.
  typedef enum logic [3:0] {IDLE, DECODING, CHECKING, JUDGING, BOUNDING, WAKING, STARTING, RUNNING, DRAINING} state_t;
  state_t state;
  logic [63:0] new_offenders, offenders;
  logic [15:0] decoded;
  logic [5:0] offender;
  logic done, illegal, read_error, write_error, aborted;

  chip_rules #(.MOTION_ONLY(MOTION_ONLY)) rules (.registers, .job, .out_of_range, .offenders(new_offenders));

  assign job = decoded & JOBS;
  assign busy = state != IDLE;
  assign bounding = state == BOUNDING;
  assign start = state == STARTING;

  always_ff @(posedge clk) begin
    if (acknowledged) done <= 1'b0;
    if (busy) clocks <= clocks + 1'b1;
    if (!resting) stored <= stored + 32'(storing);
    if (read_failed) read_error <= 1'b1;
    if (write_failed) write_error <= 1'b1;

    case (state)
      IDLE:
      if (started) begin
        {done, illegal, offender, read_error, write_error, aborted, clocks, stored} <= '0;
        state <= DECODING;
      end
      DECODING: begin
        decoded <= 16'b1 << registers[32*refmodel_pkg::CHIP_REG_JOB+:4];
        state   <= CHECKING;
      end
      CHECKING: begin
        offenders <= new_offenders;
        state <= JUDGING;
      end
      JUDGING: begin
        illegal <= offenders != 0;
        offender <= lowest(offenders);
        state <= BOUNDING;
      end
      BOUNDING:
      if (illegal || wraps) begin
        if (!illegal) offender <= wrapping_register;
        illegal <= 1'b1;
        state <= DRAINING;
      end else if (bounded) begin
        resting <= 1'b0;
        bus_closed <= 1'b0;
        state <= WAKING;
      end
      WAKING: state <= STARTING;
      STARTING: state <= RUNNING;
      RUNNING:
      if (finished) begin
        bus_closed <= 1'b1;
        state <= DRAINING;
      end
      default:
      if (quiet) begin
        done <= 1'b1;
        resting <= 1'b1;
        state <= IDLE;
      end
    endcase
    if (abort && busy && state != DRAINING) begin
      aborted <= 1'b1;
      bus_closed <= 1'b1;
      state <= DRAINING;
    end

    // It falls before the write that clears `done` is answered, so a processor never sees the last job's.
    irq <= done && registers[32*refmodel_pkg::CHIP_REG_INTERRUPT] && !started && !acknowledged;
    if (rst) begin
      {decoded, done, illegal, offender, read_error, write_error, aborted, clocks, stored, irq} <= '0;
      resting <= 1'b1;
      bus_closed <= 1'b1;
      state <= IDLE;
    end
  end

  assign status = 32'(busy) << refmodel_pkg::CHIP_STATUS_BUSY_LSB | 32'(done) << refmodel_pkg::CHIP_STATUS_DONE_LSB
      | 32'(illegal) << refmodel_pkg::CHIP_STATUS_ILLEGAL_LSB
      | 32'(read_error) << refmodel_pkg::CHIP_STATUS_READ_ERROR_LSB
      | 32'(write_error) << refmodel_pkg::CHIP_STATUS_WRITE_ERROR_LSB
      | 32'(aborted) << refmodel_pkg::CHIP_STATUS_ABORT_LSB
      | 32'({offender, 2'b0}) << refmodel_pkg::CHIP_STATUS_OFFENDER_LSB;

`ifndef SYNTHESIS
  must_hold #("a job may start only when the last has ended") one_job (.clk, .rst, .holds(!(started && busy)));
  must_hold #("the bus must be quiet while the datapath is in reset") drained (.clk, .rst, .holds(!resting || quiet));
`endif
endmodule

`default_nettype wire
