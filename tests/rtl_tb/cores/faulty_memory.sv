// A stitcher for a frame that misses its window: it reads one cell, writes it back, and reports a count of 0.
// The parameter plants one fault.
module faulty_memory (
    input  logic         clk,
    input  logic         rst,
    input  logic         flag_valid,
    output logic         flag_ready,
    output logic         done_valid,
    input  logic         done_ready,
    output logic [ 27:0] count,
    output logic [ 27:0] frame_request,
    output logic         frame_request_valid,
    output logic [119:0] request,
    output logic         request_valid,
    input  logic         request_ready,
    input  logic [ 84:0] response,
    input  logic         response_valid,
    output logic         response_ready,
    input  logic         frame_response_valid
);
  parameter int FAULT = 0;
  localparam int OUTSIDE = 1, SPAN_OUTSIDE = 2, SPOILS = 3, LATE_WRITE = 4, LEFT_OVER = 5, ENDLESS = 6;
  localparam int FIXED_LATENCY = 7, IGNORES_READY = 8, WAITS_FOR_READY = 9, PADDING = 10;
  localparam int IDLE = 0, READ = 1, WAIT = 2, WRITE = 3, DONE = 4;

  int state, waited;
  logic [84:0] cell_word;
  wire [13:0] x = FAULT == OUTSIDE ? 6 : 5, y = 2;
  wire answered = FAULT == FIXED_LATENCY ? waited == 7 : FAULT == LEFT_OVER || response_valid;
  wire accepted = request_ready || FAULT == IGNORES_READY;
  wire writing = state == WRITE && FAULT != LEFT_OVER;

  assign flag_ready = state == IDLE;
  assign count = 0;
  assign frame_request = 1;
  assign frame_request_valid = FAULT == SPAN_OUTSIDE && state == WAIT;
  assign request = {FAULT == PADDING, 5'd0, writing ? cell_word ^ 85'(FAULT == SPOILS) : 85'd0, writing, y, x};
  assign request_valid = (state == READ || state == WRITE) && (request_ready || FAULT != WAITS_FOR_READY);
  assign response_ready = FAULT != LEFT_OVER;
  assign done_valid = state == DONE || (FAULT == LATE_WRITE && state == WRITE);

  always @(posedge clk) begin
    waited <= state == WAIT ? waited + 1 : 0;
    if (state == WAIT) cell_word <= response;
    case (state)
      IDLE: if (flag_valid) state <= READ;
      READ: if (accepted) state <= WAIT;
      WAIT: if (answered) state <= FAULT == ENDLESS ? READ : WRITE;
      WRITE: if (accepted) state <= DONE;
      default: if (done_ready) state <= IDLE;
    endcase
    if (rst) state <= IDLE;
  end
endmodule
