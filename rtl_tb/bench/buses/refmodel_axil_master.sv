`timescale 1ns / 1ps
`default_nettype none

// An AXI4-Lite master. With stalls every channel pauses at random, so a write's data may come before its address, and
// some accesses are made twice, the second offered before the first is answered.
module refmodel_axil_master #(
    parameter int ADDRESS_BITS = 8
) (
    input wire clk,
    input wire rst,
    input wire stalls,
    input wire [31:0] seed,

    // `start` is high for one clock. The access is steady from then until `busy` falls, when its answer is ready.
    input  wire  start,
    input  wire  is_write,
    input  wire  repeatable,  // a second one would change nothing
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
  wire [4:0] asked = {rvalid, bvalid, 3'b111};
  logic [2:0] offered;  // {read address, write data, write address}
  logic [5:0] unsent;   // a count for each of those
  logic [1:0] unanswered;
  logic again;

  refmodel_log log ();

  generate
    for (genvar n = 0; n < 5; n++) begin : channel
      refmodel_throttle #(n + 11) pace (.clk, .load(rst), .stalls, .seed, .latency(32'd0), .asked(asked[n]), .go(go[n]));
    end
  endgenerate

  // What is not offered is wrong, so that a slave cannot take it too soon or too late.
  assign {arvalid, wvalid, awvalid} = offered;
  assign awaddr = awvalid ? address : ~address;
  assign araddr = arvalid ? address : ~address;
  assign {wdata, wstrb} = wvalid ? {word, strobes} : ~{word, strobes};
  assign {rready, bready} = go[4:3];
  assign busy = unanswered != 0;

  wire [2:0] taken = offered & {arready, wready, awready};
  wire [5:0] left = unsent - {1'b0, taken[2], 1'b0, taken[1], 1'b0, taken[0]};
  wire [1:0] times = stalls && repeatable && again ? 2'd2 : 2'd1;
  wire may_answer = unsent[5:4] < unanswered && unsent[3:2] < unanswered && unsent[1:0] < unanswered;

  always @(posedge clk) begin
    unsent  <= left;
    offered <= (offered & ~taken | go[2:0]) & {left[5:4] != 0, left[3:2] != 0, left[1:0] != 0};
    again   <= !again;
    if (start) {unanswered, response, unsent} <= {times, 2'b0, is_write ? {2'b0, times, times} : {times, 4'b0}};
    if (bvalid && bready) {unanswered, response} <= {unanswered - 1'b1, response | bresp};
    if (rvalid && rready) {unanswered, response, answer} <= {unanswered - 1'b1, response | rresp, rdata};
    if (rst) begin
      {unanswered, unsent, offered, again, fault, response, answer} <= '0;
    end else if (!fault && ((bvalid && !(may_answer && is_write)) || (rvalid && !(may_answer && !is_write)))) begin
      log.say("FAULT: the registers answered an access that they had not been given");
      fault <= 1'b1;
    end
  end
endmodule

`default_nettype wire
