`timescale 1ns / 1ps
`default_nettype none

// Matcher: the offset at which an 8x8 patch best fits a search window.
// A beat and a whole sum of absolute differences a clock, with no gap between searches or jobs.
module matcher (
    input wire clk,
    input wire rst,

    input wire [refmodel_pkg::MATCHER_CFG_REACH_BITS-1:0] cfg_reach,

    input  wire  [refmodel_pkg::MATCHER_SEARCHES_BITS-1:0] s_axis_searches_tdata,
    input  wire                                            s_axis_searches_tlast,
    input  wire                                            s_axis_searches_tuser,
    input  wire                                            s_axis_searches_tvalid,
    output logic                                           s_axis_searches_tready,

    output logic [refmodel_pkg::MATCHER_OFFSETS_BITS-1:0] m_axis_offsets_tdata,
    output logic                                          m_axis_offsets_tlast,
    output logic                                          m_axis_offsets_tuser,
    output logic                                          m_axis_offsets_tvalid,
    input  wire                                           m_axis_offsets_tready
);
  localparam int PATCH = refmodel_pkg::PATCH;
  localparam int GREY_BITS = refmodel_pkg::GREY_BITS;
  localparam int OFFSET_BITS = refmodel_pkg::MATCHER_OFFSETS_DX_BITS;
  localparam int SAD_BITS = refmodel_pkg::MATCHER_OFFSETS_SAD_BITS;
  localparam int DATA_BITS = refmodel_pkg::MATCHER_OFFSETS_BITS;
  localparam int MAX_SIDE = PATCH + 2 * refmodel_pkg::MAX_REACH;
  localparam int PLACE_BITS = $clog2(MAX_SIDE);
  localparam logic [PLACE_BITS-1:0] PATCH_END = PLACE_BITS'(PATCH - 1);

  function automatic logic [SAD_BITS-1:0] sum_of(input logic [PATCH*SAD_BITS-1:0] terms);
    sum_of = '0;
    for (int line = 0; line < PATCH; line++) sum_of = sum_of + terms[line*SAD_BITS+:SAD_BITS];
  endfunction

  // Stage 0: the beat's place in the patch or the window. A place in the window is the last of one candidate.
  logic [PLACE_BITS-1:0] reach, x, y, square_end, centre;
  logic accept, in_window, first_search, candidate;

  // The pipeline never stops. It empties while the next patch comes in, and the window then waits for the result to go.
  assign s_axis_searches_tready = !(in_window && m_axis_offsets_tvalid);
  assign accept = s_axis_searches_tvalid && s_axis_searches_tready;
  assign centre = PATCH_END + reach;
  assign square_end = in_window ? centre + reach : PATCH_END;
  assign candidate = in_window && x >= PATCH_END && y >= PATCH_END;

  always_ff @(posedge clk) begin
    if (accept && s_axis_searches_tuser) {reach, first_search} <= {PLACE_BITS'(cfg_reach), 1'b1};
    else if (accept && s_axis_searches_tlast) first_search <= 1'b0;

    if (rst) {in_window, y, x} <= '0;
    else if (accept) begin
      x <= x == square_end ? '0 : x + 1'b1;
      if (x == square_end) begin
        y <= y == square_end ? '0 : y + 1'b1;
        if (y == square_end) in_window <= !in_window;
      end
    end
  end

  // Stage 1: the beat, under the seven before it in its column. No column is read while it is written.
  (* no_rw_check *) logic [(PATCH-1)*GREY_BITS-1:0] columns[MAX_SIDE];
  logic [(PATCH-1)*GREY_BITS-1:0] above;
  logic [PATCH*GREY_BITS-1:0] column;
  logic [GREY_BITS-1:0] grey;
  logic [PLACE_BITS-1:0] x_1;
  logic accepted, in_window_1;

  assign column = {grey, above};

  always_ff @(posedge clk) begin
    {grey, x_1, above, accepted, in_window_1} <= {s_axis_searches_tdata, x, columns[x], accept, in_window};
    if (accepted) columns[x_1] <= column[PATCH*GREY_BITS-1:GREY_BITS];
  end

  // Stages 2 to 4: the patch and the candidate, their distances, and each line's sum.
  logic [5:1] candidates;  // by stage
  logic [PATCH*SAD_BITS-1:0] line_sads;
  // verilator lint_off UNUSEDSIGNAL
  // The old patch falls off the low end of the chain.
  logic [(PATCH+1)*GREY_BITS-1:0] chain;
  // verilator lint_on UNUSEDSIGNAL

  assign chain[PATCH*GREY_BITS+:GREY_BITS] = grey;

  generate
    for (genvar line = 0; line < PATCH; line++) begin : lines
      matcher_line sums (
          .clk,
          .shift_patch (accepted && !in_window_1),
          .patch_in    (chain[(line+1)*GREY_BITS+:GREY_BITS]),
          .patch_out   (chain[line*GREY_BITS+:GREY_BITS]),
          .shift_window(accepted && in_window_1),
          .window_in   (column[line*GREY_BITS+:GREY_BITS]),
          .subtract    (candidates[2]),
          .add         (candidates[3]),
          .sad         (line_sads[line*SAD_BITS+:SAD_BITS])
      );
    end
  endgenerate

  // Stage 5: the candidate's sum. Stage 6: the best so far, which an equal sum does not displace.
  logic [OFFSET_BITS-1:0] dx, dy;
  logic [SAD_BITS-1:0] sad, best_sad;
  logic [2*OFFSET_BITS-1:0] best_offset;
  logic [2*OFFSET_BITS+2:0] tag, tag_1, tag_2, tag_3, tag_4;
  logic opens, closes, first_5;

  assign tag = {
    OFFSET_BITS'(x) - OFFSET_BITS'(centre),
    OFFSET_BITS'(y) - OFFSET_BITS'(centre),
    x == PATCH_END && y == PATCH_END,
    s_axis_searches_tlast,
    first_search
  };
  assign m_axis_offsets_tdata = DATA_BITS'({best_sad, best_offset});
  assign m_axis_offsets_tlast = 1'b1;

  always_ff @(posedge clk) begin
    {dx, dy, opens, closes, first_5} <= tag_4;
    {tag_4, tag_3, tag_2, tag_1} <= {tag_3, tag_2, tag_1, tag};
    if (candidates[4]) sad <= sum_of(line_sads);
    if (candidates[5] && (opens || sad < best_sad))
      {m_axis_offsets_tuser, best_sad, best_offset} <= {first_5, sad, dy, dx};

    if (rst) {m_axis_offsets_tvalid, candidates} <= '0;
    else begin
      candidates <= {candidates[4:1], accept && candidate};
      m_axis_offsets_tvalid <= m_axis_offsets_tvalid ? !m_axis_offsets_tready : candidates[5] && closes;
    end
  end
endmodule

`default_nettype wire
