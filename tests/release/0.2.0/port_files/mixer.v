// A second blender, written from docs/blocks/blender.md. Unlike the shipped one, it is Verilog-2001 with no
// package, has three stages and no back-pressure, and resets asynchronously on a low level.
module mixer #(
    parameter VW = 12,    // bits of a value: cell_bits
    parameter CW = 6,     // count_bits
    parameter WF = 12,    // weight_frac
    parameter ROUND = 1   // 0 saves an adder in each channel, and is wrong
) (
    input wire aclk,
    input wire aresetn,
    input wire enable,

    input wire [   8:0] match_level,
    input wire [CW-1:0] max_count,

    input wire               in_valid,
    input wire               in_sof,
    input wire               in_eol,
    input wire [     VW-1:0] in_y,
    input wire [     VW-1:0] in_u,
    input wire [     VW-1:0] in_v,
    input wire               in_moving,
    input wire [6*VW+2*CW:0] in_cell,

    output reg               out_valid,
    output reg               out_sof,
    output reg               out_eol,
    output reg [6*VW+2*CW:0] out_cell
);
  localparam YUV = 3 * VW, SLOT = YUV + CW;  // a slot is {counter, V, U, Y}; a cell is {provisional, candidate, sprite}
  localparam [2:0] RESTART = 0, HOLD = 1, MIX_SPRITE = 2, MIX_CANDIDATE = 3, NEW_CANDIDATE = 4;
  localparam [CW-1:0] ONE = 1;

  // The registers count from a frame's first beat itself.
  reg [8:0] kept_level;
  reg [CW-1:0] kept_max;
  wire [8:0] level = in_sof ? match_level : kept_level;
  wire [CW-1:0] limit = in_sof ? max_count : kept_max;

  always @(posedge aclk) if (in_valid) {kept_level, kept_max} <= {level, limit};

  // Stage 1: the rule, and the counter of the slot that it mixes.
  wire provisional;
  wire [SLOT-1:0] candidate, sprite;
  assign {provisional, candidate, sprite} = in_cell;

  wire [VW:0] bound = level << (VW - 8);
  wire [VW-1:0] to_sprite = in_y > sprite[VW-1:0] ? in_y - sprite[VW-1:0] : sprite[VW-1:0] - in_y;
  wire [VW-1:0] to_candidate = in_y > candidate[VW-1:0] ? in_y - candidate[VW-1:0] : candidate[VW-1:0] - in_y;
  wire has_candidate = candidate[YUV+:CW] != 0;
  wire [2:0] rule =
      sprite[YUV+:CW] == 0 || (provisional && !in_moving) ? RESTART :
      in_moving && !provisional ? HOLD :
      to_sprite < bound && (!has_candidate || to_sprite <= to_candidate) ? MIX_SPRITE :
      has_candidate && to_candidate < bound ? MIX_CANDIDATE :
      provisional ? RESTART : NEW_CANDIDATE;
  wire [SLOT-1:0] chosen = rule == MIX_SPRITE ? sprite : candidate;

  reg [2:0] rule1, rule2;
  reg [YUV-1:0] pixel1, pixel2, mean1, mean2;
  reg [CW-1:0] count1, count2;
  reg [SLOT-1:0] sprite1, sprite2, candidate1, candidate2;
  reg [2:0] flags1, flags2;  // {sof, eol, provisional}

  always @(posedge aclk) begin
    rule1 <= rule;
    pixel1 <= {in_v, in_u, in_y};
    mean1 <= chosen[YUV-1:0];
    count1 <= chosen[YUV+:CW] < limit ? chosen[YUV+:CW] + ONE : limit;
    {candidate1, sprite1} <= {candidate, sprite};
    flags1 <= {in_sof, in_eol, rule == RESTART ? in_moving : provisional};
  end

  // Stage 2: the weight, from a table.
  reg [WF:0] weights[1:2**CW-1];
  reg [WF:0] weight2;
  integer n;

  initial for (n = 1; n < 2 ** CW; n = n + 1) weights[n] = (2 ** (WF + 1) + n) / (2 * n);

  always @(posedge aclk) begin
    weight2 <= weights[count1];
    {rule2, pixel2, mean2, count2} <= {rule1, pixel1, mean1, count1};
    {flags2, candidate2, sprite2} <= {flags1, candidate1, sprite1};
  end

  // Stage 3: the mix, and the new cell.
  function [VW-1:0] mix(input [VW-1:0] mean, input [VW-1:0] pixel, input [WF:0] weight);
    reg signed [VW+WF+1:0] product;
    begin
      product = ($signed({1'b0, pixel}) - $signed({1'b0, mean})) * $signed({1'b0, weight});
      if (ROUND) product = product + 2 ** (WF - 1);
      mix = mean + product[WF+:VW];
    end
  endfunction

  wire [SLOT-1:0] empty = 0;
  wire [SLOT-1:0] mixed = {
    count2,
    mix(mean2[2*VW+:VW], pixel2[2*VW+:VW], weight2),
    mix(mean2[VW+:VW], pixel2[VW+:VW], weight2),
    mix(mean2[0+:VW], pixel2[0+:VW], weight2)
  };

  always @(posedge aclk) begin
    {out_sof, out_eol, out_cell[2*SLOT]} <= flags2;
    case (rule2)
      RESTART: out_cell[2*SLOT-1:0] <= {empty, ONE, pixel2};
      MIX_SPRITE: out_cell[2*SLOT-1:0] <= {candidate2, mixed};
      MIX_CANDIDATE: out_cell[2*SLOT-1:0] <= count2 > sprite2[YUV+:CW] ? {empty, mixed} : {mixed, sprite2};
      NEW_CANDIDATE: out_cell[2*SLOT-1:0] <= {ONE, pixel2, sprite2};
      default: out_cell[2*SLOT-1:0] <= {candidate2, sprite2};
    endcase
  end

  reg valid1, valid2;

  always @(posedge aclk or negedge aresetn)
    if (!aresetn) {valid1, valid2, out_valid} <= 0;
    else {valid1, valid2, out_valid} <= {in_valid && enable, valid1, valid2};
endmodule
