// A four-entry FIFO with a deliberate bug: `count` is wrong after a push and a pop in one cycle.
module fifo #(
    parameter WIDTH = 4
) (
    input clock,
    input push,
    input pop,
    input [WIDTH-1:0] data_in,
    output [WIDTH-1:0] data_out,
    output full,
    output empty
);
  reg [WIDTH-1:0] slots[0:3];
  reg [1:0] head = 0, tail = 0;
  reg [2:0] count = 0;

  wire pushing = push && !full;
  wire popping = pop && !empty;

  assign full = count == 4;
  assign empty = count == 0;
  assign data_out = slots[head];

  always @(posedge clock) begin
    if (pushing) slots[tail] <= data_in;
    if (pushing) tail <= tail + 1'b1;
    if (popping) head <= head + 1'b1;

    if (pushing) count <= count + 1'b1;
    else if (popping) count <= count - 1'b1;
  end

`ifdef FORMAL
  always @* count_matches_pointers : assert (count[1:0] == tail - head);
`endif
endmodule
