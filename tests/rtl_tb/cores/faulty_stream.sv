// A decimator for shift 0, which only copies, at 10 bits a pixel. The parameter plants one fault.
module faulty_stream (
    input  logic        clk,
    input  logic        rst,
    input  logic [12:0] cfg_width,
    input  logic [12:0] cfg_height,
    input  logic [ 2:0] cfg_shift,
    input  logic [15:0] s_axis_pixels_tdata,
    input  logic        s_axis_pixels_tvalid,
    output logic        s_axis_pixels_tready,
    input  logic        s_axis_pixels_tlast,
    input  logic        s_axis_pixels_tuser,
    output logic [15:0] m_axis_means_tdata,
    output logic        m_axis_means_tvalid,
    input  logic        m_axis_means_tready,
    output logic        m_axis_means_tlast,
    output logic        m_axis_means_tuser
);
  parameter int FAULT = 0;
  localparam int VALUE = 1, PADDING = 2, LAST = 3, USER = 4, X_DATA = 5, Z_LAST = 6, X_VALID = 7, X_READY = 8;
  localparam int UNSTEADY = 9, WITHDRAWN = 10, VALID_IN_RESET = 11, WAITS_FOR_READY = 12, SILENT = 13, SURPLUS = 14;
  localparam int UNLATCHED = 15, IGNORES_VALID = 16, NO_RESET = 17, FINISH = 18, FATAL = 19, LATE_SURPLUS = 20, LOOP = 21;
  localparam int PENSIVE = 22;  // no fault: a long silence before the last beat
  localparam int ALL_BEATS = 240, CHOSEN = 77;

  logic [15:0] data;
  logic full, last, user, waited, drop, ring;
  int beats, idle;
  int unreset = 0;  // beats into a line: right again after every whole line
  wire taken = s_axis_pixels_tvalid && s_axis_pixels_tready;
  wire thinking = FAULT == PENSIVE && beats == ALL_BEATS - 1 && idle < 23000;
  wire chosen = beats == CHOSEN + 1;

  assign s_axis_pixels_tready = FAULT == X_READY && chosen ? 1'bx : thinking ? 1'b0 : !full || (m_axis_means_tready && !drop);
  assign drop = FAULT == WITHDRAWN && waited;
  assign m_axis_means_tvalid =
      FAULT == X_VALID && chosen ? 1'bx :
      FAULT == VALID_IN_RESET ? full || rst :
      FAULT == WAITS_FOR_READY ? full && m_axis_means_tready :
      FAULT == SILENT ? full && beats <= CHOSEN :
      FAULT == LATE_SURPLUS ? full || (beats == ALL_BEATS && idle == 150) : full && !drop;
  assign m_axis_means_tdata =
      FAULT == X_DATA && chosen ? {data[15:4], 4'bx} :
      FAULT == VALUE && chosen ? data - 1 :
      FAULT == PADDING && chosen ? data | 16'h8000 :
      FAULT == UNSTEADY && !m_axis_means_tready ? ~data : data;
  assign m_axis_means_tlast = FAULT == Z_LAST && chosen ? 1'bz : last ^ (FAULT == LAST && chosen);
  assign m_axis_means_tuser = user ^ (FAULT == USER && chosen);
  assign ring = FAULT == LOOP && chosen === 1'b1 ? !ring : 1'b0;

  always @(posedge clk) begin
    waited <= m_axis_means_tvalid && !m_axis_means_tready;
    idle <= taken ? 0 : idle + 1;
    if (m_axis_means_tready && !drop && !(FAULT == SURPLUS && beats == ALL_BEATS)) full <= 0;
    if (taken || (FAULT == IGNORES_VALID && s_axis_pixels_tready && full && beats < ALL_BEATS)) begin
      data <= s_axis_pixels_tdata >> (FAULT == UNLATCHED ? cfg_shift : 0);
      {user, last} <= {s_axis_pixels_tuser, FAULT == NO_RESET ? unreset == 39 : s_axis_pixels_tlast};
      unreset <= s_axis_pixels_tlast ? 0 : unreset + 1;
      full <= 1;
      beats <= beats + 1;
    end
    if (FAULT == FINISH && chosen) $finish;
    if (FAULT == FATAL && chosen) $fatal(1, "the core gave up");
    if (rst) {full, waited, beats, idle} <= '0;
  end
endmodule
