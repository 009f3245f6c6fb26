`timescale 1ns / 1ps
`default_nettype none

// Blender: Kuo and Chen's counters, which let the value seen most often become the sprite.
// One beat a clock, in five stages. A suffix is the stage that holds a value. Model: refmodel/chip/blender.py.
module blender (
    input wire clk,
    input wire rst,

    input wire [refmodel_pkg::BLENDER_CFG_THRESHOLD_BITS-1:0]   cfg_threshold,
    input wire [refmodel_pkg::BLENDER_CFG_COUNT_LIMIT_BITS-1:0] cfg_count_limit,

    /* verilator lint_off UNUSEDSIGNAL */  // the padding is not read
    input  wire  [refmodel_pkg::BLENDER_PIXELS_BITS-1:0] s_axis_pixels_tdata,
    /* verilator lint_on UNUSEDSIGNAL */
    input  wire  s_axis_pixels_tvalid,
    output logic s_axis_pixels_tready,
    input  wire  s_axis_pixels_tlast,
    input  wire  s_axis_pixels_tuser,

    output logic [refmodel_pkg::BLENDER_CELLS_BITS-1:0] m_axis_cells_tdata,
    output logic m_axis_cells_tvalid,
    input  wire  m_axis_cells_tready,
    output logic m_axis_cells_tlast,
    output logic m_axis_cells_tuser
);
  localparam int CELL_BITS = refmodel_pkg::CELL_BITS;
  localparam int COUNT_BITS = refmodel_pkg::COUNT_BITS;
  localparam int WEIGHT_FRAC = refmodel_pkg::WEIGHT_FRAC;
  localparam int YUV_BITS = 3 * CELL_BITS;  // {v, u, y}
  localparam int SLOT_BITS = YUV_BITS + COUNT_BITS;  // {count, v, u, y}: the sprite, or the candidate
  localparam int STEP_BITS = CELL_BITS + WEIGHT_FRAC + 1;
  localparam int OUT_BITS = refmodel_pkg::BLENDER_CELLS_BITS;
  // Inside, all six values have CELL_BITS. On the ports, these low bits are left out.
  localparam int CHROMA_UNUSED = refmodel_pkg::CELL_FRAC - refmodel_pkg::CHROMA_FRAC;
  localparam int CANDIDATE_UNUSED = refmodel_pkg::CELL_FRAC - refmodel_pkg::CANDIDATE_FRAC;
  localparam int CANDIDATE_CHROMA_UNUSED = CHROMA_UNUSED > CANDIDATE_UNUSED ? CHROMA_UNUSED : CANDIDATE_UNUSED;
  localparam logic [COUNT_BITS-1:0] ONCE = 1;
  localparam logic [2:0] HOLD = 0, RESTART = 1, MIX_SPRITE = 2, TAKE_OVER = 3, MIX_CANDIDATE = 4, NEW_CANDIDATE = 5;

  // All stages move together, whenever the last is empty or being read.
  logic advance;
  logic [5:1] valid, last, first;

  assign advance = !m_axis_cells_tvalid || m_axis_cells_tready;
  assign s_axis_pixels_tready = advance;
  assign {m_axis_cells_tvalid, m_axis_cells_tlast, m_axis_cells_tuser} = {valid[5], last[5], first[5]};

  always_ff @(posedge clk) begin
    if (advance) begin
      valid <= {valid[4:1], s_axis_pixels_tvalid};
      last  <= {last[4:1], s_axis_pixels_tlast};
      first <= {first[4:1], s_axis_pixels_tuser};
    end
    if (rst) valid <= '0;
  end

  // Stage 1: the beat, and its job's registers. No later stage needs them, so jobs follow without a gap.
  wire [2*YUV_BITS-1:0] given;  // {candidate, sprite}
  logic [YUV_BITS-1:0] pixel, sprite, candidate;
  logic [COUNT_BITS-1:0] count, candidate_count, count_limit;
  logic flagged, provisional;
  logic [CELL_BITS:0] threshold;

  always_ff @(posedge clk) begin
    if (advance) begin
      pixel           <= s_axis_pixels_tdata[refmodel_pkg::BLENDER_PIXELS_PIXEL_Y_LSB+:YUV_BITS];
      flagged         <= s_axis_pixels_tdata[refmodel_pkg::BLENDER_PIXELS_FLAGGED_LSB];
      sprite          <= given[0+:YUV_BITS];
      count           <= s_axis_pixels_tdata[refmodel_pkg::BLENDER_PIXELS_COUNT_LSB+:COUNT_BITS];
      candidate       <= given[YUV_BITS+:YUV_BITS];
      candidate_count <= s_axis_pixels_tdata[refmodel_pkg::BLENDER_PIXELS_CANDIDATE_COUNT_LSB+:COUNT_BITS];
      provisional     <= s_axis_pixels_tdata[refmodel_pkg::BLENDER_PIXELS_PROVISIONAL_LSB];
      if (s_axis_pixels_tvalid && s_axis_pixels_tuser) begin
        threshold   <= (CELL_BITS + 1)'(cfg_threshold) << (CELL_BITS - refmodel_pkg::GREY_BITS);
        count_limit <= cfg_count_limit;
      end
    end
  end

  // Stage 2, `decide`: what the pixel does to the cell, and the new count of the value that it joins. Luma decides.
  function automatic logic [CELL_BITS:0] distance(input logic [CELL_BITS-1:0] a, b);
    logic [CELL_BITS:0] difference;
    difference = {1'b0, a} - {1'b0, b};
    distance   = difference[CELL_BITS] ? -difference : difference;
  endfunction

  function automatic logic [COUNT_BITS-1:0] one_more(input logic [COUNT_BITS-1:0] so_far, limit);
    one_more = so_far < limit ? so_far + ONCE : limit;
  endfunction

  logic [CELL_BITS:0] to_sprite, to_candidate;
  logic [2:0] action_2, action_3, action_4;
  logic [COUNT_BITS-1:0] joined_2, joined_3, joined_4;

  assign to_sprite = distance(pixel[CELL_BITS-1:0], sprite[CELL_BITS-1:0]);
  assign to_candidate = distance(pixel[CELL_BITS-1:0], candidate[CELL_BITS-1:0]);

  always_ff @(posedge clk) begin
    if (advance) begin
      joined_2 <= ONCE;
      if (count == 0 || (provisional && !flagged)) begin
        action_2 <= RESTART;
      end else if (flagged && !provisional) begin
        action_2 <= HOLD;
      end else if (to_sprite < threshold && (candidate_count == 0 || to_sprite <= to_candidate)) begin
        action_2 <= MIX_SPRITE;
        joined_2 <= one_more(count, count_limit);
      end else if (candidate_count != 0 && to_candidate < threshold) begin
        action_2 <= one_more(candidate_count, count_limit) > count ? TAKE_OVER : MIX_CANDIDATE;
        joined_2 <= one_more(candidate_count, count_limit);
      end else if (provisional) begin
        action_2 <= RESTART;
      end else begin
        action_2 <= NEW_CANDIDATE;
      end
    end
  end

  // Stages 3 and 4, `running_mean`: chroma follows. A count of one has a weight of one, and takes the pixel whole.
  logic [WEIGHT_FRAC:0] weight_3;
  logic [YUV_BITS-1:0] pixel_2, mean_2, mean_3, mean_4;
  wire [2*YUV_BITS-1:0] new_means_4;  // rounded for {candidate, sprite}
  logic [SLOT_BITS-1:0] sprite_2, sprite_3, sprite_4, candidate_2, candidate_3, candidate_4;
  logic flagged_2, provisional_2, provisional_3, provisional_4;

  assign mean_2 = action_2 == MIX_SPRITE ? sprite_2[YUV_BITS-1:0] : candidate_2[YUV_BITS-1:0];

  always_ff @(posedge clk) begin
    if (advance) begin
      weight_3 <= refmodel_pkg::blender_weight(joined_2);
      {pixel_2, flagged_2, provisional_2} <= {pixel, flagged, provisional};
      {provisional_4, provisional_3} <= {provisional_3, action_2 == RESTART ? flagged_2 : provisional_2};
      {action_4, action_3} <= {action_3, action_2};
      {joined_4, joined_3} <= {joined_3, joined_2};
      {mean_4, mean_3} <= {mean_3, mean_2};
      {sprite_4, sprite_3, sprite_2} <= {sprite_3, sprite_2, count, sprite};
      {candidate_4, candidate_3, candidate_2} <= {candidate_3, candidate_2, candidate_count, candidate};
    end
  end

  generate
    for (genvar channel = 0; channel < 3; channel++) begin : running_mean
      localparam int LSB = channel * CELL_BITS;
      logic signed [CELL_BITS:0] gap_3;
      logic signed [STEP_BITS-1:0] step_4;

      always_ff @(posedge clk) begin
        if (advance) begin
          gap_3  <= {1'b0, pixel_2[LSB+:CELL_BITS]} - {1'b0, mean_2[LSB+:CELL_BITS]};
          step_4 <= gap_3 * $signed({1'b0, weight_3});
        end
      end

      wire [STEP_BITS-1:0] exact_4 = {1'b0, mean_4[LSB+:CELL_BITS], WEIGHT_FRAC'(0)} + step_4;
    end
  endgenerate

  // Stage 5, `route`: the new mean and its count go where the action says.
  /* verilator lint_off UNUSEDSIGNAL */  // the low bits that a narrow field leaves out
  logic [SLOT_BITS-1:0] sprite_5, candidate_5;
  /* verilator lint_on UNUSEDSIGNAL */
  logic provisional_5;

  always_ff @(posedge clk) begin
    if (advance) begin
      {provisional_5, candidate_5, sprite_5} <= {provisional_4, candidate_4, sprite_4};
      if (action_4 == RESTART || action_4 == TAKE_OVER) begin
        sprite_5    <= {joined_4, new_means_4[0+:YUV_BITS]};
        candidate_5 <= '0;
      end else if (action_4 == MIX_SPRITE) begin
        sprite_5 <= {joined_4, new_means_4[0+:YUV_BITS]};
      end else if (action_4 != HOLD) begin
        candidate_5 <= {joined_4, new_means_4[YUV_BITS+:YUV_BITS]};
      end
    end
  end

  // Each of the six values, in its own format: read from the input, rounded in stage 4, and put in the output.
  localparam int FIELD_BITS = refmodel_pkg::BLENDER_CELLS_PROVISIONAL_LSB + 1;
  wire [FIELD_BITS-1:0] fields;

  generate
    for (genvar slot = 0; slot < 2; slot++) begin : slots
      localparam int FIRST = slot == 0 ? 0 : refmodel_pkg::BLENDER_CELLS_CANDIDATE_Y_LSB;
      localparam int LUMA_BITS = CELL_BITS - (slot == 0 ? 0 : CANDIDATE_UNUSED);
      localparam int CHROMA_BITS = CELL_BITS - (slot == 0 ? CHROMA_UNUSED : CANDIDATE_CHROMA_UNUSED);

      for (genvar channel = 0; channel < 3; channel++) begin : value
        localparam int BITS = channel == 0 ? LUMA_BITS : CHROMA_BITS;
        localparam int UNUSED = CELL_BITS - BITS;
        localparam int PLACE = FIRST + (channel == 0 ? 0 : LUMA_BITS + (channel - 1) * CHROMA_BITS);
        localparam int LSB = channel * CELL_BITS;

        wire [BITS-1:0] word = s_axis_pixels_tdata[refmodel_pkg::BLENDER_PIXELS_SPRITE_Y_LSB+PLACE+:BITS];
        assign given[slot*YUV_BITS+LSB+:CELL_BITS] = CELL_BITS'(word) << UNUSED;

        // The exact mean lies between the old one and the pixel, so only a narrow field can overflow.
        wire [STEP_BITS-1:0] exact = running_mean[channel].exact_4;
        wire [BITS-1:0] floored = exact[WEIGHT_FRAC+UNUSED+:BITS];
        wire carry = refmodel_pkg::rounding_carry(refmodel_pkg::BLENDER_ROUNDING, 64'(exact), WEIGHT_FRAC + UNUSED);
        wire [BITS-1:0] rounded = UNUSED > 0 && &floored ? floored : floored + BITS'(carry);
        assign new_means_4[slot*YUV_BITS+LSB+:CELL_BITS] = CELL_BITS'(rounded) << UNUSED;

        assign fields[PLACE+:BITS] = slot == 0 ? sprite_5[LSB+UNUSED+:BITS] : candidate_5[LSB+UNUSED+:BITS];
      end
    end
  endgenerate

  assign fields[refmodel_pkg::BLENDER_CELLS_COUNT_LSB+:COUNT_BITS] = sprite_5[YUV_BITS+:COUNT_BITS];
  assign fields[refmodel_pkg::BLENDER_CELLS_CANDIDATE_COUNT_LSB+:COUNT_BITS] = candidate_5[YUV_BITS+:COUNT_BITS];
  assign fields[refmodel_pkg::BLENDER_CELLS_PROVISIONAL_LSB] = provisional_5;
  assign m_axis_cells_tdata = OUT_BITS'(fields);
endmodule

`default_nettype wire
