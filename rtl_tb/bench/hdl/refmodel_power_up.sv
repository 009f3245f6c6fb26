`timescale 1ns / 1ps
`default_nettype none

// Until its first reset has ended, a core may be in any state, and its own checks may fail. This marks that moment.
module refmodel_power_up (
    input wire clk,
    input wire rst
);
  bit resetting = 0, done = 0;

  refmodel_log log ();

`ifdef VERILATOR
  // It would otherwise stop at the first check that fails.
  initial $c("Verilated::threadContextp()->errorLimit(1 << 30);");
`endif

  always @(posedge clk) if (rst && !done) resetting = 1;

  always @(negedge rst)
    if (resetting && !done) begin
      done = 1;
      log.say("FIRST RESET DONE");
`ifdef VERILATOR
      $c("Verilated::threadContextp()->errorLimit(1);");
`endif
    end
endmodule

`default_nettype wire
