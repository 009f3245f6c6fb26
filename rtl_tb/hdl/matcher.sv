// Matcher: the offset at which an 8x8 patch best fits a search window.
// A beat and a whole sum of absolute differences a clock, with no gap between searches or jobs.
module matcher (
    input logic clk,
    input logic rst,

    input logic [refmodel_pkg::MATCHER_CFG_REACH_BITS-1:0] cfg_reach,

    input  logic [refmodel_pkg::MATCHER_SEARCHES_BITS-1:0] s_axis_searches_tdata,
    input  logic                                           s_axis_searches_tlast,
    input  logic                                           s_axis_searches_tuser,
    input  logic                                           s_axis_searches_tvalid,
    output logic                                           s_axis_searches_tready,

    output logic [refmodel_pkg::MATCHER_OFFSETS_BITS-1:0] m_axis_offsets_tdata,
    output logic                                          m_axis_offsets_tlast,
    output logic                                          m_axis_offsets_tuser,
    output logic                                          m_axis_offsets_tvalid,
    input  logic                                          m_axis_offsets_tready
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
  logic advance, accept, in_window, first_search, candidate;

  assign s_axis_searches_tready = advance;
  assign accept = s_axis_searches_tvalid && advance;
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
  logic patch_1, window_1;

  assign column = {grey, above};

  always_ff @(posedge clk)
    if (advance) begin
      {grey, x_1, above} <= {s_axis_searches_tdata, x, columns[x]};
      {patch_1, window_1} <= {accept && !in_window, accept && in_window};
      if (window_1) columns[x_1] <= column[PATCH*GREY_BITS-1:GREY_BITS];
    end

  // Stages 2 to 4: the patch and the candidate, their distances, and each line's sum.
  logic [5:1] candidates;  // by stage
  logic [PATCH*SAD_BITS-1:0] line_sads;
  // verilator lint_off UNUSEDSIGNAL
  // The old patch falls off the low end of the chain.
  logic [(PATCH+1)*GREY_BITS-1:0] chain;
  // verilator lint_on UNUSEDSIGNAL

  assign chain[PATCH*GREY_BITS+:GREY_BITS] = grey;

  for (genvar line = 0; line < PATCH; line++) begin : lines
    matcher_line sums (
        .clk,
        .shift_patch (advance && patch_1),
        .patch_in    (chain[(line+1)*GREY_BITS+:GREY_BITS]),
        .patch_out   (chain[line*GREY_BITS+:GREY_BITS]),
        .shift_window(advance && window_1),
        .window_in   (column[line*GREY_BITS+:GREY_BITS]),
        .subtract    (advance && candidates[2]),
        .add         (advance && candidates[3]),
        .sad         (line_sads[line*SAD_BITS+:SAD_BITS])
    );
  end

  // Stage 5: the candidate's sum. Stage 6: the best so far, which an equal sum does not displace.
  logic [OFFSET_BITS-1:0] dx, dy, best_dx, best_dy;
  logic [SAD_BITS-1:0] sad, best_sad;
  logic opens, closes, first_5, first_6, found;

  delay_line #(.BITS(2 * OFFSET_BITS + 3), .CLOCKS(5)) tags (
      .clk,
      .advance,
      .in ({
        OFFSET_BITS'(x) - OFFSET_BITS'(centre),
        OFFSET_BITS'(y) - OFFSET_BITS'(centre),
        x == PATCH_END && y == PATCH_END,
        s_axis_searches_tlast,
        first_search
      }),
      .out({dx, dy, opens, closes, first_5})
  );

  always_ff @(posedge clk) begin
    if (advance) begin
      if (candidates[4]) sad <= sum_of(line_sads);
      if (candidates[5] && (opens || sad < best_sad)) {best_sad, best_dy, best_dx} <= {sad, dy, dx};
      first_6 <= first_5;
    end

    if (rst) {found, candidates} <= '0;
    else if (advance) {found, candidates} <= {candidates[5] && closes, candidates[4:1], accept && candidate};
  end

  assign m_axis_offsets_tlast = 1'b1;

  skid_buffer #(.BITS(DATA_BITS + 1)) port (
      .clk,
      .rst,
      .s_data ({first_6, DATA_BITS'({best_sad, best_dy, best_dx})}),
      .s_valid(found),
      .s_ready(advance),
      .m_data ({m_axis_offsets_tuser, m_axis_offsets_tdata}),
      .m_valid(m_axis_offsets_tvalid),
      .m_ready(m_axis_offsets_tready)
  );
endmodule
