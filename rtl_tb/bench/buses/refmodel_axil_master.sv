`timescale 1ns / 1ps
`default_nettype none

// An AXI4-Lite master that makes one access at a time. With stalls every channel pauses at random, so a write's data
// may come before its address.
module refmodel_axil_master #(
    parameter int ADDRESS_BITS = 8,
    parameter bit WARY = 0  // with stalls, a ready waits for its valid
) (
    input wire clk,
    input wire rst,
    input wire stalls,
    input wire [31:0] seed,

    // `start` is high for one clock. The access is steady from then until `busy` falls, when its answer is ready.
    input  wire  start,
    input  wire  is_write,
    input  wire  [ADDRESS_BITS-1:0] address,
    input  wire  [31:0] word,
    input  wire  [3:0] strobes,
    output logic busy,
    output logic [31:0] answer,
    output logic [1:0] response,
    output logic fault,

    output logic [ADDRESS_BITS-1:0] awaddr,
    output logic awvalid,
    input  wire  awready,
    output logic [31:0] wdata,
    output logic [3:0] wstrb,
    output logic wvalid,
    input  wire  wready,
    input  wire  [1:0] bresp,
    input  wire  bvalid,
    output logic bready,
    output logic [ADDRESS_BITS-1:0] araddr,
    output logic arvalid,
    input  wire  arready,
    input  wire  [31:0] rdata,
    input  wire  [1:0] rresp,
    input  wire  rvalid,
    output logic rready
);
  wire [4:0] go;
  wire [1:0] unsteady;
  logic [2:0] unsent, offered;  // {read address, write data, write address}
  logic [1:0] asked;
  logic early;

  refmodel_log log ();

  generate
    for (genvar n = 0; n < 5; n++) begin : channel
      refmodel_stall #(n + 11) pace (.clk, .rst, .stalls, .seed, .go(go[n]));
    end
  endgenerate

  refmodel_channel #(2, "the registers' write response channel") b (
      .clk, .rst, .valid(bvalid), .ready(bready), .payload(bresp), .fault(unsteady[0])
  );
  refmodel_channel #(34, "the registers' read data channel") r (
      .clk, .rst, .valid(rvalid), .ready(rready), .payload({rdata, rresp}), .fault(unsteady[1])
  );

  // What is not offered is wrong, so that a slave cannot take it too soon or too late.
  assign {arvalid, wvalid, awvalid} = offered;
  assign awaddr = awvalid ? address : ~address;
  assign araddr = arvalid ? address : ~address;
  assign {wdata, wstrb} = wvalid ? {word, strobes} : ~{word, strobes};
  assign {rready, bready} = go[4:3] & (WARY && stalls ? asked : 2'b11);
  assign fault = early || unsteady != 0;

  wire [2:0] taken = offered & {arready, wready, awready};
  wire may_answer = busy && unsent == 0;

  always @(posedge clk) begin
    asked   <= {rvalid === 1'b1, bvalid === 1'b1};
    unsent  <= unsent & ~taken;
    offered <= (offered | go[2:0]) & unsent & ~taken;
    if (start) {busy, unsent} <= {1'b1, is_write ? 3'b011 : 3'b100};
    if (bvalid && bready) {busy, response} <= {1'b0, bresp};
    if (rvalid && rready) {busy, response, answer} <= {1'b0, rresp, rdata};
    if (rst) begin
      {busy, unsent, offered, early, response, answer} <= '0;
    end else if (!early && ((bvalid && !(may_answer && is_write)) || (rvalid && !(may_answer && !is_write)))) begin
      log.say("FAULT: the registers answered an access that they had not been given");
      early <= 1'b1;
    end
  end
endmodule

`default_nettype wire
