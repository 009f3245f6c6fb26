`timescale 1ns / 1ps
`default_nettype none

// One plane of 8-bit 4:2:0 chroma, interpolated linearly for a line of eight pixels. A weight is the distance to the
// nearest sample, in quarters of a step. Model: `_upsample` in refmodel/source_frame.py.
module chip_upsampler (
    input wire clk,

    input wire site_across,  // chroma lies half a pixel right of its first luma sample
    input wire site_down,
    input wire [1:0] last_sample,  // of the four in a row's last line

    // The line's four samples, with the one before them lowest and the one after them highest.
    input wire [6*8-1:0] samples,
    input wire [5:0] store_near,
    input wire [5:0] store_far,

    // `pixels` follow a clock after `mix`, and hold until the next.
    input  wire  mix,
    input  wire  odd_row,
    input  wire  first_line,
    input  wire  last_line,
    output wire  [8*refmodel_pkg::PIXEL_BITS-1:0] pixels
);
  localparam int PIXEL_BITS = refmodel_pkg::PIXEL_BITS;

  // (4 - weight) near + weight far, for a weight of 0 to 2.
  function automatic logic [11:0] mixed(input logic [9:0] near, input logic [9:0] far, input logic [1:0] weight);
    mixed = {1'b0, near, 1'b0} + 12'(weight == 2 ? far : near) + 12'(weight == 0 ? near : far);
  endfunction

  function automatic logic [1:0] weight_of(input logic odd, input logic site);
    weight_of = site ? 2'd1 : {odd, 1'b0};
  endfunction

  function automatic logic [PIXEL_BITS-1:0] rounded(input logic [11:0] sixteenths);
    rounded = PIXEL_BITS'((((PIXEL_BITS + 4)'(sixteenths) << PIXEL_BITS - 8) + (PIXEL_BITS + 4)'(8)) >> 4);
  endfunction

  wire [6*10-1:0] quarters, held_to_row;
  logic [6*10-1:0] columns;

  always_ff @(posedge clk) if (mix) columns <= held_to_row;

  generate
    for (genvar n = 0; n < 6; n++) begin : down
      logic [7:0] near, far;

      always_ff @(posedge clk) begin
        if (store_near[n]) near <= samples[8*n+:8];
        if (store_far[n]) far <= samples[8*n+:8];
      end

      assign quarters[10*n+:10] = 10'(mixed(10'(near), 10'(far), weight_of(odd_row, site_down)));

      // The row's ends are repeated. Pixels beyond its last are never wanted.
      localparam int INNER = n == 0 ? 1 : n - 1;
      wire outside = n == 0 ? first_line : n >= 2 && last_line && last_sample == 2'(n - 2);
      assign held_to_row[10*n+:10] = outside ? quarters[10*INNER+:10] : quarters[10*n+:10];
    end

    for (genvar x = 0; x < 8; x++) begin : across
      localparam int NEAR = x / 2 + 1, FAR = x % 2 == 0 ? NEAR - 1 : NEAR + 1;
      assign pixels[x*PIXEL_BITS+:PIXEL_BITS] =
          rounded(mixed(columns[10*NEAR+:10], columns[10*FAR+:10], weight_of(1'(x), site_across)));
    end
  endgenerate
endmodule

`default_nettype wire
