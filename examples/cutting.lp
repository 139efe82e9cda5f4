\ Cut 5 pieces of length 45, 4 of 36 and 3 of 19 from as few rolls of length 100 as possible.
Minimize
 rolls: used1 + used2 + used3 + used4 + used5 + used6
Subject To
 long: a1 + a2 + a3 + a4 + a5 + a6 = 5
 medium: b1 + b2 + b3 + b4 + b5 + b6 = 4
 short: c1 + c2 + c3 + c4 + c5 + c6 = 3
 roll1: 45 a1 + 36 b1 + 19 c1 - 100 used1 <= 0
 roll2: 45 a2 + 36 b2 + 19 c2 - 100 used2 <= 0
 roll3: 45 a3 + 36 b3 + 19 c3 - 100 used3 <= 0
 roll4: 45 a4 + 36 b4 + 19 c4 - 100 used4 <= 0
 roll5: 45 a5 + 36 b5 + 19 c5 - 100 used5 <= 0
 roll6: 45 a6 + 36 b6 + 19 c6 - 100 used6 <= 0
General
 a1 a2 a3 a4 a5 a6 b1 b2 b3 b4 b5 b6 c1 c2 c3 c4 c5 c6
Binary
 used1 used2 used3 used4 used5 used6
End
