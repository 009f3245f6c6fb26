// Blender: Kuo and Chen's counters, which let the value seen most often become the sprite.
// One beat a clock, in five stages. A name's suffix is the stage that holds it. Model: refmodel/chip/blender.py.
module blender (
    input logic clk,
    input logic rst,

    input logic [refmodel_pkg::BLENDER_CFG_THRESHOLD_BITS-1:0]   cfg_threshold,
    input logic [refmodel_pkg::BLENDER_CFG_COUNT_LIMIT_BITS-1:0] cfg_count_limit,

    /* verilator lint_off UNUSEDSIGNAL */  // the padding is not read
    input  logic [refmodel_pkg::BLENDER_PIXELS_BITS-1:0] s_axis_pixels_tdata,
    /* verilator lint_on UNUSEDSIGNAL */
    input  logic s_axis_pixels_tvalid,
    output logic s_axis_pixels_tready,
    input  logic s_axis_pixels_tlast,
    input  logic s_axis_pixels_tuser,

    output logic [refmodel_pkg::BLENDER_CELLS_BITS-1:0] m_axis_cells_tdata,
    output logic m_axis_cells_tvalid,
    input  logic m_axis_cells_tready,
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
  localparam logic [COUNT_BITS-1:0] ONCE = 1;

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
  logic [YUV_BITS-1:0] pixel, sprite, candidate;
  logic [COUNT_BITS-1:0] count, candidate_count, count_limit;
  logic flagged, provisional;
  logic [CELL_BITS:0] threshold;

  always_ff @(posedge clk) begin
    if (advance) begin
      pixel           <= s_axis_pixels_tdata[refmodel_pkg::BLENDER_PIXELS_PIXEL_Y_LSB+:YUV_BITS];
      flagged         <= s_axis_pixels_tdata[refmodel_pkg::BLENDER_PIXELS_FLAGGED_LSB];
      sprite          <= s_axis_pixels_tdata[refmodel_pkg::BLENDER_PIXELS_SPRITE_Y_LSB+:YUV_BITS];
      count           <= s_axis_pixels_tdata[refmodel_pkg::BLENDER_PIXELS_COUNT_LSB+:COUNT_BITS];
      candidate       <= s_axis_pixels_tdata[refmodel_pkg::BLENDER_PIXELS_CANDIDATE_Y_LSB+:YUV_BITS];
      candidate_count <= s_axis_pixels_tdata[refmodel_pkg::BLENDER_PIXELS_CANDIDATE_COUNT_LSB+:COUNT_BITS];
      provisional     <= s_axis_pixels_tdata[refmodel_pkg::BLENDER_PIXELS_PROVISIONAL_LSB];
      if (s_axis_pixels_tvalid && s_axis_pixels_tuser) begin
        threshold   <= (CELL_BITS + 1)'(cfg_threshold) << (CELL_BITS - refmodel_pkg::GREY_BITS);
        count_limit <= cfg_count_limit;
      end
    end
  end

  // Stage 2: luma decides. This is the new cell, except that a slot marked `mix` has yet to move to the pixel.
  function automatic logic [CELL_BITS:0] distance(input logic [CELL_BITS-1:0] a, input logic [CELL_BITS-1:0] b);
    logic signed [CELL_BITS:0] difference;
    difference = {1'b0, a} - {1'b0, b};
    distance   = difference[CELL_BITS] ? -difference : difference;
  endfunction

  function automatic logic [COUNT_BITS-1:0] one_more(input logic [COUNT_BITS-1:0] n, input logic [COUNT_BITS-1:0] limit);
    one_more = n < limit ? n + ONCE : limit;
  endfunction

  logic [CELL_BITS:0] to_sprite, to_candidate;
  logic has_candidate;
  logic [YUV_BITS-1:0] pixel_2;
  logic [SLOT_BITS-1:0] sprite_2, candidate_2;
  logic provisional_2, mix_sprite_2, mix_candidate_2;

  assign to_sprite = distance(pixel[CELL_BITS-1:0], sprite[CELL_BITS-1:0]);
  assign to_candidate = distance(pixel[CELL_BITS-1:0], candidate[CELL_BITS-1:0]);
  assign has_candidate = candidate_count != 0;

  always_ff @(posedge clk) begin
    if (advance) begin
      pixel_2         <= pixel;
      sprite_2        <= {count, sprite};
      candidate_2     <= {candidate_count, candidate};
      provisional_2   <= provisional;
      mix_sprite_2    <= 1'b0;
      mix_candidate_2 <= 1'b0;

      if (count == 0 || (provisional && !flagged)) begin
        sprite_2      <= {ONCE, pixel};
        candidate_2   <= '0;
        provisional_2 <= flagged;
      end else if (flagged && !provisional) begin
        // A flagged pixel never changes a cell that an unflagged one has reached.
      end else if (to_sprite < threshold && (!has_candidate || to_sprite <= to_candidate)) begin
        sprite_2     <= {one_more(count, count_limit), sprite};
        mix_sprite_2 <= 1'b1;
      end else if (has_candidate && to_candidate < threshold) begin
        if (one_more(candidate_count, count_limit) > count) begin  // the candidate takes over
          sprite_2     <= {one_more(candidate_count, count_limit), candidate};
          candidate_2  <= '0;
          mix_sprite_2 <= 1'b1;
        end else begin
          candidate_2     <= {one_more(candidate_count, count_limit), candidate};
          mix_candidate_2 <= 1'b1;
        end
      end else begin
        candidate_2 <= {ONCE, pixel};
      end
    end
  end

  // Stages 3 to 5: the running mean, mean + round_half_up((pixel - mean) * weight), in each channel.
  logic signed [WEIGHT_FRAC+1:0] weights[1<<COUNT_BITS];  // 1/count, rounded half up

  initial begin
    weights[0] = '0;
    for (int n = 1; n < 1 << COUNT_BITS; n++) weights[n] = (WEIGHT_FRAC + 2)'(((2 << WEIGHT_FRAC) + n) / (2 * n));
  end

  logic [SLOT_BITS-1:0] mixed_2, sprite_3, candidate_3, sprite_4, candidate_4, sprite_5, candidate_5;
  logic signed [WEIGHT_FRAC+1:0] weight_3;
  logic [5:3] provisionals;
  logic [4:3] mix_sprite, mix_candidate;
  logic [YUV_BITS-1:0] mean_4;

  assign mixed_2 = mix_sprite_2 ? sprite_2 : candidate_2;

  for (genvar channel = 0; channel < 3; channel++) begin : running_mean
    localparam int LSB = channel * CELL_BITS;
    localparam logic signed [STEP_BITS-1:0] HALF = 1 << (WEIGHT_FRAC - 1);
    logic signed [CELL_BITS:0] gap_3;
    logic signed [STEP_BITS-1:0] step_4;
    logic [CELL_BITS-1:0] old_mean_4;

    always_ff @(posedge clk) begin
      if (advance) begin
        gap_3  <= {1'b0, pixel_2[LSB+:CELL_BITS]} - {1'b0, mixed_2[LSB+:CELL_BITS]};
        step_4 <= gap_3 * weight_3;
      end
    end

    // The new mean lies between the old one and the pixel, so it cannot overflow.
    assign old_mean_4 = mix_sprite[4] ? sprite_4[LSB+:CELL_BITS] : candidate_4[LSB+:CELL_BITS];
    assign mean_4[LSB+:CELL_BITS] = old_mean_4 + CELL_BITS'((step_4 + HALF) >>> WEIGHT_FRAC);
  end

  always_ff @(posedge clk) begin
    if (advance) begin
      weight_3                <= weights[mixed_2[YUV_BITS+:COUNT_BITS]];
      provisionals            <= {provisionals[4:3], provisional_2};
      mix_sprite              <= {mix_sprite[3], mix_sprite_2};
      mix_candidate           <= {mix_candidate[3], mix_candidate_2};
      {sprite_3, candidate_3} <= {sprite_2, candidate_2};
      {sprite_4, candidate_4} <= {sprite_3, candidate_3};
      {sprite_5, candidate_5} <= {sprite_4, candidate_4};
      if (mix_sprite[4]) sprite_5[YUV_BITS-1:0] <= mean_4;
      if (mix_candidate[4]) candidate_5[YUV_BITS-1:0] <= mean_4;
    end
  end

  assign m_axis_cells_tdata = OUT_BITS'({provisionals[5], candidate_5, sprite_5});
endmodule
