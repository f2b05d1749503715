// A round-robin arbiter. Each cycle it grants one of the requesting clients, searching from the
// client after the last one served.
module arbiter #(
    parameter CLIENTS = 4
) (
    input clock,
    input [CLIENTS-1:0] request,
    output reg [CLIENTS-1:0] grant = 0
);
  // One-hot: the client with the highest priority.
  reg [CLIENTS-1:0] first = 1;

  // The lowest request at or above `first` wins; if there is none, the search wraps around.
  wire [CLIENTS-1:0] ahead = request & ~(first - 1'b1);
  wire [CLIENTS-1:0] candidates = ahead != 0 ? ahead : request;
  wire [CLIENTS-1:0] winner = candidates & -candidates;

  always @(posedge clock) begin
    grant <= winner;
    if (winner != 0) first <= {winner[CLIENTS-2:0], winner[CLIENTS-1]};
  end

`ifdef FORMAL
  reg [CLIENTS-1:0] requested = 0;
  always @(posedge clock) requested <= request;

  // A client that keeps requesting is served within one round.
  wire [CLIENTS-1:0] starved;
  for (genvar i = 0; i < CLIENTS; i = i + 1) begin : client
    reg [$clog2(CLIENTS):0] waited = 0;
    always @(posedge clock) waited <= request[i] && !winner[i] ? waited + 1'b1 : 0;
    assign starved[i] = waited >= CLIENTS;
  end

  always @* begin
    one_grant : assert ((grant & (grant - 1'b1)) == 0);
    only_on_request : assert ((grant & ~requested) == 0);
    never_idle : assert (requested == 0 || grant != 0);
    no_starvation : assert (starved == 0);
  end
`endif
endmodule
