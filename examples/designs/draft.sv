// A draft of stage.sv, with a bug and without an assumption that it needs. docs/guide/tutorial.md mends it.
module stage #(parameter MostWait = 3) (
  input  logic       clk, rst_n,
  input  logic       in_valid,
  output logic       in_ready,
  input  logic [7:0] in_data,
  output logic       out_valid,
  input  logic       out_ready,
  output logic [7:0] out_data
);
  assign in_ready = !out_valid || out_ready;

  always_ff @(posedge clk or negedge rst_n)
    if (!rst_n) out_valid <= 0;
    else if (in_ready) out_valid <= in_valid;

  always_ff @(posedge clk)
    if (in_valid) out_data <= in_data;

  default clocking @(posedge clk); endclocking
  default disable iff (!rst_n);

  starts_empty: assert property ($rose(rst_n) |-> !out_valid);
  passes_on:    assert property (in_valid && in_ready |=> out_valid && out_data == $past(in_data));
  holds_still:  assert property (out_valid && !out_ready |=> out_valid && $stable(out_data));
  accepts_soon: assert property (in_valid |-> ##[0:MostWait] in_ready);
  streams:      cover property ((out_valid && out_ready)[*3]);
endmodule
