`timescale 1ns / 1ps
`default_nettype none

// Checks a core's side of an AXI4 or AXI4-Lite bus. Each vector of five is {ar, aw, w, r, b}.
//
// AXI allows no combinational path from a bus's inputs to its outputs. To see one, the bench's valids and readies reach
// the core half a clock late, and the core's must not change with them.
module refmodel_axi_checks #(
    parameter bit CORE_IS_MASTER = 1,
    parameter PREFIX = "",           // of a signal's name in a message
    parameter int ADDRESS_BITS = 1,  // of all that a master sends on ar or aw
    parameter int DATA_BITS = 1,     // of all that the core sends on w or r
    parameter bit FIND_PATHS = 1
) (
    input  wire       clk,
    input  wire       load,
    input  wire       live,
    input  wire       cleared,  // the reset has lasted long enough to work
    input  wire       relenting,
    input  wire       closing,
    input  wire [4:0] from_bench,  // its valid or its ready, in each channel
    output wire [4:0] to_core,
    input  wire [4:0] from_core,
    input  wire [ADDRESS_BITS-1:0] ar,
    input  wire [ADDRESS_BITS-1:0] aw,
    input  wire [DATA_BITS-1:0] data,
    input  wire [1:0] bresp,
    output wire       fault
);
  localparam logic [4:0] CORE_SENDS = CORE_IS_MASTER ? 5'b11100 : 5'b00011;

  wire [2:0] broken;
  logic [4:0] late, earlier;
  bit misused, nudged;

  assign fault = misused || broken != 0;
  assign to_core = FIND_PATHS ? late : from_bench;

  refmodel_log log ();

  generate
    if (CORE_IS_MASTER) begin : master
      // A valid that is low may be waiting for either.
      wire awready = from_bench[3] && (from_core[3] || from_bench[2]), wready = from_bench[2] && (from_core[2] || from_bench[3]);

      refmodel_protocol #(ADDRESS_BITS, ADDRESS_BITS, PREFIX, "ar", "the read address channel") ar_rules (
          .clk, .load, .live, .cleared, .relenting, .valid(from_core[4]), .ready(from_bench[4]), .word(ar), .fault(broken[0])
      );
      refmodel_protocol #(ADDRESS_BITS, ADDRESS_BITS, PREFIX, "aw", "the write address channel", "awready or wready") aw_rules (
          .clk, .load, .live, .cleared, .relenting, .valid(from_core[3]), .ready(awready), .word(aw), .fault(broken[1])
      );
      refmodel_protocol #(DATA_BITS, DATA_BITS, PREFIX, "w", "the write data channel", "awready or wready") w_rules (
          .clk, .load, .live, .cleared, .relenting, .valid(from_core[2]), .ready(wready), .word(data), .fault(broken[2])
      );
    end else begin : slave
      refmodel_protocol #(DATA_BITS, DATA_BITS, PREFIX, "r", "the read data channel") r_rules (
          .clk, .load, .live, .cleared, .relenting, .valid(from_core[1]), .ready(from_bench[1]), .word(data), .fault(broken[0])
      );
      refmodel_protocol #(2, 2, PREFIX, "b", "the write response channel") b_rules (
          .clk, .load, .live, .cleared, .relenting, .valid(from_core[0]), .ready(from_bench[0]), .word(bresp), .fault(broken[1])
      );
      assign broken[2] = 1'b0;
    end
    if (FIND_PATHS) begin : half_clock
      always @(negedge clk) {late, earlier, nudged} <= {from_bench, from_core, late !== from_bench};
    end
  endgenerate

  // The core's signal in the first channel in which `bits` has anything but zero.
  function static string signal_of(input logic [4:0] bits);
    string channel;
    int n;
    n = 4;
    while (n > 0 && bits[n] === 1'b0) n--;
    case (n)
      4: channel = "ar";
      3: channel = "aw";
      2: channel = "w";
      1: channel = "r";
      default: channel = "b";
    endcase
    return $sformatf("%0s%0s", channel, CORE_SENDS[n] ? "valid" : "ready");
  endfunction

  task static complain(input logic [4:0] bits, input string problem);
    if (!misused) log.say($sformatf("FAULT: %0s%0s %0s", PREFIX, signal_of(bits), problem));
    misused <= 1;
  endtask

  wire [4:0] offered = from_bench & ~CORE_SENDS;
  wire [4:0] unknown = offered & (from_core ^ from_core), refused = offered & ~from_core;
  wire [4:0] followed;

  generate
    for (genvar n = 0; n < 5; n++) begin : channel
      assign followed[n] = FIND_PATHS && nudged && (from_core[n] ^ earlier[n]) === 1'b1;
    end
  endgenerate

  always @(posedge clk)
    if (load) misused <= 0;
    else if (live) begin
      if (unknown !== '0) complain(unknown, "is X or Z");
      else if (followed != 0) complain(followed, "follows an input within the clock; AXI allows no combinational path");
    end else if (closing && refused != 0) log.say($sformatf("NOTE: %0sthe core keeps %0s low", PREFIX, signal_of(refused)));
endmodule

`default_nettype wire
