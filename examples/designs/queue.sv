// A queue of 16 words of 32 bits. Its checker follows one word from the input to the output.
module queue #(
    parameter AddressBits = 4,
    parameter Width = 32
) (
    input  logic             clk,
    input  logic             rst_n,
    input  logic             push,
    input  logic             pop,
    input  logic [Width-1:0] data_in,
    output logic [Width-1:0] data_out,
    output logic             full,
    output logic             empty,
    output logic             overflow
);
  localparam Depth = 1 << AddressBits;
  logic [Width-1:0] slots[Depth];
  logic [AddressBits-1:0] head, tail;
  logic [AddressBits:0] count;

  wire pushing = push && !full;
  wire popping = pop && !empty;
  assign full = count == Depth;
  assign empty = count == 0;
  assign data_out = slots[head];

  always_ff @(posedge clk) if (pushing) slots[tail] <= data_in;

  always_ff @(posedge clk)
    if (!rst_n) begin
      head <= 0;
      tail <= 0;
      count <= 0;
      overflow <= 0;
    end else begin
      if (pushing) tail <= tail + 1;
      if (popping) head <= head + 1;
      if (pushing && !popping) count <= count + 1;
      if (popping && !pushing) count <= count - 1;
      if (push && full) overflow <= 1;
    end

`ifdef FORMAL
  (* anyseq *) logic pick;
  logic watching;
  logic [Width-1:0] watched;
  logic [AddressBits:0] ahead;

  always_ff @(posedge clk)
    if (!rst_n) watching <= 0;
    else if (!watching) begin
      watching <= pushing && pick;
      watched <= data_in;
      ahead <= count - popping;
    end else if (popping) begin
      watching <= ahead != 0;
      ahead <= ahead - 1;
    end

  default clocking @(posedge clk); endclocking
  default disable iff (!rst_n);
  polite: assume property (full |-> !push);
  in_order: assert property (watching && ahead == 0 |-> data_out == watched);
  no_overflow: assert property (!overflow);
  fills: cover property (full);
`endif
endmodule
