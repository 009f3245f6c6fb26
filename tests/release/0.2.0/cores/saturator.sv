`timescale 1ns / 1ps
`default_nettype none

// The nearest value that a narrower signed word holds.
module saturator #(
    parameter int IN_BITS  = 9,
    parameter int OUT_BITS = 8
) (
    input  wire  signed [ IN_BITS-1:0] value,
    output logic signed [OUT_BITS-1:0] held
);
  wire negative = value[IN_BITS-1];
  wire fits = value[IN_BITS-1:OUT_BITS-1] == {(IN_BITS - OUT_BITS + 1) {negative}};

  assign held = fits ? value[OUT_BITS-1:0] : {negative, {(OUT_BITS - 1) {!negative}}};
endmodule

`default_nettype wire
