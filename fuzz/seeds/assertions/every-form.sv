package rules;
  localparam Depth = 2;
  sequence soon(x, int n = Depth); ##[1:n] x; endsequence
endpackage
checker holds(property p, logic [1:0] x = 0, event e = $inferred_clock); assert property (@e x[0] |-> p); endchecker
module top (input clk, input rst, input a, input b, input [3:0] v);
  import rules::*;
  default clocking main @(posedge clk); endclocking
  default disable iff (rst);
  let same(x, y) = x == y;
  sequence pair(logic [1:0] x, untyped y); x[0] ##1 y; endsequence
  sequence sum(local inout int total); (a, total += v)[*1:2]; endsequence
  property kept(event e, property p); int x = 0; @(e) sum(x) |=> x > 1 and p; endproperty
  // Statements
  assert property (a ##[0:1] b[*0:2] ##[+] a[->1] |-> soon(b) or rules::soon(.n(3), .x(a)));
  assume property (@(posedge clk iff a) disable iff (b) a[=1:2] intersect b[+] #=# not a);
  cover property (first_match(a ##[1:$] b) within a throughout b[*40] and ##Depth a);
  cover sequence (@main pair(v, a ##0 b).triggered ##1 same(v, $past(v, 2, a)));
  restrict property (if (a) nexttime [2] b else s_eventually [1:3] always a until_with b);
  assert property (case (v) 0, 1: strong(a[*]); default: a s_until b; endcase);
  assert property (kept(posedge clk, accept_on (a) sync_reject_on (b) s_nexttime a iff b));
  initial assert property (weak((a, $display("a")) ##1 $rose(b)) implies s_always [0:1] a);
  always @(posedge clk) for (int i = 0; i < 4; i++) if (a) assert property (v[i] #-# ##i b);
  holds h (a |=> b, .x(v + 1));
endmodule
