// Recognising network matrices, which are totally unimodular.
//
// The rows of a network matrix are the arcs of a directed tree, and each column is a path in it: +1
// on the arcs that it follows, and −1 on those that it goes against. The test for columns of three
// or more entries is Tutte's, as in section 20.1 of Schrijver's Theory of Linear and Integer
// Programming.
#pragma once

#include <map>
#include <vector>

#include "support/control.hpp"

namespace nfold::decomposition {

using Line = std::map<int, int>;  // a row or a column: its entries, which are ±1, by their place
using Lines = std::map<int, Line>;

// Some columns of a part that is not seen to be totally unimodular, or none if all of it is.
std::vector<int> without_proof(Lines columns, Control& control);

}  // namespace nfold::decomposition
