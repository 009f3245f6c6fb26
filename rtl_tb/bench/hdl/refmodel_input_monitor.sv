`timescale 1ns / 1ps
`default_nettype none

// Between a source and one of the core's inputs, where it makes gaps.
// The core sees noise whenever tvalid is low, and ones in empty lanes.
module refmodel_input_monitor #(
    parameter int BITS = 8,
    parameter NAME = "",
    parameter FILE = "",
    parameter FIELDS = "",
    parameter int SALT = 0,
    parameter int LANES = 1,
    parameter int WIDE_BITS = LANES * (BITS - 2) + 2
) (
    input  wire                  clk,
    input  wire                  load,
    input  wire                  live,
    input  wire                  closing,
    input  wire                  stalls,
    input  wire                  in_turn,  // a frame waits until the one before is complete
    input  wire  [31:0]          seed,
    input  wire  [31:0]          latency,
    input  wire  [31:0]          noise,
    input  wire  signed [31:0]   frames_open,
    input  wire  [WIDE_BITS-1:0] word,
    input  wire                  valid,
    output logic                 ready,
    output logic [WIDE_BITS-1:0] core_word,
    output logic                 core_valid,
    input  wire                  core_ready,
    output logic [WIDE_BITS-1:0] due,
    output logic [WIDE_BITS-1:0] mask,
    output logic                 more,
    output int                   frames,
    output logic                 moving,
    output bit                   fault
);
  longint beats, refusals;
  bit stalled;
  wire go;
  wire pausing = !go && !stalled;
  wire admitted = live && !pausing && !(in_turn && frames >= frames_open);
  wire taken = valid && ready;

  assign core_valid = valid && admitted;
  assign ready = core_ready === 1'b1 && admitted;
  assign core_word = core_valid ? word | ~mask : WIDE_BITS'({(WIDE_BITS + 31) / 32{noise}});
  assign moving = taken || (more && (pausing || !valid));

  refmodel_log log ();
  refmodel_throttle #(SALT) throttle (.clk, .load, .stalls, .seed, .latency, .asked(1'b1), .go);
  refmodel_cursor #(BITS, FILE, FIELDS, LANES) cursor (
      .clk, .load, .step(taken), .due, .mask, .filled(), .more(more), .ending(), .beats, .frames
  );

  always @(posedge clk) stalled <= !load && (go || stalled) && valid && !ready;

  always @(posedge clk)
    if (load) begin
      fault <= 0;
      refusals <= 0;
    end else if (closing) begin
      log.say($sformatf("%0s took %0d of %0d beats, with %0d refusals", NAME, beats, cursor.file.count, refusals));
    end else if (core_valid && !ready) begin
      if (!word[WIDE_BITS-1]) refusals <= refusals + 1;
      if (core_ready !== 1'b0) begin
        if (!fault) log.say($sformatf("FAULT: %0s_tready is X or Z", NAME));
        fault <= 1;
      end
    end
endmodule

`default_nettype wire
