// The repair of starving.sv: whoever was served last gives way.
module round_robin (input clk, input [1:0] request, output reg [1:0] grant = 0);
  wire serves_0 = request[0] && !(request[1] && grant[0]);
  always @(posedge clk) grant <= serves_0 ? 2'b01 : request[1] ? 2'b10 : 2'b00;

`ifdef FORMAL
  always @* begin
    assert (!(grant[0] && grant[1]));
    if (request[0]) served_0: assert property (s_eventually grant[0] || !request[0]);
    if (request[1]) served_1: assert property (s_eventually grant[1] || !request[1]);
  end
`endif
endmodule
