`timescale 1ns / 1ps
`default_nettype none

// AXI's handshake rules, on a stream or a bus's channel that the core drives.
module refmodel_protocol #(
    parameter int BITS = 8,
    parameter int DATA_BITS = BITS,  // any bits above these are tlast and tuser
    parameter PREFIX = "",           // of a signal's name in a message
    parameter CHANNEL = "t",         // before "valid" and "ready"
    parameter DATA = "tdata",
    parameter READIES = "it"         // that valid may not wait for
) (
    input  wire             clk,
    input  wire             load,
    input  wire             live,
    input  wire             cleared,    // the reset has lasted long enough to work
    input  wire             relenting,  // after a time-out, the bench has stopped stalling
    input  wire             valid,
    input  wire             ready,
    input  wire  [BITS-1:0] word,
    output bit              fault
);
  bit stalled, starved;
  logic [BITS-1:0] offered;

  refmodel_log log ();

  task static complain(input string problem);
    if (!fault) log.say($sformatf("FAULT: %0s%0s", PREFIX, problem));
    fault <= 1;
  endtask

  // The lowest signal in which `bits` has anything but zeros.
  function static string signal_of(input logic [BITS-1:0] bits);
    if (DATA_BITS'(bits) !== '0) return $sformatf("%0s", DATA);
    if (1'(bits >> DATA_BITS) !== 1'b0) return "tlast";
    return "tuser";
  endfunction

  always @(posedge clk)
    if (load) {fault, stalled, starved} <= '0;
    else if (cleared) begin
      if (valid !== 1'b0) complain($sformatf("%0svalid is %b in reset; it must be low", CHANNEL, valid));
    end else if (live) begin
      starved <= !valid && !ready;
      if (valid === 1'b1) begin
        if ((^word) === 1'bx)
          complain($sformatf("%0s has X or Z while %0svalid is high: %h", signal_of(word ^ word), CHANNEL, word));
        else if (stalled && word != offered)
          complain($sformatf("%0s changed while stalled, from %h to %h", signal_of(word ^ offered), offered, word));
        stalled <= !ready;
        offered <= word;
      end else if (valid !== 1'b0) complain($sformatf("%0svalid is X or Z", CHANNEL));
      else if (stalled) complain($sformatf("%0svalid fell before %0sready took the beat", CHANNEL, CHANNEL));
    end else if (relenting && starved && valid === 1'b1) begin
      log.say($sformatf("WAITED: %0s%0sready is low; %0svalid must not wait for %0s", PREFIX, CHANNEL, CHANNEL, READIES));
      starved <= 0;
    end
endmodule

`default_nettype wire
