// A dive: fix the whole part of the relaxation, round up some of the rest, and solve it again.
// It finds solutions where there are too many global rows for tables, and proves nothing.
#pragma once

#include "relaxation/generator.hpp"
#include "search/incumbent.hpp"

namespace nfold {

// `generator` has solved the relaxation of `whole`, and is used up. Dives with different numbers
// take different ways.
void dive(const Problem& whole, Generator<double>& generator, int number, Incumbent& incumbent,
          Context& context);

}  // namespace nfold
