`timescale 1ns / 1ps
`default_nettype none

// The one memory under every core: a port that writes and a port that reads, on one clock. To use a library's macros,
// replace this file. Nothing relies on its contents at power-up, or on a clocked read of a word as it is written.
module refmodel_ram #(
    parameter int BITS = 8,
    parameter int DEPTH = 2,
    parameter bit CLOCKED_READ = 1  // otherwise it is a register file: `read_data` follows its address at once
) (
    input wire clk,

    input wire                     write,
    input wire [$clog2(DEPTH)-1:0] write_address,
    input wire [         BITS-1:0] write_data,

    /* verilator lint_off UNUSEDSIGNAL */  // a register file has no use for it
    input  wire                      read,  // `read_data` holds from one read to the next
    /* verilator lint_on UNUSEDSIGNAL */
    input  wire  [$clog2(DEPTH)-1:0] read_address,
    output wire  [         BITS-1:0] read_data
);
  generate
    if (CLOCKED_READ) begin : clocked
      (* no_rw_check *) logic [BITS-1:0] contents[DEPTH];
      logic [BITS-1:0] word;

      always_ff @(posedge clk) begin
        if (write) contents[write_address] <= write_data;
        if (read) word <= contents[read_address];
`ifndef SYNTHESIS
        if (read && write && read_address == write_address) word <= 'x;  // as a macro may
`endif
      end

      assign read_data = word;
    end else begin : register_file
      logic [BITS-1:0] contents[DEPTH];

      always_ff @(posedge clk) if (write) contents[write_address] <= write_data;

      assign read_data = contents[read_address];
    end
  endgenerate

`ifndef SYNTHESIS
  must_be #("a memory must have two words or more, of a bit or more", DEPTH >= 2 && BITS >= 1) size ();
`endif
endmodule

`default_nettype wire
