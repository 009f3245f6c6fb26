`timescale 1ns / 1ps
`default_nettype none

// A PicoRV32 beside the chip and its memory, on one clock. main.cpp answers the processor's bus.
module tracking_system (
    input wire clk,
    input wire rst,
    input wire [31:0] latency,
    input wire [32:0] size,

    output wire trap,
    output wire mem_valid,
    input  wire mem_ready,
    output wire [31:0] mem_addr,
    output wire [31:0] mem_wdata,
    output wire [3:0] mem_wstrb,
    input  wire [31:0] mem_rdata,

    // An access to the chip's registers.
    input  wire start,
    output wire busy,
    output wire [31:0] answer,
    output wire irq,

    output wire [31:0] load_address,
    input  wire [127:0] loaded,
    output wire [31:0] store_address,
    output wire [127:0] store_data,
    output wire [15:0] store_strobes,
    output wire fault
);
  picorv32 #(.ENABLE_FAST_MUL(1), .ENABLE_DIV(1), .BARREL_SHIFTER(1), .ENABLE_COUNTERS(0)) processor (
      .clk, .resetn(!rst), .trap, .mem_valid, .mem_ready, .mem_addr, .mem_wdata, .mem_wstrb, .mem_rdata,
      .pcpi_wr(1'b0), .pcpi_rd(32'b0), .pcpi_wait(1'b0), .pcpi_ready(1'b0), .irq(32'b0)
  );

  chip_system system (
      .clk, .rst, .stalls(1'b0), .relenting(1'b0), .held('0), .seed('0), .outstanding('0), .latency, .size,
      .start, .is_write(mem_wstrb != 0), .address(mem_addr[7:0]), .word(mem_wdata), .strobes(4'hf), .busy, .answer, .irq,
      .load_address, .loaded, .store_address, .store_data, .store_strobes, .fault
  );
endmodule

`default_nettype wire
