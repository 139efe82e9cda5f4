// The exact check of a solution. It reads the model as it was stated, and nothing of the search.
#pragma once

#include <optional>

#include "decomposition/linear_model.hpp"

namespace nfold::decomposition {

Exact objective(const LinearModel& model, const Rationals& x);

// The left side of a row.
Exact activity(const LinearModel& model, int row, const Rationals& x);

// The first bound or row that x breaks.
std::optional<Message> fault(const LinearModel& model, const Rationals& x);

// Why a solution cannot follow this direction for ever with the objective improving.
std::optional<Message> ray_fault(const LinearModel& model, const Rationals& ray);

}  // namespace nfold::decomposition
