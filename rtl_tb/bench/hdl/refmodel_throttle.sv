`timescale 1ns / 1ps
`default_nettype none

// The source of every random stall. It alternates runs of `go` with stops, of random lengths. A stop ends only after
// the other side has asked, so a valid that waits for its ready never comes.
module refmodel_throttle #(
    parameter int SALT = 0,
    parameter bit PATIENT = 0  // some stops outlast the wait before them, so that a slow core's next result meets one
) (
    input  wire         clk,
    input  wire         load,
    input  wire         stalls,
    input  wire  [31:0] seed,
    input  wire  [31:0] latency,  // of the memories: a long one stretches the rare long stops, and 0 leaves them out
    input  wire         asked,
    output wire         go
);
  localparam int LONGEST_STOP = 4096;
  bit [31:0] dice;
  bit [1:0] mood;
  bit running, patient;
  int left;

  assign go = running || !stalls;

  always @(posedge clk)
    if (load) begin
      dice = (seed + SALT) * 32'h9e3779b9;
      running <= 0;
      left = 0;
      patient = 0;
      mood = dice[31:30];
    end else if (stalls) begin
      if (!running && asked !== 1'b1) begin
        if (patient && left < LONGEST_STOP) left += 2;
      end else if (left > 0) left -= 1;
      else begin
        dice = dice * 1664525 + 1013904223;
        if (dice[15:12] == 0) mood = dice[11:10];
        patient = PATIENT && dice[17:16] == 0;
        // By mood: runs of up to 2, 32, 8 and 64 clocks, and stops of up to 2, 2, 16 and 8; rarely, 256.
        if (!running) left = 32'(dice[31:24]) >> (mood == 0 ? 7 : mood == 1 ? 3 : mood == 2 ? 5 : 2);
        else left = 32'(dice[31:24]) >> (dice[23:18] == 0 ? 0 : mood < 2 ? 7 : mood == 2 ? 4 : 5);
        if (running && dice[23:18] == 0) left *= 32'((latency + 127) / 128);
        running <= !running;
      end
    end
endmodule

`default_nettype wire
