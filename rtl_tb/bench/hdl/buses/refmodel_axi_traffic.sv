`timescale 1ns / 1ps
`default_nettype none

// Follows a core's AXI4 master for the scoreboard, and checks that it stays within the memories on its bus.
module refmodel_axi_traffic #(
    parameter int BYTES = 16,  // in a beat
    parameter NAME = ""
) (
    input  wire                clk,
    input  wire                load,
    input  wire                live,
    input  wire                closing,
    input  wire                stalls,
    input  wire  [       31:0] latency,
    input  wire                may_write,
    input  wire  [        4:0] valid,    // {ar, aw, w, r, b}
    input  wire  [        4:0] ready,
    input  wire  [       63:0] araddr,
    input  wire  [       63:0] awaddr,
    input  wire  [8*BYTES-1:0] wdata,
    input  wire  [  BYTES-1:0] wstrb,
    output wire  [8*BYTES-1:0] strobed,  // wdata with zeros in the other bytes, which may hold anything
    input  wire                idle,
    input  wire                load_begins,
    input  wire  [       31:0] load_address,
    input  wire                load_found,
    input  wire  [  BYTES-1:0] store_strobes,
    input  wire  [       31:0] store_address,
    input  wire                store_found,
    output logic               requested,
    output logic               moving,
    output bit                 fault
);
  localparam int LONGEST_DELAY = 384;  // of the slave, with stalls

  int patience;  // clocks for which the slave may still be the one that is slow
  wire [4:0] taken = valid & ready;

  assign requested = live && (taken[4] === 1'b1 || taken[3] === 1'b1);
  assign moving = patience != 0;

  generate
    for (genvar n = 0; n < BYTES; n++) begin : lane
      assign strobed[8*n+:8] = wdata[8*n+:8] & {8{wstrb[n]}};
    end
  endgenerate

  refmodel_log log ();

  task static complain(input string problem);
    if (!fault) log.say($sformatf("FAULT: `%0s` %0s", NAME, problem));
    fault <= 1;
  endtask

  task static stray(input string access, input logic [63:0] address);
    complain($sformatf("%0s at 0x%0h, which is in no memory", access, address));
  endtask

  always @(posedge clk)
    if (load) {patience, fault} <= '0;
    else if (closing) begin
      if (!idle && !may_write) complain("is left with a burst unfinished, or a response not taken");
    end else if (live) begin
      if (taken != 0) patience <= stalls ? LONGEST_DELAY : latency;
      else if (patience != 0) patience <= idle ? 0 : patience - 1;
      if (taken[4] && araddr[63:32] != 0) stray("reads", araddr);
      else if (taken[3] && awaddr[63:32] != 0) stray("writes", awaddr);
      else if (load_begins && !load_found) stray("reads", 64'(load_address));
      else if (store_strobes != 0 && !store_found) stray("writes", 64'(store_address));
    end
endmodule

`default_nettype wire
