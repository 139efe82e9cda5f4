// A dive: fix the whole part of the relaxation, round up some of the rest, and solve it again.
// It finds solutions where there are too many global rows for tables, and proves nothing.
#pragma once

#include "search/methods.hpp"

namespace nfold {

// `generator` has solved the relaxation of the whole problem. Dives with different numbers take
// different ways.
void dive(Run& run, std::unique_ptr<Generator<double>> generator, int number);

}  // namespace nfold
