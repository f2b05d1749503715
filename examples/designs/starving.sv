// An arbiter with fixed priorities. Client 1 starves for as long as client 0 keeps asking.
module starving (input clk, input [1:0] request, output reg [1:0] grant = 0);
  always @(posedge clk) grant <= request[0] ? 2'b01 : request[1] ? 2'b10 : 2'b00;

`ifdef FORMAL
  always @* begin
    assert (!(grant[0] && grant[1]));
    if (request[0]) served_0: assert property (s_eventually grant[0] || !request[0]);
    if (request[1]) served_1: assert property (s_eventually grant[1] || !request[1]);
  end
`endif
endmodule
