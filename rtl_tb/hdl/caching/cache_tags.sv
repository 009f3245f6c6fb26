`timescale 1ns / 1ps
`default_nettype none

// The front of window_cache: finds the lines that a window misses, asks for them, and says what the banks must do.
// Bank 2r + q holds the lines at y = r modulo 4 whose number across is q modulo 2. A suffix is a value's stage.
module cache_tags #(
    parameter int LINE       = 4,
    parameter int INDEX_BITS = 8,
    parameter int SIDE_BITS  = 1
) (
    input wire clk,
    input wire rst,
    input wire flush,

    /* verilator lint_off UNUSEDSIGNAL */  // only the line that x is in matters here
    input  wire  [refmodel_pkg::COORD_BITS-1:0] s_x,  // the window's corner
    /* verilator lint_on UNUSEDSIGNAL */
    input  wire  [refmodel_pkg::COORD_BITS-1:0] s_y,
    input  wire  s_plane,
    input  wire  [3:0] s_rows,  // those wanted, by y modulo 4
    input  wire  s_two_lines,   // the window runs into the next line across
    input  wire  [SIDE_BITS-1:0] s_side,
    input  wire  s_valid,
    output logic s_ready,

    output logic [refmodel_pkg::COORD_BITS-1:0] request_x,
    output logic [refmodel_pkg::COORD_BITS-1:0] request_y,
    output logic request_plane,
    output logic request_valid,
    input  wire  request_ready,

    output logic m_fills,
    output logic [2:0] m_fill_bank,
    output logic [INDEX_BITS-1:0] m_fill_index,
    output logic m_reads,
    output logic [8*INDEX_BITS-1:0] m_indices,
    output logic [SIDE_BITS-1:0] m_side,
    output logic m_valid,
    input  wire  m_ready
);
  localparam int COORD_BITS = refmodel_pkg::COORD_BITS;
  localparam int COLUMN_BITS = $clog2(LINE);
  localparam int LINE_BITS = COORD_BITS - COLUMN_BITS;  // a line's number across
  localparam int BAND_BITS = COORD_BITS - 2;  // a band is four rows
  localparam int FAR_BITS = LINE_BITS > INDEX_BITS + 1 ? LINE_BITS - INDEX_BITS - 1 : 1;  // across, above the index
  localparam int TAG_BITS = 2 + BAND_BITS + FAR_BITS;
  // Each band starts a golden section of the bank after the one above. So a rectangle of any shape spreads evenly.
  localparam logic [INDEX_BITS-1:0] BAND_STEP = INDEX_BITS'((391 << INDEX_BITS >> 10) | 1);

  // Spelled out, since a product would cost a multiplier.
  function automatic logic [INDEX_BITS-1:0] band_start(input logic [INDEX_BITS-1:0] band);
    band_start = '0;
    for (int n = 0; n < INDEX_BITS; n++) if (BAND_STEP[n]) band_start = band_start + (band << n);
  endfunction

  logic [INDEX_BITS:0] sweep;
  logic clearing, advance, leaving;
  logic [4:1] valid;

  assign s_ready = !clearing && (!valid[4] || leaving);
  assign advance = s_ready && (s_valid || valid != 0);  // an empty pipeline rests

  always_ff @(posedge clk) begin
    if (advance) valid <= {valid[3:1], s_valid};
    if (clearing) {clearing, sweep} <= {!sweep[INDEX_BITS], sweep + 1'b1};
    if (rst || flush) {clearing, sweep} <= {1'b1, (INDEX_BITS + 1)'(0)};
    if (rst) valid <= '0;
  end

  // Stage 1 is the corner, and stage 2 its index. The second plane starts half a bank on.
  logic [LINE_BITS-1:0] line_1, line_2, line_3, line_4;
  logic [COORD_BITS-1:0] y_1, y_2, y_3, y_4;
  logic [INDEX_BITS-1:0] index_2;
  logic [3:0] rows_1, rows_2;
  logic plane_1, plane_2, plane_3, plane_4, two_lines_1, two_lines_2;

  always_ff @(posedge clk) begin
    if (advance) begin
      {line_4, line_3, line_2, line_1} <= {line_3, line_2, line_1, s_x[COORD_BITS-1:COLUMN_BITS]};
      {y_4, y_3, y_2, y_1} <= {y_3, y_2, y_1, s_y};
      {plane_4, plane_3, plane_2, plane_1} <= {plane_3, plane_2, plane_1, s_plane};
      {rows_2, rows_1} <= {rows_1, s_rows};
      {two_lines_2, two_lines_1} <= {two_lines_1, s_two_lines};
      index_2 <= INDEX_BITS'(line_1[LINE_BITS-1:1]) + band_start(INDEX_BITS'(y_1[COORD_BITS-1:2]))
          + {plane_1, (INDEX_BITS - 1)'(0)};
    end
  end

  delay_line #(.BITS(SIDE_BITS), .CLOCKS(4)) sideband (.clk, .advance, .in(s_side), .out(m_side));

  // The row and the line of a bank that a window with this corner may touch.
  function automatic logic [COORD_BITS-1:0] row_in(input logic [1:0] row, input logic [COORD_BITS-1:0] top);
    row_in = {top[COORD_BITS-1:2] + BAND_BITS'(row < top[1:0]), row};
  endfunction

  function automatic logic [LINE_BITS-1:0] line_in(input logic odd, input logic [LINE_BITS-1:0] first);
    line_in = {first[LINE_BITS-1:1] + (LINE_BITS - 1)'(first[0] && !odd), odd};
  endfunction

  // Stage 3: each bank's tag, which is replaced as the window moves on.
  wire [INDEX_BITS-1:0] indices_4[8];
  wire [7:0] missing_3, evicting_3;

  generate
    for (genvar n = 0; n < 8; n++) begin : bank
      localparam logic [1:0] ROW = 2'(n / 2);
      localparam logic ODD = 1'(n % 2);
      logic [INDEX_BITS-1:0] index_3, index_4;
      logic [TAG_BITS-1:0] stored;
      logic needed_3, needed_4;

      wire [INDEX_BITS-1:0] down = 3'(ROW) < 3'(y_2[1:0]) ? BAND_STEP : '0;
      wire [INDEX_BITS-1:0] index = index_2 + down + INDEX_BITS'(line_2[0] && !ODD);
      wire [TAG_BITS-1:0] tag = {
        1'b1, plane_3, BAND_BITS'(row_in(ROW, y_3) >> 2), FAR_BITS'(line_in(ODD, line_3) >> (INDEX_BITS + 1))
      };

      line_memory #(.BITS(TAG_BITS), .DEPTH(1 << INDEX_BITS)) tags (
          .clk, .advance(advance || clearing), .address(clearing ? sweep[INDEX_BITS-1:0] : index), .stored,
          .write(clearing || missing_3[n]), .updated(clearing ? '0 : tag)
      );

      assign missing_3[n] = valid[3] && needed_3 && stored != tag;
      assign evicting_3[n] = missing_3[n] && needed_4 && index_3 == index_4;
      assign indices_4[n] = index_4;
      assign m_indices[n*INDEX_BITS+:INDEX_BITS] = index_4;

      always_ff @(posedge clk) begin
        if (advance) begin
          {index_3, needed_3} <= {index, rows_2[ROW] && (two_lines_2 || line_2[0] == ODD)};
          if (valid[3]) {index_4, needed_4} <= {index_3, needed_3};
        end
        if (rst) needed_4 <= 1'b0;
      end
    end
  endgenerate

  // Stage 4: a step for each missing line, the last of which also reads. A line is stored on the clock that the step
  // before it reads. So if it replaces one that the window before needs, an empty step goes first.
  function automatic logic [2:0] lowest(input logic [7:0] banks);
    lowest = '0;
    for (int n = 7; n >= 0; n--) if (banks[n]) lowest = 3'(n);
  endfunction

  logic [7:0] missing, others;
  logic pausing, port_ready, stepping;

  assign others = missing & (missing - 1'b1);
  assign m_fills = !pausing && missing != 0;
  assign m_reads = !pausing && others == 0;
  assign m_fill_bank = lowest(missing);
  assign m_fill_index = indices_4[m_fill_bank];
  assign m_valid = valid[4] && port_ready;
  assign stepping = m_valid && m_ready;
  assign leaving = stepping && m_reads;

  always_ff @(posedge clk) begin
    if (advance) {missing, pausing} <= {missing_3, evicting_3 != 0};
    else if (stepping) {missing, pausing} <= {pausing ? missing : others, 1'b0};
  end

  skid_buffer #(.BITS(1 + COORD_BITS + LINE_BITS)) port (
      .clk, .rst,
      .s_data({plane_4, row_in(m_fill_bank[2:1], y_4), line_in(m_fill_bank[0], line_4)}),
      .s_valid(stepping && m_fills), .s_ready(port_ready),
      .m_data({request_plane, request_y, request_x[COORD_BITS-1:COLUMN_BITS]}),
      .m_valid(request_valid), .m_ready(request_ready)
  );

  assign request_x[COLUMN_BITS-1:0] = '0;
endmodule

`default_nettype wire
