// A model made ready for the search: equal bricks merged, and a domain for every region.
#pragma once

#include <optional>

#include "bricks/factory.hpp"
#include "program/merge.hpp"
#include "relaxation/problem.hpp"

namespace nfold {

struct Root {
  Root(const Model& model, Control& control, DomainFactory::LastResort last_resort);
  Root(const Root&) = delete;

  Merger merger;
  DomainFactory factory;
  std::vector<DomainPtr> domains;
  std::optional<Frame> frame;
  std::optional<Problem> problem;  // missing if some brick has no point
};

}  // namespace nfold
